//! What the benchmarks on public-private graphs share. Sizes are those of the PPG paper's DBLP.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use pregion::{Graph, ReadOptions, Rows, Shape, generate};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const PUBLIC: (u32, u64) = (1_800_000, 5_200_000);
const PRIVATE: (usize, usize) = (9, 28);

pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// With whole weights from 1 to `heaviest`.
pub fn public_edges(heaviest: u32, rng: &mut ChaCha8Rng) -> Result<Vec<(u32, u32, f64)>> {
    let edges = generate::social(PUBLIC.0, PUBLIC.1, 0)?.into_iter();
    Ok(edges.map(|(a, b)| (a, b, f64::from(rng.random_range(1..=heaviest)))).collect())
}

/// Random edges among random vertices, or among those that walks from one vertex reach.
pub fn private_graph(
    public: &Graph,
    is_local: bool,
    heaviest: u32,
    folder: &Path,
    rng: &mut ChaCha8Rng,
) -> Result<Graph> {
    let mut vertices = Vec::new();
    for attempt in 0.. {
        let near = vertices
            .get(rng.random_range(0..vertices.len().max(1)))
            .filter(|_| is_local && attempt % 50 != 49);
        let choices = near.map_or(&[][..], |&vertex: &u32| public.incoming().row(vertex as usize));
        let vertex = choices.get(rng.random_range(0..choices.len().max(1))).copied();
        let vertex = vertex.unwrap_or_else(|| rng.random_range(0..PUBLIC.0));
        vertices.extend((!vertices.contains(&vertex)).then_some(vertex));
        if vertices.len() == PRIVATE.0 {
            break;
        }
    }
    let mut edges = BTreeSet::new();
    while edges.len() < PRIVATE.1 {
        let [a, b] = [(); 2].map(|()| vertices[rng.random_range(0..PRIVATE.0)]);
        edges.extend((a < b).then_some((a, b)));
    }
    let rows: String = edges
        .iter()
        .map(|(a, b)| format!("{a} {b} {}\n", rng.random_range(1..=heaviest)))
        .collect();
    std::fs::write(folder.join("private"), rows)?;
    let mut options = ReadOptions::default();
    (options.rows, options.shape) = (Rows::WeightedEdges, Shape::UNDIRECTED);
    Ok(Graph::read(&folder.join("private"), &options)?)
}
