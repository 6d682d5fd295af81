use pregion_net_traces::Conditions;
use pregion_tables::InputError;

use crate::{Address, Level, Region, RegionId, Regions, TomlFile, topology_file};

const PRESETS: [(&str, &str); 2] = [
    ("five-aws", include_str!("../presets/five-aws.toml")),
    ("single", include_str!("../presets/single.toml")),
];

/// One direction between two regions.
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
    pub(crate) addresses: Vec<Option<Address>>,
    /// By sender, then by receiver.
    pub(crate) links: Vec<Vec<Link>>,
}

impl Topology {
    /// Loads the preset `five-aws` or `single`, or a TOML file.
    pub fn load(name_or_path: &str) -> Result<Self, InputError> {
        topology_file::parse(TomlFile::preset_or_path(name_or_path, &PRESETS)?)
    }

    /// Whether `name` is a built-in topology.
    pub fn is_preset(name: &str) -> bool {
        PRESETS.iter().any(|preset| preset.0 == name)
    }

    /// The TOML that it was loaded from.
    pub fn source(&self) -> &TomlFile {
        &self.source
    }

    /// The regions.
    pub fn regions(&self) -> &Regions {
        &self.regions
    }

    /// Only the regions of `level` or higher, of which there must be one, and their ids here.
    pub fn at_or_above(&self, level: Level) -> (Self, Vec<RegionId>) {
        let members: Vec<_> =
            self.regions.ids().filter(|&id| self.regions[id].level >= level).collect();
        // Equal shares, since theirs might all be 0.
        let regions: Vec<_> =
            members.iter().map(|&id| Region { share: 1.0, ..self.regions[id].clone() }).collect();
        let regions = regions.try_into().expect("a region of that level or higher");
        let row =
            |&from: &RegionId| members.iter().map(|&to| self.link(from, to).clone()).collect();
        let addresses = members.iter().map(|&id| self.address(id).cloned()).collect();
        let links = members.iter().map(row).collect();
        (Self { source: self.source.clone(), regions, addresses, links }, members)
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
