use pregion_graph::{Adjacency, Border};

use super::{Vertices, threads};
use crate::Direction;
use crate::codec::{self, Malformed};

/// How many edges of some set each vertex sends along in each direction, and their total weight.
#[derive(Clone)]
pub(crate) struct Degrees {
    counts: [Vec<f64>; 2],
    weights: Option<[Vec<f64>; 2]>,
}

/// The same as bare slices, which a loop can keep in registers.
#[derive(Clone, Copy)]
pub(crate) struct DegreeView<'a> {
    pub counts: [&'a [f64]; 2],
    pub weights: [&'a [f64]; 2],
}

impl Degrees {
    /// No edges yet.
    pub fn new(vertices: usize, is_weighted: bool) -> Self {
        let zeros = || [vec![0.0; vertices], vec![0.0; vertices]];
        Self { counts: zeros(), weights: is_weighted.then(zeros) }
    }

    /// Adds the `local` edges, if given, and those of `borders`, in the shard's order.
    pub fn add<'a>(
        &mut self,
        local: Option<&Adjacency>,
        borders: impl IntoIterator<Item = &'a Border>,
    ) {
        if let Some(local) = local {
            self.add_sources(local, 0..local.row_count() as u32);
            self.add_targets(local, 0..local.row_count() as u32);
        }
        for Border { outgoing, incoming, .. } in borders {
            self.add_sources(&outgoing.edges, outgoing.own_ends.iter().copied());
            self.add_targets(&incoming.edges, incoming.own_ends.iter().copied());
        }
    }

    /// Adds the degrees in other edges.
    pub fn merge(&mut self, other: &Self) {
        let theirs = other.counts.iter().chain(other.weights.iter().flatten());
        for (own, more) in
            self.counts.iter_mut().chain(self.weights.iter_mut().flatten()).zip(theirs)
        {
            own.iter_mut().zip(more).for_each(|(own, more)| *own += more);
        }
    }

    /// Adds so many edges of one weight to each vertex.
    pub fn add_estimates(&mut self, direction: Direction, edges: &[f64], weight: f64) {
        self.counts[direction as usize]
            .iter_mut()
            .zip(edges)
            .for_each(|(count, more)| *count += more);
        if let Some(weights) = &mut self.weights {
            weights[direction as usize]
                .iter_mut()
                .zip(edges)
                .for_each(|(total, more)| *total += more * weight);
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        let arrays = self.counts.iter().chain(self.weights.iter().flatten());
        arrays.for_each(|values| codec::write_array(out, values));
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for values in self.counts.iter_mut().chain(self.weights.iter_mut().flatten()) {
            *values = codec::read_array_of(input, values.len())?;
        }
        Ok(())
    }

    /// From the shard's order to the kernel's.
    pub fn in_order_of(&self, vertices: &Vertices) -> Self {
        let reorder =
            |both: &[Vec<f64>; 2]| both.each_ref().map(|values| vertices.reordered(values, 1));
        Self { counts: reorder(&self.counts), weights: self.weights.as_ref().map(reorder) }
    }

    #[inline]
    pub fn counts(&self, direction: Direction) -> &[f64] {
        &self.counts[direction as usize]
    }

    #[inline]
    pub fn view(&self) -> DegreeView<'_> {
        let (counts, weights) = (&self.counts, self.weights.as_ref().unwrap_or(&self.counts));
        DegreeView { counts: [&counts[0], &counts[1]], weights: [&weights[0], &weights[1]] }
    }

    fn add_sources(
        &mut self,
        edges: &Adjacency,
        sources: impl ExactSizeIterator<Item = u32> + Clone,
    ) {
        let (neighbours, length) = (edges.neighbours(), sources.len());
        // Each thread has counts of its own, so few are worth their memory.
        let share = (neighbours.len() / rayon::current_num_threads().min(4) + 1)
            .max(4 * length)
            .max(1 << 16);
        let parts = threads::map(neighbours.chunks(share), |part| {
            let mut counts = vec![0_u32; length];
            part.iter().for_each(|&source| counts[source as usize] += 1);
            counts
        });
        let counts = (0..length).map(|source| parts.iter().map(|part| part[source]).sum::<u32>());
        let outgoing = &mut self.counts[Direction::Out as usize];
        sources
            .clone()
            .zip(counts)
            .for_each(|(vertex, count)| outgoing[vertex as usize] += f64::from(count));
        if let Some([outgoing, _]) = &mut self.weights {
            let vertex_of: Vec<_> = sources.collect();
            let all = (0..edges.row_count()).flat_map(|row| edges.edges(row));
            all.for_each(|(source, weight)| {
                outgoing[vertex_of[source as usize] as usize] += weight
            });
        }
    }

    fn add_targets(&mut self, edges: &Adjacency, targets: impl Iterator<Item = u32>) {
        for (row, vertex) in targets.enumerate() {
            self.counts[Direction::In as usize][vertex as usize] += edges.row(row).len() as f64;
            if let Some([_, incoming]) = &mut self.weights {
                incoming[vertex as usize] +=
                    edges.edges(row).map(|(_, weight)| weight).sum::<f64>();
            }
        }
    }
}
