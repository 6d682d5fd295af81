//! PGP beside the same matcher on the expanded graph, and beside a star join:
//! `cargo bench -p pregion-outsource --bench matching -- "$PWD/cnr-2000.txt.gz"`.

mod star_join;

use std::time::{Duration, Instant};

use pregion_graph::store::{Format, Store};
use pregion_graph::{Graph, ReadOptions, Shape};
use pregion_outsource::internals::{Filter, Pattern, Succinct, search};
use pregion_outsource::{Anonymity, Attributed, Client, Label, Outsourced, Server};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Zipf;

use self::star_join::Visit;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Search = fn(Succinct, &Pattern, Visit) -> bool;

const LABELS: u32 = 200;
const SIZES: [usize; 5] = [4, 6, 8, 10, 12];
const PATTERNS_PER_SIZE: usize = 6;
/// Most patterns have far more candidates than could ever be listed.
const MOST_CANDIDATES: u64 = 1_000_000;
const PATIENCE: Duration = Duration::from_secs(1);

struct Run {
    seconds: f64,
    candidates: u64,
    is_complete: bool,
}

fn main() -> Result<()> {
    let path = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .ok_or("name a graph")?;
    let (mut options, mut rng) = (ReadOptions::default(), ChaCha8Rng::seed_from_u64(0));
    options.shape = Shape::UNDIRECTED;
    let graph = Graph::read(path.as_ref(), &options)?;
    time_toggle(&mut rng)?;
    let labels = zipf_labels(LABELS, graph.ids().len(), &mut rng)?;
    let patterns = SIZES
        .iter()
        .flat_map(|&size| [size; PATTERNS_PER_SIZE])
        .map(|size| walked(&graph, &labels, size, &mut rng));
    let patterns = patterns.collect::<Result<Vec<_>>>()?;
    let attributed = labelled(graph, &labels)?;

    println!(
        "| k | Set-up, s | Succinct, MB | Expanded, MB | PGP, ms | On the expanded graph, ms | Star join, ms | Star join over PGP | Out of time: PGP, expanded, star join | Precision at 4 vertices | At 8 | At 12 |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|---|");
    for k in 2..=6 {
        println!("| {k} | {} |", compare(&attributed, &patterns, k)?.join(" | "));
    }
    Ok(())
}

fn compare(graph: &Attributed, patterns: &[Attributed], k: u32) -> Result<Vec<String>> {
    let (mut anonymity, folder, start) = (numeric(), tempfile::tempdir()?, Instant::now());
    anonymity.k = k;
    let built = Outsourced::matching(graph, &anonymity)?;
    built.write(folder.path())?;
    let set_up = start.elapsed().as_secs_f64();
    let [owner, server] = ["owner", "server"].map(|name| folder.path().join(name));
    let (client, server) = (Client::local(&owner, &server)?, Server::open(&server)?);
    server.verify(&owner)?;
    let (succinct, store) = (server.succinct(), expanded(server.succinct()));
    let methods: [(Succinct, Search); 3] =
        [(succinct, search), (Succinct::read(&store, 0), search), (succinct, star_join::search)];

    let (mut runs, mut precisions) = (Vec::new(), Vec::new());
    for pattern in patterns {
        let filter = client.filter(pattern)??;
        let three = methods.map(|(graph, search)| run(graph, &filter.pattern, search, &mut |_| {}));
        let complete = three.iter().filter(|run| run.is_complete).map(|run| run.candidates);
        assert_eq!(complete.clone().min(), complete.max(), "the methods disagree");
        runs.push(three);
        precisions.push(precision(succinct, &filter));
    }
    let median_of = |figure: &dyn Fn(&[Run; 3]) -> f64| median(runs.iter().map(figure));
    let late = |method: usize| {
        runs.iter()
            .filter(|three| three[method].seconds >= PATIENCE.as_secs_f64())
            .count()
            .to_string()
    };
    let mut cells = Vec::from(
        [set_up, built.server_bytes() as f64 / 1e6, store.byte_count() as f64 / 1e6]
            .map(|figure| format!("{figure:.1}")),
    );
    cells.extend(
        [0, 1, 2].map(|method| format!("{:.0}", median_of(&|three| 1e3 * three[method].seconds))),
    );
    cells.push(format!("{:.0}", median_of(&|three| three[2].seconds / three[0].seconds)));
    cells.push([0, 1, 2].map(late).join(", "));
    let mean_precision = |of_size: &[f64]| {
        format!("{:.2}%", 100.0 * of_size.iter().sum::<f64>() / of_size.len() as f64)
    };
    cells.extend(precisions.chunks(PATTERNS_PER_SIZE).step_by(2).map(mean_precision));
    Ok(cells)
}

/// Each candidate on the succinct graph stands for k. A run that gives up counts as taking all the time.
fn run(graph: Succinct, pattern: &Pattern, search: Search, take: &mut dyn FnMut(&[u32])) -> Run {
    let (start, mut candidates) = (Instant::now(), 0);
    let is_complete = search(graph, pattern, &mut |candidate| {
        let Some(candidate) = candidate else { return start.elapsed() < PATIENCE };
        take(candidate);
        candidates += u64::from(graph.k);
        candidates < MOST_CANDIDATES
    });
    let spent = if is_complete || candidates >= MOST_CANDIDATES {
        start.elapsed().min(PATIENCE)
    } else {
        PATIENCE
    };
    Run { seconds: spent.as_secs_f64(), candidates, is_complete }
}

/// The share of real matches among the candidates that a run lists.
fn precision(graph: Succinct, filter: &Filter) -> f64 {
    let (mut matches, mut real) = (0, Vec::new());
    let listed = run(graph, &filter.pattern, search, &mut |candidate| {
        matches +=
            (0..graph.k).filter(|&columns| filter.is_match(candidate, columns, &mut real)).count();
    });
    matches as f64 / listed.candidates.max(1) as f64
}

/// All columns, in the same layout as a graph of one column.
fn expanded(graph: Succinct) -> Store {
    let mut store = Store::new(Format { magic: b"EXPANDED", version: 1, name: "expanded graph" });
    let places = || {
        (0..graph.neighbours.count() as u32)
            .flat_map(|row| (0..graph.k).map(move |column| (row, column)))
    };
    store.push(vec![1, graph.label_count]);
    store.push_each(places().map(|(row, column)| {
        let ends = graph.neighbours.get(row).iter().map(|&next| graph.shifted(next, column));
        let mut ends =
            Vec::from_iter(ends.map(|end| {
                Succinct::vertex(Succinct::row(end) * graph.k + Succinct::column(end), 0)
            }));
        ends.sort_unstable();
        ends
    }));
    store.push_each(places().map(|(row, _)| graph.labels.get(row).to_vec()));
    store
}

/// The subgraph on the first `size` vertices of a random walk.
fn walked(graph: &Graph, labels: &[u32], size: usize, rng: &mut ChaCha8Rng) -> Result<Attributed> {
    let (edges, mut visited, mut at) = (graph.incoming(), Vec::new(), 0);
    for step in 0.. {
        let next = edges.row(at).choose(rng).filter(|_| step % 1000 != 0);
        visited.retain(|_| next.is_some());
        at = next.map_or_else(|| rng.random_range(0..labels.len()), |&next| next as usize);
        visited.extend((!visited.contains(&at)).then_some(at));
        if visited.len() == size {
            break;
        }
    }
    let pairs = (0..size as u32).flat_map(|a| (0..a).map(move |b| (a, b)));
    let joined =
        Vec::from_iter(pairs.filter(|&(a, b)| {
            edges.row(visited[a as usize]).contains(&(visited[b as usize] as u32))
        }));
    labelled(
        Graph::from_edges(0, &joined, Shape::UNDIRECTED),
        &Vec::from_iter(visited.iter().map(|&vertex| labels[vertex])),
    )
}

fn labelled(graph: Graph, labels: &[u32]) -> Result<Attributed> {
    let ids = graph.ids().clone();
    Ok(Attributed::new(
        graph,
        ids.iter().zip(labels.iter().map(|label| Label::plain(&label.to_string()))),
    )?)
}

/// A label's value says nothing of how often it occurs.
fn zipf_labels(labels: u32, vertices: usize, rng: &mut ChaCha8Rng) -> Result<Vec<u32>> {
    let (zipf, mut values) = (Zipf::new(labels.into(), 1.0)?, Vec::from_iter(0..labels));
    values.shuffle(rng);
    Ok((0..vertices).map(|_| values[rng.sample(zipf) as usize - 1]).collect())
}

/// As in the paper, labels have an order.
fn numeric() -> Anonymity {
    let mut anonymity = Anonymity::default();
    anonymity.numeric = vec!["label".to_owned()];
    anonymity
}

/// With no edges, grouping is nearly all of the set-up.
fn time_toggle(rng: &mut ChaCha8Rng) -> Result<()> {
    const VERTICES: u32 = 200_000;
    let graph = labelled(
        Graph::from_edges(VERTICES, &[], Shape::UNDIRECTED),
        &zipf_labels(1000, VERTICES as usize, rng)?,
    )?;
    for size in [2, 4, 10] {
        let (mut anonymity, start) = (numeric(), Instant::now());
        anonymity.group_size = size;
        let built = Outsourced::matching(&graph, &anonymity)?;
        println!("{}, in {:.1} s", built.facts()[0], start.elapsed().as_secs_f64());
    }
    Ok(())
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
