use std::collections::BTreeMap;

use pregion_tables::quoted;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::pipeline::{JobFacts, stages};
use crate::{Error, Program, Stage};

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

/// What kind of graph an algorithm needs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Edges with no weights.
    #[default]
    Plain,
    /// Edges with weights.
    Weighted,
    /// Edges with no weights that all go both ways.
    Undirected,
    /// Edges from users to items, with ratings as their weights.
    Ratings,
    /// Edges that all go both ways, as peeling takes them.
    Peeled {
        /// They join users to items.
        has_sides: bool,
        /// They keep their weights, if they have any.
        keeps_weights: bool,
    },
}

impl Input {
    /// Whether the vertices are users and items.
    pub fn has_sides(self) -> bool {
        matches!(self, Self::Ratings | Self::Peeled { has_sides: true, .. })
    }

    /// Whether every edge must go both ways.
    pub fn is_undirected(self) -> bool {
        matches!(self, Self::Undirected | Self::Peeled { .. })
    }
}

type BuildProgram = fn(&str) -> Result<Program, String>;
type BuildStage = fn(toml::Table) -> Result<Box<dyn Stage>, String>;

/// The algorithms and stages that jobs may name. A master and its workers need the same ones.
#[derive(Clone)]
pub struct Catalog {
    algorithms: BTreeMap<&'static str, BuildProgram>,
    stages: BTreeMap<&'static str, BuildStage>,
}

impl Default for Catalog {
    /// The built-in stages, and no algorithm.
    fn default() -> Self {
        stages::register(Self { algorithms: BTreeMap::new(), stages: BTreeMap::new() })
    }
}

impl Catalog {
    /// Adds an algorithm.
    pub fn with_algorithm<A: Algorithm>(mut self) -> Self {
        self.algorithms.insert(A::NAME, |settings| {
            let algorithm: A = serde_json::from_str(settings).map_err(|error| error.to_string())?;
            let mut program = algorithm.clone().program()?;
            program.profile.input = algorithm.input();
            program.profile.named_vertices = algorithm.named_vertices().to_vec();
            Ok(program)
        });
        self
    }

    /// Adds a stage. A pipeline file's other keys beside `stage = "name"` become its fields.
    pub fn with_stage<S: Stage + DeserializeOwned>(mut self, name: &'static str) -> Self {
        self.stages.insert(name, |settings| match settings.try_into::<S>() {
            Ok(stage) => Ok(Box::new(stage)),
            Err(error) => Err(error.to_string().trim().replace('\n', " ")),
        });
        self
    }

    pub(crate) fn program(&self, name: &str, settings: &str) -> Result<Program, Error> {
        find(&self.algorithms, "algorithm", name)
            .and_then(|build| build(settings))
            .map_err(Error::Refused)
    }

    pub(crate) fn stage(
        &self,
        name: &str,
        settings: toml::Table,
        job: &JobFacts,
    ) -> Result<Box<dyn Stage>, String> {
        find(&self.stages, "stage", name)?(settings)
            .and_then(|stage| stage.check().and(stage.check_job(job)).map(|()| stage))
            .map_err(|cause| format!("stage `{name}`: {cause}"))
    }
}

fn find<T: Copy>(entries: &BTreeMap<&str, T>, kind: &str, name: &str) -> Result<T, String> {
    entries.get(name).copied().ok_or_else(|| {
        let known: Vec<_> = entries.keys().copied().collect();
        format!("unknown {kind} {}; there are {}", quoted(name), known.join(", "))
    })
}
