//! The three checks of `docs/privacy.md`: non-interference, sensitivity and the audit.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use bytes::Bytes;
use pregion::algorithms::{Als, Hits, PageRank, Salsa, Wcc};
use pregion::{Algorithm, Graph, Input, Level, RegionId, Regions, Shape};
use pregion_engine::audit::{Audit, AuditHooks, Flaw, Transcript, View};
use pregion_engine::{Fault, Party, Released};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::support::library::{Trial, regions};
use crate::support::programs::Unruly;
use crate::support::{seeded, settings};

const VERTICES: u32 = 24;
const PIPELINES: [&str; 3] = [
    "private",
    "private-full",
    "lanes = true\n[all]\nplan = 'edge'\nstages = [{ stage = 'sample', rate = 0.7 }, \
     { stage = 'combine', combiners = 2 }, { stage = 'quantize', bits = 8 }, { stage = 'compress' }]",
];

type Build = fn(&Graph, &Regions, &str) -> Trial;

/// Every kind of program that the pipeline accepts, and the graph that it needs.
const PROGRAMS: [(Build, Input); 9] = [
    (short::<PageRank>, Input::Plain),
    (short::<PageRank>, Input::Weighted),
    (personalised, Input::Plain),
    (short::<Hits>, Input::Plain),
    (weighted_hits, Input::Weighted),
    (short::<Salsa>, Input::Plain),
    (short::<Als>, Input::Ratings),
    (|graph, regions, pipeline| Trial::new(&Unruly, graph, regions, pipeline), Input::Plain),
    (|graph, regions, pipeline| Trial::new(&Unruly, graph, regions, pipeline), Input::Weighted),
];

fn short<A: Algorithm>(graph: &Graph, regions: &Regions, pipeline: &str) -> Trial {
    Trial::new(&settings::<A>(r#"{"iterations": 4, "rank": 2}"#), graph, regions, pipeline)
}

fn personalised(graph: &Graph, regions: &Regions, pipeline: &str) -> Trial {
    let job = r#"{"iterations": 4, "sources": ["1", "5", "9"], "source_weights": [1e9, 3e7, 0]}"#;
    Trial::new(&settings::<PageRank>(job), graph, regions, pipeline)
}

fn weighted_hits(graph: &Graph, regions: &Regions, pipeline: &str) -> Trial {
    let job = r#"{"iterations": 4, "weighted": true}"#;
    Trial::new(&settings::<Hits>(job), graph, regions, pipeline)
}

#[derive(Debug, Clone)]
struct World {
    levels: Vec<u8>,
    placement: Vec<u8>,
    program: usize,
    pipeline: &'static str,
    undirected: bool,
    epsilon: f64,
    /// When a region is killed, and which, so that the job goes back to a checkpoint.
    kill: Option<(u32, RegionId)>,
}

type Edges = BTreeSet<(u32, u32)>;
type Frames = BTreeMap<(Party, Party), Vec<Bytes>>;

fn edges() -> impl Strategy<Value = Edges> {
    prop::collection::btree_set((0..VERTICES, 0..VERTICES), 0..150)
}

prop_compose! {
    fn worlds(epsilons: &'static [f64])(
        levels in prop::collection::vec(1..5_u8, 2..6).prop_filter("one level", |all| all.iter().any(|l| *l != all[0])),
        placement in prop::collection::vec(any::<Index>(), VERTICES as usize),
        program in 0..PROGRAMS.len(),
        pipeline in select(&PIPELINES[..]),
        undirected: bool,
        epsilon in select(epsilons),
        kill in prop::option::weighted(0.3, (0..300_u32, any::<Index>())),
    ) -> World {
        let placement = placement.iter().map(|index| index.index(levels.len()) as u8).collect();
        let kill = kill.map(|(moment, victim)| (moment, RegionId(victim.index(levels.len()) as u8)));
        World { levels, placement, program, pipeline, undirected, epsilon, kill }
    }
}

fn without_times((name, contents): (String, Vec<u8>)) -> Bytes {
    if name != "jobs.log" {
        return [name.into_bytes(), contents].concat().into();
    }
    let lines = serde_json::Deserializer::from_slice(&contents).into_iter::<serde_json::Value>();
    let untimed = lines.map(Result::unwrap).map(|mut line| {
        line["time"].take();
        line.to_string()
    });
    String::from_iter(untimed).into()
}

impl World {
    fn level_of(&self, &(from, to): &(u32, u32)) -> u8 {
        let level = |vertex: u32| self.levels[usize::from(self.placement[vertex as usize])];
        level(from).min(level(to))
    }

    /// Runs the job. Returns every frame, set-up and the master's included, and the releases.
    /// What a region has stored counts as frames to itself.
    fn run(
        &self,
        edges: &Edges,
        replayed: &Transcript,
        flaw: Option<Flaw>,
    ) -> (Frames, Transcript) {
        let shape = if self.undirected { Shape::UNDIRECTED } else { Shape::DIRECTED };
        let (build, input) = PROGRAMS[self.program];
        let weighted: Vec<_> =
            edges.iter().map(|&(a, b)| (a, b, f64::from((a + 1) * (b + 1) % 11) / 2.0)).collect();
        let graph = match input {
            Input::Ratings => Graph::from_ratings(VERTICES, VERTICES, &weighted),
            Input::Weighted => Graph::from_weighted_edges(VERTICES, &weighted, shape),
            _ => Graph::from_edges(VERTICES, &Vec::from_iter(edges.clone()), shape),
        };
        // A user and the item of the same number share a region.
        let placement = self.placement.iter().copied().cycle().take(graph.ids().len());
        let mut trial = build(&graph, &regions(&self.levels), self.pipeline).placed(placement);
        trial.job.epsilon = self.epsilon.try_into().unwrap();
        let (mut frames, hooks) = (Frames::new(), AuditHooks::new(replayed.clone(), flaw));
        let tap =
            |from, to, frame: &mut Bytes| frames.entry((from, to)).or_default().push(frame.clone());
        let kill = self
            .kill
            .map(|(moment, victim)| (moment, Fault::Kill(Party::Region(victim), Duration::ZERO)));
        let simulation = trial.simulation().unwrap().with_hooks(&hooks).with_tap(tap);
        let mut simulation = simulation.with_faults("2".parse().unwrap(), kill.as_slice()).unwrap();
        simulation.run().unwrap();
        let stored = Vec::from_iter(
            trial.job.regions.ids().map(|region| (Party::Region(region), simulation.files(region))),
        );
        drop(simulation);
        for (region, files) in stored {
            frames.insert((region, region), files.into_iter().map(without_times).collect());
        }
        (frames, hooks.take_transcript())
    }

    /// Whether regions at or below `level` receive the same on two graphs that differ only above
    /// it, once the second is given the noisy integers of the first.
    fn hides(&self, level: u8, edges: &Edges, others: &Edges, flaw: Option<Flaw>) -> bool {
        let kept = edges.iter().filter(|edge| self.level_of(edge) <= level);
        let others =
            kept.chain(others.iter().filter(|edge| self.level_of(edge) > level)).copied().collect();
        let (frames, releases) = self.run(edges, &Transcript::new(), flaw);
        let (other_frames, other_releases) = self.run(&others, &releases, flaw);
        assert_eq!(releases.is_empty(), self.epsilon == 0.0);

        let is_low =
            |to: &Party| matches!(to, Party::Region(to) if self.levels[to.index()] <= level);
        let low =
            |frames: Frames| Vec::from_iter(frames.into_iter().filter(|((_, to), _)| is_low(to)));
        // Debug text, since a clip may be NaN.
        let declared = |releases: Transcript| {
            Vec::from_iter(releases.values().map(|drawn| format!("{:?}", drawn.release)))
        };
        low(frames) == low(other_frames) && declared(releases) == declared(other_releases)
    }

    /// The largest share of its declared sensitivity by which `edge` moves a release.
    fn strain(&self, edges: &Edges, edge: (u32, u32), flaw: Option<Flaw>) -> f64 {
        let without = edges.iter().copied().filter(|&other| other != edge).collect();
        let with = edges.iter().copied().chain([edge]).collect();
        let (_, releases) = self.run(&without, &Transcript::new(), flaw);
        let (_, other_releases) = self.run(&with, &releases, flaw);
        assert!(releases.keys().eq(other_releases.keys()));

        let mut by_release = BTreeMap::new();
        for ((&(index, _), drawn), other) in releases.iter().zip(other_releases.values()) {
            let distance: u64 =
                drawn.exact.iter().zip(&other.exact).map(|(a, b)| a.abs_diff(*b)).sum();
            by_release.entry(index).or_insert((drawn.release, 0)).1 += distance;
        }
        let spent: f64 = by_release.values().map(|(release, _)| release.epsilon()).sum();
        assert!(
            spent <= self.epsilon && spent > 0.999 * self.epsilon,
            "{spent} of {}",
            self.epsilon
        );
        by_release
            .values()
            .map(|(release, distance)| *distance as f64 / release.sensitivity as f64)
            .fold(0.0, f64::max)
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn higher_edges_reach_lower_regions_only_through_noisy_integers(
        world in worlds(&[0.0, 0.3, 1.0, 50.0]), edges in edges(), others in edges(),
    ) {
        for level in BTreeSet::from_iter(&world.levels).into_iter().rev().skip(1) {
            prop_assert!(world.hides(*level, &edges, &others, None), "level {level}");
        }
    }

    #[test]
    fn one_edge_moves_no_release_past_its_sensitivity(
        world in worlds(&[0.01, 1.0, 50.0]), edges in edges(), choice: Index,
    ) {
        let floor = *world.levels.iter().min().unwrap();
        let pairs = (0..VERTICES).flat_map(|from| (0..VERTICES).map(move |to| (from, to)));
        let protected: Vec<_> = pairs.filter(|edge| world.level_of(edge) > floor).collect();
        prop_assume!(!protected.is_empty());
        prop_assert!(world.strain(&edges, *choice.get(&protected), None) <= 1.0);
    }
}

#[test]
fn both_properties_fail_for_a_broken_mechanism() {
    let placement = (0..VERTICES).map(|vertex| u8::from(vertex > 0)).collect();
    let world = World {
        levels: vec![1, 2],
        placement,
        program: 0,
        pipeline: "private",
        undirected: false,
        epsilon: 1.0,
        kill: None,
    };
    // Vertex 1 sends all its rank along one edge, where the others split theirs twenty ways.
    let crowd = (2..VERTICES).flat_map(|from| (4..VERTICES).map(move |to| (from, to)));
    let edges: Edges = crowd.chain([(1, 0), (2, 0)]).collect();
    assert!(world.hides(1, &edges, &Edges::new(), None));
    assert!(!world.hides(1, &edges, &Edges::new(), Some(Flaw::TrueDegrees)));
    assert_eq!(world.strain(&edges, (1, 2), None), 1.0);
    assert!(world.strain(&edges, (1, 2), Some(Flaw::NoClip)) > 1.0);
}

#[test]
fn a_larger_budget_buys_more_releases() {
    let releases = |epsilon: f64| {
        let graph = Graph::from_edges(9, &[(0, 1)], Shape::DIRECTED);
        let mut trial = Trial::new(&PageRank::default(), &graph, &regions(&[1, 2]), "private");
        trial.job.epsilon = epsilon.try_into().unwrap();
        let sums = trial.outcome().releases.into_iter().filter_map(|release| match release.of {
            Released::Sums { superstep, .. } => Some(superstep),
            _ => None,
        });
        sums.collect::<Vec<_>>()
    };
    assert_eq!([0.0, 1e-6, 1.0, 10.0].map(releases), [vec![], vec![0], vec![0], vec![0, 1, 5, 11]]);
    assert_eq!(releases(1e9), Vec::from_iter(0..20));
}

/// The audit's bounds from the releases and from the captures, each the highest over the levels.
fn audit<A: Algorithm>(levels: &[u8], pipeline: &str, runs: usize, flaw: Option<Flaw>) -> [f64; 2] {
    let algorithm: A = settings(r#"{"iterations": 2, "rank": 1}"#);
    let trial = Trial::new(
        &algorithm,
        &Graph::from_edges(1, &[], Shape::DIRECTED),
        &regions(levels),
        pipeline,
    );
    let mut audit = Audit::default();
    (audit.runs, audit.input, audit.flaw) = (runs, algorithm.input(), flaw);
    let findings = audit.run(&trial.job, &trial.catalog, || {}).unwrap();
    assert!(findings.iter().any(|finding| finding.level == Level(1)));
    [View::Releases, View::Captures].map(|view| {
        findings
            .iter()
            .filter(|finding| finding.view == view)
            .map(|finding| finding.epsilon_at_least)
            .fold(0.0, f64::max)
    })
}

#[test]
fn the_audit_comes_near_the_claim_and_stays_below_it() {
    let [releases, captures] = audit::<PageRank>(&[1, 2, 3], "private", 1500, None);
    assert!((0.4..=1.0).contains(&releases) && captures <= 1.0, "{releases}, {captures}");
}

#[test]
fn the_audit_catches_broken_mechanisms() {
    let broken = |runs, flaw| audit::<PageRank>(&[1, 2], "private", runs, Some(flaw));
    assert!(broken(1000, Flaw::NoClip)[0] > 1.0);
    assert!(broken(400, Flaw::QuarterNoise)[0] > 1.0);
    assert!(broken(100, Flaw::TrueDegrees)[1] > 1.0);
    assert!(audit::<PageRank>(&[1, 2], "exact", 100, None)[1] > 1.0);
}

#[test]
fn hits_salsa_and_als_pass_an_audit_that_could_catch_them() {
    for audit in [audit::<Hits>, audit::<Salsa>, audit::<Als>] {
        let sound = audit(&[1, 2], "private", 400, None);
        let broken = audit(&[1, 2], "private", 400, Some(Flaw::QuarterNoise));
        assert!(
            sound.iter().all(|&bound| bound <= 1.0) && broken[0] > 1.0,
            "{sound:?}, {broken:?}"
        );
    }
}

#[test]
fn a_failing_stage_does_not_cut_the_job_short() {
    #[derive(serde::Deserialize)]
    struct Fussy {}
    impl pregion::Stage for Fussy {
        fn apply(
            &self,
            batch: &mut pregion::Batch,
            _: &mut pregion::StageContext,
        ) -> Result<(), String> {
            if batch.is_empty() { Ok(()) } else { Err("saw an edge".to_owned()) }
        }
    }
    let run = |edges: &[(u32, u32)]| {
        let (graph, pipeline) = (
            Graph::from_edges(3, edges, Shape::DIRECTED),
            "lanes = true\nall.stages = [{ stage = 'fussy' }]",
        );
        let mut trial = short::<PageRank>(&graph, &regions(&[1, 2, 2]), pipeline).placed([0, 1, 2]);
        (trial.catalog, trial.job.epsilon) =
            (trial.catalog.with_stage::<Fussy>("fussy"), 0.0.try_into().unwrap());
        let mut frames = Frames::new();
        let floor = Party::Region(pregion::RegionId(0));
        let ended = trial.tapped(|from, to, frame| {
            frames.entry((from, to)).or_default().extend((to == floor).then(|| frame.clone()))
        });
        frames.retain(|_, frames| !frames.is_empty());
        (ended.err().map(|error| error.to_string()), frames)
    };
    let ((no_error, frames), (error, same_frames)) = (run(&[]), run(&[(1, 2)]));
    assert_eq!(
        (no_error, error.as_deref(), frames),
        (None, Some("the worker for r1 failed: saw an edge"), same_frames)
    );
}

#[test]
fn an_isolated_region_is_not_told_how_far_another_got() {
    const LOW_VERTICES: u32 = 20;
    // Labels take a superstep for each edge of a path.
    let orders_to_low = |high_edges: u32| {
        let starts = (0..LOW_VERTICES - 1).chain(LOW_VERTICES..LOW_VERTICES + high_edges);
        let paths = Vec::from_iter(starts.map(|vertex| (vertex, vertex + 1)));
        let graph = Graph::from_edges(2 * LOW_VERTICES, &paths, Shape::UNDIRECTED);
        let trial = Trial::new(&settings::<Wcc>("{}"), &graph, &regions(&[1, 2]), "monarch")
            .placed((0..2 * LOW_VERTICES).map(|vertex| u8::from(vertex >= LOW_VERTICES)));
        let mut first = trial.simulation().unwrap().with_faults("1".parse().unwrap(), &[]).unwrap();
        let scores = first.run().unwrap().scores(&trial.placement).unwrap();

        // The job was never closed, so another master takes it up from the checkpoints.
        let mut orders = Vec::new();
        let mut second = trial.simulation().unwrap().with_tap(|_, to, frame| {
            orders.extend((to == Party::Region(RegionId(0))).then(|| frame.clone()));
        });
        trial.job.regions.ids().for_each(|region| second.set_files(region, first.files(region)));
        assert_eq!(second.run().unwrap().scores(&trial.placement).unwrap(), scores);
        drop(second);
        orders
    };
    assert_eq!(orders_to_low(LOW_VERTICES - 1), orders_to_low(LOW_VERTICES - 2));
    assert_eq!(orders_to_low(LOW_VERTICES - 1), orders_to_low(3));
}
