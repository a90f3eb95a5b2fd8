#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| hcimg::fuzzing::take_apart(data));
