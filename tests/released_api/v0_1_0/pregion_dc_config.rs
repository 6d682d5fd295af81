//! The public API of `pregion_dc_config`, as `packaging/released_api.py` wrote it down.

use pregion_dc_config::{
    Address, DataSet, Level, Link, Metrics, Policy, Region, RegionId, Regions, SiteConfig, Source,
    Terms, TomlFile, Topology,
};
use pregion_net_traces::Conditions;
use pregion_tables::{InputError, TableOptions};
use serde::Serialize;
use serde::de::{Deserialize, DeserializeOwned};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::ops::Index;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use toml::Spanned;

fn check_address() {
    let _: fn(&Address) -> u16 = Address::port;
    let _: for<'this> fn(&'this Address) -> &'this str = Address::as_str;
    fn traits(
        value: Address,
    ) -> impl Clone
    + Debug
    + Display
    + Eq
    + From<SocketAddr>
    + FromStr<Err = String>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + TryFrom<String, Error = String>
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_data_set() {
    let _ = |value: &DataSet| {
        let _: Source = value.source;
        let _: TableOptions = value.table;
        let _: bool = value.undirected;
        let _: bool = value.keep_duplicates;
        let _: bool = value.adjacency;
        let _: bool = value.no_labels;
        let _: Option<PathBuf> = value.vertex_weights;
    };
    fn traits(
        value: DataSet,
    ) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_level() {
    let _: fn(u8) -> _ = Level;
    fn traits(
        value: Level,
    ) -> impl Clone
    + Copy
    + Debug
    + Display
    + Eq
    + Hash
    + Ord
    + PartialEq
    + PartialOrd
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_link() {
    let _ = |value: &Link| {
        let _: Conditions = value.conditions;
        let _: f64 = value.usd_per_gb;
    };
    fn traits(
        value: Link,
    ) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_metrics() {
    let _: fn(SocketAddr) -> _ = Metrics::At;
    let _ = |value: Metrics| match value {
        Metrics::Default | Metrics::At { .. } | Metrics::Off => {}
    };
    fn traits(
        value: Metrics,
    ) -> impl Clone + Copy + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_policy() {
    let _ = |value: &Policy| {
        let _: Vec<String> = value.pipelines;
        let _: f64 = value.max_epsilon;
        let _: bool = value.allow_noise_seed;
        let _: bool = value.allow_collection;
        let _: BTreeMap<String, Terms> = value.data;
    };
    fn traits(
        value: Policy,
    ) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_region() {
    let _ = |value: &Region| {
        let _: String = value.name;
        let _: Level = value.level;
        let _: f64 = value.share;
    };
    fn new(name: impl Into<String>, level: Level, share: f64) -> Result<Region, String> {
        Region::new(name, level, share)
    }
    fn traits(
        value: Region,
    ) -> impl Clone
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_region_id() {
    let _: fn(u8) -> _ = RegionId;
    let _: fn(RegionId) -> usize = RegionId::index;
    fn traits(
        value: RegionId,
    ) -> impl Clone
    + Copy
    + Debug
    + Eq
    + Hash
    + Ord
    + PartialEq
    + PartialOrd
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
    fn traits_1(value: Regions) -> impl Index<RegionId, Output = Region> {
        value
    }
}

fn check_regions() {
    let _: fn(&Regions) -> usize = Regions::count;
    fn ids(this: &Regions) -> impl Iterator<Item = RegionId> + Clone + use<> {
        Regions::ids(this)
    }
    fn iter<'this>(this: &'this Regions) -> impl Iterator<Item = &'this Region> {
        Regions::iter(this)
    }
    fn peers(this: &Regions, region: RegionId) -> impl Iterator<Item = RegionId> + Clone + use<> {
        Regions::peers(this, region)
    }
    fn pairs(this: &Regions) -> impl Iterator<Item = (RegionId, RegionId)> {
        Regions::pairs(this)
    }
    let _: fn(&Regions, RegionId, RegionId) -> bool = Regions::is_downward;
    let _: fn(&Regions) -> Vec<Level> = Regions::levels;
    let _: fn(&Regions) -> Level = Regions::top_level;
    let _: fn(&Regions, &Regions) -> bool = Regions::agree_with;
    let _: fn(&Regions) -> bool = Regions::has_downward_links;
    let _: fn(&Regions, &str) -> Result<RegionId, String> = Regions::find;
    fn traits(
        value: Regions,
    ) -> impl Clone
    + Debug
    + Index<RegionId, Output = Region>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + TryFrom<Vec<Region>, Error = String>
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
    fn traits_1(value: Vec<Region>) -> impl From<Regions> {
        value
    }
}

fn check_site_config() {
    let _ = |value: &SiteConfig| {
        let _: String = value.region;
        let _: Option<SocketAddr> = value.listen;
        let _: PathBuf = value.state;
        let _: Metrics = value.metrics;
        let _: Option<NonZeroU16> = value.threads;
        let _: Policy = value.policy;
        let _: BTreeMap<String, DataSet> = value.data;
    };
    let _: fn(&Path) -> Result<SiteConfig, InputError> = SiteConfig::load;
    fn traits(
        value: SiteConfig,
    ) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_source() {
    let _: fn(PathBuf) -> _ = Source::Shard;
    let _ = |graph: PathBuf, placement: PathBuf| Source::Edges { graph, placement };
    let _: fn(PathBuf) -> _ = Source::Private;
    let _ = |value: Source| match value {
        Source::Shard { .. } | Source::Edges { .. } | Source::Private { .. } => {}
    };
    fn traits(
        value: Source,
    ) -> impl Clone + Debug + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_terms() {
    let _ = |value: &Terms| {
        let _: f64 = value.total_epsilon;
        let _: bool = value.public;
    };
    fn traits(
        value: Terms,
    ) -> impl Clone + Copy + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_toml_file() {
    let _ = |name: String, text: String| TomlFile { name, text };
    let _: fn(&str, &[(&str, &str)]) -> Result<TomlFile, InputError> = TomlFile::preset_or_path;
    let _: fn(&Path) -> Result<TomlFile, InputError> = TomlFile::read;
    fn parse<T: DeserializeOwned>(this: &TomlFile, version: u32) -> Result<T, InputError> {
        TomlFile::parse::<T>(this, version)
    }
    fn fault<T>(this: &TomlFile, value: &Spanned<T>, cause: impl Display) -> InputError {
        TomlFile::fault::<T>(this, value, cause)
    }
    fn pair<T>(
        this: &TomlFile,
        entry: &Spanned<T>,
        from: &Option<Spanned<String>>,
        to: &Option<Spanned<String>>,
        regions: &Regions,
    ) -> Result<(RegionId, RegionId), InputError> {
        TomlFile::pair::<T>(this, entry, from, to, regions)
    }
    fn traits(
        value: TomlFile,
    ) -> impl Clone
    + Debug
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_topology() {
    let _: fn(&str) -> Result<Topology, InputError> = Topology::load;
    let _: fn(&str) -> bool = Topology::is_preset;
    let _: for<'this> fn(&'this Topology) -> &'this TomlFile = Topology::source;
    let _: for<'this> fn(&'this Topology) -> &'this Regions = Topology::regions;
    let _: fn(&Topology, Level) -> (Topology, Vec<RegionId>) = Topology::at_or_above;
    let _: for<'this> fn(&'this Topology, RegionId) -> Option<&'this Address> = Topology::address;
    let _: for<'this> fn(&'this Topology, RegionId, RegionId) -> &'this Link = Topology::link;
    fn traits(
        value: Topology,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_functions_and_constants() {
    const _: usize = pregion_dc_config::MAX_REGIONS;
}
