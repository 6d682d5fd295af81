//! Regions, and the WAN links between them.

use pregion_net_traces::Conditions;

use crate::address::Address;
use crate::place_map::PlaceMap;
use crate::region::{Level, Region, RegionId, Regions};
use crate::toml_file::TomlFile;

/// The wide-area network from one region to another, in that one direction.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Its rate, delay and loss.
    pub conditions: Conditions,
    /// What the sender pays for 10⁹ bytes.
    pub usd_per_gb: f64,
}

/// Regions, and a link for each ordered pair of them.
#[derive(Debug, Clone, PartialEq)]
pub struct Topology {
    pub(crate) source: TomlFile,
    pub(crate) regions: Regions,
    pub(crate) places: PlaceMap,
    pub(crate) addresses: Vec<Option<Address>>,
    /// By sender, then by receiver.
    pub(crate) links: Vec<Vec<Link>>,
}

impl Topology {
    /// The TOML that it was loaded from.
    pub fn source(&self) -> &TomlFile {
        &self.source
    }

    /// The regions.
    pub fn regions(&self) -> &Regions {
        &self.regions
    }

    /// Which region holds each place.
    #[doc(hidden)]
    pub fn places(&self) -> &PlaceMap {
        &self.places
    }

    /// The topology of only the regions of `level` or higher, and their ids in this one. It is for
    /// vertices that have been placed, so it has no `holds`.
    ///
    /// # Panics
    /// If no region has that level or a higher one.
    pub fn at_or_above(&self, level: Level) -> (Self, Vec<RegionId>) {
        let members: Vec<_> =
            self.regions.ids().filter(|&id| self.regions[id].level >= level).collect();
        let mut regions = Vec::new();
        let mut addresses = Vec::new();
        let mut links = Vec::new();
        for &from in &members {
            // Equal shares, since theirs might all be 0.
            regions.push(Region { share: 1.0, ..self.regions[from].clone() });
            addresses.push(self.address(from).cloned());
            links.push(members.iter().map(|&to| self.link(from, to).clone()).collect());
        }
        let regions = regions.try_into().expect("a region of that level or higher");
        let places = PlaceMap::new(&regions);
        (Self { source: self.source.clone(), regions, places, addresses, links }, members)
    }

    /// Where a region's worker is reached on a real cluster, if the file says.
    pub fn address(&self, region: RegionId) -> Option<&Address> {
        self.addresses[region.index()].as_ref()
    }

    /// The link from one region to another.
    pub fn link(&self, from: RegionId, to: RegionId) -> &Link {
        &self.links[from.index()][to.index()]
    }
}
