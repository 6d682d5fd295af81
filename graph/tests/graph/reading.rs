use std::collections::BTreeSet;

use pregion_graph::{Graph, MAX_ID_BYTES, ReadOptions, Rows};
use pregion_tables::InputError;
use proptest::prelude::*;

use crate::{file, seeded};

pub fn read(
    text: impl AsRef<[u8]>,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<Graph, InputError> {
    let mut options = ReadOptions::default();
    set(&mut options);
    Graph::read(file(text).path(), &options)
}

pub fn ids(graph: &Graph) -> Vec<&str> {
    graph.ids().iter().collect()
}

pub fn edges(graph: &Graph) -> Vec<(&str, &str, f64)> {
    let id = |vertex| graph.ids().get(vertex);
    let row = |to| graph.incoming().edges(to).map(move |(from, w)| (id(from as usize), id(to), w));
    (0..graph.ids().len()).flat_map(row).collect()
}

#[test]
fn ids_are_kept_exactly_and_sorted() {
    let text = "7 007\n-3 C#\n123456789012345678901 9007199254740993\n999999999 10\n0 1000000000\n";
    let graph = read(text, |_| {}).unwrap();
    let numbers = ["0", "7", "10", "999999999", "1000000000", "9007199254740993"];
    assert_eq!(ids(&graph), [&numbers[..], &["123456789012345678901", "-3", "007", "C#"]].concat());
    for (vertex, id) in graph.ids().iter().enumerate() {
        assert_eq!(graph.ids().find(id), Some(vertex));
    }
    assert_eq!(graph.ids().find("07"), None);
    assert!(
        graph.notes()[0].starts_with("kept 3 id(s) that are not plain whole numbers, such as `-3`")
    );
}

#[test]
fn ids_that_only_look_the_same_are_pointed_out() {
    let graph = read("a b,\u{e9}\n\"a\u{a0}b\",e\u{301}\n", |_| {}).unwrap();
    assert_eq!(graph.ids().len(), 4);
    assert!(graph.notes()[0].starts_with("2 id(s), such as `a\u{a0}b`"), "{:?}", graph.notes());
}

#[test]
fn open_reads_a_directed_graph_without_weights() {
    let graph = Graph::open(file("from,to,weight\nb,a,5\n")).unwrap();
    assert_eq!(edges(&graph), [("b", "a", 1.0)]);
}

#[test]
fn gaps_between_ids_are_no_vertices() {
    assert_eq!(ids(&read("0 1\n1 9\n", |_| {}).unwrap()), ["0", "1", "9"]);
    let text: String = (1..=6).map(|at| format!("{at}00000000 999999999\n")).collect();
    let graph = read(text, |_| {}).unwrap();
    assert_eq!((graph.ids().len(), graph.incoming().row_count(), graph.edge_count()), (7, 7, 6));
}

#[test]
fn repeats_are_merged_and_counted_unless_kept() {
    let text = "0 1 5\n1 0 6\n0 1 7\n9 9 8\n";
    let merged = read(text, |options| options.rows = Rows::WeightedEdges).unwrap();
    assert_eq!(edges(&merged), [("1", "0", 6.0), ("0", "1", 12.0), ("9", "9", 8.0)]);
    assert_eq!(
        merged.notes()[..1],
        ["merged 1 repeated edge(s), adding up their weights; see --duplicates"]
    );
    assert_eq!(read(text, |options| options.shape.keep_duplicates = true).unwrap().edge_count(), 4);

    let undirected = read(text, |options| {
        options.rows = Rows::WeightedEdges;
        options.shape.undirected = true;
    });
    let undirected = undirected.unwrap();
    assert_eq!(edges(&undirected), [("1", "0", 18.0), ("0", "1", 18.0), ("9", "9", 8.0)]);
    assert_eq!(undirected.edge_count(), 2);
}

#[test]
fn a_vertex_list_adds_isolated_vertices_and_must_be_complete() {
    let list = file("id\n1\n2\nalone\n");
    let with_list = |options: &mut ReadOptions| options.vertices = Some(list.path().into());
    assert_eq!(ids(&read("1 2\n", with_list).unwrap()), ["1", "2", "alone"]);
    for unlisted in ["3", "900", "x"] {
        let error = read(format!("1 2\n2 {unlisted}\n"), with_list).unwrap_err().to_string();
        assert!(error.contains(&format!("line 2: the vertex `{unlisted}` is not in")), "{error}");
    }
}

#[test]
fn adjacency_lists_need_their_flag() {
    let text = "1 2 3\n4\n2 1\n";
    let graph = read(text, |options| options.rows = Rows::Adjacency).unwrap();
    assert_eq!(ids(&graph), ["1", "2", "3", "4"]);
    assert_eq!(edges(&graph), [("2", "1", 1.0), ("1", "2", 1.0), ("1", "3", 1.0)]);
    assert_eq!(read(text, |_| {}).unwrap_err().line(), Some(2));
}

#[test]
fn bad_ids_and_weights_name_their_line() {
    let long = format!("1 {} 1", "x".repeat(MAX_ID_BYTES + 1));
    let rows: [(&[u8], &str); 7] = [
        (b"1 caf\x8e 1", "--encoding"),
        (b"1 a\x1b[0m 1", "control character"),
        (long.as_bytes(), "limit"),
        (b"1 2 -1", "negative"),
        (b"1 2 inf", "finite"),
        (b"1 2 NaN", "finite"),
        (b"1 2", "no weight"),
    ];
    for (row, cause) in rows {
        let error = read([b"1 2 3\n", row].concat(), |options| options.rows = Rows::WeightedEdges)
            .unwrap_err();
        assert!(error.line() == Some(2) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn users_and_items_are_separate_vertices() {
    let text = "rating,movieId,userId\n4,5,5\n-1.5,10,5\n3,5,ann\n";
    let graph = read(text, |options| options.rows = Rows::Ratings).unwrap();
    assert_eq!(ids(&graph), ["user:5", "user:ann", "item:5", "item:10"]);
    assert_eq!(
        edges(&graph),
        [("user:5", "item:5", 4.0), ("user:ann", "item:5", 3.0), ("user:5", "item:10", -1.5)]
    );
    assert!(
        graph.ids().iter().enumerate().all(|(vertex, id)| graph.ids().find(id) == Some(vertex))
    );

    let listed = |list: &str| {
        let list = file(list);
        read("5 5 1\n", |options| {
            options.rows = Rows::Ratings;
            options.vertices = Some(list.path().into());
        })
    };
    assert_eq!(ids(&listed("item:5\nuser:5\nuser:2\n").unwrap()), ["user:2", "user:5", "item:5"]);
    assert!(
        listed("user:5\n").unwrap_err().to_string().contains("`item:5` is not in the vertex list")
    );
    assert!(listed("5\n").unwrap_err().to_string().contains("must start with"));
}

#[test]
fn whether_a_rating_is_held_out_depends_on_no_other() {
    let all: Vec<_> = (0..10_000).map(|at| (at / 100, at % 100, 1.0)).collect();
    let held = |ratings: &[(u32, u32, f64)], seed| {
        let mut graph = Graph::from_ratings(100, 100, ratings);
        let held = graph.hold_out(0.1, seed);
        assert_eq!(graph.edge_count() as usize + held.len(), ratings.len());
        held
    };
    assert!((900..1100).contains(&held(&all, 0).len()));
    assert_eq!(
        held(&all[..5000], 0),
        Vec::from_iter(held(&all, 0).into_iter().filter(|row| row.0 < 50))
    );
    assert_ne!(held(&all, 0), held(&all, 1));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_graph_is_the_set_of_its_rows(
        rows in prop::collection::vec(["[0-9]{1,2}|[1-9][0-9]{8,10}|[ab]{1,2}"; 2], 1..200)
    ) {
        let text: String = rows.iter().map(|[from, to]| format!("{from}\t{to}\n")).collect();
        let graph = read(text, |options| options.table.header = Some(false)).unwrap();
        let expected: BTreeSet<_> = rows.iter().map(|[from, to]| (from.as_str(), to.as_str())).collect();
        let mut found: Vec<_> = edges(&graph).into_iter().map(|(from, to, _)| (from, to)).collect();
        found.sort_unstable();
        prop_assert_eq!(found, Vec::from_iter(expected));
    }
}
