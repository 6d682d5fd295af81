//! The state machines under crashes, partitions and bad disks, on a virtual clock.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use bytes::Bytes;
use pregion::algorithms::{Als, Bfs, Hits, PageRank};
use pregion::{Epsilon, Error, Graph, Outcome, RegionId, Shape, generate};
use pregion_engine::{CheckpointInterval, Fault, Party};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::support::library::{Trial, regions};
use crate::support::settings;

const SCHEDULES: u64 = 1600;
const LEVELS: [u8; 4] = [2, 3, 1, 3];
const FOR_EVER: Duration = Duration::MAX;

fn graph() -> Graph {
    Graph::from_edges(0, &generate::rmat(48, 160, 1).unwrap(), Shape::DIRECTED)
}

fn pagerank(pipeline: &str) -> Trial {
    let mut trial = Trial::new(
        &settings::<PageRank>(r#"{"iterations": 9}"#),
        &graph(),
        &regions(&LEVELS),
        pipeline,
    );
    trial.job.epsilon = Epsilon::try_from(8.0).unwrap();
    trial
}

fn every(supersteps: &str) -> CheckpointInterval {
    supersteps.parse().unwrap()
}

/// What a run came to.
struct Finished {
    outcome: Outcome,
    moments: u32,
}

/// Runs a job, and checks that each superstep sent the same bytes whenever it ran, and that every
/// region was debited once.
fn run_with_faults(
    trial: &Trial,
    checkpoints: CheckpointInterval,
    faults: &[(u32, Fault)],
    seed: u64,
) -> Result<Finished, Error> {
    let mut sent = BTreeMap::new();
    let compare = |from, to, frame: &mut Bytes| {
        // A superstep's frame starts with a 1, and then its number.
        if from != Party::Master && to != Party::Master && frame[0] == 1 {
            let first = sent.entry((from, to, frame[1])).or_insert(frame.clone());
            assert!(first == frame, "schedule {seed} sent two versions of a superstep");
        }
    };
    let mut simulation = trial
        .simulation()?
        .with_delivery_seed(seed)
        .with_tap(compare)
        .with_faults(checkpoints, faults)?;
    let outcome = simulation.run()?;
    let cost = trial.job.cost(&trial.job.admit(&trial.catalog)?.1);
    assert!(
        trial.job.regions.ids().all(|region| simulation.debits(region) == Ok(vec![cost])),
        "schedule {seed}"
    );
    Ok(Finished { outcome, moments: simulation.moment() })
}

fn fault(random: &mut ChaCha8Rng) -> Fault {
    let mut region = || RegionId(random.random_range(0..LEVELS.len() as u8));
    let (region, other) = (region(), region());
    let (here, there) =
        (Party::Region(region), if region == other { Party::Master } else { Party::Region(other) });
    let length = Duration::from_millis(*[0, 1, 200, 3000, 20_000].choose(random).unwrap());
    match random.random_range(0..9) {
        0 | 1 => Fault::Kill(here, length),
        2 => Fault::Kill(Party::Master, length),
        3 => Fault::KillAtDisk(region, random.random_range(0..6)),
        4 => Fault::Partition([here, there], length),
        5 => Fault::Partition([here, there], Duration::from_secs(20)),
        6 | 7 => Fault::Corrupt(region),
        _ => Fault::FillDisk(region, random.random_range(1..4)),
    }
}

#[test]
fn no_schedule_of_faults_changes_a_bit_draws_noise_twice_or_debits_twice() {
    let (regions, ratings) =
        (regions(&LEVELS), Graph::from_ratings(0, 0, &generate::ratings(40, 120, 1).unwrap()));
    let mut secret_noise = pagerank("private");
    secret_noise.job.noise_seed = None;
    let trials = [
        pagerank("exact"),
        pagerank("private"),
        secret_noise,
        pagerank("monarch-dp"),
        pagerank("monarch"),
        Trial::new(&settings::<Hits>(r#"{"iterations": 4}"#), &graph(), &regions, "private"),
        Trial::new(
            &settings::<Als>(r#"{"iterations": 4, "rank": 2}"#),
            &ratings,
            &regions,
            "private",
        ),
        Trial::new(&settings::<Bfs>(r#"{"source": "7"}"#), &graph(), &regions, "exact"),
    ];
    let calm = trials
        .each_ref()
        .map(|trial| run_with_faults(trial, CheckpointInterval::Never, &[], 0).unwrap());
    let recoveries = |seed: u64| {
        let (trial, calm) =
            (&trials[seed as usize % trials.len()], &calm[seed as usize % trials.len()]);
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let checkpoints = *[
            every("1"),
            every("2"),
            every("3"),
            CheckpointInterval::About(Duration::from_micros(40)),
            CheckpointInterval::Never,
        ]
        .choose(&mut random)
        .unwrap();
        let count = random.random_range(1..8);
        let faults = Vec::from_iter(
            (0..count).map(|_| (random.random_range(0..calm.moments * 5 / 4), fault(&mut random))),
        );
        let Finished { outcome, .. } = run_with_faults(trial, checkpoints, &faults, seed)
            .unwrap_or_else(|error| panic!("schedule {seed}: {error}"));
        if trial.job.noise_seed.is_some() {
            assert!(
                outcome.scores(&trial.placement) == calm.outcome.scores(&trial.placement),
                "schedule {seed}"
            );
            assert_eq!(
                (&outcome.releases, outcome.supersteps),
                (&calm.outcome.releases, calm.outcome.supersteps)
            );
        }
        outcome.recoveries
    };
    let recoveries: Vec<u32> = (0..SCHEDULES).into_par_iter().flat_map(recoveries).collect();
    let from_checkpoints = recoveries.iter().filter(|&&superstep| superstep > 0).count();
    assert!(
        from_checkpoints > 500 && recoveries.len() - from_checkpoints > 500,
        "{from_checkpoints} of {}",
        recoveries.len()
    );
}

#[test]
fn a_damaged_or_unwritten_checkpoint_means_an_earlier_one() {
    let (trial, victim) = (pagerank("private"), RegionId(1));
    let calm = run_with_faults(&trial, every("2"), &[], 0).unwrap();
    let late = calm.moments * 9 / 10;
    let resumes_from = |earlier: &[(u32, Fault)]| {
        let faults =
            [earlier, &[(late, Fault::Kill(Party::Region(victim), Duration::ZERO))]].concat();
        let Finished { outcome, .. } = run_with_faults(&trial, every("2"), &faults, 0).unwrap();
        assert!(outcome.scores(&trial.placement) == calm.outcome.scores(&trial.placement));
        outcome.recoveries
    };
    assert_eq!(resumes_from(&[]), [8]);
    assert!(matches!(resumes_from(&[(late - 1, Fault::Corrupt(victim)); 6])[..], [4]));
    assert!(matches!(
        resumes_from(&[(calm.moments * 7 / 10, Fault::FillDisk(victim, 9))])[..],
        [4 | 6]
    ));
}

#[test]
fn every_wait_ends_and_names_the_silent_region() {
    let (trial, silent) = (pagerank("exact"), RegionId(2));
    let moments = run_with_faults(&trial, CheckpointInterval::Never, &[], 0).unwrap().moments;
    let cut_off = Fault::Partition([Party::Region(RegionId(0)), Party::Region(silent)], FOR_EVER);
    for fault in [Fault::Kill(Party::Region(silent), FOR_EVER), Fault::Hang(silent), cut_off] {
        let errors = (0..moments)
            .step_by(3)
            .filter_map(|moment| run_with_faults(&trial, every("2"), &[(moment, fault)], 0).err());
        let errors = Vec::from_iter(errors.map(|error| error.to_string()));
        assert!(errors.len() as u32 > moments / 4, "{fault:?}");
        let blames_it = |error: &&String| {
            ["to r2", "from r2", "for r2 failed: no connection to r0"]
                .iter()
                .any(|words| error.contains(words))
        };
        assert_eq!(errors.iter().find(|error| !blames_it(error)), None, "{fault:?}");
    }
}

#[test]
fn a_region_that_falls_silent_is_sent_at_most_two_supersteps() {
    let (trial, silent) = (pagerank("exact"), Party::Region(RegionId(2)));
    let mut ahead = 0;
    let count = |from, to, frame: &mut Bytes| match frame[0] {
        1 if (from, to) == (Party::Region(RegionId(0)), silent) => ahead += 1,
        1 if (to, from) == (Party::Region(RegionId(0)), silent) => ahead -= 1,
        _ => {}
    };
    let hang = [(150, Fault::Hang(RegionId(2)))];
    assert!(
        trial
            .simulation()
            .unwrap()
            .with_tap(count)
            .with_faults(CheckpointInterval::Never, &hang)
            .unwrap()
            .run()
            .is_err()
    );
    assert!((1..=2).contains(&ahead), "{ahead}");
}

#[test]
fn a_job_resumes_from_keys_and_checkpoints_of_format_1() {
    let edges = Vec::from_iter((0..24).map(|at| (at % 8, at * 5 % 7)));
    let mut trial = Trial::new(
        &settings::<PageRank>(r#"{"iterations": 4}"#),
        &Graph::from_edges(8, &edges, Shape::DIRECTED),
        &regions(&[1, 2]),
        "lanes = true",
    );
    trial.job.epsilon = Epsilon::try_from(8.0).unwrap();
    let folder = |region: RegionId| {
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(format!("tests/fixtures/state-format-1/r{}", region.0))
    };
    let mut simulation = trial.simulation().unwrap();
    for region in trial.job.regions.ids() {
        let files = std::fs::read_dir(folder(region)).unwrap().map(Result::unwrap);
        let file = |entry: std::fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
        };
        simulation.set_files(region, files.map(file).collect());
    }
    let outcome = simulation.run().unwrap();
    assert_eq!(
        (&outcome.recoveries[..], simulation.debits(RegionId(1)).unwrap().len()),
        (&[2][..], 1)
    );
    crate::support::assert_close(
        &outcome.scores(&trial.placement).unwrap().column(0),
        &trial.column(0),
        1e-9,
    );
}
