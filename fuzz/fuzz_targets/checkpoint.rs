#![no_main]

use pregion_fuzz::jobs::{PIPELINES, with_altered_checkpoint};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [pipeline, region, edit @ ..] = input else { return };
    let pipeline = PIPELINES[usize::from(*pipeline) % PIPELINES.len()];
    drop(with_altered_checkpoint(pipeline, *region, |bytes| pregion_fuzz::overwrite(bytes, edit)));
});
