#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| livenet_fuzz::exercise(bytes));
