//! Decrypts every label of a built index as the server would, to check what no single reply shows.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;

use pregion_graph::{Adjacency, Graph, ReadOptions, Shape};
use proptest::prelude::*;

use super::encoding::IN_ENTRY_BYTES;
use super::flags::{Flag, FlagKey};
use super::server::{answer, shared_flags};
use crate::folders::Outsourced;
use crate::folders::layout::server_section;
use crate::multimap::Multimap;
use crate::secret::Purpose;

fn index_of(built: &Outsourced) -> Multimap<'_> {
    Multimap { buckets: built.server_store.lists(server_section::SCHEME_DATA) }
}

/// Whether each vertex can be reached from `start`, by breadth-first search.
fn reachable_from(outgoing: &Adjacency, start: usize) -> Vec<bool> {
    let mut is_reached = vec![false; outgoing.row_count()];
    let mut queue = VecDeque::from([start]);
    while let Some(vertex) = queue.pop_front() {
        if !is_reached[vertex] {
            is_reached[vertex] = true;
            queue.extend(outgoing.row(vertex).iter().map(|&next| next as usize));
        }
    }
    is_reached
}

#[track_caller]
fn assert_lengths_within(labels: &[Vec<u8>], delta: f64) {
    let shortest = labels.iter().map(Vec::len).min().unwrap();
    let longest = labels.iter().map(Vec::len).max().unwrap();
    assert!(shortest as f64 >= (1.0 - delta) * longest as f64 - 1e-9);
}

/// Decryption is slow, so this decrypts each distinct flag once.
fn set_flags<'a>(in_labels: &'a [Vec<u8>], key: &FlagKey) -> BTreeSet<&'a Flag> {
    let mut flags: BTreeSet<&Flag> = BTreeSet::new();
    for label in in_labels {
        let (entries, _) = label.as_chunks::<IN_ENTRY_BYTES>();
        flags.extend(entries.iter().filter_map(|entry| entry.last_chunk()));
    }
    flags.retain(|flag| key.is_set(flag).unwrap());
    flags
}

/// Checks every pair against a search, and returns the one size that all intersections have.
fn check_all_pairs(graph: &Graph, delta: f64) -> usize {
    let built = Outsourced::reach(graph, delta).unwrap();
    let vertex_count = graph.ids().len();
    let read_labels = |purpose| -> Vec<Vec<u8>> {
        let tokens = (0..vertex_count).map(|vertex| built.secret.token(purpose, vertex));
        tokens.map(|token| index_of(&built).read(&token).unwrap()).collect()
    };
    let out_labels = read_labels(Purpose::OutLabel);
    let in_labels = read_labels(Purpose::InLabel);
    assert_lengths_within(&out_labels, delta);
    assert_lengths_within(&in_labels, delta);

    let set_flags = set_flags(&in_labels, &FlagKey::new(&built.secret));
    let outgoing = graph.incoming().transposed(vertex_count);
    let mut intersection_sizes = BTreeSet::new();
    for (from, out_label) in out_labels.iter().enumerate() {
        let is_reachable = reachable_from(&outgoing, from);
        for (to, in_label) in in_labels.iter().enumerate() {
            let shared: Vec<&Flag> = shared_flags(out_label, in_label).collect();
            assert_eq!(shared.iter().any(|flag| set_flags.contains(flag)), is_reachable[to]);
            intersection_sizes.insert(shared.len());
        }
    }
    assert_eq!(intersection_sizes.len(), 1);
    intersection_sizes.pop_first().unwrap()
}

fn sparse_edges() -> impl Strategy<Value = Vec<(u32, u32)>> {
    (1..90_u32).prop_flat_map(|vertices| {
        prop::collection::vec((0..vertices, 0..vertices), 1..2 * vertices as usize + 1)
    })
}

proptest! {
    #![proptest_config(crate::testing::seeded(40))]

    #[test]
    fn labels_give_reachability_at_one_intersection_size(
        mut edges in sparse_edges(),
        is_acyclic: bool,
        delta in prop::sample::select(&[0.0, 0.3, 1.0][..]),
    ) {
        for (from, to) in &mut edges {
            if is_acyclic && from > to {
                std::mem::swap(from, to);
            }
        }
        check_all_pairs(&Graph::from_edges(0, &edges, Shape::DIRECTED), delta);
    }
}

#[test]
fn replies_have_one_length_whatever_the_answer() {
    let graph = Graph::from_edges(4, &[(0, 1), (1, 2)], Shape::DIRECTED);
    let built = Outsourced::reach(&graph, 0.0).unwrap();
    let mut lengths = BTreeSet::new();
    for from in 0..4 {
        for to in 0..4 {
            let out_token = built.secret.token(Purpose::OutLabel, from);
            let in_token = built.secret.token(Purpose::InLabel, to);
            let mut record_length = |reply: &[u8]| lengths.insert(reply.len());
            answer(index_of(&built), &[[out_token, in_token]], &mut record_length).unwrap();
        }
    }
    assert_eq!(lengths, BTreeSet::from([size_of::<Flag>()]));
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn every_pair_of_roget_is_right_and_of_one_size() {
    let folder = std::env::var_os("PREGION_DATA").expect("PREGION_DATA must name the data folder");
    let path = Path::new(&folder).join("formats/pajek/Roget.net");
    let roget = Graph::read(&path, &ReadOptions::default()).unwrap();
    assert!(check_all_pairs(&roget, 0.0) <= 4);
}
