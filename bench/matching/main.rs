//! Compares three ways for the server to match patterns: its own search (PGP) on the succinct
//! graph, the same search on the graph with all k columns expanded, and a star join.
//!
//! `cargo bench -p pregion-outsource --bench matching -- "$PWD/cnr-2000.txt.gz"`

mod star_join;
mod workload;

use std::error::Error;
use std::time::{Duration, Instant};

use pregion_graph::store::{Format, Store};
use pregion_graph::{Graph, ReadOptions, Shape};
use pregion_outsource::internals::{MatchFilter, Pattern, SuccinctGraph, Visitor, search};
use pregion_outsource::{Anonymity, Attributed, Client, Outsourced, Server};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::workload::{random_walk_pattern, with_labels, zipf_labels};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Matcher = fn(SuccinctGraph, &Pattern, Visitor) -> bool;

const LABEL_COUNT: u32 = 200;
const PATTERN_SIZES: [usize; 5] = [4, 6, 8, 10, 12];
const PATTERNS_PER_SIZE: usize = 6;
/// Most patterns have far more candidates than could ever be listed.
const MAX_CANDIDATES: u64 = 1_000_000;
const TIME_LIMIT: Duration = Duration::from_secs(1);

const HEADINGS: [&str; 12] = [
    "k",
    "Set-up, s",
    "Succinct, MB",
    "Expanded, MB",
    "PGP, ms",
    "On the expanded graph, ms",
    "Star join, ms",
    "Star join over PGP",
    "Out of time: PGP, expanded, star join",
    "Precision at 4 vertices",
    "At 8",
    "At 12",
];

/// How one matcher did on one pattern.
struct Timing {
    seconds: f64,
    candidates: u64,
    is_complete: bool,
}

/// How all three did on one pattern.
struct Comparison {
    succinct: Timing,
    expanded: Timing,
    star_join: Timing,
    /// The fraction of the candidates that are real matches.
    precision: f64,
}

impl Comparison {
    fn timings(&self) -> [&Timing; 3] {
        [&self.succinct, &self.expanded, &self.star_join]
    }
}

fn main() -> Result<()> {
    // Cargo passes flags of its own, such as --bench.
    let mut arguments = std::env::args().skip(1);
    let path = arguments.find(|argument| !argument.starts_with('-')).ok_or("name a graph")?;
    let mut options = ReadOptions::default();
    options.shape = Shape::UNDIRECTED;
    let graph = Graph::read(path.as_ref(), &options)?;

    let mut rng = ChaCha8Rng::seed_from_u64(0);
    time_grouping(&mut rng)?;

    let labels = zipf_labels(LABEL_COUNT, graph.ids().len(), &mut rng)?;
    let mut patterns = Vec::new();
    for size in PATTERN_SIZES {
        for _ in 0..PATTERNS_PER_SIZE {
            patterns.push(random_walk_pattern(&graph, &labels, size, &mut rng)?);
        }
    }
    let graph = with_labels(graph, &labels)?;

    println!("| {} |", HEADINGS.join(" | "));
    println!("|{}", "---|".repeat(HEADINGS.len()));
    for k in 2..=6 {
        println!("| {} |", table_row(&graph, &patterns, k)?.join(" | "));
    }
    Ok(())
}

/// Times TOGGLE, which groups the labels. On a graph with no edges, that is nearly all of the
/// set-up.
fn time_grouping(rng: &mut ChaCha8Rng) -> Result<()> {
    const VERTEX_COUNT: u32 = 200_000;
    let labels = zipf_labels(1000, VERTEX_COUNT as usize, rng)?;
    let graph = with_labels(Graph::from_edges(VERTEX_COUNT, &[], Shape::UNDIRECTED), &labels)?;
    for group_size in [2, 4, 10] {
        let mut anonymity = numeric_labels();
        anonymity.group_size = group_size;
        let start = Instant::now();
        let built = Outsourced::matching(&graph, &anonymity)?;
        println!("{}, in {:.1} s", built.facts()[0], start.elapsed().as_secs_f64());
    }
    Ok(())
}

/// As in the paper, labels are ordered.
fn numeric_labels() -> Anonymity {
    let mut anonymity = Anonymity::default();
    anonymity.numeric = vec!["label".to_owned()];
    anonymity
}

/// Builds the index for one `k`, and returns a cell for each of the `HEADINGS`.
fn table_row(graph: &Attributed, patterns: &[Attributed], k: u32) -> Result<Vec<String>> {
    let mut anonymity = numeric_labels();
    anonymity.k = k;
    let folder = tempfile::tempdir()?;
    let start = Instant::now();
    let built = Outsourced::matching(graph, &anonymity)?;
    built.write(folder.path())?;
    let set_up_seconds = start.elapsed().as_secs_f64();

    let owner_folder = folder.path().join("owner");
    let server_folder = folder.path().join("server");
    let client = Client::local(&owner_folder, &server_folder)?;
    let server = Server::open(&server_folder)?;
    server.verify(&owner_folder)?;
    let succinct = server.succinct_graph();
    let expanded_store = expand(succinct);
    let expanded = SuccinctGraph::read(&expanded_store, 0);

    let mut comparisons = Vec::new();
    for pattern in patterns {
        comparisons.push(compare(succinct, expanded, &client.match_filter(pattern)?));
    }
    let mut cells = vec![
        k.to_string(),
        format!("{set_up_seconds:.1}"),
        format!("{:.1}", built.server_bytes() as f64 / 1e6),
        format!("{:.1}", expanded_store.byte_count() as f64 / 1e6),
    ];
    cells.extend(timing_cells(&comparisons));
    // Every other size of pattern gets a column.
    for same_size in comparisons.chunks(PATTERNS_PER_SIZE).step_by(2) {
        let total: f64 = same_size.iter().map(|comparison| comparison.precision).sum();
        cells.push(format!("{:.2}%", 100.0 * total / same_size.len() as f64));
    }
    Ok(cells)
}

/// Each matcher's median time, the star join's median slowdown, and how often each ran out of time.
fn timing_cells(comparisons: &[Comparison]) -> Vec<String> {
    let mut cells = Vec::new();
    let mut timeout_counts = Vec::new();
    for matcher in 0..3 {
        let seconds: Vec<f64> =
            comparisons.iter().map(|comparison| comparison.timings()[matcher].seconds).collect();
        let timeouts = seconds.iter().filter(|&&seconds| seconds >= TIME_LIMIT.as_secs_f64());
        timeout_counts.push(timeouts.count().to_string());
        cells.push(format!("{:.0}", 1e3 * median(seconds)));
    }
    let slowdown =
        |comparison: &Comparison| comparison.star_join.seconds / comparison.succinct.seconds;
    cells.push(format!("{:.0}", median(comparisons.iter().map(slowdown).collect())));
    cells.push(timeout_counts.join(", "));
    cells
}

/// Runs all matchers on one pattern, and checks that those which finish find equally many
/// candidates.
fn compare(succinct: SuccinctGraph, expanded: SuccinctGraph, filter: &MatchFilter) -> Comparison {
    let pattern = &filter.pattern;
    let comparison = Comparison {
        succinct: time_matcher(search, succinct, pattern, &mut |_| {}),
        expanded: time_matcher(search, expanded, pattern, &mut |_| {}),
        star_join: time_matcher(star_join::search, succinct, pattern, &mut |_| {}),
        precision: precision(succinct, filter),
    };
    let complete = comparison.timings().into_iter().filter(|timing| timing.is_complete);
    let counts: Vec<u64> = complete.map(|timing| timing.candidates).collect();
    assert_eq!(counts.iter().min(), counts.iter().max(), "the methods disagree");
    comparison
}

fn time_matcher(
    matcher: Matcher,
    graph: SuccinctGraph,
    pattern: &Pattern,
    on_candidate: &mut dyn FnMut(&[u32]),
) -> Timing {
    let start = Instant::now();
    let mut candidates = 0;
    let is_complete = matcher(graph, pattern, &mut |candidate| {
        let Some(candidate) = candidate else { return start.elapsed() < TIME_LIMIT };
        on_candidate(candidate);
        // Each stands for its k shifts.
        candidates += u64::from(graph.k);
        candidates < MAX_CANDIDATES
    });
    // A matcher that gives up, even for lack of memory, counts as having taken all the time.
    let gave_up = !is_complete && candidates < MAX_CANDIDATES;
    let elapsed = if gave_up { TIME_LIMIT } else { start.elapsed().min(TIME_LIMIT) };
    Timing { seconds: elapsed.as_secs_f64(), candidates, is_complete }
}

/// The fraction of real matches among the candidates that the search lists within its limits.
fn precision(graph: SuccinctGraph, filter: &MatchFilter) -> f64 {
    let mut match_count = 0;
    let mut images = Vec::new();
    let timing = time_matcher(search, graph, &filter.pattern, &mut |candidate| {
        for shift in 0..graph.k {
            match_count += usize::from(filter.is_match(candidate, shift, &mut images));
        }
    });
    match_count as f64 / timing.candidates.max(1) as f64
}

/// Stores all k columns as a succinct graph with k = 1, in which each cell is a row of its own.
fn expand(graph: SuccinctGraph) -> Store {
    let cells = || {
        let rows = 0..graph.neighbours.count() as u32;
        rows.flat_map(|row| (0..graph.k).map(move |column| (row, column)))
    };
    let expanded_id = |vertex: u32| {
        let cell = SuccinctGraph::row(vertex) * graph.k + SuccinctGraph::column(vertex);
        SuccinctGraph::vertex(cell, 0)
    };

    let mut store = Store::new(Format { magic: b"EXPANDED", version: 1, name: "expanded graph" });
    store.push(vec![1, graph.group_count]);
    store.push_each(cells().map(|(row, column)| {
        let stored = graph.neighbours.get(row).iter();
        let mut neighbours: Vec<u32> =
            stored.map(|&neighbour| expanded_id(graph.shifted(neighbour, column))).collect();
        neighbours.sort_unstable();
        neighbours
    }));
    store.push_each(cells().map(|(row, _)| graph.groups.get(row).to_vec()));
    store
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
