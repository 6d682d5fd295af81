//! A checkpoint, and the job that is taken up from it.
#![no_main]

use pregion_fuzz::jobs::alter_under_hash;
use pregion_fuzz::samples::JOBS;
use pregion_fuzz::{Edit, HEAP_FOR_BINARY, apply, pick, set_up};

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_BINARY), |input: (u8, u8, u8, Vec<Edit>)| {
    let (job, snapshot, region, edits) = input;
    let job = pick(&JOBS, job);
    let alter = |bytes: &mut Vec<u8>| alter_under_hash(bytes, |body| apply(&edits, body));
    if let Ok(outcome) = job.with_altered_files(snapshot.into(), region, ".checkpoint", alter) {
        drop(outcome.scores(&job.placement));
    }
});
