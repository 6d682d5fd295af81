use std::collections::BTreeMap;

use pregion_common::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::compiled::Program;
use crate::lookup;
use crate::pipeline::{Stage, StageRegistry};
use crate::program::Input;

/// An algorithm's settings. They travel from the master to the workers, and into the report.
pub trait Algorithm: Clone + Serialize + DeserializeOwned + Send + 'static {
    /// What jobs and the command line call it.
    const NAME: &'static str;

    /// The vertex program for these settings, or what is wrong with them.
    fn program(self) -> Result<Program, String>;

    /// What kind of graph it needs.
    fn input(&self) -> Input {
        Input::Plain
    }

    /// The ids in the settings that must be vertices of the graph.
    fn named_vertices(&self) -> &[String] {
        &[]
    }
}

/// Builds a program from an algorithm's settings as JSON.
type BuildProgram = fn(&str) -> Result<Program, String>;

/// The algorithms and stages that jobs may name. A master and its workers need the same ones.
#[derive(Clone)]
pub struct Catalog {
    algorithms: BTreeMap<&'static str, BuildProgram>,
    pub(crate) stages: StageRegistry,
}

impl Default for Catalog {
    /// The built-in stages, and no algorithm.
    fn default() -> Self {
        Self { algorithms: BTreeMap::new(), stages: StageRegistry::built_in() }
    }
}

impl Catalog {
    /// Adds an algorithm.
    pub fn with_algorithm<A: Algorithm>(mut self) -> Self {
        self.algorithms.insert(A::NAME, |settings| {
            let algorithm: A = serde_json::from_str(settings).map_err(|error| error.to_string())?;
            let mut program = algorithm.clone().program()?;
            program.info.input = algorithm.input();
            program.info.named_vertices = algorithm.named_vertices().to_vec();
            Ok(program)
        });
        self
    }

    /// Adds a stage. A pipeline file's other keys beside `stage = "name"` become its fields.
    pub fn with_stage<S: Stage + DeserializeOwned>(mut self, name: &'static str) -> Self {
        self.stages.add::<S>(name);
        self
    }

    pub(crate) fn program(&self, name: &str, settings: &str) -> Result<Program, Error> {
        let build = lookup::by_name(&self.algorithms, "algorithm", name).map_err(Error::Refused)?;
        build(settings).map_err(Error::Refused)
    }
}
