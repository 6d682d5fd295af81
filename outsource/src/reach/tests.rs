//! Opens every label of a built index, as the server would, to see what no reply shows.

use std::collections::BTreeSet;
use std::path::Path;

use pregion_graph::{ReadOptions, Shape};
use proptest::prelude::*;

use super::*;
use crate::folders::FIRST_HOSTED;

fn reached_from(graph: &Graph, outgoing: &pregion_graph::Adjacency, start: usize) -> Vec<bool> {
    let (mut is_reached, mut queue) =
        (vec![false; graph.ids().len()], std::collections::VecDeque::from([start]));
    while let Some(vertex) = queue.pop_front() {
        if !std::mem::replace(&mut is_reached[vertex], true) {
            queue.extend(outgoing.row(vertex).iter().map(|&next| next as usize));
        }
    }
    is_reached
}

/// Checks every pair against a search, and returns the one size that all intersections have.
fn check_all_pairs(graph: &Graph, delta: f64) -> usize {
    let (built, count) = (Outsourced::reach(graph, delta).unwrap(), graph.ids().len());
    let (map, key) = (Multimap(built.hosted.lists(FIRST_HOSTED)), FlagKey::new(&built.secret));
    let [outgoing, incoming] = [Purpose::OutLabel, Purpose::InLabel].map(|side| {
        let labels = Vec::from_iter(
            (0..count).map(|vertex| map.read(&built.secret.token(side, vertex)).unwrap()),
        );
        let lengths = BTreeSet::from_iter(labels.iter().map(Vec::len));
        assert!(
            *lengths.first().unwrap() as f64
                >= (1.0 - delta) * *lengths.last().unwrap() as f64 - 1e-9
        );
        labels
    });
    let flags = BTreeSet::from_iter(
        incoming
            .iter()
            .flat_map(|label| label.as_chunks::<IN_ENTRY>().0)
            .filter_map(|entry| entry.last_chunk()),
    );
    let set = BTreeSet::from_iter(flags.into_iter().filter(|flag| key.is_set(flag).unwrap()));
    let (arcs, mut sizes) = (graph.incoming().transposed(count), BTreeSet::new());
    for (from, outgoing) in outgoing.iter().enumerate() {
        for (incoming, is_reached) in incoming.iter().zip(reached_from(graph, &arcs, from)) {
            let shared = Vec::from_iter(shared_flags(outgoing, incoming));
            assert_eq!(shared.iter().any(|flag| set.contains(flag)), is_reached);
            sizes.insert(shared.len());
        }
    }
    assert_eq!(sizes.len(), 1);
    sizes.into_iter().sum()
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn labels_give_reachability_at_one_size(
        edges in (1..90_u32).prop_flat_map(|count| prop::collection::vec((0..count, 0..count), 1..2 * count as usize + 1)),
        is_acyclic: bool,
        delta in prop::sample::select(&[0.0, 0.3, 1.0][..]),
    ) {
        let edges = Vec::from_iter(edges.into_iter().map(|(a, b)| if is_acyclic { (a.min(b), a.max(b)) } else { (a, b) }));
        check_all_pairs(&Graph::from_edges(0, &edges, Shape::DIRECTED), delta);
    }
}

#[test]
fn replies_have_one_length_whatever_the_answer() {
    let built =
        Outsourced::reach(&Graph::from_edges(4, &[(0, 1), (1, 2)], Shape::DIRECTED), 0.0).unwrap();
    let mut lengths = BTreeSet::new();
    for (from, to) in (0..16).map(|pair| (pair / 4, pair % 4)) {
        let pair =
            [built.secret.token(Purpose::OutLabel, from), built.secret.token(Purpose::InLabel, to)];
        answer(Multimap(built.hosted.lists(FIRST_HOSTED)), &[pair], &mut |reply| {
            lengths.insert(reply.len())
        })
        .unwrap();
    }
    assert_eq!(lengths, BTreeSet::from([size_of::<Flag>()]));
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn every_pair_of_roget_is_right_and_of_one_size() {
    let folder = std::env::var_os("PREGION_DATA").expect("PREGION_DATA must name the data folder");
    let roget =
        Graph::read(&Path::new(&folder).join("formats/pajek/Roget.net"), &ReadOptions::default())
            .unwrap();
    assert!(check_all_pairs(&roget, 0.0) <= 4);
}
