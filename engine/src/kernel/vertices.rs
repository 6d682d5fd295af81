use pregion_graph::{Adjacency, Border, Ids};
use rayon::prelude::*;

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
    pub fn reordered(&self, degrees: &Degrees) -> Degrees {
        let reorder =
            |all: &[f64]| self.in_shard.iter().map(|&vertex| all[vertex as usize]).collect();
        Degrees { outgoing: reorder(&degrees.outgoing), incoming: reorder(&degrees.incoming) }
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
        if let Some(local) = local {
            add_sources(&mut degrees.outgoing, local, 0..vertices as u32);
            add_targets(&mut degrees.incoming, local, 0..vertices as u32);
        }
        for Border { outgoing, incoming, .. } in borders {
            add_sources(&mut degrees.outgoing, &outgoing.edges, outgoing.own_ends.iter().copied());
            add_targets(&mut degrees.incoming, &incoming.edges, incoming.own_ends.iter().copied());
        }
        degrees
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
