//! What repeated edges become.

use std::collections::BTreeMap;

use pregion_graph::{Duplicates, Graph, ReadOptions, Rows, Shape};
use proptest::prelude::*;

use crate::{file, seeded};

fn read(text: &str, rows: Rows, shape: Shape) -> Graph {
    let mut options = ReadOptions::default();
    options.rows = rows;
    options.shape = shape;
    Graph::read(file(text).path(), &options).unwrap()
}

/// The weights of the arcs from each source to each target.
fn weights(graph: &Graph) -> BTreeMap<(String, String), Vec<f64>> {
    let id = |vertex: usize| graph.ids().get(vertex).to_owned();
    let mut weights = BTreeMap::<_, Vec<f64>>::new();
    for target in 0..graph.ids().len() {
        for (source, weight) in graph.incoming().edges(target) {
            weights.entry((id(source as usize), id(target))).or_default().push(weight);
        }
    }
    weights
}

fn between(graph: &Graph, source: &str, target: &str) -> Vec<f64> {
    weights(graph)[&(source.to_owned(), target.to_owned())].clone()
}

#[test]
fn each_rule_merges_both_directions_of_an_undirected_pair_alike() {
    let text = "1 2 4\n2 1 1\n1 2 7\n2 3 5\n3 3 2\n3 3 2\n";
    for (rule, directed, undirected, self_loop) in [
        (Duplicates::First, vec![4.0], vec![4.0], vec![2.0]),
        (Duplicates::Sum, vec![11.0], vec![12.0], vec![4.0]),
        (Duplicates::Mean, vec![5.5], vec![4.0], vec![2.0]),
        (Duplicates::Min, vec![4.0], vec![1.0], vec![2.0]),
        (Duplicates::Max, vec![7.0], vec![7.0], vec![2.0]),
        (Duplicates::Keep, vec![4.0, 7.0], vec![1.0, 4.0, 7.0], vec![2.0, 2.0]),
    ] {
        let graph = read(text, Rows::WeightedEdges, Shape::DIRECTED.with_duplicates(rule));
        assert_eq!(between(&graph, "1", "2"), directed, "{rule}");
        assert_eq!(between(&graph, "2", "1"), [1.0], "{rule}");

        let graph = read(text, Rows::WeightedEdges, Shape::UNDIRECTED.with_duplicates(rule));
        assert_eq!(between(&graph, "1", "2"), undirected, "{rule}");
        assert_eq!(between(&graph, "2", "1"), undirected, "{rule}");
        assert_eq!(between(&graph, "3", "3"), self_loop, "{rule}");
        assert_eq!(graph.duplicates(), rule);
    }
}

#[test]
fn ratings_are_averaged() {
    let graph = read(
        "user,item,rating\n1,1,5\n1,1,2\n1,2,0.1\n1,2,0.1\n1,2,0.1\n",
        Rows::Ratings,
        Shape::DIRECTED,
    );
    assert_eq!(between(&graph, "user:1", "item:1"), [3.5]);
    assert_eq!(between(&graph, "user:1", "item:2"), [0.1]);
}

#[test]
fn repeats_without_weights_count_once_unless_kept() {
    let text = "1 2\n1 2\n2 3\n";
    for rows in [Rows::Edges, Rows::EdgesWithAnyWeights] {
        let summed = read(text, rows, Shape::DIRECTED.with_duplicates(Duplicates::Sum));
        assert_eq!(between(&summed, "1", "2"), [1.0]);
        assert_eq!(
            summed.notes()[..1],
            ["merged 1 repeated edge(s), counting each once, since no weights were read"]
        );
        let kept = read(text, rows, Shape::DIRECTED.with_duplicates(Duplicates::Keep));
        assert_eq!(between(&kept, "1", "2"), [1.0, 1.0]);
    }
}

#[test]
fn a_note_says_when_summing_doubles_every_edge() {
    let says_so =
        |text| read(text, Rows::WeightedEdges, Shape::UNDIRECTED).notes()[0].contains("doubles");
    assert!(says_so("1 2 3\n2 1 3\n2 3 5\n3 2 5\n3 3 1\n"));
    assert!(!says_so("1 2 3\n2 1 3\n2 3 5\n"));
    assert!(!says_so("1 2 3\n2 1 4\n"));
}

#[test]
fn finite_weights_never_merge_to_infinity() {
    let merged = |weights: &[f64], rule| {
        let edges = Vec::from_iter(weights.iter().map(|&weight| (0, 1, weight)));
        let graph = Graph::from_weighted_edges(2, &edges, Shape::DIRECTED.with_duplicates(rule));
        between(&graph, "0", "1")[0]
    };
    assert_eq!(merged(&[1e308, 1.5e308], Duplicates::Sum), f64::MAX);
    assert_eq!(merged(&[1e308, 1.5e308], Duplicates::Mean), 1.25e308);
    assert_eq!(merged(&[-1e308, -1e308, 1e308], Duplicates::Sum), -1e308);
    assert_eq!(merged(&[1.0, f64::INFINITY], Duplicates::Sum), f64::INFINITY);
    let at_the_limit = read("1 2 1e100\n1 2 1e100\n", Rows::WeightedEdges, Shape::DIRECTED);
    assert_eq!(between(&at_the_limit, "1", "2"), [2e100]);
}

#[test]
fn two_rules_at_once_are_refused() {
    let mut options = ReadOptions::default();
    options.shape = Shape::DIRECTED.with_duplicates(Duplicates::Min);
    options.shape.keep_duplicates = true;
    let error = Graph::read(file("1 2\n").path(), &options).unwrap_err();
    assert!(error.to_string().contains("cannot both be kept and be merged by `min`"));
}

/// A source, a target, and a weight in thousandths.
type Row = (u32, u32, u64);

fn rows_and_a_shuffle() -> impl Strategy<Value = (Vec<Row>, Vec<Row>)> {
    let weight = (1..1000_u64, 0..12_u32).prop_map(|(digits, zeros)| digits * 10_u64.pow(zeros));
    let rows = prop::collection::vec((1..5_u32, 1..5_u32, weight), 1..120);
    rows.prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle()))
}

fn table(rows: impl Iterator<Item = Row>) -> String {
    let line =
        |(from, to, weight): Row| format!("{from},{to},{}.{:03}\n", weight / 1000, weight % 1000);
    format!("source,target,weight\n{}", String::from_iter(rows.map(line)))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn weights_are_the_same_to_the_bit_in_any_order(
        (rows, shuffled) in rows_and_a_shuffle(),
        is_undirected: bool,
    ) {
        let shape = if is_undirected { Shape::UNDIRECTED } else { Shape::DIRECTED };
        let turned = |&(from, to, weight): &Row| {
            if is_undirected && weight % 3 == 0 { (to, from, weight) } else { (from, to, weight) }
        };
        let listed = table(rows.iter().copied());
        let reordered = table(shuffled.iter().map(turned));
        for rule in [Duplicates::Sum, Duplicates::Mean, Duplicates::Min, Duplicates::Max, Duplicates::Keep] {
            let graph = read(&listed, Rows::WeightedEdges, shape.with_duplicates(rule));
            let other = read(&reordered, Rows::WeightedEdges, shape.with_duplicates(rule));
            prop_assert_eq!(graph.fingerprint(), other.fingerprint(), "{}", rule);

            for ((source, target), merged) in weights(&graph) {
                let pair = (source.parse().unwrap(), target.parse().unwrap());
                let joins = |row: &&Row| (row.0, row.1) == pair || (is_undirected && (row.1, row.0) == pair);
                let repeats = Vec::from_iter(rows.iter().filter(joins).map(|row| row.2));
                let total = repeats.iter().sum::<u64>() as f64;
                let thousandths = match rule {
                    Duplicates::Mean => total / repeats.len() as f64,
                    Duplicates::Min => *repeats.iter().min().unwrap() as f64,
                    Duplicates::Max => *repeats.iter().max().unwrap() as f64,
                    _ => total,
                };
                let found = merged.iter().sum::<f64>() * 1000.0;
                prop_assert!((found / thousandths - 1.0).abs() < 1e-14, "{rule}: {found}");
            }
        }
    }
}
