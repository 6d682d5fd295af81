//! What the state machines do with peers that misbehave, and with programs that halt.

use bytes::Bytes;
use pregion::algorithms::PageRank;
use pregion::{
    Algorithm, Column, Combiner, Direction, Ending, Error, Graph, Program, RegionId, Schedule,
    Shape, Simulation, Step, Vertex, VertexProgram, Vote, generate,
};
use pregion_engine::{Party, Worker};
use proptest::prelude::*;
use serde::{Deserialize, Serialize};

use crate::support::library::{Trial, regions};
use crate::support::seeded;

fn small_job(edges: &[(u32, u32)], pipeline: &str) -> Trial {
    let mut settings = PageRank::default();
    settings.iterations = Some(2);
    let graph = Graph::from_edges(6, edges, Shape::DIRECTED);
    Trial::new(&settings, &graph, &regions(&[1, 2, 2]), pipeline).placed([0, 0, 1, 1, 2, 2])
}

#[test]
fn regions_that_disagree_about_their_edges_are_named() {
    // The two crossings have the same shape, and differ only in an id.
    let trials = [small_job(&[(0, 2), (2, 4)], "exact"), small_job(&[(0, 2), (2, 5)], "exact")];
    let [mut shards, mut others] =
        trials.clone().map(|t| t.graph.into_shards(&t.placement, &t.job.regions));
    std::mem::swap(&mut shards[2], &mut others[2]);
    match Simulation::new(&trials[0].job, shards, &trials[0].catalog).unwrap().run() {
        Err(Error::Disagreement(one, other)) => {
            assert!(["r1r2", "r2r1"].contains(&&*(one + &other)))
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_peer_cannot_run_far_ahead() {
    let Trial { graph, placement, job, catalog } = small_job(&[], "exact");
    let shard = graph.into_shards(&placement, &job.regions).remove(0);
    let mut worker = Worker::new(shard, job.regions, catalog).unwrap();
    let mut send = || {
        worker.receive(Party::Region(RegionId(1)), Bytes::new()).map_err(|error| error.to_string())
    };
    let refusal = "r1 broke the protocol: a frame came out of turn".to_owned();
    assert_eq!([send(), send(), send()], [Ok(()), Ok(()), Err(refusal)]);
}

/// Spreads the lowest id against the edges. Few vertices stay active for long.
#[derive(Serialize, Deserialize)]
struct LowestReachable;

impl Algorithm for LowestReachable {
    const NAME: &'static str = "lowest";

    fn program(self) -> Result<Program, String> {
        Ok(Program::new(self))
    }
}

impl VertexProgram for LowestReachable {
    type State = f64;
    type Message = f64;
    type Totals = ();
    const COMBINER: Combiner = Combiner::Min;

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::In])
    }

    fn init(&self, vertex: Vertex) -> f64 {
        vertex.id().parse().unwrap()
    }

    fn send(&self, lowest: &f64, _: Vertex, _: Step) -> Option<f64> {
        Some(*lowest)
    }

    fn apply(&self, lowest: &mut f64, incoming: f64, (): &(), _: Vertex, _: Step) -> Vote {
        let vote = if incoming < *lowest { Vote::Active } else { Vote::Halt };
        *lowest = lowest.min(incoming);
        vote
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::value("lowest")]
    }

    fn output(&self, lowest: &f64, row: &mut [f64]) {
        row[0] = *lowest;
    }
}

#[test]
fn a_job_ends_when_every_vertex_has_halted() {
    // A long tail keeps the job going past the master's first grant.
    let mut edges = generate::social(5000, 9000, 1).unwrap();
    edges.extend((5000..5600).map(|vertex| (vertex, vertex - 1)));
    let mut lowest: Vec<f64> = (0..5600).map(f64::from).collect();
    while let stale @ [_, ..] =
        &Vec::from_iter(edges.iter().filter(|e| lowest[e.1 as usize] < lowest[e.0 as usize]))[..]
    {
        stale.iter().for_each(|(from, to)| {
            lowest[*from as usize] = lowest[*from as usize].min(lowest[*to as usize])
        });
    }
    let graph = Graph::from_edges(0, &edges, Shape::DIRECTED);
    for (levels, pipeline) in
        [(&[1][..], "exact"), (&[1, 2, 3], "exact"), (&[1, 2], "all.plan = 'edge'")]
    {
        let trial = Trial::new(&LowestReachable, &graph, &regions(levels), pipeline);
        let outcome = trial.outcome();
        assert_eq!(outcome.scores(&trial.placement).column(0), lowest);
        assert!(outcome.ending == Ending::Halted && outcome.supersteps > 600);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_frame_never_panics_and_a_short_one_is_an_error(
        pipeline in prop::sample::select(&["pgpregel", "private"][..]),
        victim in 1..=33_usize, at: usize, byte in prop::option::of(any::<u8>()),
    ) {
        let mut sent = 0;
        let trial = small_job(&[(0, 2), (1, 2), (2, 4), (4, 0), (5, 0), (3, 1)], pipeline);
        let outcome = trial.tapped(|from, _, frame| {
            // The master is spared, since a damaged job could be a valid one that runs for ever.
            sent += usize::from(from != Party::Master);
            if from != Party::Master && sent == victim {
                let (mut bytes, at) = (frame.to_vec(), at % frame.len());
                match byte {
                    Some(byte) => bytes[at] = byte,
                    None => bytes.truncate(at),
                }
                *frame = bytes.into();
            }
        });
        prop_assert!(byte.is_some() || outcome.is_err());
    }
}
