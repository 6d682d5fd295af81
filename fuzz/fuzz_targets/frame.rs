#![no_main]

use pregion_fuzz::jobs::{PIPELINES, with_altered_frame};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [pipeline, position, edit @ ..] = input else { return };
    let pipeline = PIPELINES[usize::from(*pipeline) % PIPELINES.len()];
    // An altered offer may be a sound one for a job that never ends.
    let alter = |frame: &mut Vec<u8>| {
        let original = frame.clone();
        pregion_fuzz::overwrite(frame, edit);
        if frame.windows(3).any(|three| three.iter().all(u8::is_ascii_digit)) {
            *frame = original;
        }
    };
    drop(with_altered_frame(pipeline, usize::from(position % 72), alter));
});
