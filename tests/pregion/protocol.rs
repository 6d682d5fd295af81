//! What the state machines do with peers that misbehave, and with programs that halt.

use bytes::Bytes;
use pregion::algorithms::{Bfs, PageRank};
use pregion::{Ending, Error, Graph, RegionId, Shape, Simulation};
use pregion_engine::Party;

use crate::support::library::{Trial, regions};
use crate::support::settings;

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
fn a_frame_out_of_turn_fails_the_job_and_names_its_sender() {
    let (sender, receiver) = (Party::Region(RegionId(1)), Party::Region(RegionId(0)));
    let mut earlier = None;
    let repeat_the_second = |from, to, frame: &mut Bytes| {
        if (from, to) == (sender, receiver) && frame[0] == 1 {
            *frame = earlier.get_or_insert(frame.clone()).clone();
        }
    };
    let error = small_job(&[], "exact").tapped(repeat_the_second).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the worker for r0 failed: r1 broke the protocol: a frame came out of turn"
    );
}

#[test]
fn a_job_runs_past_the_first_grant_until_every_vertex_has_halted() {
    let path: Vec<_> = (0..1200).map(|vertex| (vertex, vertex + 1)).collect();
    let (bfs, graph) =
        (settings::<Bfs>(r#"{"source": "0"}"#), Graph::from_edges(0, &path, Shape::DIRECTED));
    let outcome = Trial::new(&bfs, &graph, &regions(&[1, 2, 3]), "exact").outcome();
    assert_eq!((outcome.ending, outcome.iterations), (Ending::Halted, 1201));
    // Isolated regions end at different times, and one that is done holds up no other.
    let isolated = Trial::new(&bfs, &graph, &regions(&[1, 2]), "monarch")
        .placed((0..=1200).map(|v| u8::from(v > 1100)));
    assert_eq!(isolated.column(0)[1100..1102], [1100.0, f64::INFINITY]);
}
