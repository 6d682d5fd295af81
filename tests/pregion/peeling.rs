//! Both forms of peeling, against peeling afresh and against brute force.

use std::collections::BTreeMap;

use pregion::algorithms::peel::{
    Metric, PeelRounds, Peeling, RaiseRounds, Rounds, Thresholds, Weighed,
};
use pregion::algorithms::ppg::PublicPrivate;
use pregion::{Graph, ReadOptions, Rows, Shape};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::library::{Trial, regions};
use crate::support::{assert_close, seeded};

/// Weights by their two ends.
type Edges = BTreeMap<(u32, u32), u32>;

#[derive(Debug)]
struct Case {
    /// Its ids are even, so that new vertices fall between them.
    public: Edges,
    private: Edges,
    metric: Metric,
    bipartite: bool,
}

fn cases(vertices: u32, most_edges: usize) -> impl Strategy<Value = Case> {
    let public = prop::collection::btree_map((0..vertices, 0..vertices), 0..4_u32, 1..most_edges);
    let end = move || {
        (0..vertices + 2, 0..5_u32).prop_map(|(vertex, odd)| 2 * vertex + u32::from(odd == 0))
    };
    let private = prop::collection::btree_map((end(), end()), 0..6_u32, 0..12);
    (public, private, select(&Metric::ALL[..]), any::<bool>()).prop_map(
        |(public, private, metric, bipartite)| {
            let public =
                public.into_iter().map(|((a, b), weight)| ((2 * a, 2 * b), weight)).collect();
            Case { public, private, metric, bipartite }
        },
    )
}

impl Case {
    fn graph(&self, edges: &Edges) -> Graph {
        if edges.is_empty() {
            return Graph::from_edges(0, &[], Shape::UNDIRECTED);
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            String::from_iter(edges.iter().map(|((a, b), w)| format!("{a} {b} {w}\n"))),
        )
        .unwrap();
        let mut options = ReadOptions::default();
        (options.rows, options.shape, options.has_sides) =
            (Rows::WeightedEdges, Shape::UNDIRECTED, self.bipartite);
        Graph::read(file.path(), &options).unwrap()
    }

    /// The public graph, the private one, and the settings.
    fn parts(&self) -> (Graph, Graph, Peeling) {
        let (public, mut settings) = (self.graph(&self.public), Peeling::default());
        (settings.metric, settings.bipartite) = (self.metric, self.bipartite);
        settings.vertex_weights =
            (0..public.ids().len()).map(|vertex| (vertex % 3) as f64 / 4.0).collect();
        (public, self.graph(&self.private), settings)
    }

    /// Each set's density by the metric's definition, from the rows alone. Sets are bit masks over `ids`.
    fn densities(&self, ids: &[&str], public: &Graph, settings: &Peeling) -> Vec<f64> {
        let simple = |edges: &Edges| {
            let number = |side: &str, id: u32| {
                let id = format!("{}{id}", if self.bipartite { side } else { "" });
                ids.iter().position(|other| **other == id).unwrap()
            };
            let mut sums = BTreeMap::new();
            for (&(a, b), weight) in edges {
                let (a, b) = (number("user:", a), number("item:", b));
                if a != b {
                    *sums.entry((a.min(b), a.max(b))).or_insert(0_u32) += weight;
                }
            }
            sums
        };
        let (public_edges, mut edges) = (simple(&self.public), simple(&self.private));
        edges.extend(&public_edges);
        let degree = |vertex| {
            public_edges.keys().filter(|(a, b)| *a == vertex || *b == vertex).count() as f64
        };
        let weigh = |(&(a, b), &weight): (&(usize, usize), &u32)| match self.metric {
            Metric::Dw => f64::from(weight),
            Metric::Fd => {
                1.0 / (5.0 + if self.bipartite { degree(b) } else { degree(a).max(degree(b)) }).ln()
            }
            _ => 1.0,
        };
        let own = |vertex: usize| {
            public
                .ids()
                .find(ids[vertex])
                .filter(|_| self.metric == Metric::Fd)
                .map_or(0.0, |at| settings.vertex_weights[at])
        };
        let mut parts: Vec<_> =
            edges.iter().map(|edge| (1 << edge.0.0 | 1 << edge.0.1, weigh(edge))).collect();
        parts.extend((0..ids.len()).map(|vertex| (1 << vertex, own(vertex))));
        let weight = |set: u32| {
            parts.iter().filter(|part| part.0 & set == part.0).map(|part| part.1).sum::<f64>()
        };
        (0..1 << ids.len())
            .map(|set: u32| weight(set) / f64::from(set.count_ones().max(1)))
            .collect()
    }
}

fn in_rounds(algorithm: &impl pregion::Algorithm, graph: &Graph, seed: u64) -> Rounds {
    Rounds::new(&Trial::new(algorithm, graph, &regions(&[1, 1, 1]), "exact").seeded(seed).scores())
}

/// Looks for the lightest vertex among all that are left, every time.
fn slow_order(graph: &Graph, start: &[(u64, u32)]) -> Vec<u32> {
    let edge_weight = |vertex: usize, left: &[u32]| {
        graph
            .incoming()
            .edges(vertex)
            .filter(|edge| left.contains(&edge.0))
            .map(|edge| edge.1 as u64)
            .sum::<u64>()
    };
    // A vertex's own weight is what its edges do not explain.
    let mut own = vec![0; start.len()];
    let order: Vec<_> = start.iter().map(|key| key.1).collect();
    (0..start.len()).for_each(|at| {
        own[order[at] as usize] = start[at].0 - edge_weight(order[at] as usize, &order[at..])
    });
    let (mut left, mut slow) = (Vec::from_iter(0..start.len() as u32), Vec::new());
    while let Some(at) = (0..left.len())
        .min_by_key(|&at| own[left[at] as usize] + edge_weight(left[at] as usize, &left))
    {
        slow.push(left.remove(at));
    }
    slow
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_patched_order_is_the_greedy_order_of_the_joined_graph(case in cases(60, 250)) {
        let (public, private, settings) = case.parts();
        let (joined, _) = Weighed::new(&public, &settings).unwrap().joined(&private).unwrap();
        let fresh = joined.greedy_order();
        prop_assert_eq!(slow_order(joined.graph(), &fresh), Vec::from_iter(fresh.iter().map(|key| key.1)));

        let index = settings.peval(&public).unwrap();
        let patched = index.repeel(case.metric, &private).unwrap();
        let ids: Vec<_> = fresh.iter().map(|key| joined.graph().ids().get(key.1 as usize)).collect();
        prop_assert_eq!(patched.order().collect::<Vec<_>>(), &ids[..]);

        let suffix = |size: usize| (fresh.iter().rev().take(size).map(|key| u128::from(key.0)).sum::<u128>(), size as u128);
        let densest = (1..=ids.len()).map(suffix).max_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1))).unwrap();
        prop_assert_eq!(patched.community().vertices.len() as u128, densest.1);
    }

    #[test]
    fn raised_rounds_are_the_rounds_of_the_joined_graph(case in cases(40, 150), seed: u64, eta in select(&[0.1, 0.5][..])) {
        let (public, private, settings) = case.parts();
        let weighed = Weighed::new(&public, &settings).unwrap();
        let thresholds = Thresholds::new(&weighed, eta).unwrap();
        let joined = in_rounds(&PeelRounds(thresholds), &weighed.for_rounds(), seed).join(&weighed, &private).unwrap();
        let fresh = in_rounds(&PeelRounds(thresholds), &joined.weighed.for_rounds(), 0);
        prop_assert_eq!(in_rounds(&RaiseRounds(thresholds), &joined.graph, seed), fresh);
    }

    #[test]
    fn densities_are_true_and_within_their_factors_of_the_best(case in cases(4, 14)) {
        let (public, private, settings) = case.parts();
        let weighed = Weighed::new(&public, &settings).unwrap();
        let (joined, _) = weighed.joined(&private).unwrap();
        let ids: Vec<_> = joined.graph().ids().iter().collect();
        prop_assume!(ids.len() <= 13);
        let densities = case.densities(&ids, &public, &settings);
        let best = densities.iter().copied().fold(0.0, f64::max);
        let set = |has: &dyn Fn(usize) -> bool| (0..ids.len()).filter(|&at| has(at)).map(|at| 1 << at).sum::<usize>();

        let greedy = settings.inceval(&settings.peval(&public).unwrap(), &private).unwrap();
        assert_close(&[greedy.density], &[densities[set(&|at| greedy.vertices.iter().any(|id| id == ids[at]))]], 1e-7);
        prop_assert!(greedy.density >= best / 2.0 - 1e-7);

        let rounds = in_rounds(&PeelRounds(Thresholds::new(&weighed, 0.25).unwrap()), &joined.for_rounds(), 0);
        let (first, density) = rounds.densest(&joined);
        assert_close(&[density], &[densities[set(&|at| rounds.rounds()[at] >= first)]], 1e-7);
        let has_grown_little = 4 * ids.len() <= 5 * public.ids().len();
        prop_assert!(!has_grown_little || density >= best / (2.0 * 1.25 * 1.25) - 1e-7);
    }
}
