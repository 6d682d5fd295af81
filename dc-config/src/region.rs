//! Regions, and the privacy levels that decide which of them trusts which.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Index;

use pregion_tables::quoted;
use serde::{Deserialize, Serialize};

/// The most regions that a topology may have.
pub const MAX_REGIONS: usize = 64;
pub(crate) const MAX_NAME_BYTES: usize = 40;

/// A region's position in its topology.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RegionId(pub u8);

impl RegionId {
    /// For indexing whatever is kept per region.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// How strict a region is about privacy. A region trusts those of its own or a higher level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Level(pub u8);

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A site that holds part of the graph.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// Unique, and safe in a file name or a certificate.
    pub name: String,
    /// How strict it is.
    pub level: Level,
    /// Its weight when vertices are placed at random.
    pub share: f64,
}

impl Region {
    /// Checks the name and the share.
    pub fn new(name: impl Into<String>, level: Level, share: f64) -> Result<Self, String> {
        let region = Self { name: name.into(), level, share };
        region.check()?;
        Ok(region)
    }

    fn check(&self) -> Result<(), String> {
        if !is_valid_name(&self.name) {
            return Err(format!(
                "the region name {} must be at most {MAX_NAME_BYTES} ASCII letters and digits, \
                 with single `-` or `_` between them",
                quoted(&self.name)
            ));
        }
        if !self.share.is_finite() || self.share < 0.0 {
            return Err(format!("the share of {} must be 0 or more", self.name));
        }
        Ok(())
    }
}

pub(crate) fn is_valid_name(name: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_alphanumeric());
    name.len() <= MAX_NAME_BYTES && name.split(['-', '_']).all(is_word)
}

/// The regions of a topology, in order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Region>", into = "Vec<Region>")]
pub struct Regions(Vec<Region>);

impl TryFrom<Vec<Region>> for Regions {
    type Error = String;

    fn try_from(regions: Vec<Region>) -> Result<Self, String> {
        if !(1..=MAX_REGIONS).contains(&regions.len()) {
            return Err(format!("a topology needs from 1 to {MAX_REGIONS} regions"));
        }
        for (at, region) in regions.iter().enumerate() {
            region.check()?;
            check_unique(&regions[..at], region)?;
        }
        let shares: f64 = regions.iter().map(|region| region.share).sum();
        if !shares.is_finite() || shares <= 0.0 {
            return Err("the shares must add up to a finite number above 0".to_owned());
        }
        Ok(Self(regions))
    }
}

impl From<Regions> for Vec<Region> {
    fn from(regions: Regions) -> Self {
        regions.0
    }
}

pub(crate) fn check_unique(earlier: &[Region], region: &Region) -> Result<(), String> {
    if earlier.iter().any(|other| other.name.eq_ignore_ascii_case(&region.name)) {
        return Err(format!("the region {} is listed twice", region.name));
    }
    Ok(())
}

impl Regions {
    /// How many there are: at least one.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Every region's id.
    pub fn ids(&self) -> impl Iterator<Item = RegionId> + Clone + use<> {
        (0..self.0.len() as u8).map(RegionId)
    }

    /// Every region.
    pub fn iter(&self) -> impl Iterator<Item = &Region> {
        self.0.iter()
    }

    /// Every region but `region`.
    pub fn peers(&self, region: RegionId) -> impl Iterator<Item = RegionId> + Clone + use<> {
        self.ids().filter(move |&peer| peer != region)
    }

    /// Every ordered pair of different regions.
    pub fn pairs(&self) -> impl Iterator<Item = (RegionId, RegionId)> {
        self.ids().flat_map(|from| self.peers(from).map(move |to| (from, to)))
    }

    /// Whether data sent from one region to the other reaches a lower level.
    pub fn is_downward(&self, from: RegionId, to: RegionId) -> bool {
        self[from].level > self[to].level
    }

    /// The different levels, from the lowest to the highest.
    pub fn levels(&self) -> Vec<Level> {
        let levels: BTreeSet<Level> = self.iter().map(|region| region.level).collect();
        levels.into_iter().collect()
    }

    /// The highest level.
    pub fn top_level(&self) -> Level {
        self.iter().fold(Level(0), |top, region| top.max(region.level))
    }

    /// Whether both list the same names with the same levels, in the same order.
    pub fn agree_with(&self, other: &Self) -> bool {
        self.count() == other.count()
            && self.iter().zip(other.iter()).all(|(a, b)| a.name == b.name && a.level == b.level)
    }

    /// Whether any region has a lower level than another.
    pub fn has_downward_links(&self) -> bool {
        self.levels().len() > 1
    }

    /// The region of that name, in upper or lower case.
    pub fn find(&self, name: &str) -> Result<RegionId, String> {
        self.ids().find(|&id| self[id].name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = self.iter().map(|region| region.name.as_str()).collect();
            format!("unknown region {}; the topology has {}", quoted(name), names.join(", "))
        })
    }
}

impl Index<RegionId> for Regions {
    type Output = Region;

    fn index(&self, id: RegionId) -> &Region {
        &self.0[id.index()]
    }
}
