use std::cmp::Reverse;

use pregion_dc_config::{MAX_REGIONS, RegionId};
use pregion_graph::{Ids, VertexData, distribute};

use super::Degrees;
use crate::direction::Direction;

/// Smaller degrees get a bucket each in the counting sort.
const HUB_DEGREE: usize = 1 << 10;

/// A region's vertices, and the two orders in which they are numbered.
///
/// *Shard order* is that of their ids. *Kernel order* is by falling degree, so that the messages
/// that are read most often share cache lines. An `index` is a position in kernel order.
pub(crate) struct Vertices {
    ids: Ids,
    data: VertexData,
    region: RegionId,
    kernel_to_shard: Vec<u32>,
    shard_to_kernel: Vec<u32>,
    /// Seeds each vertex's random numbers, together with its id.
    pub random_key: [u8; 32],
}

impl Vertices {
    /// `degrees` are in shard order.
    pub fn new(ids: Ids, data: VertexData, degrees: &Degrees, region: RegionId, seed: u64) -> Self {
        let kernel_to_shard = by_falling_degree(degrees);
        let mut shard_to_kernel = vec![0; ids.len()];
        for (index, &vertex) in (0..).zip(&kernel_to_shard) {
            shard_to_kernel[vertex as usize] = index;
        }
        let random_key = blake3::derive_key("pregion vertex seed 1", &seed.to_le_bytes());
        Self { ids, data, region, kernel_to_shard, shard_to_kernel, random_key }
    }

    pub fn len(&self) -> usize {
        self.kernel_to_shard.len()
    }

    /// In shard order.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    pub fn id(&self, index: usize) -> &str {
        self.ids.get(self.kernel_to_shard[index] as usize)
    }

    pub fn data(&self, index: usize) -> &[f64] {
        self.data.get(self.kernel_to_shard[index] as usize)
    }

    /// Unique across regions, and independent of every edge.
    pub fn number(&self, index: usize) -> f64 {
        f64::from(self.kernel_to_shard[index]) * MAX_REGIONS as f64 + f64::from(self.region.0)
    }

    /// The index of the shard's `vertex`.
    #[inline]
    pub fn index(&self, vertex: u32) -> u32 {
        self.shard_to_kernel[vertex as usize]
    }

    /// The index of each of the shard's vertices.
    pub fn indices(&self) -> &[u32] {
        &self.shard_to_kernel
    }

    /// Takes `width` values for each vertex from shard order to kernel order.
    pub fn in_kernel_order(&self, values: &[f64], width: usize) -> Vec<f64> {
        if width == 1 {
            return self.kernel_to_shard.iter().map(|&vertex| values[vertex as usize]).collect();
        }
        let mut reordered = Vec::with_capacity(values.len());
        for &vertex in &self.kernel_to_shard {
            (0..width).for_each(|part| reordered.push(values[vertex as usize * width + part]));
        }
        reordered
    }

    pub fn degrees_in_kernel_order(&self, degrees: &Degrees) -> Degrees {
        degrees.map(|values| self.in_kernel_order(values, 1))
    }
}

/// A stable counting sort. Hubs are few, so they share the first bucket, which is then sorted by
/// comparison.
fn by_falling_degree(degrees: &Degrees) -> Vec<u32> {
    let out_and_in = degrees.counts(Direction::Out).iter().zip(degrees.counts(Direction::In));
    let vertices: Vec<(u32, u32)> =
        out_and_in.map(|(out, into)| (out + into) as u32).zip(0..).collect();

    let hub_degree = vertices.len().min(HUB_DEGREE);
    let bucket = |&(degree, _): &(u32, u32)| hub_degree.saturating_sub(degree as usize);
    let mut sorted = vertices.clone();
    let bucket_ends = distribute(&vertices, &mut sorted, hub_degree + 1, bucket);
    sorted[..bucket_ends[0]].sort_by_key(|&(degree, _)| Reverse(degree));
    sorted.iter().map(|&(_, vertex)| vertex).collect()
}
