//! A site's policy, applied to a job.

use pregion_compute::{Epsilon, Job, Pipeline};
use pregion_dc_config::{Policy, TomlFile};
use pregion_tables::{InputError, quoted};

pub(super) struct Rules {
    pub policy: Policy,
    /// A master can give a pipeline any name, so they are compared by what they say.
    pipelines: Vec<toml::Table>,
}

/// What a job asks of one region.
pub(super) struct JobRequest<'a> {
    pub job: &'a Job,
    pub pipeline: &'a Pipeline,
    pub cost: Epsilon,
    pub collects: bool,
    pub role: Role<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role<'a> {
    /// It sends messages through the job's pipeline.
    Computes,
    /// It sends its shard.
    HandsOver,
    /// It is sent all shards, joins them with the private edges of this name, and sends nothing.
    Owner(&'a str),
}

impl Rules {
    pub fn new(policy: Policy) -> Result<Self, InputError> {
        let load = |name: &String| contents(&Pipeline::source(name)?);
        Ok(Self { pipelines: policy.pipelines.iter().map(load).collect::<Result<_, _>>()?, policy })
    }

    pub fn check(&self, request: &JobRequest) -> Result<(), String> {
        let &JobRequest { job, pipeline, cost, collects, role } = request;
        let policy = &self.policy;
        let Some(terms) = policy.data.get(&job.data) else {
            let known = Vec::from_iter(policy.data.keys().map(quoted)).join(", ");
            return Err(format!("it has no data set {}, only [{known}]", quoted(&job.data)));
        };
        let protects_nothing = job.regions.count() > 1 && !job.regions.has_downward_links();
        if !self.allows(&job.pipeline) {
            let name = quoted(&job.pipeline.name);
            let allowed = policy.pipelines.join(", ");
            Err(format!("the pipeline {name} is not among its `pipelines`: [{allowed}]"))
        } else if protects_nothing && pipeline.needs_levels() && !self.allows_exact() {
            Err(format!(
                "all regions have one level, so {} would protect nothing, and `exact` is not among its `pipelines`",
                quoted(&job.pipeline.name)
            ))
        } else if let Role::Owner(name) = role
            && !policy.shares_private_ids.contains_key(name)
        {
            Err(format!("it has no data set {} with `private_edges`", quoted(name)))
        } else if role == Role::HandsOver && !terms.public {
            let data = quoted(&job.data);
            Err(format!("its edges would leave the region, and {data} is not marked `public`"))
        } else if cost.get() > policy.max_epsilon {
            Err(format!("ε = {cost} is above its `max_epsilon` of {}", policy.max_epsilon))
        } else if job.noise_seed.is_some() && !policy.allow_noise_seed {
            Err("--noise-seed voids the guarantee, and it does not set `allow_noise_seed`"
                .to_owned())
        } else if collects && !policy.allow_collection {
            Err("its results may not be collected, since `allow_collection` is false".to_owned())
        } else {
            Ok(())
        }
    }

    fn allows(&self, pipeline: &TomlFile) -> bool {
        contents(pipeline).is_ok_and(|contents| self.pipelines.contains(&contents))
    }

    fn allows_exact(&self) -> bool {
        Pipeline::source("exact").is_ok_and(|exact| self.allows(&exact))
    }
}

fn contents(pipeline: &TomlFile) -> Result<toml::Table, InputError> {
    let mut table: toml::Table = pipeline.parse(u32::MAX)?;
    table.entry("version").or_insert(1.into());
    Ok(table)
}
