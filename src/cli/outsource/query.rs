//! `pregion outsource query`.

use std::path::PathBuf;

use pregion_engine::Error;
use pregion_outsource::{Client, Ranking, Scheme};
use serde_json::{Value, json};

use crate::cli::queries::{self, Queries};
use crate::error::refused;

/// Pairs that are asked together share a round trip.
const PAIRS_AT_ONCE: usize = 1024;

/// Ask a server, and decrypt its answers
///
/// Each query is a line of VERTEX KEYWORD K for knk, or FROM TO for reach. For match it is the path of
/// a t/v/e file, or those of an edge list and its attributes.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("host").required(true))]
#[command(
    after_help = "Example:\n  pregion outsource query --key hosted/owner --server 192.0.2.1:7500 --queries queries.txt"
)]
pub(crate) struct Options {
    /// The owner's folder
    #[arg(long, value_name = "DIR")]
    key: PathBuf,
    /// The server's folder, to answer in this process
    #[arg(long, value_name = "DIR", group = "host")]
    index: Option<PathBuf>,
    /// Where `outsource serve` listens
    #[arg(long, value_name = "HOST:PORT", group = "host")]
    server: Option<String>,
    #[command(flatten)]
    queries: Queries,
    /// For knk: let the server pick the nearest, as in the paper; it sometimes guesses wrong
    #[arg(long)]
    approximate: bool,
    #[command(flatten)]
    matching: super::matching::QueryOptions,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    let lines = options.queries.read()?;
    let client = match &options.index {
        Some(index) => Client::local(&options.key, index),
        None => Client::remote(&options.key, options.server.as_deref().unwrap_or_default()),
    }?;
    if options.approximate && client.scheme() != Scheme::Nearest {
        return Err(refused("--approximate is for a knk index"));
    }
    if options.matching.is_given() && client.scheme() != Scheme::Match {
        return Err(refused("--matches, --limit and --time-limit are for a match index"));
    }
    match client.scheme() {
        Scheme::Match => queries::print_answers(
            &lines,
            lines.iter().map(|line| options.matching.answer(&client, line, &options.queries)),
        ),
        Scheme::Reach => queries::print_answers(
            &lines,
            lines.chunks(PAIRS_AT_ONCE).flat_map(|batch| reachable(&client, batch)),
        ),
        _ => {
            queries::print_answers(&lines, lines.iter().map(|line| nearest(&client, line, options)))
        }
    }
}

fn nearest(client: &Client, line: &str, options: &Options) -> Result<Value, Error> {
    let (vertex, keyword, count) = queries::nearest_keyword(line)?;
    let ranking = if options.approximate { Ranking::Approximate } else { Ranking::Exact };
    Ok(json!(client.nearest(&vertex, &keyword, count, ranking)?))
}

fn reachable(client: &Client, lines: &[String]) -> Vec<Result<Value, Error>> {
    let pair = |line: &String| {
        <[String; 2]>::try_from(queries::fields(line)?)
            .map_err(|_| refused("expected two vertices"))
    };
    let parsed = Vec::from_iter(lines.iter().map(pair));
    let pairs =
        Vec::from_iter(parsed.iter().flatten().map(|pair| pair.each_ref().map(String::as_str)));
    let mut answers = match client.reachable(&pairs) {
        Ok(answers) => answers.into_iter(),
        Err(error) => return vec![Err(error)],
    };
    let answer = |pair: Result<_, Error>| {
        Ok(json!({ "reachable": pair.map(|_| answers.next())?.transpose()? }))
    };
    parsed.into_iter().map(answer).collect()
}
