#![no_main]

const NET: &str = "pl a (1)\npl {b c}\npl limit\ntr go a -> {b c}\ntr {2nd} {b c} -> limit\ntr back limit -> a\n";

// The first line is a TINA label, and the rest a note.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let escaped = text.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}");
    let (label, note) = escaped.split_once('\n').unwrap_or(("", &escaped));
    let model = format!("{NET}tr go : {{{label}}}\nnt n 1 {{{}}}\n", note.replace('\n', "\\\\n"));
    livenet_fuzz::exercise(model.as_bytes());
    livenet_fuzz::keeps_its_labels(model.as_bytes());
});
