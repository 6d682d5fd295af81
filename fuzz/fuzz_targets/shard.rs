//! A stored shard, and the job that runs on it if it opens.
#![no_main]

use pregion_fuzz::samples::JOBS;
use pregion_fuzz::{Edit, HEAP_FOR_BINARY, apply, pick, set_up};

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_BINARY), |input: (u8, u8, Vec<Edit>)| {
    let (job, region, edits) = input;
    let job = pick(&JOBS, job);
    if let Ok(outcome) = job.with_altered_shard(region, |bytes| apply(&edits, bytes)) {
        drop(outcome.scores(&job.placement));
    }
});
