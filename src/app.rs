use std::io::Write;
use std::process::ExitCode;

use clap::{ArgMatches, Args, Command, CommandFactory, FromArgMatches, Parser, Subcommand};
use pregion_algorithms::peel::{PeelRounds, RaiseRounds};
use pregion_algorithms::{Als, Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion_engine::{Algorithm, Catalog, Stage};
use serde::de::DeserializeOwned;
use tracing::Level;
use tracing_subscriber::fmt::format::FmtSpan;

use crate::commands::run::RatingOptions;
use crate::commands::run::peel::PeelOptions;
use crate::commands::{audit, generate, ppg, run, trace};
use crate::failure::Failure;
use crate::local;

/// Graph analytics over data that must stay in several regions
#[derive(Parser)]
#[command(name = "pregion", version)]
struct Cli {
    /// Log each stage of the work and its time; twice for every superstep
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    verbose: u8,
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
    /// Adds an algorithm to `run` and `audit`, with its settings as flags.
    pub fn with_algorithm<A: Algorithm + Args>(mut self) -> Self {
        self.catalog = self.catalog.with_algorithm::<A>();
        self.algorithms.retain(|entry| entry.name != A::NAME);
        self.algorithms.push(Entry {
            name: A::NAME,
            add_settings: A::augment_args,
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

    /// Peeling is two programs, whose settings follow from the graph.
    fn with_peeling(mut self) -> Self {
        self.catalog = self.catalog.with_algorithm::<PeelRounds>().with_algorithm::<RaiseRounds>();
        self.algorithms.push(Entry {
            name: PeelRounds::NAME,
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
        start_logging(cli.verbose);
        let done = match cli.command {
            Action::Run => {
                let (entry, matches) = self.chosen(&matches);
                (entry.run)(matches, &self.catalog, cli.verbose)
            }
            Action::Audit => {
                let (entry, matches) = self.chosen(&matches);
                (entry.audit)(matches, &self.catalog)
            }
            Action::Generate(options) => generate::run(&options),
            Action::Ppg(options) => ppg::run(&options),
            Action::Trace(options) => trace::run(&options),
            Action::Worker(options) => local::serve(&options, self.catalog),
        };
        done.map_or_else(
            |failure| {
                writeln!(std::io::stderr(), "error: {failure}").ok();
                failure.exit_code()
            },
            |()| ExitCode::SUCCESS,
        )
    }

    fn command(&self) -> Command {
        let with_algorithms = |verb: Command, add_options: fn(Command, &Entry) -> Command| {
            verb.subcommands(self.algorithms.iter().map(|entry| {
                let command =
                    add_options(Command::new(entry.name).allow_negative_numbers(true), entry);
                (entry.add_settings)(command.next_help_heading("Algorithm"))
            }))
        };
        Cli::command()
            .mut_subcommand("run", |verb| {
                with_algorithms(verb, |command, entry| {
                    (entry.add_run_options)(run::Options::augment_args(command))
                })
            })
            .mut_subcommand("audit", |verb| {
                with_algorithms(verb, |command, _| audit::Options::augment_args(command))
            })
    }

    /// The algorithm that follows `run` or `audit`, and its arguments.
    fn chosen<'a>(&self, matches: &'a ArgMatches) -> (&Entry, &'a ArgMatches) {
        let chosen = matches.subcommand().and_then(|(_, verb)| verb.subcommand());
        let entry = |(name, matches)| {
            Some((self.algorithms.iter().find(|entry| entry.name == name)?, matches))
        };
        chosen.and_then(entry).expect("clap admits only the listed algorithms")
    }
}

fn parsed<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}

fn start_logging(verbosity: u8) {
    use tracing_subscriber::prelude::*;
    let level = [Level::WARN, Level::INFO, Level::DEBUG][usize::from(verbosity.min(2))];
    let ours = tracing_subscriber::filter::Targets::new().with_target("pregion", level);
    let lines =
        tracing_subscriber::fmt::layer().with_target(false).with_span_events(FmtSpan::CLOSE);
    // A program that embeds the command line may have set up logging of its own.
    tracing_subscriber::registry()
        .with(lines.with_writer(std::io::stderr))
        .with(ours)
        .try_init()
        .ok();
}
