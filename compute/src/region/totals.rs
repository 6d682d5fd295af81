use pregion_dc_config::RegionId;

use crate::program::Aggregator;

/// The regions' parts of one superstep's totals.
pub(super) struct PartialTotals<T> {
    region: RegionId,
    /// The peers' parts so far, in order.
    parts: Vec<T>,
}

impl<T: Aggregator> PartialTotals<T> {
    pub fn new(region: RegionId) -> Self {
        Self { region, parts: Vec::new() }
    }

    pub fn push(&mut self, peers_part: T) {
        self.parts.push(peers_part);
    }

    /// Merges all parts in the order of the regions, so that each region gets the same bits, and
    /// starts afresh.
    pub fn finish(&mut self, own_part: T) -> T {
        // An isolated region has no part but its own.
        let own_position = self.region.index().min(self.parts.len());
        self.parts.insert(own_position, own_part);
        let mut totals = T::default();
        self.parts.drain(..).for_each(|part| totals.merge(part));
        totals
    }
}
