//! Whatever a peer sends or a stored file holds, nothing panics and nothing large is allocated.

mod jobs;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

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
        pipeline in prop::sample::select(&jobs::PIPELINES[..]), position in 0..66_usize, damage in damage(),
    ) {
        let (outcome, was_sent) = jobs::with_altered_frame(pipeline, position, |frame| damage.apply(frame));
        // A worker hangs up on a master that makes no sense, and is then offered the job again.
        let is_sound = |outcome: &pregion_engine::Outcome| {
            let calm = jobs::with_altered_frame(pipeline, usize::MAX, |_| ()).0;
            let placement = [0, 0, 1, 1, 2, 2].map(pregion_dc_config::RegionId).to_vec().into();
            calm.is_ok_and(|calm| calm.scores(&placement) == outcome.scores(&placement))
        };
        prop_assert!(was_sent || outcome.is_ok());
        prop_assert!(!matches!(damage, Damage::CutShort(_)) || outcome.as_ref().map_or(true, is_sound));
    }

    #[test]
    fn a_damaged_shard_is_survived_and_a_short_one_is_refused(
        pipeline in prop::sample::select(&jobs::PIPELINES[..]), region: u8, damage in damage(),
    ) {
        let outcome = jobs::with_altered_shard(pipeline, region, |bytes| damage.apply(bytes));
        prop_assert!(!matches!(damage, Damage::CutShort(_)) || outcome.is_err());
    }

    #[test]
    fn a_damaged_checkpoint_is_survived_and_a_short_one_is_passed_over(
        pipeline in prop::sample::select(&jobs::PIPELINES[..]), region: u8, damage in damage(),
    ) {
        let outcome = jobs::with_altered_checkpoint(pipeline, region, |bytes| damage.apply(bytes));
        if matches!(damage, Damage::CutShort(_)) {
            prop_assert!(outcome.is_ok_and(|outcome| outcome.recoveries.len() < 2));
        }
    }
}

#[test]
fn an_unaltered_checkpoint_is_resumed_from() {
    for pipeline in jobs::PIPELINES {
        assert_eq!(
            jobs::with_altered_checkpoint(pipeline, 0, |_| ()).map(|outcome| outcome.recoveries),
            Ok(vec![3])
        );
    }
}
