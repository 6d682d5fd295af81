use pregion_dc_config::RegionId;

use crate::Aggregator;

/// The regions' parts of one superstep's totals.
pub(super) struct Parts<T> {
    region: RegionId,
    /// The peers' parts so far, in order.
    peers: Vec<T>,
}

impl<T: Aggregator> Parts<T> {
    pub fn new(region: RegionId) -> Self {
        Self { region, peers: Vec::new() }
    }

    pub fn push(&mut self, part: T) {
        self.peers.push(part);
    }

    /// Merges all parts in the order of the regions, so that each region gets the same bits.
    pub fn merge(&mut self, own: T) -> T {
        // An isolated region hears from no peer.
        self.peers.insert(self.region.index().min(self.peers.len()), own);
        let mut totals = T::default();
        self.peers.drain(..).for_each(|part| totals.merge(part));
        totals
    }
}
