//! Every combination of a sweep's algorithms, settings and pipelines, as jobs.

use std::path::Path;
use std::sync::Arc;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use pregion_algorithms::PageRank;
use pregion_dc_config::TomlFile;
use pregion_engine::{Catalog, Epsilon, Error, Guarantee, Input, Job};
use pregion_tables::{InputError, TableOptions, quoted};
use toml::{Spanned, Value};

use super::file::SweepFile;
use crate::input::{SourceFile, SourceList};
use crate::registry::{Registry, describe_flag_error};

const MAX_RUNS: usize = 100_000;
/// The axes that every grid has, before those of `[settings]`.
pub(super) const PIPELINE_AXES: [&str; 3] = ["epsilon", "sampling_rate", "combiners"];

pub(crate) struct Grid {
    /// The names of the numeric axes.
    pub axes: Vec<String>,
    pub setups: Vec<Setup>,
}

/// One job, to be run on each graph with each seed.
pub(crate) struct Setup {
    pub algorithm: String,
    pub pipeline: String,
    pub guarantee: Guarantee,
    /// The value on each axis, or `None` where the axis means nothing to this job.
    pub point: Vec<Option<f64>>,
    pub input: Input,
    pub job: Job,
    pub sources: Option<Arc<SourceList>>,
}

/// An algorithm's job, and the source file that went into its settings.
type JobAndSources = (Job, Option<Arc<SourceList>>);

impl Grid {
    /// Whatever cannot run is refused here, before any graph is read.
    pub fn new(sweep: &SweepFile, registry: &Registry) -> Result<Self, InputError> {
        check_size(sweep)?;
        let mut setups = Vec::new();
        for algorithm in &sweep.algorithms {
            let fault = |cause| sweep.source.fault(algorithm, cause);
            for ((job, sources), settings) in
                algorithm_jobs(sweep, algorithm, registry).map_err(fault)?
            {
                for pipeline in &sweep.pipelines {
                    let refused = |error| {
                        fault(format!("with the pipeline {}: {error}", quoted(&pipeline.name)))
                    };
                    for (job, stages) in staged_jobs(sweep, &job, pipeline)? {
                        let others = [&stages[..], &settings].concat();
                        let name = algorithm.get_ref();
                        let each = setups_by_epsilon(sweep, name, job, &others, &registry.catalog);
                        let with_sources = |setup| Setup { sources: sources.clone(), ..setup };
                        setups.extend(each.map_err(refused)?.into_iter().map(with_sources));
                    }
                }
            }
        }
        let axes = PIPELINE_AXES
            .into_iter()
            .map(str::to_owned)
            .chain(sweep.settings.keys().map(|flag| flag.replace('-', "_")));
        let grid = Self { axes: axes.collect(), setups };
        grid.check_that_axes_apply(sweep)?;
        Ok(grid)
    }

    fn check_that_axes_apply(&self, sweep: &SweepFile) -> Result<(), InputError> {
        let is_unused = |axis: usize| self.setups.iter().all(|setup| setup.point[axis].is_none());
        let stages = [
            (1, sweep.sampling_rate.is_empty(), "sample"),
            (2, sweep.combiners.is_empty(), "combine"),
        ];
        if let Some((axis, _, stage)) =
            stages.into_iter().find(|&(axis, is_absent, _)| !is_absent && is_unused(axis))
        {
            let cause = format!("`{}` needs a pipeline with a `{stage}` stage", self.axes[axis]);
            return Err(InputError::in_file(&sweep.source.name, cause));
        }
        match (PIPELINE_AXES.len()..).zip(&sweep.settings).find(|&(axis, _)| is_unused(axis)) {
            Some((_, (flag, values))) => Err(sweep
                .source
                .fault(values, format!("no algorithm here has the flag {}", quoted(flag)))),
            None => Ok(()),
        }
    }
}

fn check_size(sweep: &SweepFile) -> Result<(), InputError> {
    let mut lengths = vec![
        sweep.algorithms.len(),
        sweep.pipelines.len(),
        sweep.epsilon.len(),
        sweep.sampling_rate.len(),
        sweep.combiners.len(),
        sweep.graphs.len(),
        sweep.seeds.len(),
    ];
    lengths.extend(sweep.settings.values().map(|values| values.get_ref().len()));
    let runs = lengths.into_iter().fold(1_usize, |runs, length| runs.saturating_mul(length.max(1)));
    if runs > MAX_RUNS {
        let cause = format!("its grid is past the limit of {MAX_RUNS} runs");
        return Err(InputError::in_file(&sweep.source.name, cause));
    }
    Ok(())
}

/// `job` at each ε of the sweep, or just once if its pipeline spends no budget. `other_axes` has
/// its value on every axis but ε.
fn setups_by_epsilon(
    sweep: &SweepFile,
    algorithm: &str,
    mut job: Job,
    other_axes: &[Option<f64>],
    catalog: &Catalog,
) -> Result<Vec<Setup>, Error> {
    let mut setups = Vec::new();
    for &epsilon in &sweep.epsilon {
        job.epsilon = epsilon;
        let (program, pipeline) = job.admit(catalog)?;
        // At ε = 0 every job costs nothing, so this asks at ε = 1.
        let mut at_one = job.clone();
        at_one.epsilon = Epsilon::ONE;
        let spends = at_one.cost(&pipeline) == Epsilon::ONE;
        setups.push(Setup {
            algorithm: algorithm.to_owned(),
            pipeline: job.pipeline.name.clone(),
            guarantee: job.guarantee(&pipeline),
            point: [&[spends.then_some(epsilon.get())], other_axes].concat(),
            input: program.input(),
            job: if spends { job.clone() } else { at_one },
            sources: None,
        });
        if !spends {
            break;
        }
    }
    Ok(setups)
}

/// Variants of something, each with its value on the axes that have been applied so far.
type Varied<T> = Vec<(T, Vec<Option<f64>>)>;

/// Multiplies `variants` by one axis. Where `set` says that it does not apply, one copy stays.
fn vary<T: Clone>(
    variants: Varied<T>,
    values: &[f64],
    set: impl Fn(&mut T, f64) -> bool,
) -> Varied<T> {
    let mut varied = Vec::new();
    for (variant, point) in variants {
        let with = |&value: &f64| {
            let mut variant = variant.clone();
            set(&mut variant, value).then(|| (variant, [&point[..], &[Some(value)]].concat()))
        };
        let before = varied.len();
        varied.extend(values.iter().filter_map(with));
        if varied.len() == before {
            varied.push((variant, [&point[..], &[None]].concat()));
        }
    }
    varied
}

/// The algorithm's job at each combination of the `[settings]`.
fn algorithm_jobs(
    sweep: &SweepFile,
    algorithm: &Spanned<String>,
    registry: &Registry,
) -> Result<Varied<JobAndSources>, String> {
    let words: Vec<_> = algorithm.get_ref().split_whitespace().map(str::to_owned).collect();
    let Some(parser) = words.first().and_then(|name| registry.find(name)) else {
        let known = registry.names().join(", ");
        return Err(format!("{} cannot be swept; these can: {known}", quoted(algorithm.get_ref())));
    };
    let mut command = (parser.add_flags)(Command::new(parser.name));
    if parser.takes_source_file {
        command = SourceFile::augment_args(command);
    }
    let mut variants = vec![(words, Vec::new())];
    for (flag, values) in &sweep.settings {
        let flag = flag.replace('_', "-");
        let has_flag = command.get_arguments().any(|argument| argument.get_long() == Some(&flag));
        variants = vary(variants, values.get_ref(), |words, value| {
            words.push(format!("--{flag}={value}"));
            has_flag
        });
    }
    let job = |(words, point)| {
        let matches = command.clone().try_get_matches_from(words).map_err(describe_flag_error)?;
        let job = (parser.job)(&matches, sweep.topology.regions(), sweep.pipelines[0].clone());
        let job = job.and_then(|job| match parser.takes_source_file {
            true => personalised(sweep, job, &matches),
            false => Ok((job, None)),
        });
        Ok((job.map_err(|error| error.to_string())?, point))
    };
    variants.into_iter().map(job).collect()
}

/// A `job` of PageRank, with the sources in any file that its `flags` name.
fn personalised(sweep: &SweepFile, job: Job, flags: &ArgMatches) -> Result<JobAndSources, Error> {
    let bad_flag = |error| Error::Refused(describe_flag_error(error));
    let mut pagerank = PageRank::from_arg_matches(flags).map_err(bad_flag)?;
    let mut file = SourceFile::from_arg_matches(flags).map_err(bad_flag)?;
    let folder = Path::new(&sweep.source.name).parent().unwrap_or(Path::new(""));
    file.path = file.path.map(|path| folder.join(path));
    let sources = file.personalise(&mut pagerank, &TableOptions::default())?;
    Ok((Job::new(&pagerank, &job.regions, job.pipeline)?, sources.map(Arc::new)))
}

/// `job` under `pipeline`, at each sampling rate and count of combiners.
fn staged_jobs(
    sweep: &SweepFile,
    job: &Job,
    pipeline: &TomlFile,
) -> Result<Varied<Job>, InputError> {
    let variants = vec![(Value::Table(pipeline.parse(u32::MAX)?), Vec::new())];
    let variants = vary(variants, &sweep.sampling_rate, |file, rate| {
        set_in_stages(file, "sample", "rate", &rate.into())
    });
    let combiners = Vec::from_iter(sweep.combiners.iter().map(|count| f64::from(count.get())));
    let variants = vary(variants, &combiners, |file, count| {
        set_in_stages(file, "combine", "combiners", &(count as i64).into())
    });
    let with_pipeline = |(file, point): (Value, Vec<Option<f64>>)| {
        let mut job = job.clone();
        job.pipeline = pipeline.clone();
        if let Some(file) = file.as_table().filter(|_| point.iter().any(Option::is_some)) {
            job.pipeline.text = file.to_string();
        }
        (job, point)
    };
    Ok(variants.into_iter().map(with_pipeline).collect())
}

/// Sets a key in every stage of one kind, and says whether there is any.
fn set_in_stages(within: &mut Value, stage: &str, key: &str, value: &Value) -> bool {
    let set = |found: bool, part: &mut Value| set_in_stages(part, stage, key, value) | found;
    match within {
        Value::Table(table) if table.get("stage").and_then(Value::as_str) == Some(stage) => {
            table.insert(key.to_owned(), value.clone());
            true
        }
        Value::Table(table) => table.iter_mut().map(|(_, part)| part).fold(false, set),
        Value::Array(parts) => parts.iter_mut().fold(false, set),
        _ => false,
    }
}
