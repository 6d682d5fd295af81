//! Files with enough text ids to fill many batches and blocks.

use std::collections::BTreeSet;

use pregion_graph::Ids;

use crate::file;
use crate::reading::{edges, ids, read};

const VERTICES: usize = 30_000;
const EDGES: usize = 60_000;

/// Ids of every kind that sorts in its own way, many with a long start in common.
fn id(vertex: usize) -> String {
    match vertex % 6 {
        0 => vertex.to_string(),
        1 => format!("{vertex}000000000000"),
        2 => format!("{}{vertex}", "9".repeat(97)),
        3 => format!("https://example.org/trees/{vertex}"),
        4 => format!("user:{vertex}"),
        _ => format!("é{vertex}"),
    }
}

fn pairs() -> Vec<(String, String)> {
    (0..EDGES).map(|edge| (id(edge % VERTICES), id(edge * edge / 7 % VERTICES))).collect()
}

fn rows(between: &str, end: &str) -> String {
    pairs().iter().map(|(source, target)| format!("{source}{between}{target}{end}\n")).collect()
}

#[test]
fn every_edge_keeps_its_own_ends() {
    let pairs = pairs();
    let expected = BTreeSet::from_iter(pairs.iter().map(|(a, b)| (a.as_str(), b.as_str())));
    let mut sorted = Vec::from_iter((0..VERTICES).map(id));
    sorted.sort_by(|a, b| Ids::compare(a.as_bytes(), b.as_bytes()));
    for text in [rows(",", ""), rows(" ", " {}")] {
        let graph = read(text, |_| {}).unwrap();
        assert!(ids(&graph) == sorted);
        let found = edges(&graph).into_iter().map(|(source, target, _)| (source, target));
        assert!(BTreeSet::from_iter(found) == expected);
    }
}

#[test]
fn the_first_bad_id_is_named_with_its_line() {
    let list = file(String::from_iter((0..VERTICES).map(|vertex| id(vertex) + "\n")));
    let text = rows(",", "") + "é5,stray\nlost,é5\n";
    let error = read(text, |options| options.vertices = Some(list.path().into())).unwrap_err();
    assert_eq!(error.line(), Some(EDGES as u64 + 1));
    assert!(error.to_string().contains("`stray` is not in the vertex list"), "{error}");

    let error = read(rows(",", "") + "é5,a\u{1}b\n,\u{2}\n", |_| {}).unwrap_err();
    assert_eq!(error.line(), Some(EDGES as u64 + 1));
    assert!(error.to_string().contains("control character"), "{error}");
}
