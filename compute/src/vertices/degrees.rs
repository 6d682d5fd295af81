use pregion_common::codec::{self, Malformed};
use pregion_graph::{Adjacency, Border};

use crate::direction::Direction;
use crate::parallel;

/// Each thread that counts needs an array of its own, so few are worth their memory.
const MAX_COUNTING_THREADS: usize = 4;
const MIN_EDGES_PER_THREAD: usize = 1 << 16;

/// Each vertex's out-degree and in-degree within some set of edges, and the same by weight.
/// The arrays are indexed by [`Direction`].
#[derive(Clone)]
pub(crate) struct Degrees {
    counts: [Vec<f64>; 2],
    /// `None` if the edges have no weights.
    weights: Option<[Vec<f64>; 2]>,
}

/// [`Degrees`] as bare slices, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub(crate) struct DegreeView<'a> {
    pub counts: [&'a [f64]; 2],
    pub weights: [&'a [f64]; 2],
}

impl Degrees {
    /// All zero.
    pub fn new(vertices: usize, is_weighted: bool) -> Self {
        let zeros = || [vec![0.0; vertices], vec![0.0; vertices]];
        Self { counts: zeros(), weights: is_weighted.then(zeros) }
    }

    /// Counts the `local` edges, if given, and those of `borders`. Vertices are in shard order.
    pub fn add_edges<'a>(
        &mut self,
        local: Option<&Adjacency>,
        borders: impl IntoIterator<Item = &'a Border>,
    ) {
        if let Some(local) = local {
            self.add_out_edges(local, 0..local.row_count() as u32);
            self.add_in_edges(local, 0..local.row_count() as u32);
        }
        for Border { outgoing, incoming, .. } in borders {
            self.add_out_edges(&outgoing.edges, outgoing.own_ends.iter().copied());
            self.add_in_edges(&incoming.edges, incoming.own_ends.iter().copied());
        }
    }

    /// Adds the degrees within another set of edges.
    pub fn merge(&mut self, other: &Self) {
        for (own, other) in self.arrays_mut().zip(other.arrays()) {
            own.iter_mut().zip(other).for_each(|(own, other)| *own += other);
        }
    }

    /// Gives each vertex an estimated number of further `edges`, all of the same `weight`.
    pub fn add_estimates(&mut self, direction: Direction, edges: &[f64], weight: f64) {
        for (count, edges) in self.counts[direction as usize].iter_mut().zip(edges) {
            *count += edges;
        }
        if let Some(weights) = &mut self.weights {
            for (total, edges) in weights[direction as usize].iter_mut().zip(edges) {
                *total += edges * weight;
            }
        }
    }

    /// Applies `convert` to each array.
    pub fn map(&self, convert: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let convert_both = |both: &[Vec<f64>; 2]| [convert(&both[0]), convert(&both[1])];
        Self {
            counts: convert_both(&self.counts),
            weights: self.weights.as_ref().map(convert_both),
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        for values in self.arrays() {
            codec::write_array(out, values);
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for values in self.arrays_mut() {
            *values = codec::read_array_of(input, values.len())?;
        }
        Ok(())
    }

    #[inline]
    pub fn counts(&self, direction: Direction) -> &[f64] {
        &self.counts[direction as usize]
    }

    #[inline]
    pub fn view(&self) -> DegreeView<'_> {
        let counts = &self.counts;
        // With no weights, each edge weighs 1.
        let weights = self.weights.as_ref().unwrap_or(counts);
        DegreeView { counts: [&counts[0], &counts[1]], weights: [&weights[0], &weights[1]] }
    }

    fn arrays(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.counts.iter().chain(self.weights.iter().flatten())
    }

    fn arrays_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.counts.iter_mut().chain(self.weights.iter_mut().flatten())
    }

    /// `vertices` gives the vertex for each source that `edges` lists.
    fn add_out_edges(
        &mut self,
        edges: &Adjacency,
        vertices: impl ExactSizeIterator<Item = u32> + Clone,
    ) {
        let sources = vertices.len();
        let threads = rayon::current_num_threads().min(MAX_COUNTING_THREADS);
        let edges_per_thread = (edges.neighbours().len() / threads + 1)
            .max(MAX_COUNTING_THREADS * sources)
            .max(MIN_EDGES_PER_THREAD);
        let partial_counts = parallel::map(edges.neighbours().chunks(edges_per_thread), |part| {
            let mut counts = vec![0_u32; sources];
            part.iter().for_each(|&source| counts[source as usize] += 1);
            counts
        });
        let out_degrees = &mut self.counts[Direction::Out as usize];
        for (source, vertex) in vertices.clone().enumerate() {
            let count: u32 = partial_counts.iter().map(|counts| counts[source]).sum();
            out_degrees[vertex as usize] += f64::from(count);
        }

        if let Some([out_weights, _]) = &mut self.weights {
            let vertex_of: Vec<_> = vertices.collect();
            for row in 0..edges.row_count() {
                for (source, weight) in edges.edges(row) {
                    out_weights[vertex_of[source as usize] as usize] += weight;
                }
            }
        }
    }

    /// `vertices` gives the vertex for each row of `edges`.
    fn add_in_edges(&mut self, edges: &Adjacency, vertices: impl Iterator<Item = u32>) {
        for (row, vertex) in vertices.enumerate() {
            self.counts[Direction::In as usize][vertex as usize] += edges.row(row).len() as f64;
            if let Some([_, in_weights]) = &mut self.weights {
                in_weights[vertex as usize] +=
                    edges.edges(row).map(|(_, weight)| weight).sum::<f64>();
            }
        }
    }
}
