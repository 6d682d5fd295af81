//! DIMACS, METIS, SIF and NetworkX's edge lists, and telling them and others from plain edge lists.

use pregion_graph::{Graph, ReadOptions, Rows};
use pregion_tables::GraphFormat;

use crate::formats::{assert_reads, assert_refused, shown};

const WEIGHTED: Rows = Rows::WeightedEdges;

/// Reads a file with this `name`, and shows the graph or the error.
fn read_named(name: &str, text: &str, set: impl FnOnce(&mut ReadOptions)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    let mut options = ReadOptions::default();
    set(&mut options);
    match Graph::read(&path, &options) {
        Ok(graph) => shown(&graph),
        Err(error) => error.to_string().replace(path.to_str().unwrap(), "error"),
    }
}

fn read_as(format: &str, text: &str, rows: Rows) -> String {
    read_named("input", text, |options| {
        options.format = Some(format.parse().unwrap());
        options.rows = rows;
    })
}

#[test]
fn dimacs_has_arcs_or_edges() {
    let paths = "c a road\nc\np sp 4 2\nc arcs\na 1 2 5\n\na 3 1 0\n";
    assert_reads(paths, WEIGHTED, "1 2 3 4 | 3>1:0 1>2:5");
    assert_reads("p max 2 1\rn 1 s\rn 2 t\ra 1 2 2.5", WEIGHTED, "1 2 | 1>2:2.5");
    assert_reads("p edge 3 1\r\ne 2 1\r\n", Rows::EdgesWithAnyWeights, "1 2 3 | 1-2");
    assert_reads("p col 2 1\ne 2 1\ne 1 2\n", Rows::Edges, "1 2 | 1-2");
    for (text, message) in [
        ("p sp 2 2\na 1 2 1\n", "promises 2 edges, but 1 follow"),
        ("p sp 2 1\na 1 3 1\n", "line 2: `3` is not a whole number from 1 to 2"),
        ("p sp 2 1\ne 1 2\n", "line 2: `e 1 2` is not DIMACS's"),
        ("p edge 2 1\ne 1 2\n", "has no weight"),
        ("p cnf 2 1\n1 -2 0\n", "the DIMACS problem `cnf`"),
        ("p sp 2000000000 0\n", "the limit with 0 entries"),
    ] {
        assert_refused(text, WEIGHTED, message);
    }
    assert_refused(
        paths,
        Rows::Adjacency,
        "a DIMACS file has its own layout; leave out --adjacency",
    );
    assert_refused(paths, Rows::Ratings, "not users and items");
}

#[test]
fn metis_has_a_row_for_each_vertex() {
    assert_reads("% trees\n4 2\n\n3 4\n% more\n2\n2\n\n", Rows::Edges, "1 2 3 4 | 2-3 2-4");
    for (header, values) in [("1", ""), ("011", "9 "), ("11 2", "9 8 "), ("111", "7 9 ")] {
        let text = format!("3 2 {header}\n{values}2 5 3 6\n{values}1 5\n{values}1 6\n");
        assert_eq!(read_as("metis", &text, WEIGHTED), "1 2 3 | 1-2:5 1-3:6");
    }
    for (text, message) in [
        ("2 2\n2\n1\n", "promises 2 edges, but 1 follow"),
        ("3 1\n2\n3\n\n", "rows 1 and 2 disagree"),
        ("2 1\n2\n1\n1\n", "line 4: as METIS, there are more rows"),
        ("2 1\n1\n0\n", "`0` is not a whole number from 1 to 2"),
        ("2 1 1\n2\n1 4\n", "the neighbour 2 has no weight"),
    ] {
        let error = read_as("metis", text, Rows::Edges);
        assert!(error.contains(message), "{error}");
    }
    assert!(read_as("metis", "2 1 1\n2 3\n1 4\n", WEIGHTED).contains("disagree"));
    assert!(read_as("metis", "2 1\n2\n1\n", WEIGHTED).contains("declares no edge weights"));
    let arcs = read_named("a.metis", "3 2\n2\n3\n\n", |options| options.as_listed = true);
    assert_eq!(arcs, "1 2 3 | 1>2 2>3");
}

#[test]
fn metis_under_any_name_is_read_rightly_or_refused() {
    let ring = |count: usize, chord: usize| {
        let row = |at: usize| {
            let extra = if at.min(1) == 0 { chord } else { usize::from(at + 1 == chord) };
            let extra = if extra == 0 { String::new() } else { format!(" {extra}") };
            format!("{} {}{extra}\n", (at + 1) % count + 1, (at + count - 1) % count + 1)
        };
        format!("{count} {}\n{}", count + chord.min(1), String::from_iter((0..count).map(row)))
    };
    for text in [ring(5, 0), ring(5, 3), ring(20_000, 0), ring(20_000, 3), ring(20_000, 19_000)] {
        let right = read_as("metis", &text, Rows::Edges);
        assert!(right.contains(" 1-2 "));
        assert!(read_named("a.graph", &text, |_| {}) == right);
        for rows in [Rows::Edges, Rows::Adjacency] {
            let found = read_named("a.txt", &text, |options| options.rows = rows);
            let is_named = found.contains("METIS") && found.contains("--format metis");
            assert!(found == right || is_named, "{}: {:.80}", text.len(), found);
        }
    }
}

#[test]
fn sif_rows_have_any_number_of_targets() {
    let read = |text| read_named("a.SIF", text, |_| {});
    assert_eq!(read("a pp b  c\noak\n\n#d pd a\n"), "#d a b c oak | #d>a a>b a>c");
    assert_eq!(read("red oak tree\na b\tgrows by\tc\t\n"), "a b c red oak tree | a b>c");
    assert!(read("a b\n").contains("line 1: `a b` is not SIF's"));
    assert!(read_as("sif", "a pp b\n", WEIGHTED).contains("no weights"));
    assert_refused("a pp b\nb pd c\n", Rows::Edges, "say --format sif");
}

#[test]
fn networkx_rows_end_in_dicts() {
    let uneven = "# trees\na b {'kind': \"it's, 'weight': 9\", 'at': {'weight': 8}, 'weight': 2}\n\
                  b c {}\n#c a {'weight': np.float64(0.5), 'path': [1, 2]}\n";
    let notes = assert_reads(uneven, WEIGHTED, "#c a b c | #c>a:0.5 a>b:2 b>c:1");
    assert!(notes.contains(&"1 edge(s) have no `weight`, and take the default 1".to_owned()));
    assert_reads("red oak\tfir\t{'weight': 2}\n", WEIGHTED, "fir red oak | red oak>fir:2");
    assert_reads("a,b,{'x': 1, 'weight': 2}\n", WEIGHTED, "a b | a>b:2");
    assert_reads("(0, 1) a {}\n", Rows::Edges, "(0, 1) a | (0, 1)>a");
    assert_reads("(0, 0) (0, 1)\n", Rows::Edges, "(0, 0) (0, 1) | (0, 0)>(0, 1)");
    assert_reads("('a b', 0) (0, 1) 2.5\n", WEIGHTED, "('a b', 0) (0, 1) | ('a b', 0)>(0, 1):2.5");
    assert_refused("red oak fir {}\n", Rows::Edges, "line 1: in a NetworkX edge list");
    assert_refused("a b {}\nfir plot 7 {}\n", Rows::Edges, "line 2: in a NetworkX edge list");
    assert_refused("a b {}\nb c {'weight': 2\n", Rows::Edges, "line 2");
    assert_refused("a b {}\n", WEIGHTED, "this job needs weights");
}

#[test]
fn formats_that_are_not_read_are_named_whatever_the_flags() {
    let settings: [fn(&mut ReadOptions); 4] = [
        |_| {},
        |options| options.rows = Rows::Adjacency,
        |options| options.table.header = Some(true),
        |options| options.table.columns = vec!["1".into(), "2".into()],
    ];
    for (text, name) in [
        ("/* trees */\nstrict digraph \"our trees\"\n{\na -> b\n}\n", "DOT"),
        ("graph TD\na --> b\n", "Mermaid"),
        ("# a\nb 2\nc 7\n# b\nc 1\n", "LGL"),
        ("[1,0,[[2,2],[3,7]]]\n[2,0,[]]\n", "Giraph's JSON"),
        ("[\n  [1, 2],\n  [2, 3]\n]\n", "JSON"),
        ("{\"source\": 1, \"target\": 2}\n{\"source\": 2, \"target\": 3}\n", "JSON"),
        ("<?xml version=\"1.0\"?>\n<gxl>\n</gxl>\n", "XML"),
        ("<network>\n<link>a b</link>\n</network>\n", "XML"),
        ("<graph xmlns=\"http://www.cs.rpi.edu/XGMML\"/>\n", "XGMML"),
        ("<urn:a> <urn:feeds> <urn:b> .\n", "RDF"),
        ("@prefix t: <urn:t> .\nt:a t:feeds t:b .\n", "RDF"),
        ("1 ash\n2 elm\n#\n1 2\n", "TGF"),
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a\n", "GDF"),
        ("LEDA.GRAPH\nstring\nint\n-1\n", "LEDA"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", "UCINET DL"),
        (">>graph6<<DhC\n", "graph6"),
        ("DhC\n", "graph6"),
        ("a 1\nb {'weight': 2}\nb 0\n", "NetworkX adjacency list"),
        ("t 2 1\nv 0 0 1\nv 1 0 1\ne 0 1\n", "`t`/`v`/`e`"),
    ] {
        for set in settings {
            let found = read_named("input", text, set);
            assert!(found.starts_with("error") && found.contains(name), "{text:?}: {found}");
        }
    }
    assert!(read_named("a.lgl", "# 1\n2 7\n", |_| {}).contains("LGL"));
}

#[test]
fn an_edge_list_is_not_taken_for_another_format() {
    for (text, expected) in [
        ("c a\np sp\na c\n", "a c p sp | c>a a>c p>sp"),
        ("graph node\nnode edge\n", "edge graph node | node>edge graph>node"),
        ("<a> <b>\n", "<a> <b> | <a>><b>"),
        ("[1] [2]\n", "[1] [2] | [1]>[2]"),
        ("{a} {b}\n", "{a} {b} | {a}>{b}"),
        ("dl n\n", "dl n | dl>n"),
        ("3 1\n1 2\n2 3\n", "1 2 3 | 3>1 1>2 2>3"),
        ("# train\n1 2\n# test\n2 3\n", "1 2 3 | 1>2 2>3"),
        ("1 2\n#\n2 3\n", "1 2 3 | 1>2 2>3"),
    ] {
        assert_eq!(read_named("a.graph", text, |o| o.table.header = Some(false)), expected);
    }
    let descending =
        String::from_iter((50_000..90_000).rev().map(|id| format!("{id} {}\n", id - 9)));
    assert!(read_named("a.graph", &descending, |_| {}).contains(" 89999>89990"));
    let lists = read_named("a.txt", "3 1\n1 2 3\n2\n", |options| options.rows = Rows::Adjacency);
    assert_eq!(lists, "1 2 3 | 3>1 1>2 1>3");
}

#[test]
fn a_stated_format_overrules_detection_with_a_note() {
    let graph = crate::reading::read("3 3\n2 3\n1 3\n1 2\n", |options| {
        options.format = "Edge-List".parse().ok();
        options.table.header = Some(false);
    });
    let graph = graph.unwrap();
    assert_eq!(shown(&graph), "1 2 3 | 1>2 1>3 2>3 3>3");
    assert!(graph.notes().last().unwrap().ends_with("although it looks like METIS"));
    for format in ["graphml", "gexf", "gml", "node-link", "dimacs", "pajek", "matrix-market"] {
        assert!(read_as(format, "1 2\n", Rows::Edges).starts_with("error"), "{format}");
    }
    assert!("dot".parse::<GraphFormat>().unwrap_err().contains("use one of edge-list, "));
}
