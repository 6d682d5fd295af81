//! The commands and their flags. Those that take an algorithm get a subcommand for each.

use clap::{Args, Command, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use super::Entry;
use crate::commands::{audit, cluster, generate, outsource, ppg, run, sweep, trace};
use crate::local;
use crate::logging::LogFormat;

const SETTINGS: &str = "Algorithm";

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

pub(super) fn command(algorithms: &[Entry]) -> Command {
    let with_algorithms = |verb: Command,
                           example: &str,
                           add_flags: fn(Command, &Entry) -> Command| {
        let algorithm = |entry: &Entry| {
            let command = add_flags(Command::new(entry.name).allow_negative_numbers(true), entry);
            let required = command.get_arguments().filter(|flag| flag.is_required_set());
            let required = required.filter_map(|flag| Some(format!(" --{} 1", flag.get_long()?)));
            let example = example
                .replace("ALGORITHM", &(entry.name.to_owned() + &String::from_iter(required)));
            command.after_help(format!("Example:\n  pregion {example}"))
        };
        let can_take = |entry: &&Entry| entry.job.is_some() || !example.starts_with("audit");
        verb.subcommand_required(true)
            .arg_required_else_help(true)
            .subcommand_value_name("ALGORITHM")
            .subcommands(algorithms.iter().filter(can_take).map(algorithm))
    };
    let run = |verb| {
        with_algorithms(verb, "run ALGORITHM --graph graph.csv --out results", |command, entry| {
            let command = (entry.add_run_options)(run::Options::augment_args(command));
            (entry.add_settings)(command.next_help_heading(SETTINGS))
        })
    };
    let audit = |verb| {
        with_algorithms(verb, "audit ALGORITHM --epsilon 1 --runs 200", |command, entry| {
            (entry.add_settings)(audit::Options::augment_args(command).next_help_heading(SETTINGS))
        })
    };
    let master = |verb| {
        with_algorithms(
            verb,
            "cluster master ALGORITHM --kit cluster/master --collect --out results",
            |command, entry| {
                (entry.add_cluster_settings)(
                    cluster::master::Options::augment_args(command).next_help_heading(SETTINGS),
                )
            },
        )
    };
    let command = Cli::command().mut_subcommand("run", run).mut_subcommand("audit", audit);
    with_examples(command.mut_subcommand("cluster", |group| group.mut_subcommand("master", master)))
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
        let whole = command(&crate::App::default().algorithms);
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
