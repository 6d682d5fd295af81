//! Each algorithm's subcommands of `run` and `cluster master`.

use std::convert::identity;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use pregion_algorithms::peel::{PeelRounds, PeelShards, RaiseRounds};
use pregion_algorithms::{Als, PageRank};
use pregion_engine::{Algorithm, Error};

use super::cluster::master;
use super::job::Context;
use super::run;
use crate::input::SourceFile;
use crate::ratings::RatingOptions;
use crate::registry::{Register, Registry, register_built_in};
use crate::runner::{PeelOptions, Runner};

/// The algorithms that the command line offers.
pub(super) struct Algorithms {
    /// What workers need, and what `sweep` and `audit` offer.
    pub registry: Registry,
    /// In the order of the help.
    pub entries: Vec<Entry>,
}

pub(super) struct Entry {
    pub name: &'static str,
    pub run: Handler,
    pub cluster_master: Handler,
}

/// One algorithm under one command.
pub(super) struct Handler {
    /// Adds the algorithm's own flags to the command's.
    pub add_flags: fn(Command) -> Command,
    pub execute: fn(&ArgMatches, Context) -> Result<(), Error>,
}

impl Algorithms {
    pub fn built_in() -> Self {
        let mut algorithms = Self { registry: Registry::default(), entries: Vec::new() };
        register_built_in(&mut algorithms);

        let position = |name| algorithms.entries.iter().position(|entry| entry.name == name);
        let pagerank = position(PageRank::NAME).expect("PageRank is built in");
        let als = position(Als::NAME).expect("ALS is built in");
        algorithms.entries[pagerank] = pagerank_with_source_file();
        algorithms.entries[als].run = run_als();
        algorithms.entries.insert(als + 1, peeling());
        algorithms.registry.catalog = (algorithms.registry.catalog)
            .with_algorithm::<PeelRounds>()
            .with_algorithm::<RaiseRounds>()
            .with_algorithm::<PeelShards>();
        algorithms
    }

    pub fn find(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }
}

impl Register for Algorithms {
    fn register<A: Algorithm + Args>(&mut self) {
        self.registry.register::<A>();
        self.entries.retain(|entry| entry.name != A::NAME);
        self.entries.push(Entry {
            name: A::NAME,
            run: Handler {
                add_flags: |command| A::augment_args(under_heading(command)),
                execute: |flags, context| {
                    run::algorithm(&parsed::<A>(flags), identity, &parsed(flags), context)
                },
            },
            cluster_master: Handler {
                add_flags: |command| A::augment_args(under_heading(command)),
                execute: |flags, context| {
                    master::algorithm(&parsed::<A>(flags), identity, &parsed(flags), context)
                },
            },
        });
    }
}

/// A source file is read where the command runs, so it is no part of the settings that travel.
fn pagerank_with_source_file() -> Entry {
    fn with_file(flags: &ArgMatches) -> impl FnOnce(Runner) -> Runner {
        |runner| runner.source_file(parsed(flags))
    }
    let add_flags =
        |command| PageRank::augment_args(under_heading(SourceFile::augment_args(command)));
    Entry {
        name: PageRank::NAME,
        run: Handler {
            add_flags,
            execute: |flags, context| {
                run::algorithm(
                    &parsed::<PageRank>(flags),
                    with_file(flags),
                    &parsed(flags),
                    context,
                )
            },
        },
        cluster_master: Handler {
            add_flags,
            execute: |flags, context| {
                let pagerank = parsed::<PageRank>(flags);
                master::algorithm(&pagerank, with_file(flags), &parsed(flags), context)
            },
        },
    }
}

/// On one machine, ALS is also scored on test ratings, and can recommend.
fn run_als() -> Handler {
    Handler {
        add_flags: |command| Als::augment_args(under_heading(RatingOptions::augment_args(command))),
        execute: |flags, context| {
            let with_ratings = |runner: Runner| runner.ratings(parsed(flags));
            run::algorithm(&parsed::<Als>(flags), with_ratings, &parsed(flags), context)
        },
    }
}

/// Peeling is several programs whose settings follow from the graph, so it cannot be swept or
/// audited.
fn peeling() -> Entry {
    Entry {
        name: PeelRounds::NAME,
        run: Handler {
            add_flags: |command| {
                PeelOptions::augment_args(under_heading(command))
                    .about("Finds the densest community, by peeling in rounds")
            },
            execute: |flags, context| run::peel(&parsed(flags), &parsed(flags), context),
        },
        cluster_master: Handler {
            add_flags: |command| PeelShards::augment_args(under_heading(command)),
            execute: |flags, context| master::peel(&parsed(flags), &parsed(flags), context),
        },
    }
}

/// The flags that are added next are an algorithm's own.
pub(super) fn under_heading(command: Command) -> Command {
    command.next_help_heading("Algorithm")
}

pub(super) fn parsed<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}
