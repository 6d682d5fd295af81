use pregion_dc_config::{RegionId, Regions};
use rayon::prelude::*;

use crate::hashing::hashed_fraction;
use crate::ids::Ids;

/// The region of each vertex.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    pub(crate) regions: Vec<RegionId>,
    pub(crate) notes: Vec<String>,
}

impl Placement {
    /// Places each vertex by a seeded hash of its id, in proportion to the regions' shares.
    /// Where a vertex goes does not depend on any other vertex, or on any edge.
    pub fn by_share(ids: &Ids, regions: &Regions, seed: u64) -> Self {
        if regions.count() == 1 {
            return vec![RegionId(0); ids.len()].into();
        }
        // The regions divide the range from 0 to `total` at these points.
        let mut total = 0.0;
        let mut boundaries = Vec::new();
        for region in regions.iter() {
            total += region.share;
            boundaries.push(total);
        }
        boundaries.pop();

        let key = blake3::derive_key("pregion placement 1", &seed.to_le_bytes());
        let place = |vertex| {
            let point = hashed_fraction(&key, ids.get(vertex)) * total;
            RegionId(boundaries.partition_point(|&boundary| boundary <= point) as u8)
        };
        (0..ids.len()).into_par_iter().map(place).collect::<Vec<_>>().into()
    }

    /// The region of each vertex, by its number.
    pub fn regions(&self) -> &[RegionId] {
        &self.regions
    }

    /// What was skipped while it was read, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl From<Vec<RegionId>> for Placement {
    fn from(regions: Vec<RegionId>) -> Self {
        Self { regions, notes: Vec::new() }
    }
}
