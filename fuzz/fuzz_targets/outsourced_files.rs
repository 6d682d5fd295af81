#![no_main]

libfuzzer_sys::fuzz_target!(init: pregion_fuzz::set_up(256 << 20), |input: &[u8]| {
    pregion_outsource::fuzzing::files(input);
});
