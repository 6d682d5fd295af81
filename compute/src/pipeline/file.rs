//! Reads a pipeline from its TOML form.
//!
//! A link takes its plan, and likewise its stages, from the most specific section that gives any:
//! its `[[pair]]`, then `[trusted]` or `[downward]`, and then `[all]`.

use std::collections::BTreeMap;
use std::sync::Arc;

use pregion_common::Error;
use pregion_dc_config::{Regions, TomlFile};
use pregion_tables::InputError;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::links::{LinkPipeline, Pipeline};
use super::registry::{PERTURB, StageRegistry};
use super::stage::{JobFacts, Stage};
use crate::plan::PlanKind;
use crate::program::Combiner;

const VERSION: u32 = 1;
const MAX_STAGES: usize = 32;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    #[serde(default)]
    lanes: bool,
    isolated: Option<Spanned<bool>>,
    clip: Option<Spanned<bool>>,
    all: Option<Spanned<Section>>,
    trusted: Option<Spanned<Section>>,
    downward: Option<Spanned<Section>>,
    #[serde(default)]
    pair: Vec<Spanned<Section>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    from: Option<Spanned<String>>,
    to: Option<Spanned<String>>,
    plan: Option<PlanKind>,
    stages: Option<Vec<Spanned<toml::Table>>>,
}

#[derive(Default)]
struct BuiltSection {
    plan: Option<PlanKind>,
    stages: Option<BuiltStages>,
}

#[derive(Clone, Default)]
struct BuiltStages {
    stages: Arc<[Box<dyn Stage>]>,
    perturb_stages: usize,
}

struct SectionBuilder<'a> {
    source: &'a TomlFile,
    registry: &'a StageRegistry,
    job: &'a JobFacts<'a>,
}

pub(crate) fn parse(
    source: &TomlFile,
    regions: &Regions,
    registry: &StageRegistry,
    job: JobFacts,
) -> Result<Pipeline, Error> {
    let file: File = source.parse(VERSION)?;
    file.check(source)?;
    if let Some(reason) = job.program.unprotectable
        && (file.lanes || file.perturbs())
    {
        return Err(Error::Refused(format!(
            "the pipeline {} cannot protect this job: {reason}. Use --pipeline exact, which \
             protects nothing, or monarch, in which each region works alone",
            source.name
        )));
    }
    if file.lanes {
        check_program_for_lanes(&job)
            .map_err(|cause| Error::Refused(format!("the pipeline {} {cause}", source.name)))?;
    }
    let job = &JobFacts { has_lanes: file.lanes, ..job };
    let builder = SectionBuilder { source, registry, job };
    let all = builder.build_general(&file.all)?;
    let trusted = builder.build_general(&file.trusted)?;
    let downward = builder.build_general(&file.downward)?;
    let mut pairs = BTreeMap::new();
    for entry in &file.pair {
        let section = entry.get_ref();
        let pair = source.pair(entry, &section.from, &section.to, regions)?;
        if pairs.insert(pair, builder.build(section)?).is_some() {
            return Err(source.fault(entry, "this pair is listed twice").into());
        }
    }

    let mut links = BTreeMap::new();
    for (from, to) in regions.pairs() {
        let by_level = if regions.is_downward(from, to) { &downward } else { &trusted };
        let sections = Vec::from_iter(pairs.get(&(from, to)).into_iter().chain([by_level, &all]));
        links.insert((from, to), link_from(&sections, job));
    }
    let perturb_stages = links.values().map(|link| link.perturb_stages).sum();
    let perturbs_downward = downward.stages.is_some_and(|built| built.perturb_stages > 0);
    Ok(Pipeline {
        clips: if_true(&file.clip).is_some() || perturb_stages > 0,
        holds_batches: links.values().any(|link| link.stages.iter().any(|stage| stage.holds())),
        links,
        perturb_stages,
        needs_levels: file.lanes || perturbs_downward,
        has_lanes: file.lanes && regions.has_downward_links(),
        is_isolated: if_true(&file.isolated).is_some() && regions.count() > 1,
    })
}

/// `sections` has the most specific first.
fn link_from(sections: &[&BuiltSection], job: &JobFacts) -> LinkPipeline {
    let plan = match sections.iter().find_map(|section| section.plan).unwrap_or_default() {
        // A cover would sum messages that the program needs one by one.
        PlanKind::Cover if job.program.reads_each_message => PlanKind::Source,
        plan => plan,
    };
    let BuiltStages { stages, perturb_stages } =
        sections.iter().find_map(|section| section.stages.clone()).unwrap_or_default();
    LinkPipeline { plan, stages, perturb_stages }
}

fn if_true(flag: &Option<Spanned<bool>>) -> Option<&Spanned<bool>> {
    flag.as_ref().filter(|flag| *flag.get_ref())
}

fn check_program_for_lanes(job: &JobFacts) -> Result<(), &'static str> {
    if job.program.combiner != Combiner::Sum {
        return Err("needs a program whose messages add up, since noise is added to sums; \
                    use --pipeline exact, which protects nothing");
    }
    if job.program.schedule.has_master_step() {
        return Err("takes no tolerance or other stopping rule: when a job stops depends on \
                    protected edges, and every region would see it. Give --iterations, or use \
                    --pipeline exact");
    }
    Ok(())
}

impl File {
    /// Whether any section lists a `perturb` stage.
    fn perturbs(&self) -> bool {
        let sections = [&self.all, &self.trusted, &self.downward].into_iter().flatten();
        sections
            .chain(&self.pair)
            .flat_map(|section| section.get_ref().stages.iter().flatten())
            .filter_map(|stage| stage.get_ref().get("stage")?.as_str())
            .any(|name| name == PERTURB)
    }

    /// Refuses top-level keys that contradict each other.
    fn check(&self, source: &TomlFile) -> Result<(), InputError> {
        let has_sections = self.all.is_some()
            || self.trusted.is_some()
            || self.downward.is_some()
            || !self.pair.is_empty();
        let sends_anything = self.lanes || has_sections;
        match if_true(&self.isolated) {
            Some(isolated) if sends_anything => {
                let cause = "isolated regions send nothing, so they take no lanes, plans or stages";
                return Err(source.fault(isolated, cause));
            }
            // Read as it stands, a file that lost its contents would protect nothing.
            None if !sends_anything => {
                let cause = "the pipeline is empty; give it an `[all]` section";
                return Err(InputError::in_file(&source.name, cause));
            }
            _ => {}
        }
        match if_true(&self.clip) {
            Some(clip) if self.lanes => {
                Err(source.fault(clip, "with `lanes`, the releases do the clipping"))
            }
            _ => Ok(()),
        }
    }
}

impl SectionBuilder<'_> {
    /// Builds `[all]`, `[trusted]` or `[downward]`.
    fn build_general(
        &self,
        section: &Option<Spanned<Section>>,
    ) -> Result<BuiltSection, InputError> {
        let Some(section) = section.as_ref().map(Spanned::get_ref) else {
            return Ok(BuiltSection::default());
        };
        if let Some(region) = section.from.as_ref().or(section.to.as_ref()) {
            return Err(self.source.fault(region, "only a `[[pair]]` names regions"));
        }
        self.build(section)
    }

    fn build(&self, section: &Section) -> Result<BuiltSection, InputError> {
        let stages = section.stages.as_deref().map(|entries| self.build_stages(entries));
        Ok(BuiltSection { plan: section.plan, stages: stages.transpose()? })
    }

    fn build_stages(&self, entries: &[Spanned<toml::Table>]) -> Result<BuiltStages, InputError> {
        let source = self.source;
        if let Some(extra) = entries.get(MAX_STAGES) {
            return Err(source.fault(extra, format!("more than the limit of {MAX_STAGES} stages")));
        }
        let mut stages = Vec::new();
        let mut perturb_stages = 0;
        for entry in entries {
            let mut settings = entry.get_ref().clone();
            let Some(toml::Value::String(name)) = settings.remove("stage") else {
                return Err(source.fault(entry, "name the stage, as in `stage = \"sample\"`"));
            };
            let stage = self.registry.build(&name, settings, self.job);
            stages.push(stage.map_err(|cause| source.fault(entry, cause))?);
            perturb_stages += usize::from(name == PERTURB);
        }
        Ok(BuiltStages { stages: stages.into(), perturb_stages })
    }
}
