//! The stored folders that the fuzz targets start from, and queries on them.
//!
//! They are the tests' fixtures of each format. Building new folders would draw a new secret each
//! time, and then a crashing input could not be replayed.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use pregion_common::Error;
use pregion_graph::{Graph, Shape};

use crate::client::Client;
use crate::matching::{Attributed, Label, Limits};
use crate::nearest::Ranking;
use crate::scheme::Scheme;

/// How many queries there are for each scheme.
pub(super) const QUERY_COUNT: u8 = 4;

pub(super) struct Fixture {
    pub owner: PathBuf,
    pub server: PathBuf,
}

pub(super) static FIXTURES: LazyLock<Vec<Fixture>> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures");
    let mut fixtures = Vec::new();
    for format in ["outsourced-format-1", "outsourced-format-2"] {
        for scheme in ["knk", "reach", "match"] {
            let folder = root.join(format).join(scheme);
            fixtures.push(Fixture { owner: folder.join("owner"), server: folder.join("server") });
        }
    }
    fixtures
});

pub(super) fn choose(number: u8) -> &'static Fixture {
    &FIXTURES[usize::from(number) % FIXTURES.len()]
}

/// Runs one of the scheme's queries, and returns a line for each vertex, pair or match in the
/// answer.
pub(super) fn run_query(client: &Client, query: u8) -> Result<Vec<String>, Error> {
    let query = usize::from(query % QUERY_COUNT);
    let mut lines = Vec::new();
    match client.scheme() {
        Scheme::Nearest => {
            // The first keyword is frequent, and the second is rare.
            let keyword = ["bakery", "florist"][query % 2];
            let ranking = [Ranking::Exact, Ranking::Approximate][query / 2];
            lines = client.nearest("harbour", keyword, 2, ranking)?.vertices;
        }
        Scheme::Reach => {
            let pairs = [
                ["market", "harbour"],
                ["airfield", "harbour"],
                ["station", "airfield"],
                ["market", "market"],
            ];
            for answer in client.reachable(&pairs[..=query])? {
                lines.push(answer?.to_string());
            }
        }
        Scheme::Match => {
            client.matches(&pattern(query)?, Limits::default(), |ids| {
                lines.push(ids.collect::<Vec<_>>().join(" "));
            })?;
        }
    }
    Ok(lines)
}

/// A vertex, an edge, a path or a triangle, with a label on its first vertex.
fn pattern(number: usize) -> Result<Attributed, Error> {
    let shapes: [&[(u32, u32)]; QUERY_COUNT as usize] =
        [&[], &[(0, 1)], &[(0, 1), (1, 2), (2, 3)], &[(0, 1), (1, 2), (2, 0)]];
    let labels = [Label::of_type("person"), Label::new("person", "salary", "7e3")];
    let graph = Graph::from_edges(1, shapes[number], Shape::UNDIRECTED);
    Attributed::new(graph, [("0", labels[number % 2].clone())])
}
