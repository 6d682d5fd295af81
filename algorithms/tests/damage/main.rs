//! Whatever a peer sends or a stored file holds, nothing panics and nothing large is allocated.

mod findings;
mod jobs;
mod samples;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use self::jobs::alter_under_hash;
use self::samples::JOBS;

/// An allocation past this aborts the tests.
#[global_allocator]
static ALLOCATOR: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 24 << 20);

#[derive(Debug, Clone)]
enum Damage {
    Overwrite(usize, Vec<u8>),
    CutShort(usize),
}

impl Damage {
    fn apply(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::CutShort(at) => bytes.truncate(at % bytes.len()),
            Self::Overwrite(at, new) => {
                let at = at % bytes.len();
                bytes.splice(at..bytes.len().min(at + new.len()), new.iter().copied());
            }
        }
    }
}

fn damage() -> impl Strategy<Value = Damage> {
    // These are how large lengths are encoded.
    let length = prop_oneof![
        (20..32_u32).prop_map(|bits| [&[252][..], &(1_u32 << bits).to_le_bytes()].concat()),
        Just([253].into_iter().chain([255; 8]).collect())
    ];
    let bytes = prop_oneof![
        prop::collection::vec(any::<u8>(), 1..4),
        prop::collection::vec(0..8_u8, 1),
        length
    ];
    prop_oneof![
        3 => (any::<usize>(), bytes).prop_map(|(at, bytes)| Damage::Overwrite(at, bytes)),
        1 => any::<usize>().prop_map(Damage::CutShort),
    ]
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(1500) })]

    #[test]
    fn a_damaged_frame_is_survived_and_a_short_one_is_noticed(
        job in 0..JOBS.len(), position in 0..66_usize, damage in damage(),
    ) {
        let job = &JOBS[job];
        let mut was_sent = false;
        let outcome = job.with_altered_frames(|sent, frame| {
            if sent.position == position {
                damage.apply(frame);
                was_sent = true;
            }
        });
        // A worker hangs up on a master that makes no sense, and is then offered the job again.
        let is_unharmed = |outcome: &pregion_engine::Outcome| {
            let undamaged = job.with_altered_frames(|_, _| ());
            undamaged.is_ok_and(|undamaged| undamaged.scores(&job.placement) == outcome.scores(&job.placement))
        };
        prop_assert!(was_sent || outcome.is_ok());
        prop_assert!(!matches!(damage, Damage::CutShort(_)) || outcome.as_ref().map_or(true, is_unharmed));
    }

    #[test]
    fn a_damaged_shard_is_survived_and_a_short_one_is_refused(
        job in 0..JOBS.len(), region: u8, damage in damage(),
    ) {
        let outcome = JOBS[job].with_altered_shard(region, |bytes| damage.apply(bytes));
        prop_assert!(!matches!(damage, Damage::CutShort(_)) || outcome.is_err());
    }

    #[test]
    fn a_damaged_checkpoint_is_survived_and_a_short_one_is_skipped(
        job in 0..JOBS.len(), snapshot: usize, region: u8, damage in damage(),
    ) {
        let alter = |bytes: &mut Vec<u8>| alter_under_hash(bytes, |body| damage.apply(body));
        let job = &JOBS[job];
        let outcome = job.with_altered_files(snapshot, region, ".checkpoint", alter);
        if matches!(damage, Damage::CutShort(_)) {
            let undamaged = job.with_altered_frames(|_, _| ()).and_then(|undamaged| undamaged.scores(&job.placement));
            prop_assert_eq!(outcome.and_then(|outcome| outcome.scores(&job.placement)), undamaged);
        }
    }
}

/// Or else altering one would test nothing.
#[test]
fn an_unaltered_checkpoint_is_resumed_from() {
    // A handover has one superstep, and so no checkpoint.
    for job in JOBS.iter().filter(|job| job.private_edges.is_none()) {
        let last = job.snapshots().len() - 1;
        let outcome = job.with_altered_files(last, 0, ".checkpoint", |_| ());
        let recoveries = outcome.map(|outcome| outcome.recoveries);
        assert!(
            matches!(recoveries.as_deref(), Ok([1..=u32::MAX])),
            "{:?}: {recoveries:?}",
            job.job
        );
    }
}
