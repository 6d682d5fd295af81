//! Real files load with the counts that their publishers state, or that SciPy (Matrix Market),
//! igraph (Pajek), NetworkX (KONECT, Gephi) and Python's `csv` module find.

use std::path::PathBuf;

use pregion_graph::{Graph, ReadOptions, Rows};
use pregion_tables::Missing;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PREGION_DATA").expect("set PREGION_DATA")).join(name)
}

fn graph(name: &str, set: impl FnOnce(&mut ReadOptions)) -> Graph {
    let mut options = ReadOptions::default();
    set(&mut options);
    Graph::read(&data(name), &options).unwrap()
}

fn counts(graph: &Graph) -> (usize, u64) {
    (graph.ids().len(), graph.edge_count())
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn graphs_need_no_flags() {
    for (name, vertices, edges, is_undirected) in [
        ("formats/gephi/asoiaf-all-edges.csv", 796, 2823, true),
        ("formats/konect/out.moreno_lesmis", 77, 254, true),
        ("formats/konect/out.opsahl-usairport", 1574, 28_236, false),
        ("formats/konect/out.sociopatterns-infectious", 410, 2765, true),
        ("formats/konect/out.ucidata-zachary", 34, 78, true),
        ("formats/mtx/cryg2500.mtx", 2500, 12_349, false),
        ("formats/mtx/jagmesh7.mtx", 1138, 4294, true),
        ("formats/mtx/karate.mtx", 34, 78, true),
        ("formats/mtx/ldbc-directed-example.mtx", 10, 17, false),
        ("formats/mtx/lp_afiro.mtx", 27 + 51, 102, false),
        ("formats/mtx/west0067.mtx", 67, 294, false),
        ("formats/pajek/Erdos02.net", 6927, 11_850, true),
        ("formats/pajek/Roget.net", 1022, 5075, false),
        ("formats/pajek/YeastS.net", 2361, 7182, true),
        ("graphs/Wiki-Vote.txt.gz", 7115, 103_689, false),
        ("graphs/cnr-2000.txt.gz", 325_557, 3_216_152, false),
        ("graphs/email-Eu-core.txt.gz", 1005, 25_571, false),
        ("graphs/email-Eu-core-department-labels.txt", 1005, 1005, false),
        ("graphs/facebook_combined.txt.gz", 4039, 88_234, false),
        ("graphs/soc-Slashdot0902.txt.gz", 82_168, 948_464, false),
        ("graphs/soc-sign-bitcoinotc.csv.gz", 5881, 35_592, false),
        ("labelled/facebook_edges.csv.gz", 22_470, 171_002, false),
        ("ldbc/example/example-directed.e", 10, 17, false),
    ] {
        let graph = graph(name, |_| {});
        assert_eq!(counts(&graph), (vertices, edges), "{name}");
        assert_eq!(graph.is_undirected(), is_undirected, "{name}");
        assert!(!graph.notes().concat().contains("promises"), "{name}");
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn one_graph_is_the_same_in_two_formats() {
    let weighted = |name| graph(name, |options| options.rows = Rows::EdgesWithAnyWeights);
    for (one, other) in [
        ("formats/mtx/karate.mtx", "formats/konect/out.ucidata-zachary"),
        ("formats/mtx/ldbc-directed-example.mtx", "ldbc/example/example-directed.e"),
    ] {
        assert_eq!(weighted(one).incoming(), weighted(other).incoming(), "{one}");
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn gephi_tables_give_vertices_and_weights() {
    let graph = graph("formats/gephi/asoiaf-all-edges.csv", |options| {
        options.vertices = Some(data("formats/gephi/asoiaf-all-nodes.csv"));
        options.rows = Rows::WeightedEdges;
    });
    let total: f64 = crate::reading::edges(&graph).iter().map(|edge| edge.2).sum();
    assert_eq!((counts(&graph), total), ((796, 2823), 2.0 * 32_629.0));
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn ratings_have_their_users_and_items() {
    for (name, users, items, ratings) in [
        ("ratings/movielens-small/ratings.csv", 610, 9724, 100_836),
        ("ratings/movietweetings/ratings.dat.gz", 16_554, 10_506, 100_000),
        ("graphs/soc-sign-bitcoinotc.csv.gz", 4814, 5858, 35_592),
    ] {
        let graph = graph(name, |options| options.rows = Rows::Ratings);
        assert_eq!(counts(&graph), (users + items, ratings), "{name}");
        assert_eq!(graph.ids().iter().filter(|id| id.starts_with("user:")).count(), users);
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn openflights_loads_by_choosing_columns() {
    for (name, columns, vertices, edges, rows) in [
        ("openflights/routes.dat.gz", ["3", "5"], 3425, 37_595, 67_663),
        ("openflights/airports.dat.gz", ["1", "4"], 7935, 7698, 7698),
        ("openflights/countries.dat", ["1", "2"], 500, 259, 261),
    ] {
        for (keep_duplicates, edges) in [(false, edges), (true, rows)] {
            let graph = graph(name, |options| {
                options.table.columns = columns.map(String::from).into();
                // Python's `csv` module takes `\N` for text.
                options.table.missing = Some(Missing::Keep);
                options.shape.keep_duplicates = keep_duplicates;
            });
            assert_eq!(counts(&graph), (vertices, edges), "{name}");
        }
    }
}
