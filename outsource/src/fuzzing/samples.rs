//! The folders that the tests keep of each format. A new build would have a new secret, and an
//! input would not do the same thing twice.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use pregion_engine::Error;
use pregion_graph::{Graph, Shape};

use crate::{Attributed, Client, Label, Limits, Ranking, Scheme};

pub(super) struct Sample {
    pub owner: PathBuf,
    pub server: PathBuf,
}

pub(super) static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures");
    let mut samples = Vec::new();
    for format in ["outsourced-format-1", "outsourced-format-2"] {
        for scheme in ["knk", "reach", "match"] {
            let [owner, server] =
                ["owner", "server"].map(|party| fixtures.join(format).join(scheme).join(party));
            samples.push(Sample { owner, server });
        }
    }
    samples
});

pub(super) const QUERIES: u8 = 4;

pub(super) fn choose(number: u8) -> &'static Sample {
    &SAMPLES[usize::from(number) % SAMPLES.len()]
}

/// Asks one of the scheme's queries, and returns a line for each thing that the answer holds.
pub(super) fn ask(client: &Client, query: u8) -> Result<Vec<String>, Error> {
    let query = usize::from(query % QUERIES);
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
                lines.push(Vec::from_iter(ids).join(" "));
            })?;
        }
    }
    Ok(lines)
}

fn pattern(number: usize) -> Result<Attributed, Error> {
    let edges: [&[(u32, u32)]; QUERIES as usize] =
        [&[], &[(0, 1)], &[(0, 1), (1, 2), (2, 3)], &[(0, 1), (1, 2), (2, 0)]];
    let label = [Label::of_type("person"), Label::new("person", "salary", "7e3")];
    let graph = Graph::from_edges(1, edges[number], Shape::UNDIRECTED);
    Attributed::new(graph, [("0", label[number % 2].clone())])
}
