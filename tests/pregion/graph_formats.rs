//! Graphs that other tools saved are read as those tools mean them, or are refused by name.
//!
//! Every file holds the same seven edges between rivers, and a sixth vertex with no edge if its
//! format can. NetworkX 3.6.1 and igraph 1.0.0 wrote the fixtures. The expected values are NetworkX's.

use crate::support::command::Sandbox;

const EXACT: &str = "--pipeline exact --regions single --in-process";
/// From aare, or vertex 1, to aare, elbe, inn, main, saar and weser.
const DISTANCES: [f64; 6] = [0.0, 3.5, 1.5, 4.5, 7.0, f64::INFINITY];
/// Without weser.
const RANKS: [f64; 5] = [0.240794270, 0.188581030, 0.132337565, 0.190293875, 0.247993259];
const UNDIRECTED_RANKS: [f64; 5] =
    [0.210801719, 0.213660998, 0.210801719, 0.151074566, 0.213660998];

const DIMACS: &str =
    "p sp 5 7\na 1 2 4\na 1 3 1.5\na 3 2 2\na 2 4 1\na 3 5 9\na 4 5 2.5\na 5 1 3\n";
const METIS: &str = "5 7 0\n2 3 5 \n1 3 4 \n1 2 5 \n2 5 \n1 3 4 \n";
const SIF: &str = "aare\tpp\telbe\tinn\ninn\tpp\telbe\nelbe\tpd\tmain\ninn\tpp\tsaar\n\
                   main\tpp\tsaar\nsaar\tpp\taare\n";

fn with_fixture(name: &str) -> Sandbox {
    let path = format!("{}/tests/fixtures/graph-formats/{name}", env!("CARGO_MANIFEST_DIR"));
    Sandbox::new().with(name, std::fs::read(path).unwrap())
}

#[track_caller]
fn distances(sandbox: &Sandbox, flags: &str) -> Vec<f64> {
    sandbox.run(&format!("sssp {EXACT} {flags}"));
    sandbox.scores(0)
}

#[track_caller]
fn assert_ranks(sandbox: &Sandbox, flags: &str, expected: [f64; 5]) {
    sandbox.run(&format!("pagerank {EXACT} --tolerance 1e-12 {flags}"));
    let ranks = sandbox.scores(0);
    let is_close =
        ranks.iter().zip(expected).all(|(rank, expected)| (rank - expected).abs() < 1e-8);
    assert!(ranks.len() == expected.len() && is_close, "{flags}: {ranks:?}");
}

#[test]
fn nested_formats_keep_names_directions_weights_and_isolated_vertices() {
    for name in [
        "networkx.graphml",
        "networkx.gexf",
        "networkx.gml",
        "networkx.json",
        "networkx.cyjs",
        "igraph.graphml",
        "igraph.gml",
    ] {
        let found = distances(&with_fixture(name), &format!("--graph {name} --source aare"));
        assert_eq!(found, DISTANCES, "{name}");
    }
}

#[test]
fn the_summary_says_what_was_read_as_what() {
    let summary = with_fixture("igraph.graphml")
        .succeeds(&format!("run sssp {EXACT} --wan off --graph igraph.graphml --source aare"));
    let summary = Vec::from_iter(summary.split_whitespace()).join(" ");
    for note in
        ["read as GraphML", "each node's `name` is its id", "the weight is the attribute `weight`"]
    {
        assert!(summary.contains(note), "{summary}");
    }
}

#[test]
fn networkx_edge_lists_may_have_any_attributes() {
    let flags = "--graph networkx.edgelist --source aare";
    assert_eq!(distances(&with_fixture("networkx.edgelist"), flags), DISTANCES[..5]);

    let uneven = "aare elbe {'weight': 4, 'kind': 'old canal'}\naare inn {}\ninn elbe {'locks': 2}\n\
                  elbe main {}\ninn saar {}\nmain saar {'kind': 'ford'}\nsaar aare {}\n";
    let sandbox = Sandbox::new().with("g", uneven);
    assert_ranks(&sandbox, "--graph g", RANKS);
    sandbox.refuses("run pagerank --graph g --adjacency", "leave out --adjacency");
}

#[test]
fn dimacs_needs_no_flag_with_or_without_comments() {
    let sandbox =
        Sandbox::new().with("bare", DIMACS).with("g.gr", format!("c five rivers\nc\n{DIMACS}"));
    assert_eq!(distances(&sandbox, "--graph bare --source 1"), DISTANCES[..5]);
    assert_ranks(&sandbox, "--graph g.gr", RANKS);
    sandbox.refuses("run pagerank --graph g.gr --adjacency", "a DIMACS file has its own layout");
    assert_eq!(distances(&with_fixture("igraph.max"), "--graph igraph.max --source 1"), DISTANCES);
}

#[test]
fn metis_is_undirected_and_is_never_taken_for_adjacency_lists() {
    let sandbox = Sandbox::new().with("g.graph", METIS).with("g.txt", METIS);
    assert_ranks(&sandbox, "--graph g.graph", UNDIRECTED_RANKS);
    sandbox.refuses("run pagerank --graph g.graph --adjacency", "a METIS file has its own layout");
    sandbox.refuses("run pagerank --graph g.txt --adjacency", "say --format metis");
    assert_ranks(&sandbox, "--graph g.txt --format metis", UNDIRECTED_RANKS);
}

#[test]
fn the_relations_of_sif_are_not_targets() {
    let sandbox = Sandbox::new().with("g.sif", SIF).with("g.txt", SIF);
    assert_ranks(&sandbox, "--graph g.sif", RANKS);
    sandbox.refuses("run pagerank --graph g.txt", "say --format sif");
    assert_ranks(&sandbox, "--graph g.txt --format sif", RANKS);
    sandbox.refuses("run pagerank --graph g.txt --format cys", "use one of edge-list, ");
}

#[test]
fn formats_that_are_not_read_are_named() {
    let giraph = "[1,0,[[2,4],[3,1.5]]]\n[2,0,[[4,1]]]\n[3,0,[[2,2]]]\n[4,0,[]]\n";
    for (sandbox, name, title) in [
        (with_fixture("igraph.dot"), "igraph.dot", "this is DOT"),
        (with_fixture("igraph.lgl"), "igraph.lgl", "this is LGL"),
        (Sandbox::new().with("g.json", giraph), "g.json", "this is Giraph's JSON"),
    ] {
        sandbox.write("renamed", sandbox.read(name));
        for file in [name, "renamed"] {
            for flags in ["", "--adjacency"] {
                sandbox.refuses(&format!("run pagerank --graph {file} {flags}"), title);
            }
        }
    }
}
