//! [`App`]: parses the process's arguments, and hands them to the command that they name.

use std::process::ExitCode;

use clap::{ArgMatches, Args};
use clap_complete::Shell;
use pregion_engine::{Algorithm, Error, Stage};
use serde::de::DeserializeOwned;

use super::algorithms::{Algorithms, parsed};
use super::grammar::{self, Action, Cli};
use super::job::Context;
use super::logging::{self, LogFormat};
use super::terminal::{print, print_status};
use super::{audit, cluster, generate, outsource, ppg, sweep, trace};
use crate::registry::Register;
use crate::{local, memory};

const BAD_INPUT_EXIT_CODE: u8 = 2;

/// The standard command line, with the built-in algorithms and stages and any that you add.
///
/// Workers are started as the same executable, so `main` should do nothing but run this.
pub struct App {
    pub(super) algorithms: Algorithms,
}

impl Default for App {
    fn default() -> Self {
        Self { algorithms: Algorithms::built_in() }
    }
}

impl App {
    /// Adds an algorithm to `run`, `sweep`, `audit` and `cluster master`, with its settings as flags.
    pub fn with_algorithm<A: Algorithm + Args>(mut self) -> Self {
        self.algorithms.register::<A>();
        self
    }

    /// Adds a stage that pipeline files may name.
    pub fn with_stage<S: Stage + DeserializeOwned>(mut self, name: &'static str) -> Self {
        let registry = &mut self.algorithms.registry;
        registry.catalog = registry.catalog.clone().with_stage::<S>(name);
        self
    }

    /// Does what the process's arguments say.
    pub fn run(self) -> ExitCode {
        let matches = grammar::command(&self.algorithms).get_matches();
        let cli: Cli = parsed(&matches);
        let is_service = matches!(cli.command, Action::Cluster(cluster::Options::Worker(_)));
        memory::configure(is_service || matches!(cli.command, Action::Worker(_)));
        // A service's log is all that its operator sees of it, so it says more.
        logging::start(cli.verbose.saturating_add(is_service.into()), cli.log_format);

        let Err(error) = self.execute(cli.command, &matches, cli.verbose) else {
            return ExitCode::SUCCESS;
        };
        match cli.log_format {
            LogFormat::Text => print_status(&format!("error: {error}")),
            LogFormat::Json => tracing::error!("{error}"),
        }
        if error.is_bad_input() { ExitCode::from(BAD_INPUT_EXIT_CODE) } else { ExitCode::FAILURE }
    }

    fn execute(&self, action: Action, matches: &ArgMatches, verbosity: u8) -> Result<(), Error> {
        const LISTED: &str = "clap admits only the algorithms that it was given";
        let registry = &self.algorithms.registry;
        let context = Context { catalog: &registry.catalog, verbosity };
        // For the commands that take an algorithm, this is its name and its flags.
        let (name, flags) = last_subcommand(matches);
        let entry = || self.algorithms.find(name).expect(LISTED);
        match action {
            Action::Run => (entry().run.execute)(flags, context),
            Action::Audit => audit::run(
                registry.find(name).expect(LISTED),
                flags,
                &parsed(flags),
                context.catalog,
            ),
            Action::Cluster(options) => cluster::run(&options, context.catalog, || {
                (entry().cluster_master.execute)(flags, context)
            }),
            Action::Sweep(options) => sweep::run(options, registry, verbosity),
            Action::Completions { shell } => self.print_completions(shell),
            Action::Generate(options) => generate::run(&options),
            Action::Outsource(options) => outsource::run(&options),
            Action::Ppg(options) => ppg::run(&options),
            Action::Trace(options) => trace::run(&options),
            Action::Worker(options) => local::serve(&options, registry.catalog.clone()),
        }
    }

    fn print_completions(&self, shell: Shell) -> Result<(), Error> {
        let mut script = Vec::new();
        let mut command = grammar::command(&self.algorithms);
        clap_complete::generate(shell, &mut command, "pregion", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

fn last_subcommand(matches: &ArgMatches) -> (&str, &ArgMatches) {
    let chain = std::iter::successors(matches.subcommand(), |(_, matches)| matches.subcommand());
    chain.last().expect("clap requires a command")
}
