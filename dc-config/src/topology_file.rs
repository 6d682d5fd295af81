//! The TOML form of a topology.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pregion_net_traces::{Conditions, Trace};
use pregion_tables::InputError;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::region::check_unique;
use crate::{Address, Level, Link, Region, Regions, TomlFile, Topology};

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

pub(crate) fn parse(source: TomlFile) -> Result<Topology, InputError> {
    let file: File = source.parse(VERSION)?;
    let regions = regions(&source, &file.region)?;
    let listed = listed_links(&source, &file, &regions)?;
    let unset = LinkEntry::default();
    let default = file.default_link.as_ref().map_or(&unset, Spanned::get_ref);
    if let Some(end) = default.from.as_ref().or(default.to.as_ref()) {
        return Err(source.fault(end, "`default_link` is for every pair, so it names no region"));
    }
    let mut links = vec![vec![Link::default(); regions.count()]; regions.count()];
    // Many links may share a trace, and its notes are told once.
    let mut notes = BTreeSet::new();
    for (from, to) in regions.pairs() {
        let pair = format!("{} to {}", regions[from].name, regions[to].name);
        let entry = match listed[from.index()][to.index()] {
            Some(entry) => entry,
            None if file.link.is_empty() || file.default_link.is_some() => &unset,
            None => {
                let cause =
                    format!("no link from {pair}; add one, `both_ways` or a `default_link`");
                return Err(source.fault(&file.region[from.index()], cause));
            }
        };
        let region_price = &file.region[from.index()].get_ref().usd_per_gb;
        let price = [&entry.usd_per_gb, region_price, &default.usd_per_gb];
        let delay_ms = [&entry.delay_ms, &default.delay_ms];
        let delay_ms = first_within(&source, "delay_ms", &delay_ms, MAX_DELAY_MS)?;
        let conditions = Conditions {
            trace: match entry.trace(&source, &pair)? {
                None => default.trace(&source, &pair)?,
                own => own,
            },
            delay: Duration::from_secs_f64(delay_ms / 1e3),
            loss: first_within(&source, "loss", &[&entry.loss, &default.loss], MAX_LOSS)?,
        };
        if let Some((trace, path)) =
            conditions.trace.as_ref().zip(entry.trace.as_ref().or(default.trace.as_ref()))
        {
            let path = path.get_ref().display();
            notes.extend(trace.notes().iter().map(|note| format!("{path}: {note}")));
        }
        let usd_per_gb = first_within(&source, "usd_per_gb", &price, MAX_USD_PER_GB)?;
        links[from.index()][to.index()] = Link { conditions, usd_per_gb };
    }
    notes.iter().for_each(|note| tracing::warn!("{note}"));
    let addresses = file.region.iter().map(|entry| entry.get_ref().address.clone()).collect();
    Ok(Topology { source, regions, addresses, links })
}

fn regions(source: &TomlFile, entries: &[Spanned<RegionEntry>]) -> Result<Regions, InputError> {
    let has_levels = entries.iter().any(|entry| entry.get_ref().level.is_some());
    let has_shares = entries.iter().any(|entry| entry.get_ref().share.is_some());
    let mut regions = Vec::new();
    for entry in entries {
        let RegionEntry { name, level, share, .. } = entry.get_ref();
        // A forgotten level must not quietly make a region the least protected.
        for (key, is_missing) in
            [("level", has_levels && level.is_none()), ("share", has_shares && share.is_none())]
        {
            if is_missing {
                return Err(
                    source.fault(entry, format!("no `{key}`, though other regions have one"))
                );
            }
        }
        let region = Region::new(name, level.unwrap_or(Level(1)), share.unwrap_or(1.0))
            .and_then(|region| check_unique(&regions, &region).map(|()| region));
        regions.push(region.map_err(|cause| source.fault(entry, cause))?);
    }
    Regions::try_from(regions).map_err(|cause| match entries.last() {
        Some(last) => source.fault(last, cause),
        None => InputError::in_file(&source.name, cause),
    })
}

/// The entry for each sender and receiver.
fn listed_links<'a>(
    source: &TomlFile,
    file: &'a File,
    regions: &Regions,
) -> Result<Vec<Vec<Option<&'a LinkEntry>>>, InputError> {
    let mut listed = vec![vec![None; regions.count()]; regions.count()];
    for entry in &file.link {
        let link = entry.get_ref();
        let (from, to) = source.pair(entry, &link.from, &link.to, regions)?;
        for (from, to) in std::iter::once((from, to)).chain(link.both_ways.then_some((to, from))) {
            if listed[from.index()][to.index()].replace(link).is_some() {
                let (from, to) = (&regions[from].name, &regions[to].name);
                return Err(source.fault(entry, format!("a second link from {from} to {to}")));
            }
        }
    }
    Ok(listed)
}

/// The first of `choices` that is set, or 0.
fn first_within(
    source: &TomlFile,
    key: &str,
    choices: &[&Option<Spanned<f64>>],
    most: f64,
) -> Result<f64, InputError> {
    match choices.iter().copied().flatten().next() {
        None => Ok(0.0),
        Some(value) if (0.0..=most).contains(value.get_ref()) => Ok(*value.get_ref()),
        Some(value) => Err(source.fault(value, format!("`{key}` must be from 0 to {most}"))),
    }
}

impl LinkEntry {
    fn trace(&self, source: &TomlFile, pair: &str) -> Result<Option<Trace>, InputError> {
        if let Some(columns) = self.columns.as_ref().filter(|_| self.trace.is_none()) {
            return Err(source.fault(columns, "`columns` needs a `trace`"));
        }
        match (&self.mbps, &self.median_mbps, &self.trace) {
            (None, None, None) => return Ok(None),
            (Some(mbps), None, None) => {
                Trace::constant(*mbps.get_ref()).map_err(|cause| source.fault(mbps, cause))
            }
            (None, Some(median), None) => {
                let mut seed = [0; 8];
                blake3::Hasher::new().update(pair.as_bytes()).finalize_xof().fill(&mut seed);
                pregion_net_traces::fluctuating(*median.get_ref(), u64::from_le_bytes(seed))
                    .map_err(|cause| source.fault(median, cause))
            }
            (None, None, Some(path)) => {
                let folder = Path::new(&source.name).parent().unwrap_or(Path::new(""));
                let columns = self.columns.as_ref().map_or(&[][..], |columns| columns.get_ref());
                pregion_net_traces::load_columns(&folder.join(path.get_ref()), columns)
                    .map_err(|cause| source.fault(path, cause))
            }
            (Some(rate), ..) | (_, Some(rate), _) => {
                Err(source.fault(rate, "give only one of `mbps`, `median_mbps` and `trace`"))
            }
        }
        .map(Some)
    }
}
