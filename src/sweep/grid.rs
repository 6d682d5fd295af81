//! Every combination of a sweep's algorithms, settings and pipelines, as jobs.

use clap::{ArgMatches, Command};
use pregion_dc_config::{Regions, TomlFile};
use pregion_engine::{Catalog, Epsilon, Error, Guarantee, Input, Job};
use pregion_tables::{InputError, quoted};
use toml::{Spanned, Value};

use super::Sweep;
use crate::failure::Failure;

const MOST_RUNS: usize = 100_000;
/// The axes that every grid has, before those of `[settings]`.
pub(super) const PIPELINE_AXES: [&str; 3] = ["epsilon", "sampling_rate", "combiners"];

pub(crate) type MakeJob = fn(&ArgMatches, &Regions, TomlFile) -> Result<Job, Error>;

/// How to turn an algorithm's flags into a job.
pub(crate) struct Recipe {
    pub flags: Command,
    pub job: MakeJob,
}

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
}

impl Grid {
    /// Whatever cannot run is refused here, before any graph is read.
    pub fn new(sweep: &Sweep, recipes: &[Recipe], catalog: &Catalog) -> Result<Self, Failure> {
        let lengths = [
            sweep.algorithms.len(),
            sweep.pipelines.len(),
            sweep.epsilon.len(),
            sweep.sampling_rate.len(),
            sweep.combiners.len(),
            sweep.graphs.len(),
            sweep.seeds.len(),
        ];
        let lengths =
            lengths.into_iter().chain(sweep.settings.values().map(|values| values.get_ref().len()));
        if lengths.fold(1_usize, |runs, length| runs.saturating_mul(length.max(1))) > MOST_RUNS {
            return Err(InputError::in_file(
                &sweep.source.name,
                format!("its grid is past the limit of {MOST_RUNS} runs"),
            )
            .into());
        }
        let mut setups = Vec::new();
        for algorithm in &sweep.algorithms {
            let fault = |cause| sweep.source.fault(algorithm, cause);
            for (job, settings) in algorithm_jobs(sweep, algorithm, recipes).map_err(fault)? {
                for pipeline in &sweep.pipelines {
                    for (mut job, stages) in staged_jobs(sweep, &job, pipeline)? {
                        for &epsilon in &sweep.epsilon {
                            job.epsilon = epsilon;
                            let refused = |error| {
                                fault(format!(
                                    "with the pipeline {}: {error}",
                                    quoted(&pipeline.name)
                                ))
                            };
                            let (program, built) = job.admit(catalog).map_err(refused)?;
                            let mut unit = job.clone();
                            unit.epsilon = Epsilon::ONE;
                            let spends = unit.cost(&built) == Epsilon::ONE;
                            setups.push(Setup {
                                algorithm: algorithm.get_ref().clone(),
                                pipeline: pipeline.name.clone(),
                                guarantee: job.guarantee(&built),
                                point: [&[spends.then_some(epsilon.get())], &stages[..], &settings]
                                    .concat(),
                                input: program.input(),
                                job: if spends { job.clone() } else { unit },
                            });
                            if !spends {
                                break;
                            }
                        }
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

    fn check_that_axes_apply(&self, sweep: &Sweep) -> Result<(), InputError> {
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

fn algorithm_jobs(
    sweep: &Sweep,
    algorithm: &Spanned<String>,
    recipes: &[Recipe],
) -> Result<Varied<Job>, String> {
    let words: Vec<_> = algorithm.get_ref().split_whitespace().map(str::to_owned).collect();
    let Some(recipe) = recipes
        .iter()
        .find(|recipe| words.first().is_some_and(|name| name == recipe.flags.get_name()))
    else {
        let known = Vec::from_iter(recipes.iter().map(|recipe| recipe.flags.get_name())).join(", ");
        return Err(format!("{} cannot be swept; these can: {known}", quoted(algorithm.get_ref())));
    };
    let mut variants = vec![(words, Vec::new())];
    for (flag, values) in &sweep.settings {
        let flag = flag.replace('_', "-");
        let has_flag =
            recipe.flags.get_arguments().any(|argument| argument.get_long() == Some(&flag));
        variants = vary(variants, values.get_ref(), |words, value| {
            words.push(format!("--{flag}={value}"));
            has_flag
        });
    }
    let job = |(words, point)| {
        let matches = recipe.flags.clone().try_get_matches_from(words).map_err(first_line)?;
        let job = (recipe.job)(&matches, sweep.topology.regions(), sweep.pipelines[0].clone());
        Ok((job.map_err(|error| error.to_string())?, point))
    };
    variants.into_iter().map(job).collect()
}

fn staged_jobs(sweep: &Sweep, job: &Job, pipeline: &TomlFile) -> Result<Varied<Job>, InputError> {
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

/// What is wrong with some flags, without the advice on using a command line.
pub(super) fn first_line(error: clap::Error) -> String {
    let message = error.to_string();
    let cause = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    Vec::from_iter(cause.split_whitespace()).join(" ")
}
