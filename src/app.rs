use std::process::ExitCode;

use clap::{ArgMatches, Args, Command, CommandFactory, FromArgMatches, Parser, Subcommand};
use pregion_algorithms::peel::{PeelRounds, PeelShards, RaiseRounds};
use pregion_algorithms::{Als, Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion_engine::{Algorithm, Catalog, Stage};
use serde::de::DeserializeOwned;

use crate::commands::run::RatingOptions;
use crate::commands::run::peel::PeelOptions;
use crate::commands::{audit, cluster, generate, ppg, run, trace};
use crate::failure::Failure;
use crate::local;
use crate::logging::{self, LogFormat};
use crate::output::text;

const SETTINGS: &str = "Algorithm";

/// Graph analytics over data that must stay in several regions
#[derive(Parser)]
#[command(name = "pregion", version)]
struct Cli {
    /// Log each stage of the work and its time; twice for every superstep
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
    /// The form of log lines on standard error
    #[arg(long, global = true, default_value = "text", display_order = 901)]
    log_format: LogFormat,
    #[command(subcommand)]
    command: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Run an algorithm on a cluster on this machine: a master, and a worker process per region
    #[command(
        subcommand_required = true,
        arg_required_else_help = true,
        subcommand_value_name = "ALGORITHM"
    )]
    Run,
    /// Attack a pipeline, and print a lower bound on its ε beside the claim
    #[command(
        subcommand_required = true,
        arg_required_else_help = true,
        subcommand_value_name = "ALGORITHM"
    )]
    Audit,
    #[command(subcommand)]
    Cluster(cluster::Options),
    Generate(generate::Options),
    #[command(subcommand)]
    Trace(trace::Options),
    #[command(subcommand)]
    Ppg(ppg::Options),
    #[command(hide = true)]
    Worker(local::WorkerOptions),
}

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
    audit: fn(&ArgMatches, &Catalog) -> Result<(), Failure>,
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
    /// Adds an algorithm to `run`, `audit` and `cluster master`, with its settings as flags.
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
            audit: |matches, catalog| audit::run(&parsed::<A>(matches), &parsed(matches), catalog),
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
            audit: |_, _| {
                Err(Failure::BadInput("peeling adds no noise, so it has no ε to audit".to_owned()))
            },
        });
        self
    }

    /// Adds a stage that pipeline files may name.
    pub fn with_stage<S: Stage + DeserializeOwned>(self, name: &'static str) -> Self {
        Self { catalog: self.catalog.with_stage::<S>(name), ..self }
    }

    /// Does what the process's arguments say.
    pub fn run(self) -> ExitCode {
        let matches = self.command().get_matches();
        let cli: Cli = parsed(&matches);
        // A service's log is all that its operator sees of it.
        let is_service = matches!(cli.command, Action::Cluster(cluster::Options::Worker(_)));
        logging::start(cli.verbose.saturating_add(is_service.into()), cli.log_format);
        let done = match cli.command {
            Action::Run => {
                let (entry, matches) = self.chosen(&matches);
                (entry.run)(matches, &self.catalog, cli.verbose)
            }
            Action::Audit => {
                let (entry, matches) = self.chosen(&matches);
                (entry.audit)(matches, &self.catalog)
            }
            Action::Cluster(options) => cluster::run(&options, &self.catalog, || {
                let (entry, matches) = self.chosen(&matches);
                (entry.on_cluster)(matches, &self.catalog, cli.verbose)
            }),
            Action::Generate(options) => generate::run(&options),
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

    fn command(&self) -> Command {
        let with_algorithms = |verb: Command, add_flags: fn(Command, &Entry) -> Command| {
            let command = |entry: &Entry| {
                add_flags(Command::new(entry.name).allow_negative_numbers(true), entry)
            };
            verb.subcommands(self.algorithms.iter().map(command))
        };
        let run = |command, entry: &Entry| {
            let command = (entry.add_run_options)(run::Options::augment_args(command));
            (entry.add_settings)(command.next_help_heading(SETTINGS))
        };
        let audit = |command, entry: &Entry| {
            (entry.add_settings)(audit::Options::augment_args(command).next_help_heading(SETTINGS))
        };
        let master = |command, entry: &Entry| {
            (entry.add_cluster_settings)(
                cluster::master::Options::augment_args(command).next_help_heading(SETTINGS),
            )
        };
        Cli::command()
            .mut_subcommand("run", |verb| with_algorithms(verb, run))
            .mut_subcommand("audit", |verb| with_algorithms(verb, audit))
            .mut_subcommand("cluster", |group| {
                group.mut_subcommand("master", |verb| with_algorithms(verb, master))
            })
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
