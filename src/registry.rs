//! Algorithms that are chosen by name and set up by flags, on a command line or in a sweep file.

use std::any::TypeId;

use clap::{ArgMatches, Args, Command};
use pregion_algorithms::{Als, Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion_dc_config::{Regions, TomlFile};
use pregion_engine::{Algorithm, Catalog, Error, Job};

/// A list of algorithms that can be added to.
pub(crate) trait Register {
    /// Adds `A`, in place of any algorithm of its name.
    fn register<A: Algorithm + Args>(&mut self);
}

/// The built-in vertex programs, in the order in which they are listed to users.
pub(crate) fn register_built_in(list: &mut impl Register) {
    list.register::<PageRank>();
    list.register::<Hits>();
    list.register::<Salsa>();
    list.register::<Als>();
    list.register::<Bfs>();
    list.register::<Sssp>();
    list.register::<Wcc>();
}

/// A [`Catalog`], and the flags of each algorithm in it whose job follows from its flags alone.
#[derive(Clone, Default)]
pub(crate) struct Registry {
    pub catalog: Catalog,
    parsers: Vec<JobParser>,
}

/// Turns one algorithm's flags into a job.
#[derive(Clone)]
pub(crate) struct JobParser {
    pub name: &'static str,
    /// Whether it is the built-in PageRank, and not a user's own of that name.
    pub takes_source_file: bool,
    pub add_flags: fn(Command) -> Command,
    pub job: fn(&ArgMatches, &Regions, TomlFile) -> Result<Job, Error>,
}

impl Registry {
    pub fn find(&self, name: &str) -> Option<&JobParser> {
        self.parsers.iter().find(|parser| parser.name == name)
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.parsers.iter().map(|parser| parser.name).collect()
    }
}

impl Register for Registry {
    fn register<A: Algorithm + Args>(&mut self) {
        self.catalog = self.catalog.clone().with_algorithm::<A>();
        self.parsers.retain(|parser| parser.name != A::NAME);
        self.parsers.push(JobParser {
            name: A::NAME,
            takes_source_file: TypeId::of::<A>() == TypeId::of::<PageRank>(),
            add_flags: A::augment_args,
            job: |matches, regions, pipeline| {
                let algorithm = A::from_arg_matches(matches)
                    .map_err(|error| Error::Refused(describe_flag_error(error)))?;
                Job::new(&algorithm, regions, pipeline)
            },
        });
    }
}

/// What is wrong with some flags, without clap's advice on using a command line.
pub(crate) fn describe_flag_error(error: clap::Error) -> String {
    let message = error.to_string();
    let cause = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    Vec::from_iter(cause.split_whitespace()).join(" ")
}
