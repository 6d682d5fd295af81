//! Which region holds each vertex.

mod dropping;
mod locality;
mod text_column;

use pregion_dc_config::{RegionId, Regions};
use rayon::prelude::*;

pub use self::text_column::TextColumn;
use crate::hashing::hashed_fraction;
use crate::ids::Ids;

/// The region of each vertex.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    pub(crate) regions: Vec<RegionId>,
    pub(crate) notes: Vec<String>,
    /// Each vertex's place, if any place is not its region's name.
    pub(crate) places: Option<TextColumn>,
    pub(crate) labels: Vec<TextColumn>,
    pub(crate) depends_on_edges: bool,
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

    /// Whether the edges decided it, so that it can reveal one.
    pub fn depends_on_edges(&self) -> bool {
        self.depends_on_edges
    }

    /// Each vertex's place, unless every place is its region's name.
    #[doc(hidden)]
    pub fn places(&self) -> Option<&TextColumn> {
        self.places.as_ref()
    }

    /// The columns of the placement file that are to be shown in results.
    #[doc(hidden)]
    pub fn labels(&self) -> &[TextColumn] {
        &self.labels
    }

    /// The placement of other vertices in `regions`. Each keeps the place and the labels of its
    /// old number, if it had one.
    #[doc(hidden)]
    pub fn renumbered(self, regions: Vec<RegionId>, old_numbers: &[Option<u32>]) -> Self {
        let renumber = |column: TextColumn| column.renumbered(old_numbers);
        Self {
            regions,
            places: self.places.map(renumber),
            labels: self.labels.into_iter().map(renumber).collect(),
            ..self
        }
    }
}

impl From<Vec<RegionId>> for Placement {
    fn from(regions: Vec<RegionId>) -> Self {
        Self {
            regions,
            notes: Vec::new(),
            places: None,
            labels: Vec::new(),
            depends_on_edges: false,
        }
    }
}
