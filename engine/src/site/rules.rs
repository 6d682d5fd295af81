//! A site's policy, applied to a job.

use pregion_dc_config::{Policy, TomlFile};
use pregion_tables::{InputError, quoted};

use super::Ledger;
use crate::{Epsilon, Job, Pipeline};

pub(super) struct Rules {
    pub policy: Policy,
    /// A master can give a pipeline any name, so they are compared by what they say.
    pipelines: Vec<toml::Table>,
}

/// What a job asks of one region.
pub(super) struct Demand<'a> {
    pub job: &'a Job,
    pub cost: Epsilon,
    pub collects: bool,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It sends messages through the job's pipeline.
    Computes,
    /// It sends its shard.
    HandsOver,
    /// It is sent all shards, and sends nothing.
    Gathers,
}

impl Rules {
    pub fn new(policy: Policy) -> Result<Self, InputError> {
        let load = |name: &String| contents(&Pipeline::source(name)?);
        Ok(Self { pipelines: policy.pipelines.iter().map(load).collect::<Result<_, _>>()?, policy })
    }

    pub fn check(&self, &Demand { job, cost, collects, role }: &Demand) -> Result<(), String> {
        let policy = &self.policy;
        let Some(terms) = policy.data.get(&job.data) else {
            let known = Vec::from_iter(policy.data.keys().map(quoted)).join(", ");
            return Err(format!("it has no data set {}, only [{known}]", quoted(&job.data)));
        };
        let is_allowed = || contents(&job.pipeline).is_ok_and(|it| self.pipelines.contains(&it));
        if role == Role::Computes && !is_allowed() {
            let (name, allowed) = (quoted(&job.pipeline.name), policy.pipelines.join(", "));
            Err(format!("the pipeline {name} is not among its `pipelines`: [{allowed}]"))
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

    pub fn check_budget(&self, ledger: &Ledger, data: &str, cost: Epsilon) -> Result<(), String> {
        let total = self.policy.data.get(data).map_or(0.0, |terms| terms.total_epsilon);
        ledger.can_pay(data, cost, total).then_some(()).ok_or_else(|| {
            let (data, spent) = (quoted(data), ledger.spent(data));
            format!(
                "ε = {cost} is past the remaining budget of {data}: {spent} of {total} is spent"
            )
        })
    }
}

fn contents(pipeline: &TomlFile) -> Result<toml::Table, InputError> {
    let mut table: toml::Table = pipeline.parse(u32::MAX)?;
    table.entry("version").or_insert(1.into());
    Ok(table)
}
