//! The paper's portal map: the exact distance between each two portals. With it, the method that
//! trusts sketches still gets distances within the private graph right.

use super::oracle::DistanceOracle;
use super::searcher::{PortalPair, Searcher};
use crate::ppg::distance::Length;

/// The map takes a search for each pair.
const MAX_PORTALS: usize = 1000;

pub(super) fn measure(searcher: &Searcher) -> Result<Vec<PortalPair>, String> {
    if searcher.portal_count() > MAX_PORTALS {
        return Err(format!("answers by sketches alone are limited to {MAX_PORTALS} portals"));
    }
    let portals = searcher.private.portals();
    let mut pairs = Vec::new();
    for (index, (portal, local)) in portals.clone().enumerate() {
        let mut oracle = DistanceOracle::to_vertex(searcher, portal);
        for (earlier, earlier_local) in portals.clone().take(index) {
            if let Some(path) = oracle.search([earlier], Length::INFINITE, None) {
                pairs.push(PortalPair { ends: [local, earlier_local], distance: path.length });
            }
        }
    }
    Ok(pairs)
}
