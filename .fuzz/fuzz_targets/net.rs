#![no_main]

// The first line selects the reader.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| livenet_fuzz::exercise(&[b"net n\n", bytes].concat()));
