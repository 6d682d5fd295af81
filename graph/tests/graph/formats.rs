//! Matrix Market, Pajek, KONECT, SNAP, LDBC and Gephi.

use std::collections::{BTreeMap, BTreeSet};

use pregion_graph::{Graph, ReadOptions, Rows};
use proptest::prelude::*;

use crate::reading::{edges, ids, read};
use crate::{file, seeded};

const MATRIX: &str = "%%MatrixMarket matrix coordinate";

/// The ids, and then the edges in order of target: `a b | a>b:2`, or `a-b` if undirected.
pub fn shown(graph: &Graph) -> String {
    let mut text = ids(graph).join(" ") + " |";
    for (from, to, weight) in edges(graph) {
        if !graph.is_undirected() || graph.ids().find(from) <= graph.ids().find(to) {
            text += &format!(" {from}{}{to}", if graph.is_undirected() { '-' } else { '>' });
            if graph.incoming().is_weighted() {
                text += &format!(":{weight}");
            }
        }
    }
    text
}

#[track_caller]
pub fn assert_reads(text: &str, rows: Rows, expected: &str) -> Vec<String> {
    let graph = read(text, |options| options.rows = rows).unwrap();
    assert_eq!(shown(&graph), expected);
    graph.notes().to_vec()
}

#[track_caller]
pub fn assert_refused(text: &str, rows: Rows, message: &str) {
    let error = read(text, |options| options.rows = rows).unwrap_err().to_string();
    assert!(error.contains(message), "{text:?}: {error}");
}

#[test]
fn matrix_market_has_the_vertices_and_direction_that_it_declares() {
    let general = format!("{MATRIX} real general\n% a note\n4 4 2\n1 2 .5\n3 1 2e1\n");
    assert_reads(&general, Rows::Edges, "1 2 3 4 | 3>1 1>2");
    assert_reads(&general, Rows::WeightedEdges, "1 2 3 4 | 3>1:20 1>2:0.5");
    let symmetric = format!("{MATRIX} Pattern Symmetric\r\n3 3 2\r\n2 1\r\n2 2\r\n");
    let notes = assert_reads(&symmetric, Rows::EdgesWithAnyWeights, "1 2 3 | 1-2 2-2");
    assert!(notes[0].starts_with("read as Matrix Market: "), "{notes:?}");
    assert_eq!(notes[1..], ["read as undirected, as the file declares"]);
    assert_reads(
        &format!("{MATRIX} complex hermitian\n2 2 1\n2 1 0 1\n"),
        Rows::Edges,
        "1 2 | 1-2",
    );
    assert_reads(&format!("{MATRIX} pattern general\n2 2 0\n"), Rows::Edges, "1 2 |");
    let rectangular = format!("{MATRIX} integer general\n1 2 1\n1 1 -4\n");
    assert_reads(&rectangular, Rows::Edges, "user:1 item:1 item:2 | user:1>item:1");
    assert_reads(&rectangular, Rows::Ratings, "user:1 item:1 item:2 | user:1>item:1:-4");
}

#[test]
fn a_broken_matrix_is_refused() {
    for (rest, message) in [
        ("real general\n2 2 2\n1 2 1\n", "promises 2 entries, but 1 follow"),
        ("real general\n2 2 1\n1 2 1\n2 1 1\n", "promises 1 entries, but 2 follow"),
        ("real general\n2 2 1\n0 1 1\n", "line 3: `0` is not a whole number from 1 to 2"),
        ("real general\n2 2 1\n1 3 1\n", "line 3: `3` is not"),
        ("real general\n2 2 1\n1 2\n", "line 3: 2 fields"),
        ("real general\n2 2 1\n1 2 -1\n", "line 3: the weight -1 is negative"),
        ("real general\n1 2\n", "line 2: `1 2` is not a size line"),
        ("real symmetric\n2 3 0\n", "must be square"),
        ("real skew-symmetric\n2 2 1\n2 1 1\n", "negative weights"),
        ("pattern general\n2 2 1\n1 2\n", "has no values"),
        ("real\n2 2 1\n1 2 1\n", "must start with a banner"),
    ] {
        assert_refused(&format!("{MATRIX} {rest}"), Rows::WeightedEdges, message);
    }
    assert_refused("%%MatrixMarket matrix array real general\n1 1\n5\n", Rows::Edges, "dense");
    assert_refused(&format!("{MATRIX} real general\n1 1 0\n"), Rows::Adjacency, "--adjacency");
}

#[test]
fn a_size_in_a_header_allocates_nothing() {
    let huge = format!("{MATRIX} pattern general\n2000000000 2000000000 1\n1 2000000000\n");
    assert_refused(&huge, Rows::Edges, "--vertices");
    let list = file("1\n5\n2000000000\n");
    let listed = read(huge, |options| options.vertices = Some(list.path().into())).unwrap();
    assert_eq!(shown(&listed), "1 5 2000000000 | 1>2000000000");
    assert_refused("*Vertices 2000000000\n*Arcs\n1 2\n", Rows::Edges, "--vertices");
    assert_refused("*Vertices 99999999999\n", Rows::Edges, "line 1: more than the limit");
    let many = format!("{MATRIX} pattern general\n2 2 999999999999\n1 2\n");
    assert_refused(&many, Rows::Edges, "but 1 follow");
}

#[test]
fn pajek_has_arcs_edges_and_lists_of_both() {
    let mixed =
        "% a note\n*Network n\n*Vertices 4\n*Arcs :1 \"likes\"\n1 2 2.5 c Red\n*edges\n2 3 c Red\n";
    let notes = assert_reads(mixed, Rows::WeightedEdges, "1 2 3 4 | 1>2:2.5 3>2:1 2>3:1");
    assert_eq!(notes[1..], ["read 1 undirected edge(s) as an edge each way"]);
    assert_reads("*Vertices 3\n*Arcslist\n1 2 3\n2\n", Rows::Edges, "1 2 3 | 1>2 1>3");
    let lists = "*Vertices 3\n*Arcslist\n*Edgeslist\n1 2 3\n";
    assert_reads(lists, Rows::EdgesWithAnyWeights, "1 2 3 | 1-2 1-3");
    let two_modes = "*Vertices 3 1\n*Edges\n2 1 4\n";
    assert_reads(two_modes, Rows::Ratings, "user:1 item:2 item:3 | user:1>item:2:4");
}

#[test]
fn pajek_labels_are_ids_if_each_vertex_has_its_own() {
    let text = |last| format!("*Vertices 3\n 2 b 0.1 0.2\n 1 \"x, \"y\"\" 0 0\n{last}*Arcs\n1 2\n");
    assert_reads(&text("3 \"a\"\n"), Rows::Edges, "a b x, \"y\" | x, \"y\">b");
    let notes = assert_reads(&text("3 b\n"), Rows::Edges, "1 2 3 | 1>2");
    assert!(notes[1].ends_with("the label `b` is used twice"), "{notes:?}");
    assert_reads(&text(""), Rows::Edges, "1 2 3 | 1>2");
    let numbered = read(text("3 a\n"), |options| options.ignores_labels = true).unwrap();
    assert_eq!(shown(&numbered), "1 2 3 | 1>2");
}

#[test]
fn a_broken_pajek_file_is_refused() {
    for (rest, message) in [
        ("*Arcs\n1 3\n", "line 3: `3` is not a whole number from 1 to 2"),
        ("*Arcs\n1\n", "line 3"),
        ("*Arcs\n1 2 NaN\n", "line 3: the weight `NaN`"),
        ("*Arcs\n1 2 1,5\n", "line 3: the weight `1,5`"),
        ("1 \"a\n", "line 2: a quote"),
        ("*Matrix\n0 1\n1 0\n", "line 2: `*Matrix` cannot be read"),
        ("*Arcs\n1 2\n*Vertices 2\n", "line 4"),
    ] {
        assert_refused(&format!("*Vertices 2\n{rest}"), Rows::WeightedEdges, message);
    }
    assert_refused("*Vertices 2\n*Arcs\n1 2 5\n", Rows::Ratings, "two modes");
}

#[test]
fn konect_and_snap_say_in_comments_what_they_are() {
    assert_reads("% sym posweighted\n% 1 2 2\n2 1 3\n", Rows::WeightedEdges, "1 2 | 1-2:3");
    assert_reads("% asym unweighted\n2 1\n", Rows::Edges, "1 2 | 2>1");
    assert_reads("% bip unweighted\n1 1\n", Rows::Edges, "user:1 item:1 | user:1-item:1");
    assert_reads("% bip weighted\n1 1 5 99\n", Rows::Ratings, "user:1 item:1 | user:1>item:1:5");
    assert_refused("% sym dynamic\n1 2 -1 99\n", Rows::Edges, "removes edges");

    let directed = "# Directed graph (each unordered pair of nodes is saved once): a.txt\n2\t1\n";
    assert_reads(directed, Rows::Edges, "1 2 | 2>1");
    let cut = "# Undirected graph: a.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n2\t1\n";
    let notes = assert_reads(cut, Rows::Edges, "1 2 | 1-2");
    assert_eq!(notes[0], "a comment promises 2 edges, but 1 follow");
    assert_reads("# src dst time weight\n1 2 99 4\n", Rows::WeightedEdges, "1 2 | 1>2:4");
}

#[test]
fn gephi_gives_each_edge_a_type() {
    let table = |second| format!("Source,Target,Type,Weight\rb,a,Undirected,2\rb,c,{second},3\r");
    assert_reads(&table("undirected"), Rows::WeightedEdges, "a b c | a-b:2 b-c:3");
    assert_reads(&table("Directed"), Rows::Edges, "a b c | b>a a>b b>c");
    assert_refused(&table("Sideways"), Rows::Edges, "line 3: the type `Sideways`");
    assert_reads("Source,Target,Type\nb,a,Undirected\n", Rows::EdgesWithAnyWeights, "a b | a-b");
    let notes = assert_reads("source,target,type\nb,a,friend\n", Rows::Edges, "a b | b>a");
    assert_eq!(notes, ["ignored 1 other column(s)", "read `source` as source, `target` as target"]);
}

#[test]
fn ldbc_edges_bring_the_files_beside_them() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
    let read = |name| Graph::read(&folder.path().join(name), &ReadOptions::default());
    write("g-1.5.e", "2 1 0.5\n");
    assert_eq!(shown(&read("g-1.5.e").unwrap()), "1 2 | 2>1");
    write("g-1.5.v", "1\n2\n3\n");
    assert_eq!(shown(&read("g-1.5.e").unwrap()), "1 2 3 | 2>1");
    write("g-1.5.properties", "graph.g-1.5.directed = false\n");
    assert_eq!(shown(&read("g-1.5.e").unwrap()), "1 2 3 | 1-2");
    assert!(read("g-1.5.v").unwrap_err().to_string().contains("name the .e file"));
    write("bare.mtx", "2 2 1\n1 2 1\n");
    assert!(read("bare.mtx").unwrap_err().to_string().contains("banner"));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_format_gives_the_same_graph(
        rows in prop::collection::vec((1..=9_u32, 1..=9_u32, 0..100_u32), 1..40),
        is_undirected: bool,
        end in "\n|\r\n|\r",
    ) {
        let body = |delimiter: &str, last: &str| {
            String::from_iter(rows.iter().map(|(a, b, w)| format!("{a}{delimiter}{b}{delimiter}{w}{last}\n")))
        };
        let [symmetry, section, konect, kind] = match is_undirected {
            true => ["symmetric", "Edges", "sym", "Undirected"],
            false => ["general", "Arcs", "asym", "Directed"],
        };
        let mut sums = BTreeMap::new();
        for &(a, b, weight) in &rows {
            *sums.entry((a, b)).or_insert(0) += weight;
            if is_undirected && a != b {
                *sums.entry((b, a)).or_insert(0) += weight;
            }
        }
        let expected = BTreeSet::from_iter(
            sums.into_iter().map(|((a, b), sum)| (a.to_string(), b.to_string(), sum)),
        );
        for text in [
            format!("{MATRIX} integer {symmetry}\n9 9 {}\n{}", rows.len(), body(" ", "")),
            format!("*Vertices 9\n*{section}\n{}", body("  ", "")),
            format!("% {konect} weighted\n{}", body(" ", " 99")),
            format!("# {kind} graph\n{}", body("\t", "")),
            format!("Source,Target,Weight,Type\n{}", body(",", &format!(",{kind}"))),
        ] {
            let graph = read(text.replace('\n', &end), |o| o.rows = Rows::WeightedEdges).unwrap();
            let found = edges(&graph).into_iter().map(|(a, b, w)| (a.into(), b.into(), w as u32));
            prop_assert_eq!(&BTreeSet::from_iter(found), &expected, "{}", text);
            prop_assert_eq!(graph.is_undirected(), is_undirected);
        }
    }

    #[test]
    fn any_text_under_a_header_has_the_declared_vertices_or_is_refused(
        start in "%%MatrixMarket matrix coordinate pattern general\n3 3 [0-2]\n|\\*Vertices 3\n",
        rest in "(\\*Arcs\n|\\*Edgeslist\n|[0-4] [0-4]\n|[0-4a\" %]){0,5}",
    ) {
        if let Ok(graph) = read(start + &rest, |_| {}) {
            prop_assert_eq!(graph.ids().len(), 3);
        }
    }
}

#[test]
fn a_long_file_that_one_thread_reads_keeps_every_edge() {
    const VERTICES: u64 = 150_000;
    let ring = |mark: &str| {
        String::from_iter((1..=VERTICES).map(|at| format!("{mark}{at} {} 2\n", at % VERTICES + 1)))
    };
    let pajek = format!("*Vertices {VERTICES}\n*Arcs\n{}*Edges\n1 3 2\n", ring(""));
    let dimacs = format!("p sp {VERTICES} {VERTICES}\n{}", ring("a "));
    for (text, arcs) in [(pajek, VERTICES + 2), (dimacs, VERTICES)] {
        for rows in [Rows::Edges, Rows::WeightedEdges] {
            let graph = crate::reading::read(&text, |options| options.rows = rows).unwrap();
            assert_eq!((graph.ids().len() as u64, graph.edge_count()), (VERTICES, arcs));
            assert_eq!(graph.incoming().row(VERTICES as usize - 1), [VERTICES as u32 - 2]);
        }
    }
}
