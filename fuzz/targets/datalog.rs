#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pie_fuzz::rules(bytes, "x.dlog"));
