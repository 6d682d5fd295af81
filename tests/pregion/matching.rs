//! Matching on an outsourced graph, against brute force on the real one.

use std::collections::BTreeSet;
use std::time::Duration;

use pregion::outsource::{Anonymity, Attributed, Label, Limits, Outsourced};
use pregion::{Graph, Shape};
use proptest::prelude::*;

use crate::support::hosted::local_client;
use crate::support::seeded;

#[derive(Debug, Clone)]
struct Drawn {
    edges: Vec<(u32, u32)>,
    /// Each vertex's type, age and colour. A pattern's vertex that lacks one takes any.
    vertices: Vec<[Option<u8>; 3]>,
}

impl Drawn {
    fn attributed(&self) -> Attributed {
        let labels = self.vertices.iter().enumerate().flat_map(|(vertex, &[kind, age, colour])| {
            let kind = kind.map(|kind| format!("kind{kind}"));
            let label = |attribute, value: String| {
                Label::new(kind.as_deref().unwrap_or_default(), attribute, &value)
            };
            let labels = [
                kind.as_deref().map(Label::of_type),
                age.map(|age| label("age", age.to_string())),
                colour.map(|colour| label("colour", format!("c{colour}"))),
            ];
            labels.into_iter().flatten().map(move |label| (vertex.to_string(), label))
        });
        Attributed::new(
            Graph::from_edges(self.vertices.len() as u32, &self.edges, Shape::UNDIRECTED),
            labels,
        )
        .unwrap()
    }

    fn has_edge(&self, a: u32, b: u32) -> bool {
        self.edges.contains(&(a, b)) || self.edges.contains(&(b, a))
    }

    /// Tries every vertex for each of the pattern's in turn.
    fn matches(&self, pattern: &Self) -> BTreeSet<Vec<u32>> {
        (0..).zip(&pattern.vertices).fold(BTreeSet::from([Vec::new()]), |shorter, (next, needs)| {
            let has_labels = |has: &[Option<u8>; 3]| {
                *needs == [None; 3]
                    || (needs[0] == has[0]
                        && (1..3).all(|at| needs[at].is_none() || needs[at] == has[at]))
            };
            let images = Vec::from_iter(
                (0..)
                    .zip(&self.vertices)
                    .filter(|(_, has)| has_labels(has))
                    .map(|(image, _)| image),
            );
            let fits = |earlier: &[u32], image| {
                (0..).zip(earlier).all(|(vertex, &other)| {
                    other != image
                        && (!pattern.has_edge(vertex, next) || self.has_edge(other, image))
                })
            };
            shorter
                .iter()
                .flat_map(|earlier| {
                    images
                        .iter()
                        .filter(|&&image| fits(earlier, image))
                        .map(|&image| [&earlier[..], &[image]].concat())
                })
                .collect()
        })
    }
}

fn vertices(count: u32, is_typed: bool, share: f64) -> impl Strategy<Value = Vec<[Option<u8>; 3]>> {
    let kind = (0..2_u8).prop_map(move |kind| is_typed.then_some(kind));
    prop::collection::vec(
        (kind, prop::option::weighted(share, 0..5_u8), prop::option::weighted(share, 0..3_u8))
            .prop_map(Into::into),
        count as usize,
    )
}

/// Some graphs are large enough for METIS, and some have a hub.
fn cases() -> impl Strategy<Value = (Drawn, Drawn)> {
    (prop_oneof![3 => 1..25_u32, 1 => 64..200_u32], 1..6_u32, any::<bool>()).prop_flat_map(
        |(count, size, is_typed)| {
            let from = prop_oneof![9 => 0..count, 1 => Just(0)];
            let graph = (
                prop::collection::vec((from, 0..count), 0..2 * count as usize + 20),
                vertices(count, is_typed, 0.9),
            );
            let pattern = (
                prop::collection::vec(0..60_u32, size as usize),
                prop::collection::vec((0..size, 0..size), 0..3),
                vertices(size, is_typed, 0.25),
            );
            (graph, pattern).prop_map(|((edges, vertices), (parents, more, needs))| {
                let tree =
                    (0..).zip(parents).skip(1).map(|(vertex, parent)| (vertex, parent % vertex));
                (
                    Drawn { edges, vertices },
                    Drawn {
                        edges: tree.chain(more).filter(|(a, b)| a != b).collect(),
                        vertices: needs,
                    },
                )
            })
        },
    )
}

fn outsourced(graph: &Attributed, k: u32, group_size: usize) -> Outsourced {
    let mut anonymity = Anonymity::default();
    (anonymity.k, anonymity.group_size) = (k, group_size);
    Outsourced::matching(graph, &anonymity).unwrap()
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn matches_equal_brute_force((graph, pattern) in cases(), k in 2..=6_u32, group_size in 1..4_usize) {
        let (client, mut listed) = (local_client(&outsourced(&graph.attributed(), k, group_size)), Vec::new());
        let found = client.matches(&pattern.attributed(), Limits::default(), |ids| listed.push(Vec::from_iter(ids.map(|id| id.parse::<u32>().unwrap())))).unwrap();
        listed.sort();
        prop_assert!(!found.partial && found.count == listed.len() as u64);
        prop_assert_eq!(listed, Vec::from_iter(graph.matches(&pattern)));
    }
}

#[test]
fn a_limit_ends_a_query_and_marks_it_partial() {
    let clique = |size: u32| {
        let edges = (0..size).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        Drawn { edges, vertices: vec![[None; 3]; size as usize] }.attributed()
    };
    let client = local_client(&outsourced(&clique(40), 2, 2));
    let ask = |size, matches, time| {
        let mut limits = Limits::default();
        (limits.matches, limits.time) = (matches, time);
        let found = client.matches(&clique(size), limits, |_| {}).unwrap();
        (found.count, found.partial)
    };
    assert_eq!(ask(2, 40 * 39, Duration::MAX), (40 * 39, false));
    assert_eq!(ask(2, 7, Duration::MAX), (7, true));
    assert_eq!(ask(20, 1000, Duration::MAX), (1000, true));
    assert!(ask(20, u64::MAX, Duration::from_millis(20)).1);
}
