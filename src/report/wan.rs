//! What a run sent between regions, and what that cost.

use pregion_dc_config::{RegionId, Topology};
use pregion_engine::LinkUse;
use serde::Serialize;

/// The traffic between regions: its totals, and each link's part.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WanReport {
    /// The frames of all supersteps.
    pub payload_bytes: u64,
    /// What QUIC sent during supersteps, with headers, acknowledgements and retransmissions. It is
    /// 0 in one process.
    pub wire_bytes: u64,
    /// What QUIC sent before the first superstep.
    pub setup_bytes: u64,
    /// The price of the wire and set-up bytes, at the topology's rates.
    pub cost_usd: f64,
    /// One for each ordered pair of regions.
    pub links: Vec<LinkReport>,
}

/// What one region sent to another. The counts are as in [`WanReport`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LinkReport {
    /// The sender's name.
    pub from: String,
    /// The receiver's name.
    pub to: String,
    /// Whether the receiver's privacy level is below the sender's.
    pub downward: bool,
    /// The frames of all supersteps.
    pub payload_bytes: u64,
    /// What QUIC sent during supersteps.
    pub wire_bytes: u64,
    /// What QUIC sent before them.
    pub setup_bytes: u64,
    /// The price of those two.
    pub cost_usd: f64,
    /// The largest scale at which the stage `perturb` added noise.
    pub noise_scale: Option<f64>,
    /// The sender and the receiver.
    #[serde(skip)]
    pub(super) ends: (RegionId, RegionId),
}

impl WanReport {
    pub(super) fn new(links: &[LinkUse], topology: &Topology) -> Self {
        let links: Vec<_> = links.iter().map(|link| LinkReport::new(link, topology)).collect();
        // The counts come from the workers, and a faulty one must not cause an overflow.
        let total =
            |bytes: fn(&LinkReport) -> u64| links.iter().map(bytes).fold(0, u64::saturating_add);
        Self {
            payload_bytes: total(|link| link.payload_bytes),
            wire_bytes: total(|link| link.wire_bytes),
            setup_bytes: total(|link| link.setup_bytes),
            // `sum` would make no links cost -0.
            cost_usd: links.iter().fold(0.0, |total, link| total + link.cost_usd),
            links,
        }
    }

    /// The `count` links with the most payload, the busiest first.
    pub(super) fn busiest_links(&self, count: usize) -> Vec<&LinkReport> {
        let mut links: Vec<_> = self.links.iter().collect();
        links.sort_by_key(|link| std::cmp::Reverse(link.payload_bytes));
        links.truncate(count);
        links
    }

    pub(super) fn link(&self, from: RegionId, to: RegionId) -> Option<&LinkReport> {
        self.links.iter().find(|link| link.ends == (from, to))
    }
}

impl LinkReport {
    fn new(link: &LinkUse, topology: &Topology) -> Self {
        let regions = topology.regions();
        // Providers charge for every byte that leaves, set-up included.
        let gigabytes = link.wire_bytes.saturating_add(link.setup_bytes) as f64 / 1e9;
        Self {
            from: regions[link.from].name.clone(),
            to: regions[link.to].name.clone(),
            downward: regions.is_downward(link.from, link.to),
            payload_bytes: link.payload_bytes,
            wire_bytes: link.wire_bytes,
            setup_bytes: link.setup_bytes,
            cost_usd: gigabytes * topology.link(link.from, link.to).usd_per_gb,
            noise_scale: link.noise_scale,
            ends: (link.from, link.to),
        }
    }
}
