use std::collections::BTreeMap;
use std::sync::Arc;

use pregion_dc_config::{RegionId, TomlFile};
use pregion_tables::InputError;

use super::batch::Batch;
use super::stage::{LinkInfo, Stage, StageContext};
use crate::plan::PlanKind;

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
    pub(super) links: BTreeMap<(RegionId, RegionId), LinkPipeline>,
    pub(super) perturb_stages: usize,
    pub(super) needs_levels: bool,
    pub(super) has_lanes: bool,
    pub(super) is_isolated: bool,
    pub(super) holds_batches: bool,
    pub(super) clips: bool,
}

/// One link's part of a pipeline.
pub(crate) struct LinkPipeline {
    pub plan: PlanKind,
    pub(super) stages: Arc<[Box<dyn Stage>]>,
    /// How many of the stages are `perturb`.
    pub perturb_stages: usize,
}

impl Pipeline {
    /// The TOML of the preset with this name, or of the file at this path.
    pub fn source(name_or_path: &str) -> Result<TomlFile, InputError> {
        TomlFile::preset_or_path(name_or_path, &PRESETS)
    }

    /// Whether every message arrives as it was sent, as far as can be told without running it.
    pub fn is_lossless(&self) -> bool {
        !self.has_lanes
            && !self.is_isolated
            && !self.clips
            && self.links.values().all(|link| link.stages.is_empty())
    }

    /// Whether regions above the lowest level run the program again for each level below theirs,
    /// without the edges that this level may not see. The privacy proof is for such pipelines.
    pub fn has_lanes(&self) -> bool {
        self.has_lanes
    }

    /// Whether each region works alone on the edges inside it, and sends its peers nothing.
    pub fn is_isolated(&self) -> bool {
        self.is_isolated
    }

    /// Whether it adds noise only toward lower levels, and so adds none among regions of one level.
    #[doc(hidden)]
    pub fn needs_levels(&self) -> bool {
        self.needs_levels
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

    /// How many `perturb` stages all links have together. They share the nominal budget.
    pub(crate) fn perturb_stages(&self) -> usize {
        self.perturb_stages
    }
}

impl LinkPipeline {
    /// Passes `batch` through the stages, and returns the scale of the noise that they added.
    pub fn apply(
        &self,
        batch: &mut Batch,
        link: LinkInfo,
        superstep: u32,
    ) -> Result<Option<f64>, String> {
        let mut context = StageContext::new(link, superstep, batch);
        for (position, stage) in self.stages.iter().enumerate() {
            context.stage = position;
            stage.apply(batch, &mut context)?;
            if batch.is_held() {
                break;
            }
        }
        Ok(context.noise_scale)
    }
}
