use std::collections::BTreeMap;

use serde::de::DeserializeOwned;

use super::stage::{JobFacts, Stage};
use super::stages::{Combine, Compress, Hold, Perturb, Quantize, Sample};
use crate::lookup;

pub(super) const PERTURB: &str = "perturb";

type BuildStage = fn(toml::Table) -> Result<Box<dyn Stage>, String>;

/// The stages that pipeline files may name.
#[derive(Clone)]
pub(crate) struct StageRegistry(BTreeMap<&'static str, BuildStage>);

impl StageRegistry {
    pub fn built_in() -> Self {
        let mut registry = Self(BTreeMap::new());
        registry.add::<Hold>("hold");
        registry.add::<Sample>("sample");
        registry.add::<Combine>("combine");
        registry.add::<Perturb>(PERTURB);
        registry.add::<Quantize>("quantize");
        registry.add::<Compress>("compress");
        registry
    }

    pub fn add<S: Stage + DeserializeOwned>(&mut self, name: &'static str) {
        self.0.insert(name, |settings| match settings.try_into::<S>() {
            Ok(stage) => Ok(Box::new(stage)),
            Err(error) => Err(error.to_string().trim().replace('\n', " ")),
        });
    }

    /// Builds a stage from its settings, and checks that it can serve the `job`.
    pub(super) fn build(
        &self,
        name: &str,
        settings: toml::Table,
        job: &JobFacts,
    ) -> Result<Box<dyn Stage>, String> {
        let build = lookup::by_name(&self.0, "stage", name)?;
        let checked = build(settings).and_then(|stage| {
            stage.check()?;
            stage.check_job(job)?;
            Ok(stage)
        });
        checked.map_err(|cause| format!("stage `{name}`: {cause}"))
    }
}
