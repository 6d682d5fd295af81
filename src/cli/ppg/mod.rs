//! `pregion ppg`: a public graph's index, and queries that add a private graph to it.

mod index;
mod peel;
mod search;

use pregion_engine::Error;

/// Work on a public graph joined with a private one, in this process alone
#[derive(clap::Subcommand)]
pub(crate) enum Options {
    Index(index::Options),
    Peel(peel::Options),
    /// Find the vertices with a keyword that are nearest to a vertex
    ///
    /// Each query is a line of VERTEX KEYWORD K.
    #[command(
        after_help = "Example:\n  pregion ppg knk --index public.index --private mine.txt --queries queries.txt"
    )]
    Knk(search::Options),
    /// Find the roots that are nearest to several keywords
    ///
    /// Each query is a line of keywords.
    #[command(
        after_help = "Example:\n  pregion ppg blinks --index public.index --private mine.txt --private-keywords tags.txt --queries queries.txt"
    )]
    Blinks(search::TermOptions),
    /// Find vertices with several keywords that are all near each other
    ///
    /// Each query is a line of keywords.
    #[command(
        after_help = "Example:\n  pregion ppg rclique --index public.index --private mine.txt --private-keywords tags.txt --queries queries.txt"
    )]
    Rclique {
        #[command(flatten)]
        terms: search::TermOptions,
        /// Give a query up after so long
        #[arg(long, value_name = "SECONDS", default_value_t = 60)]
        time_limit: u32,
    },
}

pub(crate) fn run(options: &Options) -> Result<(), Error> {
    match options {
        Options::Index(options) => index::run(options),
        Options::Peel(options) => peel::run(options),
        Options::Knk(options) => search::knk(options),
        Options::Blinks(terms) => search::blinks(terms),
        Options::Rclique { terms, time_limit } => search::rclique(terms, *time_limit),
    }
}
