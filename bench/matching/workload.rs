//! Random labels for a graph, and random patterns that occur in it.

use std::error::Error;

use pregion_graph::{Graph, Shape};
use pregion_outsource::{Attributed, Label};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use rand_distr::Zipf;

/// A walk starts afresh after so many steps, since it may be caught in a small component.
const STEPS_PER_WALK: usize = 1000;

/// A label for each vertex, with frequencies by Zipf's law. A label's value is unrelated to its
/// rank.
pub fn zipf_labels(
    label_count: u32,
    vertex_count: usize,
    rng: &mut ChaCha8Rng,
) -> Result<Vec<u32>, Box<dyn Error>> {
    let ranks = Zipf::new(f64::from(label_count), 1.0)?;
    let mut values: Vec<u32> = (0..label_count).collect();
    values.shuffle(rng);
    Ok((0..vertex_count).map(|_| values[rng.sample(ranks) as usize - 1]).collect())
}

/// `labels` has one for each vertex.
pub fn with_labels(graph: Graph, labels: &[u32]) -> Result<Attributed, Box<dyn Error>> {
    let ids = graph.ids().clone();
    let labels = labels.iter().map(|label| Label::plain(&label.to_string()));
    Ok(Attributed::new(graph, ids.iter().zip(labels))?)
}

/// The subgraph that the first `size` distinct vertices of a random walk induce.
pub fn random_walk_pattern(
    graph: &Graph,
    labels: &[u32],
    size: usize,
    rng: &mut ChaCha8Rng,
) -> Result<Attributed, Box<dyn Error>> {
    let edges = graph.incoming();
    let mut visited = Vec::new();
    let mut current = 0;
    let mut step = 0;
    while visited.len() < size {
        current = match edges.row(current).choose(rng) {
            Some(&next) if step % STEPS_PER_WALK != 0 => next as usize,
            _ => {
                visited.clear();
                rng.random_range(0..labels.len())
            }
        };
        if !visited.contains(&current) {
            visited.push(current);
        }
        step += 1;
    }

    let mut pattern_edges = Vec::new();
    for from in 0..size {
        for to in 0..from {
            if edges.row(visited[from]).contains(&(visited[to] as u32)) {
                pattern_edges.push((from as u32, to as u32));
            }
        }
    }
    let pattern_labels: Vec<u32> = visited.iter().map(|&vertex| labels[vertex]).collect();
    with_labels(Graph::from_edges(0, &pattern_edges, Shape::UNDIRECTED), &pattern_labels)
}
