//! Pipelines: what happens to a batch on each link.

mod batch;
mod file;
mod short_float;
mod stage;
pub(crate) mod stages;
mod wire;

use std::collections::BTreeMap;
use std::sync::Arc;

use pregion_dc_config::{RegionId, TomlFile};
use pregion_tables::InputError;

pub use self::batch::Batch;
pub(crate) use self::stage::JobFacts;
pub use self::stage::{Hop, Stage};
use crate::plan::PlanKind;
use crate::program::Profile;
use crate::{Catalog, Error, Job};

const PRESETS: [(&str, &str); 9] = [
    ("private", include_str!("../../presets/private.toml")),
    ("private-full", include_str!("../../presets/private-full.toml")),
    ("exact", include_str!("../../presets/exact.toml")),
    ("pregel", include_str!("../../presets/pregel.toml")),
    ("pgpregel", include_str!("../../presets/pgpregel.toml")),
    ("pregel-dp", include_str!("../../presets/pregel-dp.toml")),
    ("monarch", include_str!("../../presets/monarch.toml")),
    ("monarch-dp", include_str!("../../presets/monarch-dp.toml")),
    ("pals", include_str!("../../presets/pals.toml")),
];

/// A plan and a list of stages for each ordered pair of regions.
pub struct Pipeline {
    links: BTreeMap<(RegionId, RegionId), LinkPipeline>,
    needs_levels: bool,
    has_lanes: bool,
    is_isolated: bool,
    holds_batches: bool,
    clips: bool,
}

type Stages = Arc<[Box<dyn Stage>]>;

pub(crate) struct LinkPipeline {
    pub plan: PlanKind,
    pub stages: Stages,
    /// How many of the stages spend a share of the nominal budget.
    pub perturbations: usize,
}

impl Pipeline {
    /// The TOML of the preset with this name, or of the file at this path.
    pub fn source(name_or_path: &str) -> Result<TomlFile, InputError> {
        TomlFile::preset_or_path(name_or_path, &PRESETS)
    }

    pub(crate) fn new(job: &Job, program: &Profile, catalog: &Catalog) -> Result<Self, Error> {
        file::parse(
            &job.pipeline,
            &job.regions,
            catalog,
            &JobFacts { program, epsilon: job.epsilon, has_lanes: false },
        )
    }

    /// Whether every message arrives as it was sent, as far as can be told without running it.
    pub fn is_lossless(&self) -> bool {
        !self.has_lanes
            && !self.is_isolated
            && !self.clips
            && self.links.values().all(|link| link.stages.is_empty())
    }

    /// Whether regions above the floor keep export lanes for those below.
    pub fn has_lanes(&self) -> bool {
        self.has_lanes
    }

    /// Whether it adds noise only toward lower levels, and so adds none among regions of one level.
    pub(crate) fn needs_levels(&self) -> bool {
        self.needs_levels
    }

    /// Whether each region works alone on the edges inside it, and sends its peers nothing.
    pub fn is_isolated(&self) -> bool {
        self.is_isolated
    }

    /// Whether vertices send from states that are clipped to their program's nominal bound.
    pub(crate) fn clips(&self) -> bool {
        self.clips
    }

    /// Whether a link may tell its receiver to use an earlier batch again.
    pub(crate) fn holds_batches(&self) -> bool {
        self.holds_batches
    }

    pub(crate) fn link(&self, from: RegionId, to: RegionId) -> &LinkPipeline {
        &self.links[&(from, to)]
    }

    /// How many shares the nominal budget of a superstep is split into.
    pub(crate) fn perturbations(&self) -> usize {
        self.links.values().map(|link| link.perturbations).sum()
    }
}
