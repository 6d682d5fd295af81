use pregion_dc_config::{MAX_REGIONS, RegionId};
use pregion_graph::{Ids, VertexData, distribute};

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
        let both = degrees.counts(Direction::Out).iter().zip(degrees.counts(Direction::In));
        let keys: Vec<(u32, u32)> = both.map(|(out, into)| (out + into) as u32).zip(0..).collect();
        let mut sorted = keys.clone();
        // Hubs are few, so they share the first group and are then sorted by comparison.
        let hub = keys.len().min(1 << 10);
        let hubs =
            distribute(&keys, &mut sorted, hub + 1, |key| hub.saturating_sub(key.0 as usize))[0];
        sorted[..hubs].sort_by_key(|key| std::cmp::Reverse(key.0));
        let in_shard: Vec<_> = sorted.iter().map(|key| key.1).collect();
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

    /// The kernel's number for each of the shard's vertices.
    pub fn indices(&self) -> &[u32] {
        &self.in_kernel
    }

    /// Takes `width` values per vertex from the shard's order to the kernel's.
    pub fn reordered(&self, values: &[f64], width: usize) -> Vec<f64> {
        if width == 1 {
            return self.in_shard.iter().map(|&vertex| values[vertex as usize]).collect();
        }
        let mut reordered = Vec::with_capacity(values.len());
        for &vertex in &self.in_shard {
            (0..width).for_each(|part| reordered.push(values[vertex as usize * width + part]));
        }
        reordered
    }
}
