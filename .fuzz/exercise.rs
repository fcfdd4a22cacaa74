use livenet::{Format, Model, Options};

const FORMATS: [Format; 7] =
    [Format::Iso, Format::Prom, Format::Pipe, Format::Tina, Format::Net, Format::Ndr, Format::Pflow];

/// Whatever is read must be writable in every format, read back, and then written to the same bytes.
pub fn exercise(bytes: &[u8]) {
    let model = match Model::read("input", bytes) {
        Ok(model) => model,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    for format in FORMATS {
        let Ok(first) = model.convert(format) else { continue };
        let second = Model::read("output", first.text.as_bytes()).and_then(|again| again.convert(format));
        assert_eq!(second.unwrap_or_else(|error| panic!("{error}\n{}", first.text)).text, first.text);
    }
}

/// Labels that give a controller must give one in every format.
pub fn keeps_its_labels(bytes: &[u8]) {
    let Ok(model) = Model::read("input", bytes) else { return };
    let mut options = Options::default();
    options.limits.markings = 1_000;
    if model.synthesize(&options).is_ok() {
        for output in FORMATS.into_iter().filter_map(|format| model.convert(format).ok()) {
            let again = Model::read("output", output.text.as_bytes()).and_then(|again| again.synthesize(&options));
            again.unwrap_or_else(|error| panic!("{error}\n{}", output.text));
        }
    }
}
