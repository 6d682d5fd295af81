//! The TOML form of a sweep.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches};
use pregion_dc_config::{TomlFile, Topology};
use pregion_engine::{Epsilon, Error, Pipeline};
use pregion_tables::{InputError, quoted};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::metric::SweepMetric;
use crate::input::{Generator, GraphFile, PlacementOptions, Placer};
use crate::registry::describe_flag_error;

const VERSION: u32 = 1;
const MAX_SEEDS: u64 = 10_000;

macro_rules! figures {
    ($($number:literal)*) => {
        [$((concat!("figure-", $number), include_str!(concat!("../../bench/sweeps/figure-", $number, ".toml")))),*]
    };
}
const PRESETS: [(&str, &str); 10] = figures!(3 5 7 10 11 12 13 14 15 16);

/// A sweep file, checked, with its paths ready to open.
pub(crate) struct SweepFile {
    pub source: TomlFile,
    pub title: String,
    pub topology: Topology,
    pub graphs: Vec<SweepGraph>,
    /// Each is a name, and any flags after it.
    pub algorithms: Vec<Spanned<String>>,
    pub pipelines: Vec<TomlFile>,
    pub epsilon: Vec<Epsilon>,
    /// Empty to leave the pipelines as they are, as `combiners` may be.
    pub sampling_rate: Vec<f64>,
    pub combiners: Vec<NonZeroU32>,
    /// Values for the algorithms' flags.
    pub settings: BTreeMap<String, Spanned<Vec<f64>>>,
    pub top_percent: Vec<f64>,
    pub seeds: Vec<u64>,
    /// What to plot; empty for all.
    pub plot: Vec<SweepMetric>,
}

pub(crate) struct SweepGraph {
    pub name: String,
    /// It has no path if the graph is generated.
    pub file: GraphFile,
    pub generator: Option<Generator>,
    pub placer: Placer,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Toml {
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    title: Option<String>,
    regions: Option<String>,
    algorithms: Spanned<Vec<Spanned<String>>>,
    pipelines: Spanned<Vec<Spanned<String>>>,
    epsilon: Option<Spanned<Vec<Epsilon>>>,
    sampling_rate: Option<Spanned<Vec<f64>>>,
    combiners: Option<Spanned<Vec<NonZeroU32>>>,
    top_percent: Option<Spanned<Vec<f64>>>,
    seeds: Option<Spanned<Seeds>>,
    #[serde(default)]
    plot: Vec<SweepMetric>,
    #[serde(default)]
    settings: BTreeMap<String, Spanned<Vec<f64>>>,
    #[serde(default)]
    pipeline: BTreeMap<String, toml::Table>,
    #[serde(default)]
    graph: Vec<Spanned<GraphEntry>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a count of seeds, or a list of them")]
enum Seeds {
    Count(u64),
    Listed(Vec<u64>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct GraphEntry {
    name: Option<String>,
    path: Option<PathBuf>,
    vertices: Option<PathBuf>,
    placement: Option<PathBuf>,
    #[serde(default)]
    flags: Vec<String>,
    generate: Option<Generator>,
}

impl SweepFile {
    /// Reads a preset or a file. A `graph` takes the place of those that it lists.
    pub fn load(name_or_path: &str, graph: Option<SweepGraph>) -> Result<Self, InputError> {
        let source = TomlFile::preset_or_path(name_or_path, &PRESETS)?;
        let file: Toml = source.parse(VERSION)?;
        let folder = Path::new(name_or_path).parent().unwrap_or(Path::new(""));
        let locate = |name: &str| {
            if name.contains(['.', '/']) {
                folder.join(name).display().to_string()
            } else {
                name.to_owned()
            }
        };
        let pipeline = |entry: &Spanned<String>| {
            let name = entry.get_ref().clone();
            match file.pipeline.get(&name) {
                Some(table) => Ok(TomlFile { text: table.to_string(), name }),
                None => Pipeline::source(&locate(&name))
                    .map(|found| TomlFile { name, ..found })
                    .map_err(|error| source.fault(entry, error)),
            }
        };
        let seeds = match file.seeds.as_ref().map(|seeds| (seeds.span(), seeds.get_ref())) {
            None => None,
            Some((span, &Seeds::Count(count))) => {
                Some(Spanned::new(span, (0..count.min(MAX_SEEDS + 1)).collect()))
            }
            Some((span, Seeds::Listed(seeds))) => Some(Spanned::new(span, seeds.clone())),
        };
        let within = |values: &Option<Spanned<Vec<f64>>>, most: f64| match values {
            Some(all) if all.get_ref().iter().any(|&value| !(value > 0.0 && value <= most)) => {
                Err(source.fault(all, format!("each value must be above 0 and at most {most}")))
            }
            _ => values.as_ref().map(|values| axis(&source, values)).transpose(),
        };
        file.settings.values().try_for_each(|values| axis(&source, values).map(drop))?;
        Ok(Self {
            title: file.title.clone().unwrap_or_else(|| name_or_path.to_owned()),
            topology: Topology::load(&locate(file.regions.as_deref().unwrap_or("five-aws")))?,
            graphs: graph
                .map_or_else(|| graphs(&source, &file.graph, folder), |graph| Ok(vec![graph]))?,
            algorithms: axis(&source, &file.algorithms)?,
            pipelines: axis(&source, &file.pipelines)?
                .iter()
                .map(pipeline)
                .collect::<Result<_, _>>()?,
            epsilon: file
                .epsilon
                .as_ref()
                .map_or(Ok(vec![Epsilon::ONE]), |values| axis(&source, values))?,
            sampling_rate: within(&file.sampling_rate, 1.0)?.unwrap_or_default(),
            combiners: file
                .combiners
                .as_ref()
                .map_or(Ok(Vec::new()), |values| axis(&source, values))?,
            top_percent: within(&file.top_percent, 100.0)?.unwrap_or(vec![2.0]),
            seeds: seeds.map_or(Ok(vec![0, 1, 2]), |seeds| axis(&source, &seeds))?,
            settings: file.settings,
            plot: file.plot,
            source,
        })
    }
}

/// A repeated value would count one run as two.
fn axis<T: Clone + PartialEq>(
    source: &TomlFile,
    list: &Spanned<Vec<T>>,
) -> Result<Vec<T>, InputError> {
    let values = list.get_ref();
    if !(1..=MAX_SEEDS as usize).contains(&values.len()) {
        Err(source.fault(list, format!("needs from 1 to {MAX_SEEDS} values")))
    } else if (1..values.len()).any(|at| values[..at].contains(&values[at])) {
        Err(source.fault(list, "lists a value twice"))
    } else {
        Ok(values.clone())
    }
}

fn graphs(
    source: &TomlFile,
    entries: &[Spanned<GraphEntry>],
    folder: &Path,
) -> Result<Vec<SweepGraph>, InputError> {
    let mut graphs: Vec<SweepGraph> = Vec::new();
    for entry in entries {
        let graph = entry.get_ref().source(folder).map_err(|cause| source.fault(entry, cause))?;
        if graphs.iter().any(|other| other.name == graph.name) {
            return Err(source.fault(
                entry,
                format!("a second graph is called {}; give it a `name`", quoted(&graph.name)),
            ));
        }
        graphs.push(graph);
    }
    match graphs.is_empty() {
        true => {
            Err(InputError::in_file(&source.name, "has no `[[graph]]`; add one, or give --graph"))
        }
        false => Ok(graphs),
    }
}

impl GraphEntry {
    fn source(&self, folder: &Path) -> Result<SweepGraph, String> {
        if self.path.is_some() == self.generate.is_some() {
            return Err("a graph needs either `path` or `generate`".to_owned());
        }
        let files = [
            ("--graph", &self.path),
            ("--vertices", &self.vertices),
            ("--placement", &self.placement),
        ];
        let files = files.into_iter().filter_map(|(flag, path)| {
            Some([flag.into(), folder.join(path.as_ref()?).into_os_string()])
        });
        let arguments = files.flatten().chain(self.flags.iter().map(Into::into));
        let command = GraphFile::augment_args(clap::Command::new("graph").no_binary_name(true));
        let matches = PlacementOptions::augment_args(command)
            .try_get_matches_from(arguments)
            .map_err(describe_flag_error)?;
        let input = GraphFile::from_arg_matches(&matches).map_err(describe_flag_error)?;
        let placing = PlacementOptions::from_arg_matches(&matches).map_err(describe_flag_error)?;
        let mut graph = SweepGraph::new(input, &placing).map_err(|error| error.to_string())?;
        graph.generator = self.generate;
        graph.name = self
            .name
            .clone()
            .or(self.generate.map(|generator| generator.name().to_owned()))
            .unwrap_or(graph.name);
        Ok(graph)
    }
}

impl SweepGraph {
    /// It is named after its file.
    pub fn new(mut input: GraphFile, placing: &PlacementOptions) -> Result<Self, Error> {
        let placer = placing.placer(Some(&mut input))?;
        let file =
            input.path.as_deref().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        let name = file.split('.').find(|part| !part.is_empty()).unwrap_or("graph").to_owned();
        Ok(Self { name, file: input, generator: None, placer })
    }
}
