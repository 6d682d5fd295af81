use pregion_graph::{Adjacency, Border, Ids};
use rayon::prelude::*;

use crate::Direction;

/// A region's vertices in the kernel's order: by falling degree, so that the messages read most
/// often share cache lines.
pub(crate) struct Vertices {
    ids: Ids,
    /// The shard's number for each of the kernel's.
    in_shard: Vec<u32>,
    /// The kernel's number for each of the shard's.
    in_kernel: Vec<u32>,
}

/// How many edges of some set each vertex has.
#[derive(Clone)]
pub(crate) struct Degrees {
    pub outgoing: Vec<f64>,
    pub incoming: Vec<f64>,
}

impl Vertices {
    /// `degrees` are in the shard's order.
    pub fn new(ids: Ids, degrees: &Degrees) -> Self {
        let key = |vertex: usize| {
            let degree = (degrees.outgoing[vertex] + degrees.incoming[vertex]) as u32;
            u64::from(!degree) << 32 | vertex as u64
        };
        let mut keys: Vec<_> = (0..ids.len()).map(key).collect();
        keys.par_sort_unstable();
        let in_shard: Vec<_> = keys.iter().map(|&key| key as u32).collect();
        let mut in_kernel = vec![0; ids.len()];
        (0..).zip(&in_shard).for_each(|(index, &vertex)| in_kernel[vertex as usize] = index);
        Self { ids, in_shard, in_kernel }
    }

    pub fn len(&self) -> usize {
        self.in_shard.len()
    }

    pub fn id(&self, index: usize) -> &str {
        self.ids.get(self.in_shard[index] as usize)
    }

    /// The kernel's number for the shard's `vertex`.
    #[inline]
    pub fn index(&self, vertex: u32) -> u32 {
        self.in_kernel[vertex as usize]
    }

    /// From the shard's order to the kernel's.
    pub fn reordered<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.in_shard.iter().map(|&vertex| values[vertex as usize]).collect()
    }
}

impl Degrees {
    /// Counts the `local` edges, if given, and those of `borders`, in the shard's order.
    pub fn count<'a>(
        vertices: usize,
        local: Option<&Adjacency>,
        borders: impl IntoIterator<Item = &'a Border>,
    ) -> Self {
        let mut degrees = Self { outgoing: vec![0.0; vertices], incoming: vec![0.0; vertices] };
        degrees.add(local, borders);
        degrees
    }

    /// Counts more edges.
    pub fn add<'a>(
        &mut self,
        local: Option<&Adjacency>,
        borders: impl IntoIterator<Item = &'a Border>,
    ) {
        if let Some(local) = local {
            add_sources(&mut self.outgoing, local, 0..local.row_count() as u32);
            add_targets(&mut self.incoming, local, 0..local.row_count() as u32);
        }
        for Border { outgoing, incoming, .. } in borders {
            add_sources(&mut self.outgoing, &outgoing.edges, outgoing.own_ends.iter().copied());
            add_targets(&mut self.incoming, &incoming.edges, incoming.own_ends.iter().copied());
        }
    }

    /// From the shard's order to the kernel's.
    pub fn in_order_of(&self, vertices: &Vertices) -> Self {
        Self {
            outgoing: vertices.reordered(&self.outgoing),
            incoming: vertices.reordered(&self.incoming),
        }
    }

    /// How many edges each vertex sends along in this direction.
    pub fn along(&self, direction: Direction) -> &[f64] {
        if direction == Direction::Out { &self.outgoing } else { &self.incoming }
    }

    pub fn along_mut(&mut self, direction: Direction) -> &mut [f64] {
        if direction == Direction::Out { &mut self.outgoing } else { &mut self.incoming }
    }
}

fn add_sources(
    degrees: &mut [f64],
    edges: &Adjacency,
    sources: impl ExactSizeIterator<Item = u32>,
) {
    let mut counts = vec![0_u32; sources.len()];
    edges.neighbours().iter().for_each(|&source| counts[source as usize] += 1);
    sources.zip(counts).for_each(|(vertex, count)| degrees[vertex as usize] += f64::from(count));
}

fn add_targets(degrees: &mut [f64], edges: &Adjacency, targets: impl Iterator<Item = u32>) {
    targets
        .enumerate()
        .for_each(|(row, vertex)| degrees[vertex as usize] += edges.row(row).len() as f64);
}
