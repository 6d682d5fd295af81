#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod grammar;

use std::process::ExitCode;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use pregion_algorithms::peel::{PeelRounds, PeelShards, RaiseRounds};
use pregion_algorithms::{Als, Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion_engine::{Algorithm, Catalog, Job, Stage};
use serde::de::DeserializeOwned;

use self::grammar::{Action, Cli};
use crate::commands::run::RatingOptions;
use crate::commands::run::peel::PeelOptions;
use crate::commands::{audit, cluster, generate, outsource, ppg, run, sweep, trace};
use crate::failure::Failure;
use crate::local;
use crate::logging::{self, LogFormat};
use crate::output::text;
use crate::sweep::{MakeJob, Recipe};

/// The standard command line, with the built-in algorithms and stages and any that you add.
///
/// Workers are started as the same executable, so `main` should do nothing but run this.
pub struct App {
    catalog: Catalog,
    algorithms: Vec<Entry>,
}

struct Entry {
    name: &'static str,
    add_settings: fn(Command) -> Command,
    /// Flags that only `run` takes for this algorithm.
    add_run_options: fn(Command) -> Command,
    run: fn(&ArgMatches, &Catalog, u8) -> Result<(), Failure>,
    /// `None` if the job cannot be made from its flags alone, and so cannot be swept or audited.
    job: Option<MakeJob>,
    add_cluster_settings: fn(Command) -> Command,
    on_cluster: fn(&ArgMatches, &Catalog, u8) -> Result<(), Failure>,
}

impl Default for App {
    fn default() -> Self {
        Self { catalog: Catalog::default(), algorithms: Vec::new() }
            .with_algorithm::<PageRank>()
            .with_algorithm::<Hits>()
            .with_algorithm::<Salsa>()
            .with_als()
            .with_peeling()
            .with_algorithm::<Bfs>()
            .with_algorithm::<Sssp>()
            .with_algorithm::<Wcc>()
    }
}

impl App {
    /// Adds an algorithm to `run`, `sweep`, `audit` and `cluster master`, with its settings as flags.
    pub fn with_algorithm<A: Algorithm + Args>(mut self) -> Self {
        self.catalog = self.catalog.with_algorithm::<A>();
        self.algorithms.retain(|entry| entry.name != A::NAME);
        self.algorithms.push(Entry {
            name: A::NAME,
            add_settings: A::augment_args,
            add_cluster_settings: A::augment_args,
            on_cluster: |matches, catalog, verbosity| {
                cluster::master::run(&parsed::<A>(matches), &parsed(matches), catalog, verbosity)
            },
            job: Some(|matches, regions, pipeline| {
                Job::new(&parsed::<A>(matches), regions, pipeline)
            }),
            add_run_options: |command| command,
            run: |matches, catalog, verbosity| {
                run::algorithm::run(parsed::<A>(matches), parsed(matches), catalog, verbosity)
            },
        });
        self
    }

    /// ALS is also scored on test ratings, and can recommend.
    fn with_als(self) -> Self {
        let mut app = self.with_algorithm::<Als>();
        if let Some(entry) = app.algorithms.last_mut() {
            entry.add_run_options = RatingOptions::augment_args;
            entry.run = |matches, catalog, verbosity| {
                let (als, mut options, mut ratings): (Als, run::Options, RatingOptions) =
                    (parsed(matches), parsed(matches), parsed(matches));
                ratings.range = als.rating_range;
                options.ratings = Some(ratings);
                run::algorithm::run(als, options, catalog, verbosity)
            };
        }
        app
    }

    /// Peeling is several programs, whose settings follow from the graph.
    fn with_peeling(mut self) -> Self {
        self.catalog = self
            .catalog
            .with_algorithm::<PeelRounds>()
            .with_algorithm::<RaiseRounds>()
            .with_algorithm::<PeelShards>();
        self.algorithms.push(Entry {
            name: PeelRounds::NAME,
            add_cluster_settings: PeelShards::augment_args,
            on_cluster: |matches, catalog, verbosity| {
                cluster::master::peel(&parsed(matches), &parsed(matches), catalog, verbosity)
            },
            add_settings: |command| {
                PeelOptions::augment_args(command)
                    .about("Finds the densest community, by peeling in rounds")
            },
            add_run_options: |command| command,
            run: |matches, catalog, verbosity| {
                run::peel::run(&parsed(matches), parsed(matches), catalog, verbosity)
            },
            job: None,
        });
        self
    }

    /// Adds a stage that pipeline files may name.
    pub fn with_stage<S: Stage + DeserializeOwned>(self, name: &'static str) -> Self {
        Self { catalog: self.catalog.with_stage::<S>(name), ..self }
    }

    /// Does what the process's arguments say.
    pub fn run(self) -> ExitCode {
        let matches = grammar::command(&self.algorithms).get_matches();
        let cli: Cli = parsed(&matches);
        // A service's log is all that its operator sees of it.
        let is_service = matches!(cli.command, Action::Cluster(cluster::Options::Worker(_)));
        crate::memory::configure(is_service || matches!(cli.command, Action::Worker(_)));
        logging::start(cli.verbose.saturating_add(is_service.into()), cli.log_format);
        let done = match cli.command {
            Action::Run => {
                let (entry, matches) = self.chosen(&matches);
                (entry.run)(matches, &self.catalog, cli.verbose)
            }
            Action::Audit => {
                let (entry, matches) = self.chosen(&matches);
                let make_job = entry.job.expect("clap admits only those that can be audited");
                audit::run(
                    |regions, pipeline| make_job(matches, regions, pipeline),
                    &parsed(matches),
                    &self.catalog,
                )
            }
            Action::Cluster(options) => cluster::run(&options, &self.catalog, || {
                let (entry, matches) = self.chosen(&matches);
                (entry.on_cluster)(matches, &self.catalog, cli.verbose)
            }),
            Action::Sweep(options) => {
                sweep::run(options, &self.recipes(), &self.catalog, cli.verbose)
            }
            Action::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut grammar::command(&self.algorithms),
                    "pregion",
                    &mut script,
                );
                text::print(&String::from_utf8_lossy(&script))
            }
            Action::Generate(options) => generate::run(&options),
            Action::Outsource(options) => outsource::run(&options),
            Action::Ppg(options) => ppg::run(&options),
            Action::Trace(options) => trace::run(&options),
            Action::Worker(options) => local::serve(&options, self.catalog),
        };
        done.map_or_else(
            |failure| {
                match cli.log_format {
                    LogFormat::Text => text::tell(&format!("error: {failure}")),
                    LogFormat::Json => tracing::error!("{failure}"),
                }
                failure.exit_code()
            },
            |()| ExitCode::SUCCESS,
        )
    }

    fn recipes(&self) -> Vec<Recipe> {
        let recipe = |entry: &Entry| {
            Some(Recipe { job: entry.job?, flags: (entry.add_settings)(Command::new(entry.name)) })
        };
        self.algorithms.iter().filter_map(recipe).collect()
    }

    /// The algorithm that ends the chain of subcommands, and its arguments.
    fn chosen<'a>(&self, matches: &'a ArgMatches) -> (&Entry, &'a ArgMatches) {
        let chosen =
            std::iter::successors(matches.subcommand(), |(_, matches)| matches.subcommand()).last();
        let entry = |(name, matches)| {
            Some((self.algorithms.iter().find(|entry| entry.name == name)?, matches))
        };
        chosen.and_then(entry).expect("clap admits only the listed algorithms")
    }
}

fn parsed<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}
