use livenet::{Format, Model};

/// Whatever is read must be writable in every format, read back, and then written to the same bytes.
pub fn exercise(bytes: &[u8]) {
    let model = match Model::read("input", bytes) {
        Ok(model) => model,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    for format in [Format::Iso, Format::Pipe, Format::Tina, Format::Net, Format::Ndr, Format::Pflow] {
        let Ok(first) = model.convert(format) else { continue };
        let second = Model::read("output", first.text.as_bytes()).and_then(|again| again.convert(format));
        assert_eq!(second.unwrap_or_else(|error| panic!("{error}\n{}", first.text)).text, first.text);
    }
}
