//! Which region holds each place, and what becomes of a vertex that has none.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::place::Place;
use crate::region::{RegionId, Regions};

/// In `holds`, every place that no region lists.
const ALL_OTHERS: &str = "*";
/// How many places a note names.
const MAX_NAMED: usize = 5;

/// What becomes of the vertices that a placement file gives no place.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unplaced {
    /// They are left out of the graph, with their edges.
    Drop,
    /// They go to the region that has this name, or that lists this place in `holds`.
    Region(String),
}

/// `drop`, or else the name of a region.
impl From<&str> for Unplaced {
    fn from(text: &str) -> Self {
        if text == "drop" { Self::Drop } else { Self::Region(text.to_owned()) }
    }
}

impl fmt::Display for Unplaced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Drop => f.write_str("drop"),
            Self::Region(name) => f.write_str(name),
        }
    }
}

/// The region that holds each place. A region holds its own name, and what its `holds` lists.
///
/// It is kept apart from [`Regions`], which is part of every job and of the job's hash.
#[derive(Debug, Clone, PartialEq)]
pub struct PlaceMap {
    regions: Regions,
    /// Every entry of `holds`, in the file's order.
    listed: Vec<(Place, RegionId)>,
    /// The regions' names and the entries of `holds`, by [`Place::key`].
    by_key: BTreeMap<String, RegionId>,
}

impl PlaceMap {
    /// Each region holds only its own name.
    pub fn new(regions: &Regions) -> Self {
        let own_name = |id| (Place::new(&regions[id].name).key().to_owned(), id);
        Self {
            regions: regions.clone(),
            listed: Vec::new(),
            by_key: regions.ids().map(own_name).collect(),
        }
    }

    /// Adds an entry of `holds`.
    pub(crate) fn hold(&mut self, place: Place, region: RegionId) -> Result<(), String> {
        if place.name().is_empty() {
            return Err("a place needs a name; --unplaced settles vertices with none".to_owned());
        }
        let holder = *self.by_key.entry(place.key().to_owned()).or_insert(region);
        if holder != region {
            let holder = &self.regions[holder].name;
            return Err(format!("the place {} is already held by {holder}", place.quoted()));
        }
        self.listed.push((place, region));
        Ok(())
    }

    /// The regions.
    pub fn regions(&self) -> &Regions {
        &self.regions
    }

    /// The entries of a region's `holds`.
    pub fn held_by(&self, region: RegionId) -> impl Iterator<Item = &str> {
        let own = self.listed.iter().filter(move |(_, holder)| *holder == region);
        own.map(|(place, _)| place.name())
    }

    /// The region that holds `place`.
    pub fn holder(&self, place: &Place) -> Result<RegionId, String> {
        match self.by_key.get(place.key()).or(self.by_key.get(ALL_OTHERS)) {
            Some(&region) => Ok(region),
            None => Err(self.not_held(place)),
        }
    }

    /// As [`holder`](Self::holder), but without `"*"`, which would hide a typing error.
    pub fn named(&self, name: &str) -> Result<RegionId, String> {
        match self.by_key.get(Place::new(name).key()) {
            Some(&region) => Ok(region),
            None => self.regions.find(name),
        }
    }

    /// Signs that a misspelling sent vertices to the wrong region, given all places that a file has.
    pub fn notes(&self, found: &[Place]) -> Vec<String> {
        let found_keys: BTreeSet<_> = found.iter().map(Place::key).collect();
        let others = || found.iter().filter(|place| !self.by_key.contains_key(place.key()));
        let (used, unused): (Vec<_>, Vec<_>) =
            self.listed_places().partition(|place| found_keys.contains(place.key()));

        let mut notes = Vec::new();
        if !unused.is_empty() {
            let describe = |place: &&Place| match place.near_miss(others()) {
                Some(other) => format!("{} (it has {})", place.quoted(), other.quoted()),
                None => place.quoted(),
            };
            let named: Vec<_> = unused.iter().take(MAX_NAMED).map(describe).collect();
            notes.push(format!(
                "the placement lacks {} place(s) that `holds` lists: {}{}",
                unused.len(),
                named.join(", "),
                if unused.len() > MAX_NAMED { ", …" } else { "" }
            ));
        }
        let by_letters: BTreeMap<_, _> =
            used.into_iter().map(|place| (place.bare_letters(), place)).collect();
        let lookalike = |other: &Place| {
            let listed = by_letters.get(&other.bare_letters())?.quoted();
            Some(format!("{} went to the region that holds \"*\", unlike {listed}", other.quoted()))
        };
        let lookalikes: BTreeSet<_> = others().filter_map(lookalike).collect();
        notes.extend(lookalikes.into_iter().take(MAX_NAMED));
        notes
    }

    fn listed_places(&self) -> impl Iterator<Item = &Place> {
        self.listed.iter().map(|(place, _)| place).filter(|place| place.key() != ALL_OTHERS)
    }

    fn not_held(&self, place: &Place) -> String {
        let names: Vec<_> = self.regions.iter().map(|region| Place::new(&region.name)).collect();
        let near_miss = place.near_miss(names.iter().chain(self.listed_places()));
        let hint = near_miss.map(|near| format!(" (is it {}?)", near.quoted())).unwrap_or_default();
        let place = place.quoted();
        if !self.listed.is_empty() {
            return format!(
                "no region holds the place {place}{hint}; add it to a region's `holds`, or add \
                 \"*\" for all other places"
            );
        }
        let names: Vec<_> = names.iter().map(Place::name).collect();
        format!(
            "unknown region {place}{hint}; the topology has {}. For places such as countries, \
             list them under `holds` in a topology file, or use --regions from-placement",
            names.join(", ")
        )
    }
}
