#![no_main]

// The root selects the reader.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    livenet_fuzz::exercise(&[b"<document>", bytes, b"</document>"].concat());
});
