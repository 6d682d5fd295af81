//! The TOML form of a pipeline.

use pregion_dc_config::{Regions, TomlFile};
use pregion_tables::InputError;
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::stage::JobFacts;
use super::{LinkPipeline, Pipeline, Stages, stages};
use crate::plan::PlanKind;
use crate::{Catalog, Combiner, Error};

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

/// A section with its stages built. What it leaves out comes from a more general one.
#[derive(Default)]
struct Choice {
    plan: Option<PlanKind>,
    /// With how many of them perturb.
    stages: Option<(Stages, usize)>,
}

pub(super) fn parse(
    source: &TomlFile,
    regions: &Regions,
    catalog: &Catalog,
    job: &JobFacts,
) -> Result<Pipeline, Error> {
    let file: File = source.parse(VERSION)?;
    let isolated = file.isolated.as_ref().filter(|isolated| *isolated.get_ref());
    let has_links = file.all.is_some()
        || file.trusted.is_some()
        || file.downward.is_some()
        || !file.pair.is_empty();
    if let Some(isolated) = isolated.filter(|_| file.lanes || has_links) {
        return Err(source
            .fault(
                isolated,
                "isolated regions send nothing, so they take no lanes, plans or stages",
            )
            .into());
    }
    // Read as it stands, a file that lost its contents would protect nothing.
    if !has_links && !file.lanes && isolated.is_none() {
        return Err(InputError::in_file(
            &source.name,
            "the pipeline is empty; give it an `[all]` section",
        )
        .into());
    }
    let clip = file.clip.as_ref().filter(|clip| *clip.get_ref());
    if let Some(clip) = clip.filter(|_| file.lanes) {
        return Err(source.fault(clip, "with `lanes`, the releases do the clipping").into());
    }
    if file.lanes {
        check_lanes(job)
            .map_err(|cause| Error::Refused(format!("the pipeline {} {cause}", source.name)))?;
    }
    let job = &JobFacts { has_lanes: file.lanes, ..*job };
    let general = |section: &Option<Spanned<Section>>| match section.as_ref().map(Spanned::get_ref)
    {
        None => Ok(Choice::default()),
        Some(Section { from: Some(end), .. } | Section { to: Some(end), .. }) => {
            Err(source.fault(end, "only a `[[pair]]` names regions"))
        }
        Some(section) => section.build(source, catalog, job),
    };
    let (all, trusted, downward) =
        (general(&file.all)?, general(&file.trusted)?, general(&file.downward)?);

    let mut pairs = std::collections::BTreeMap::new();
    for entry in &file.pair {
        let section = entry.get_ref();
        let pair = source.pair(entry, &section.from, &section.to, regions)?;
        if pairs.insert(pair, section.build(source, catalog, job)?).is_some() {
            return Err(source.fault(entry, "this pair is listed twice").into());
        }
    }

    let link = |(from, to)| {
        let by_level = if regions.is_downward(from, to) { &downward } else { &trusted };
        let choices = || pairs.get(&(from, to)).into_iter().chain([by_level, &all]);
        let plan = match choices().find_map(|choice| choice.plan).unwrap_or_default() {
            PlanKind::Cover if job.program.reads_each_message => PlanKind::Source,
            plan => plan,
        };
        let (stages, perturbations) =
            choices().find_map(|choice| choice.stages.clone()).unwrap_or_default();
        ((from, to), LinkPipeline { plan, stages, perturbations })
    };
    let links: std::collections::BTreeMap<_, LinkPipeline> = regions.pairs().map(link).collect();
    Ok(Pipeline {
        clips: clip.is_some() || links.values().any(|link| link.perturbations > 0),
        holds_batches: links.values().any(|link| link.stages.iter().any(|stage| stage.holds())),
        links,
        needs_levels: file.lanes
            || downward.stages.is_some_and(|(_, perturbations)| perturbations > 0),
        has_lanes: file.lanes && regions.has_downward_links(),
        is_isolated: isolated.is_some() && regions.count() > 1,
    })
}

fn check_lanes(job: &JobFacts) -> Result<(), &'static str> {
    if job.program.combiner != Combiner::Sum {
        return Err("needs a program whose messages add up, since noise is added to sums; \
                    use --pipeline exact, which protects nothing");
    }
    if job.program.schedule.may_stop_early {
        return Err(
            "takes no tolerance or other stopping rule: when a job stops depends on protected \
                    edges, and every region would see it. Give --iterations, or use --pipeline exact",
        );
    }
    Ok(())
}

impl Section {
    fn build(
        &self,
        source: &TomlFile,
        catalog: &Catalog,
        job: &JobFacts,
    ) -> Result<Choice, InputError> {
        let Some(entries) = &self.stages else {
            return Ok(Choice { plan: self.plan, stages: None });
        };
        if let Some(extra) = entries.get(MAX_STAGES) {
            return Err(source.fault(extra, format!("more than the limit of {MAX_STAGES} stages")));
        }
        let (mut stages, mut perturbations) = (Vec::new(), 0);
        for entry in entries {
            let mut settings = entry.get_ref().clone();
            let Some(toml::Value::String(name)) = settings.remove("stage") else {
                return Err(source.fault(entry, "name the stage, as in `stage = \"sample\"`"));
            };
            perturbations += usize::from(name == stages::PERTURB);
            stages.push(
                catalog.stage(&name, settings, job).map_err(|cause| source.fault(entry, cause))?,
            );
        }
        Ok(Choice { plan: self.plan, stages: Some((stages.into(), perturbations)) })
    }
}
