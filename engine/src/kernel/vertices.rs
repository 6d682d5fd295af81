use pregion_dc_config::{MAX_REGIONS, RegionId};
use pregion_graph::{Ids, VertexData};
use rayon::prelude::*;

use super::Degrees;
use crate::Direction;

/// A region's vertices in the kernel's order: by falling degree, so that the messages read most
/// often share cache lines.
pub(crate) struct Vertices {
    ids: Ids,
    data: VertexData,
    region: RegionId,
    /// The shard's number for each of the kernel's.
    in_shard: Vec<u32>,
    /// The kernel's number for each of the shard's.
    in_kernel: Vec<u32>,
    pub random_key: [u8; 32],
}

impl Vertices {
    /// `degrees` are in the shard's order.
    pub fn new(ids: Ids, data: VertexData, degrees: &Degrees, region: RegionId, seed: u64) -> Self {
        let key = |vertex: usize| {
            let degree =
                degrees.counts(Direction::Out)[vertex] + degrees.counts(Direction::In)[vertex];
            u64::from(!(degree as u32)) << 32 | vertex as u64
        };
        let mut keys: Vec<_> = (0..ids.len()).map(key).collect();
        keys.par_sort_unstable();
        let in_shard: Vec<_> = keys.iter().map(|&key| key as u32).collect();
        let mut in_kernel = vec![0; ids.len()];
        (0..).zip(&in_shard).for_each(|(index, &vertex)| in_kernel[vertex as usize] = index);
        let random_key = blake3::derive_key("pregion vertex seed 1", &seed.to_le_bytes());
        Self { ids, data, region, in_shard, in_kernel, random_key }
    }

    pub fn len(&self) -> usize {
        self.in_shard.len()
    }

    /// In the shard's order.
    pub fn ids(&self) -> &Ids {
        &self.ids
    }

    pub fn id(&self, index: usize) -> &str {
        self.ids.get(self.in_shard[index] as usize)
    }

    pub fn data(&self, index: usize) -> &[f64] {
        self.data.get(self.in_shard[index] as usize)
    }

    /// Unique across regions, and independent of every edge.
    pub fn number(&self, index: usize) -> f64 {
        f64::from(self.in_shard[index]) * MAX_REGIONS as f64 + f64::from(self.region.0)
    }

    /// The kernel's number for the shard's `vertex`.
    #[inline]
    pub fn index(&self, vertex: u32) -> u32 {
        self.in_kernel[vertex as usize]
    }

    /// Takes `width` values per vertex from the shard's order to the kernel's.
    pub fn reordered(&self, values: &[f64], width: usize) -> Vec<f64> {
        let mut reordered = Vec::with_capacity(values.len());
        for &vertex in &self.in_shard {
            (0..width).for_each(|part| reordered.push(values[vertex as usize * width + part]));
        }
        reordered
    }
}
