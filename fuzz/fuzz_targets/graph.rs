//! A graph in any text format, and the files that go with one.
//!
//! The first byte picks the reader, and the second its options.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use pregion_dc_config::{Topology, Unplaced};
use pregion_fuzz::{HEAP_FOR_TEXT, file, pick, set_up};
use pregion_graph::{
    Graph, Keywords, Placement, PlacementFile, ReadOptions, Rows, Shape, read_vertex_weights,
};
use pregion_outsource::{Attributed, LabelFile};
use pregion_tables::{GraphFormat, IdType, Missing};

const ROWS: [Rows; 5] =
    [Rows::Edges, Rows::WeightedEdges, Rows::EdgesWithAnyWeights, Rows::Adjacency, Rows::Ratings];
/// Stating the format lets damaged text reach its parser.
const FORMATS: [GraphFormat; 10] = [
    GraphFormat::Dimacs,
    GraphFormat::Gexf,
    GraphFormat::Gml,
    GraphFormat::Graphml,
    GraphFormat::MatrixMarket,
    GraphFormat::Metis,
    GraphFormat::Networkx,
    GraphFormat::NodeLink,
    GraphFormat::Pajek,
    GraphFormat::Sif,
];
const VERTICES: &[u8] = b"1\n2\n3\na\n";
const EDGES: &[u8] = b"0 1\n1 a\n";

static TOPOLOGY: LazyLock<Topology> = LazyLock::new(|| Topology::load("five-aws").unwrap());

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_TEXT), |bytes: &[u8]| {
    let [reader, choice, text @ ..] = bytes else { return };
    let input = file(text);
    let path = input.path();
    match reader {
        b'v' => read_graph(file(EDGES).path(), options(*choice, Some(path))),
        b'l' => read_graph(path, options(*choice, Some(file(VERTICES).path()))),
        b'r' => {
            let list = file(VERTICES);
            let mut options = options(*choice, Some(list.path()));
            options.row_by_row = true;
            read_graph(path, options);
        }
        b't' => read_table(path, *choice),
        digit @ b'0'..=b'9' => {
            let mut options = options(*choice, None);
            options.format = Some(*pick(&FORMATS, digit - b'0'));
            read_graph(path, options);
        }
        b'p' => read_placement_and_weights(path),
        b'P' => read_places(path, *choice),
        b'k' => read_keywords(path),
        b'a' => read_attributed(file(EDGES).path(), Some(LabelFile::Attributes(path))),
        b'b' => read_attributed(file(EDGES).path(), Some(LabelFile::Keywords(path))),
        b'm' => read_attributed(path, None),
        b'q' => drop(pregion::fuzzing::read_queries(path.to_str().unwrap())),
        _ => read_graph(path, options(*choice, None)),
    }
});

fn options(choice: u8, vertices: Option<&Path>) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.rows = *pick(&ROWS, choice & 7);
    options.has_sides = choice & 0x08 != 0;
    options.ignores_labels = choice & 0x10 != 0;
    options.shape.undirected = choice & 0x20 != 0;
    options.shape.keep_duplicates = choice & 0x40 != 0;
    options.as_listed = choice & 0x80 != 0;
    options.vertices = vertices.map(Path::to_owned);
    options
}

/// With the flags that settle a doubt, so that the rows behind a refusal are read too.
fn read_table(path: &Path, choice: u8) {
    let mut options = options(choice & 7, None);
    options.table.missing = (choice & 0x08 != 0).then_some(Missing::Drop);
    options.table.ids = (choice & 0x10 != 0).then_some(IdType::Number);
    options.table.comments = (choice & 0x20 != 0).then_some(false);
    options.table.header = (choice & 0x40 != 0).then_some(true);
    options.counts_rows = choice & 0x80 != 0 && options.rows == Rows::EdgesWithAnyWeights;
    read_graph(path, options);
}

fn read_graph(path: &Path, options: ReadOptions) {
    let Ok(graph) = Graph::read(path, &options) else { return };

    let (ids, incoming) = (graph.ids(), graph.incoming());
    assert_eq!(incoming.row_count(), ids.len());
    // A short header may declare a million isolated vertices, which would slow the search.
    for (target, id) in ids.iter().enumerate().take(1000) {
        assert_eq!(ids.find(id), Some(target));
        for (source, weight) in incoming.edges(target) {
            assert!((source as usize) < ids.len() && weight.is_finite());
            assert!(weight >= 0.0 || options.rows == Rows::Ratings);
            let has_reverse =
                || incoming.edges(source as usize).any(|e| e == (target as u32, weight));
            assert!(!graph.is_undirected() || has_reverse());
        }
    }
}

fn read_placement_and_weights(path: &Path) {
    let graph = Graph::from_edges(2, &[], Shape::DIRECTED);
    if let Ok(placement) = Placement::read(path, None, graph.ids(), TOPOLOGY.regions()) {
        assert!(matches!(placement.regions(), [a, b] if a.0 < 5 && b.0 < 5));
    }
    if let Ok(weights) = read_vertex_weights(path, None, graph.ids()) {
        assert!(weights.iter().all(|weight| (0.0..f64::INFINITY).contains(weight)));
    }
}

/// With a region for each place, every place in the file is held.
fn read_places(path: &Path, choice: u8) {
    let columns = |bit: u8, names: &[&str]| {
        names.iter().filter(|_| choice & bit != 0).map(|name| name.to_string()).collect()
    };
    let file = PlacementFile {
        path: path.to_owned(),
        columns: columns(0x01, &["1", "2"]),
        labels: columns(0x02, &["3"]),
        header: (choice & 0x04 != 0).then_some(choice & 0x08 == 0),
        unplaced: Some(Unplaced::from(if choice & 0x10 == 0 { "drop" } else { "other" })),
        ..PlacementFile::default()
    };
    let Ok(topology) = file.topology() else { return };
    let mut graph = Graph::from_edges(3, &[(0, 1), (1, 2)], Shape::DIRECTED);
    match file.place(&mut graph, topology.places()) {
        Ok(placement) => {
            assert_eq!(placement.regions().len(), graph.ids().len());
            let columns = placement.places().into_iter().chain(placement.labels());
            let mut texts =
                columns.flat_map(|column| (0..graph.ids().len()).map(|at| column.get(at)));
            assert!(!texts.any(|text| text.contains(char::is_control)));
        }
        Err(error) => assert!(!error.to_string().contains(": no region holds the place")),
    }
}

fn read_keywords(path: &Path) {
    let mut graph = Graph::from_edges(2, &[(0, 1)], Shape::UNDIRECTED);
    let Ok(keywords) = Keywords::read(&mut graph, path, None) else { return };
    let (names, holders) = (keywords.names(), keywords.holders());
    assert_eq!(holders.row_count(), names.len());
    assert!(holders.neighbours().iter().all(|&holder| (holder as usize) < graph.ids().len()));
    assert!(names.iter().enumerate().all(|(at, name)| names.find(name) == Some(at)));
}

fn read_attributed(path: &Path, labels: Option<LabelFile>) {
    drop(Attributed::read(path, labels, &ReadOptions::default()));
}
