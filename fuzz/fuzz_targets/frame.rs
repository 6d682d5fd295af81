//! All that a party can send: the handshake, the pieces of a frame, and the frames of a job.
#![no_main]

use std::sync::LazyLock;

use arbitrary::Arbitrary;
use pregion::App;
use pregion_algorithms::peel::PeelShards;
use pregion_dc_config::Topology;
use pregion_transport::fuzzing::Loopback;
use pregion_engine::{Outcome, Party};
use pregion_fuzz::jobs::{Sent, SmallJob, alter_under_hash};
use pregion_fuzz::samples::JOBS;
use pregion_fuzz::{Edit, HEAP_FOR_BINARY, MOST_EDITS, apply, file, pick, set_up};

/// A job whose offer was altered may be a sound one that takes years, so it is broken off here.
const FRAMES_OF_ALTERED_JOB: usize = 400;
const FRAME_LIMIT: u64 = 24;
const HANDSHAKE_START: &[u8] = b"PRGNWIRE\x01\0\0\0";
const SHARD_MAGIC: &[u8] = b"PRGSHARD";

static APP: LazyLock<App> = LazyLock::new(App::default);
static LOOPBACK: LazyLock<Loopback> = LazyLock::new(|| Loopback::connect().unwrap());
static TOPOLOGY: LazyLock<Topology> = LazyLock::new(|| {
    let toml = br#"region = [
        { name = "r1", level = 1 }, { name = "r2", level = 2 }, { name = "r3", level = 3 }
    ]"#;
    Topology::load(file(toml).path().to_str().unwrap()).unwrap()
});
/// How many frames each job sends when none is altered.
static FRAME_COUNTS: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let count = |job: &SmallJob| {
        let mut count = 0;
        job.with_altered_frames(|_, _| count += 1).unwrap();
        count
    };
    JOBS.iter().map(count).collect()
});

#[derive(Debug, Arbitrary)]
enum Input {
    /// Each edit comes with the position of its frame.
    Job(u8, Vec<(u8, Edit)>),
    Handshake {
        kind: u8,
        body: Vec<u8>,
        start: Vec<Edit>,
    },
    Pieces(Vec<Vec<u8>>),
}

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_BINARY), |input: Input| match input {
    Input::Job(job, edits) => run_job(pick(&JOBS, job), *pick(&FRAME_COUNTS, job), &edits),
    Input::Handshake { kind, body, start } => {
        let mut bytes = HANDSHAKE_START.to_vec();
        apply(&start, &mut bytes);
        if let Err(cause) = LOOPBACK.read_handshake(kind, &[bytes, body].concat()) {
            assert!(!cause.contains(char::is_control), "a peer's text must be safe to print");
        }
    }
    Input::Pieces(pieces) => join_pieces(pieces),
});

fn run_job(job: &SmallJob, frame_count: usize, edits: &[(u8, Edit)]) {
    let mut is_offer_altered = false;
    let mut is_report_altered = false;
    let outcome = job.with_altered_frames(|Sent { position, from, to }, frame| {
        for (_, edit) in edits
            .iter()
            .take(MOST_EDITS)
            .filter(|edit| usize::from(edit.0) % frame_count == position)
        {
            // An offer is the first kind of order.
            is_offer_altered |= from == Party::Master && frame.first() == Some(&0);
            is_report_altered |= to == Party::Master;
            alter_frame(frame, edit);
        }
        if is_offer_altered && position > FRAMES_OF_ALTERED_JOB {
            frame.clear();
        }
    });
    if let Ok(outcome) = outcome {
        find_densest(job, &outcome);
        if is_report_altered {
            pregion::fuzzing::write_reports(&APP, &TOPOLOGY, &job.job, outcome);
        }
    }
}

/// A shard that is handed over has a hash, which is made right again.
fn alter_frame(frame: &mut Vec<u8>, edit: &Edit) {
    match frame.windows(SHARD_MAGIC.len()).take(8).position(|start| start == SHARD_MAGIC) {
        Some(start) => {
            let mut shard = frame.split_off(start);
            alter_under_hash(&mut shard, |body| edit.apply(body));
            frame.extend(shard);
        }
        None => edit.apply(frame),
    }
}

fn find_densest(job: &SmallJob, outcome: &Outcome) {
    let scores = outcome
        .collected_vertices(&job.job.regions)
        .and_then(|(_, placement)| outcome.scores(&placement));
    if let Ok(scores) = scores
        && job.job.algorithm.starts_with("peel")
    {
        PeelShards::densest(&scores);
    }
}

/// Sends pieces up to the one that should end the frame, and checks what the reader makes of them.
fn join_pieces(mut pieces: Vec<Vec<u8>>) {
    const LAST: u8 = 0;
    const MORE: u8 = 1;
    pieces.truncate(MOST_EDITS);
    pieces.push(vec![LAST]);
    let mut frame = Vec::new();
    let ends_frame = |piece: &Vec<u8>| {
        frame.extend(piece.iter().skip(1));
        piece.first() != Some(&MORE) || frame.len() as u64 > FRAME_LIMIT
    };
    let last = pieces.iter().position(ends_frame).unwrap();
    let is_sound = pieces[last].first() == Some(&LAST) && frame.len() as u64 <= FRAME_LIMIT;
    let read = LOOPBACK.read_frame(&pieces[..=last], FRAME_LIMIT);
    assert_eq!(read.ok().as_deref(), is_sound.then_some(&frame[..]));
}
