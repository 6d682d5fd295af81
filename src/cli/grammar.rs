//! The commands and their flags. Those that take an algorithm get a subcommand for each.

use clap::{Args, Command, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use super::algorithms::{Algorithms, under_heading};
use super::logging::LogFormat;
use super::{audit, cluster, generate, outsource, ppg, run, sweep, trace};
use crate::local;

/// Graph analytics over data that must stay in several regions
#[derive(Parser)]
#[command(name = "pregion", version)]
#[command(
    after_help = "Examples:\n  pregion run pagerank\n  pregion sweep figure-7 --graph edges.txt --out comparison"
)]
pub(super) struct Cli {
    /// Log each stage of the work and its time; twice for every superstep, and three times for every
    /// frame that a worker receives
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 900)]
    pub verbose: u8,
    /// The form of log lines on standard error
    #[arg(long, global = true, default_value = "text", display_order = 901)]
    pub log_format: LogFormat,
    #[command(subcommand)]
    pub command: Action,
}

#[derive(Subcommand)]
pub(super) enum Action {
    /// Run an algorithm on a cluster on this machine: a master, and a worker process per region
    Run,
    Sweep(sweep::Options),
    /// Attack a pipeline, and print a lower bound on its ε beside the claim
    Audit,
    #[command(subcommand)]
    Cluster(cluster::Options),
    Generate(generate::Options),
    #[command(subcommand)]
    Trace(trace::Options),
    #[command(subcommand)]
    Ppg(ppg::Options),
    #[command(subcommand)]
    Outsource(outsource::Options),
    /// Print a script that has a shell complete these commands
    #[command(
        after_help = "Example:\n  pregion completions bash > ~/.local/share/bash-completion/completions/pregion"
    )]
    Completions {
        /// The shell
        shell: Shell,
    },
    #[command(hide = true)]
    Worker(local::WorkerOptions),
}

const RUN_EXAMPLE: &str = "run ALGORITHM --graph graph.csv --out results";
const AUDIT_EXAMPLE: &str = "audit ALGORITHM --epsilon 1 --runs 200";
const MASTER_EXAMPLE: &str =
    "cluster master ALGORITHM --kit cluster/master --collect --out results";

pub(super) fn command(algorithms: &Algorithms) -> Command {
    let mut runs = Vec::new();
    let mut audits = Vec::new();
    let mut masters = Vec::new();
    for entry in &algorithms.entries {
        let named = || Command::new(entry.name).allow_negative_numbers(true);
        runs.push((entry.run.add_flags)(run::Options::augment_args(named())));
        masters.push((entry.cluster_master.add_flags)(cluster::master::Options::augment_args(
            named(),
        )));
        if let Some(parser) = algorithms.registry.find(entry.name) {
            audits.push((parser.add_flags)(under_heading(audit::Options::augment_args(named()))));
        }
    }
    let command = Cli::command()
        .mut_subcommand("run", |run| with_algorithms(run, runs, RUN_EXAMPLE))
        .mut_subcommand("audit", |audit| with_algorithms(audit, audits, AUDIT_EXAMPLE))
        .mut_subcommand("cluster", |cluster| {
            cluster
                .mut_subcommand("master", |master| with_algorithms(master, masters, MASTER_EXAMPLE))
        });
    with_examples(command)
}

/// Gives `parent` a subcommand for each algorithm, each with `example` made to suit it.
fn with_algorithms(parent: Command, algorithms: Vec<Command>, example: &str) -> Command {
    let with_example = |algorithm: Command| {
        let mut words = algorithm.get_name().to_owned();
        let required = algorithm.get_arguments().filter(|flag| flag.is_required_set());
        for flag in required.filter_map(|flag| flag.get_long()) {
            words += &format!(" --{flag} 1");
        }
        algorithm
            .after_help(format!("Example:\n  pregion {}", example.replace("ALGORITHM", &words)))
    };
    parent
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommand_value_name("ALGORITHM")
        .subcommands(algorithms.into_iter().map(with_example))
}

/// A group of commands that has no example of its own shows that of its first.
fn with_examples(command: Command) -> Command {
    let command = command.mut_subcommands(with_examples);
    let first = command.get_subcommands().find_map(Command::get_after_help).cloned();
    match first.filter(|_| command.get_after_help().is_none()) {
        Some(example) => command.after_help(example),
        None => command,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_that_parses() {
        let whole = command(&Algorithms::built_in());
        let mut commands = vec![&whole];
        while let Some(command) = commands.pop() {
            let help = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default()
                .replace("\\\n", "");
            assert!(help.starts_with("Example"), "{}", command.get_name());
            for example in help.lines().skip(1) {
                let words =
                    Vec::from_iter(example.split_whitespace().take_while(|word| *word != ">"));
                assert!(
                    words.contains(&command.get_name())
                        && whole.clone().try_get_matches_from(words).is_ok(),
                    "{example}"
                );
            }
            commands.extend(command.get_subcommands().filter(|command| !command.is_hide_set()));
        }
    }
}
