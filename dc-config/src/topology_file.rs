//! The TOML form of a topology.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pregion_net_traces::{Conditions, Trace};
use pregion_tables::InputError;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::address::Address;
use crate::place::Place;
use crate::place_map::PlaceMap;
use crate::region::{Level, Region, RegionId, Regions, check_unique};
use crate::toml_file::TomlFile;
use crate::topology::{Link, Topology};

const PRESETS: [(&str, &str); 2] = [
    ("five-aws", include_str!("../presets/five-aws.toml")),
    ("single", include_str!("../presets/single.toml")),
];
const VERSION: u32 = 1;
const MAX_DELAY_MS: f64 = 2000.0;
const MAX_LOSS: f64 = 0.5;
const MAX_USD_PER_GB: f64 = 1e6;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    region: Vec<Spanned<RegionEntry>>,
    #[serde(default)]
    link: Vec<Spanned<LinkEntry>>,
    default_link: Option<Spanned<LinkEntry>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RegionEntry {
    name: String,
    level: Option<Level>,
    share: Option<f64>,
    #[serde(default)]
    holds: Vec<Spanned<String>>,
    address: Option<Address>,
    usd_per_gb: Option<Spanned<f64>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LinkEntry {
    from: Option<Spanned<String>>,
    to: Option<Spanned<String>>,
    #[serde(default)]
    both_ways: bool,
    mbps: Option<Spanned<f64>>,
    median_mbps: Option<Spanned<f64>>,
    trace: Option<Spanned<PathBuf>>,
    columns: Option<Spanned<Vec<String>>>,
    delay_ms: Option<Spanned<f64>>,
    loss: Option<Spanned<f64>>,
    usd_per_gb: Option<Spanned<f64>>,
}

impl Topology {
    /// Loads the preset `five-aws` or `single`, or a TOML file.
    pub fn load(name_or_path: &str) -> Result<Self, InputError> {
        if name_or_path == Self::FROM_PLACEMENT {
            let cause = "only `run` and `cluster partition` take it, with a --placement; elsewhere, \
                         list each region's places under `holds` in a topology file";
            return Err(InputError::in_file(name_or_path, cause));
        }
        Self::parse(TomlFile::preset_or_path(name_or_path, &PRESETS)?)
    }

    pub(crate) fn parse(source: TomlFile) -> Result<Self, InputError> {
        let file: File = source.parse(VERSION)?;
        let regions = read_regions(&source, &file.region)?;
        let places = read_places(&source, &file.region, &regions)?;
        let links = read_links(&source, &file, &regions)?;
        let addresses = file.region.iter().map(|entry| entry.get_ref().address.clone()).collect();
        Ok(Self { source, regions, places, addresses, links })
    }

    /// Whether `name` is a built-in topology.
    pub fn is_preset(name: &str) -> bool {
        PRESETS.iter().any(|(preset, _)| *preset == name)
    }
}

fn read_regions(
    source: &TomlFile,
    entries: &[Spanned<RegionEntry>],
) -> Result<Regions, InputError> {
    let has_levels = entries.iter().any(|entry| entry.get_ref().level.is_some());
    let has_shares = entries.iter().any(|entry| entry.get_ref().share.is_some());
    let mut regions = Vec::new();
    for entry in entries {
        let RegionEntry { name, level, share, .. } = entry.get_ref();
        // A forgotten level must not quietly make a region the least protected.
        if has_levels && level.is_none() {
            return Err(source.fault(entry, "no `level`, though other regions have one"));
        }
        if has_shares && share.is_none() {
            return Err(source.fault(entry, "no `share`, though other regions have one"));
        }
        let at_entry = |cause| source.fault(entry, cause);
        let region =
            Region::new(name, level.unwrap_or(Level(1)), share.unwrap_or(1.0)).map_err(at_entry)?;
        check_unique(&regions, &region).map_err(at_entry)?;
        regions.push(region);
    }
    Regions::try_from(regions).map_err(|cause| match entries.last() {
        Some(last) => source.fault(last, cause),
        None => InputError::in_file(&source.name, cause),
    })
}

fn read_places(
    source: &TomlFile,
    entries: &[Spanned<RegionEntry>],
    regions: &Regions,
) -> Result<PlaceMap, InputError> {
    let mut places = PlaceMap::new(regions);
    for (region, entry) in regions.ids().zip(entries) {
        for name in &entry.get_ref().holds {
            let place = Place::new(name.get_ref());
            places.hold(place, region).map_err(|cause| source.fault(name, cause))?;
        }
    }
    Ok(places)
}

/// The link for each sender and receiver.
fn read_links(
    source: &TomlFile,
    file: &File,
    regions: &Regions,
) -> Result<Vec<Vec<Link>>, InputError> {
    let listed = listed_links(source, file, regions)?;
    let empty = LinkEntry::default();
    let default = file.default_link.as_ref().map_or(&empty, Spanned::get_ref);
    if let Some(name) = default.from.as_ref().or(default.to.as_ref()) {
        return Err(source.fault(name, "`default_link` is for every pair, so it names no region"));
    }
    let may_omit_links = file.link.is_empty() || file.default_link.is_some();

    let mut links = vec![vec![Link::default(); regions.count()]; regions.count()];
    // A set, since many links may share a trace and its notes should be logged once.
    let mut notes = BTreeSet::new();
    for (from, to) in regions.pairs() {
        let name = link_name(regions, from, to);
        let sender = &file.region[from.index()];
        let entry = match listed[from.index()][to.index()] {
            Some(entry) => entry,
            None if may_omit_links => &empty,
            None => {
                let cause =
                    format!("no link from {name}; add one, `both_ways` or a `default_link`");
                return Err(source.fault(sender, cause));
            }
        };
        let conditions = entry.conditions(default, source, &name)?;
        if let Some(trace) = &conditions.trace
            && let Some(path) = entry.trace.as_ref().or(default.trace.as_ref())
        {
            let path = path.get_ref().display();
            notes.extend(trace.notes().iter().map(|note| format!("{path}: {note}")));
        }
        let prices = [&entry.usd_per_gb, &sender.get_ref().usd_per_gb, &default.usd_per_gb];
        let usd_per_gb = first_set(source, "usd_per_gb", &prices, MAX_USD_PER_GB)?;
        links[from.index()][to.index()] = Link { conditions, usd_per_gb };
    }
    for note in notes {
        tracing::warn!("{note}");
    }
    Ok(links)
}

/// What messages call a link. It also seeds the link's generated trace, so it must not change.
fn link_name(regions: &Regions, from: RegionId, to: RegionId) -> String {
    format!("{} to {}", regions[from].name, regions[to].name)
}

/// The `[[link]]` entry, if any, for each sender and receiver.
fn listed_links<'a>(
    source: &TomlFile,
    file: &'a File,
    regions: &Regions,
) -> Result<Vec<Vec<Option<&'a LinkEntry>>>, InputError> {
    let mut listed = vec![vec![None; regions.count()]; regions.count()];
    for entry in &file.link {
        let link = entry.get_ref();
        let (from, to) = source.pair(entry, &link.from, &link.to, regions)?;
        let reverse = link.both_ways.then_some((to, from));
        for (from, to) in std::iter::once((from, to)).chain(reverse) {
            if listed[from.index()][to.index()].replace(link).is_some() {
                let name = link_name(regions, from, to);
                return Err(source.fault(entry, format!("a second link from {name}")));
            }
        }
    }
    Ok(listed)
}

/// The first of `choices` that is set, which must be from 0 to `max`. If none is, 0.
fn first_set(
    source: &TomlFile,
    key: &str,
    choices: &[&Option<Spanned<f64>>],
    max: f64,
) -> Result<f64, InputError> {
    match choices.iter().copied().flatten().next() {
        None => Ok(0.0),
        Some(value) if (0.0..=max).contains(value.get_ref()) => Ok(*value.get_ref()),
        Some(value) => Err(source.fault(value, format!("`{key}` must be from 0 to {max}"))),
    }
}

impl LinkEntry {
    /// Each key that this entry leaves out is taken from `default`.
    fn conditions(
        &self,
        default: &Self,
        source: &TomlFile,
        link_name: &str,
    ) -> Result<Conditions, InputError> {
        let delay_ms =
            first_set(source, "delay_ms", &[&self.delay_ms, &default.delay_ms], MAX_DELAY_MS)?;
        let trace = match self.load_trace(source, link_name)? {
            Some(trace) => Some(trace),
            None => default.load_trace(source, link_name)?,
        };
        let loss = first_set(source, "loss", &[&self.loss, &default.loss], MAX_LOSS)?;
        Ok(Conditions { trace, delay: Duration::from_secs_f64(delay_ms / 1e3), loss })
    }

    /// The constant, generated or recorded trace that this entry asks for, if any.
    fn load_trace(&self, source: &TomlFile, link_name: &str) -> Result<Option<Trace>, InputError> {
        if let Some(columns) = &self.columns
            && self.trace.is_none()
        {
            return Err(source.fault(columns, "`columns` needs a `trace`"));
        }
        let trace = match (&self.mbps, &self.median_mbps, &self.trace) {
            (None, None, None) => return Ok(None),
            (Some(mbps), None, None) => {
                Trace::constant(*mbps.get_ref()).map_err(|cause| source.fault(mbps, cause))?
            }
            (None, Some(median), None) => {
                let mut seed = [0; 8];
                blake3::Hasher::new().update(link_name.as_bytes()).finalize_xof().fill(&mut seed);
                pregion_net_traces::fluctuating(*median.get_ref(), u64::from_le_bytes(seed))
                    .map_err(|cause| source.fault(median, cause))?
            }
            (None, None, Some(path)) => {
                let folder = Path::new(&source.name).parent().unwrap_or(Path::new(""));
                let columns = self.columns.as_ref().map_or(&[][..], |columns| columns.get_ref());
                pregion_net_traces::load_columns(&folder.join(path.get_ref()), columns)
                    .map_err(|cause| source.fault(path, cause))?
            }
            (Some(rate), ..) | (_, Some(rate), _) => {
                return Err(
                    source.fault(rate, "give only one of `mbps`, `median_mbps` and `trace`")
                );
            }
        };
        Ok(Some(trace))
    }
}
