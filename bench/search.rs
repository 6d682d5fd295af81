//! Keyword search beside plain search of the joined graph: `cargo bench --bench search [-- weighted]`.

mod support;

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use pregion::algorithms::ppg::{Blinks, Index, Knk, Method, RClique, Searcher, Terms};
use pregion::{Graph, Keywords, Shape};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Zipf;

use self::support::{PUBLIC, Result, private_graph, public_edges, timed};

const VOCABULARY: usize = 200_000;
const KEYWORDS_PER_VERTEX: usize = 10;
/// Keywords by how many vertices have them.
const CLASSES: [(&str, Range<usize>); 3] =
    [("rare", 10..100), ("middling", 100..10_000), ("common", 10_000..usize::MAX)];
const QUERIES: usize = 100;
/// The paper's settings.
const NEAREST: usize = 64;
const MOST_HOPS: f64 = 5.0;

/// Each query has a private graph of its own, in which `start` has the first keyword.
struct User {
    private: Graph,
    private_keywords: Keywords,
    start: String,
    terms: Terms,
}

/// Gives the answers' distances or scores.
type Ask = fn(&Searcher, &User) -> std::result::Result<Vec<f64>, String>;

const ASKS: [(&str, Ask); 3] = [
    ("knk", |searcher, user| {
        Ok(searcher.answer(&Knk::new(&user.start, &user.terms.keywords[0], NEAREST))?.distances)
    }),
    ("Blinks", |searcher, user| {
        Ok(searcher
            .answer(&Blinks(user.terms.clone()))?
            .answers
            .iter()
            .map(|tree| tree.score)
            .collect())
    }),
    ("r-clique", |searcher, user| {
        Ok(searcher
            .answer(&RClique::new(user.terms.clone()))?
            .answers
            .iter()
            .map(|clique| clique.score)
            .collect())
    }),
];

fn main() -> Result<()> {
    let heaviest = if std::env::args().any(|argument| argument == "weighted") { 10 } else { 1 };
    let (mut rng, folder) = (ChaCha8Rng::seed_from_u64(0), tempfile::tempdir()?);
    let edges = public_edges(heaviest, &mut rng)?;
    let public = Graph::from_weighted_edges(PUBLIC.0, &edges, Shape::UNDIRECTED);
    std::fs::write(
        folder.path().join("graph"),
        String::from_iter(edges.iter().map(|(a, b, weight)| format!("{a} {b} {weight}\n"))),
    )?;
    let counts = write_keywords(&folder.path().join("keywords"), &mut rng)?;
    let (seconds, peak) = timed(|| build_index(folder.path()));
    let (opening, index) = timed(|| Index::open(&folder.path().join("index")));
    println!("The index took {seconds:.0} s and {:.2} GB, and opens in {opening:.2} s", peak?);
    let index = index?;

    println!(
        "| Query | Keywords | Plain, ms | Default, ms | Median speed-up | 99 in 100 gain at least | Speed-up of the 99th-percentile time | `--sketch`, ms | Its scores right |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    // With weights a plain search takes seconds, and the whole table would take hours.
    let (classes, asks) =
        if heaviest > 1 { (&CLASSES[..1], &ASKS[..2]) } else { (&CLASSES[..], &ASKS[..]) };
    for (class, range) in classes {
        let words = Vec::from_iter(
            (0..VOCABULARY)
                .filter(|&word| range.contains(&counts[word]))
                .map(|word| word.to_string()),
        );
        let mut user = || -> Result<User> {
            let mut private = private_graph(&public, true, heaviest, folder.path(), &mut rng)?;
            let start = private.ids().get(rng.random_range(0..private.ids().len())).to_owned();
            let mut terms = Terms::new(words.sample(&mut rng, 3));
            terms.max_distance = Some(MOST_HOPS * f64::from(1 + heaviest) / 2.0);
            let private_keywords =
                Keywords::from_pairs(&mut private, [(&start, &terms.keywords[0])])?;
            Ok(User { private, private_keywords, start, terms })
        };
        let users = (0..QUERIES).map(|_| user()).collect::<Result<Vec<_>>>()?;
        for &(query, ask) in asks {
            println!("| {query} | {class} | {} |", compare(&index, &users, ask)?.join(" | "));
        }
    }
    Ok(())
}

/// One method takes all queries before the next, so that none finds its data in the cache.
fn compare(index: &Index, users: &[User], ask: Ask) -> Result<Vec<String>> {
    let run = |method| -> Result<(Vec<f64>, Vec<Vec<f64>>)> {
        let answer = |user: &User| {
            let searcher = Searcher::new(index, &user.private, &user.private_keywords, method)?;
            let (seconds, scores) = timed(|| ask(&searcher, user));
            Ok((seconds * 1e3, scores?))
        };
        users.iter().map(answer).collect()
    };
    let ((plain, expected), (default, found), (sketch, guessed)) =
        (run(Method::Plain)?, run(Method::Bounded)?, run(Method::Sketch)?);
    assert_eq!(found, expected, "the default and plain search differ");
    let ratios = Vec::from_iter(plain.iter().zip(&default).map(|(plain, default)| plain / default));
    let right = expected
        .iter()
        .zip(&guessed)
        .flat_map(|(expected, guessed)| expected.iter().zip(guessed))
        .filter(|(a, b)| a == b);
    Ok(vec![
        format!("{:.3}", percentile(&plain, 50)),
        format!("{:.3}", percentile(&default, 50)),
        format!("{:.1}", percentile(&ratios, 50)),
        format!("{:.1}", percentile(&ratios, 2)),
        format!("{:.1}", percentile(&plain, 99) / percentile(&default, 99)),
        format!("{:.3}", percentile(&sketch, 50)),
        format!("{:.0}%", 100.0 * right.count() as f64 / expected.iter().flatten().count() as f64),
    ])
}

fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent).div_ceil(100) - 1]
}

/// Draws them by Zipf's law, and returns how often each was drawn.
fn write_keywords(path: &Path, rng: &mut ChaCha8Rng) -> Result<Vec<usize>> {
    let (zipf, mut counts, mut text) =
        (Zipf::new(VOCABULARY as f64, 1.0)?, vec![0; VOCABULARY], String::new());
    for vertex in 0..PUBLIC.0 {
        write!(text, "{vertex}")?;
        for _ in 0..KEYWORDS_PER_VERTEX {
            let word = rng.sample(zipf) as usize - 1;
            counts[word] += 1;
            write!(text, " {word}")?;
        }
        text.push('\n');
    }
    std::fs::write(path, text)?;
    Ok(counts)
}

/// Runs the binary, and returns its peak resident memory in GB, as Linux reports it.
fn build_index(folder: &Path) -> Result<f64> {
    let arguments = "ppg index --graph graph --keywords keywords --out index".split(' ');
    let mut child =
        Command::new(env!("CARGO_BIN_EXE_pregion")).args(arguments).current_dir(folder).spawn()?;
    let mut peak = f64::NAN;
    while child.try_wait()?.is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse().ok());
        peak = kibibytes.map_or(peak, |kibibytes: f64| kibibytes * 1024e-9);
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(peak)
}
