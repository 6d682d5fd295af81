#![no_main]

use std::sync::LazyLock;

use pregion_dc_config::Topology;
use pregion_graph::{Graph, Placement, Shape, read_vertex_weights};

static TOPOLOGY: LazyLock<Topology> = LazyLock::new(|| Topology::load("five-aws").unwrap());
static GRAPH: LazyLock<Graph> = LazyLock::new(|| Graph::from_edges(2, &[], Shape::DIRECTED));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = pregion_fuzz::file(bytes);
    if let Ok(placement) = Placement::read(file.path(), None, GRAPH.ids(), TOPOLOGY.regions()) {
        assert!(matches!(placement.regions(), [a, b] if a.0 < 5 && b.0 < 5));
    }
    if let Ok(weights) = read_vertex_weights(file.path(), None, GRAPH.ids()) {
        assert!(weights.iter().all(|weight| (0.0..f64::INFINITY).contains(weight)));
    }
});
