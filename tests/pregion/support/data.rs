//! Published data, in the folder that `PREGION_DATA` names.

use std::path::PathBuf;

use pregion::{Graph, Keywords, ReadOptions, Shape};

pub fn path(name: &str) -> PathBuf {
    let folder = std::env::var_os("PREGION_DATA").expect("PREGION_DATA must name the data folder");
    PathBuf::from(folder)
        .join(name)
        .canonicalize()
        .unwrap_or_else(|error| panic!("{name}: {error}"))
}

pub fn facebook_pages() -> (Graph, Keywords) {
    let mut options = ReadOptions::default();
    options.shape = Shape::UNDIRECTED;
    let mut graph = Graph::read(&path("labelled/facebook_edges.csv.gz"), &options).unwrap();
    let keywords = Keywords::read(&mut graph, &path("labelled/facebook.json.gz"), None).unwrap();
    (graph, keywords)
}
