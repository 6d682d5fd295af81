//! How the cost of reading grows with the input: `cargo bench -p pregion-graph --bench reading`.
//!
//! Each kind of file is read at two sizes, one ten times the other, in fresh processes: with numbers
//! as ids, and with text if the format allows. Figures are medians of runs that take turns,
//! since the least would favour the short runs on a noisy machine. Memory is the peak above the
//! process's start. It needs Linux's `/proc`. Arguments choose kinds by name, or ids by `numbers` or
//! `text`.

mod containers;
mod formats;
mod input;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use pregion_graph::{Graph, ReadOptions, Rows};

use self::input::{Ids, Input};

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;
type Writer = fn(&Path, Input) -> Outcome;

const LARGE_RUNS: usize = 5;
const SMALL_RUNS_PER_LARGE: usize = 3;
/// The most that ten times the input should cost.
const TARGET_RATIO: f64 = 12.0;

/// A kind of file.
#[derive(Clone, Copy)]
struct Case {
    /// Also the extension of its files.
    name: &'static str,
    rows: Rows,
    /// How many the smaller file has.
    edges: u64,
    ids: &'static [Ids],
    write: Writer,
}

impl Case {
    const fn new(name: &'static str, rows: Rows, write: Writer) -> Self {
        Self { name, rows, edges: 500_000, ids: &[Ids::Numbers, Ids::Text], write }
    }

    const fn only_numbers(self) -> Self {
        Self { ids: &[Ids::Numbers], ..self }
    }

    const fn with_edges(self, edges: u64) -> Self {
        Self { edges, ..self }
    }
}

const CASES: &[Case] = &[
    Case::new("tsv", Rows::Edges, formats::tsv),
    Case::new("weighted-csv", Rows::WeightedEdges, formats::weighted_csv),
    Case::new("ratings", Rows::Ratings, formats::ratings),
    Case::new("gephi", Rows::Edges, formats::gephi),
    Case::new("nine-digit-ids", Rows::Edges, formats::nine_digit_ids).only_numbers(),
    Case::new("one-huge-row", Rows::Adjacency, formats::one_huge_row).with_edges(100_000),
    Case::new("matrix-market", Rows::Edges, formats::matrix_market).only_numbers(),
    Case::new("pajek", Rows::Edges, formats::pajek),
    Case::new("graphml", Rows::WeightedEdges, formats::graphml),
    Case::new("gexf", Rows::WeightedEdges, formats::gexf),
    Case::new("gml", Rows::WeightedEdges, formats::gml),
    Case::new("node-link", Rows::WeightedEdges, formats::node_link),
    Case::new("dimacs", Rows::WeightedEdges, formats::dimacs).only_numbers(),
    Case::new("metis", Rows::Edges, formats::metis).only_numbers(),
    Case::new("sif", Rows::Edges, formats::sif),
    Case::new("networkx", Rows::WeightedEdges, formats::networkx),
    Case::new("gzip", Rows::Edges, containers::gzip),
    Case::new("zstd", Rows::Edges, containers::zstd),
    Case::new("bzip2", Rows::Edges, containers::bzip2),
    Case::new("xz", Rows::Edges, containers::xz),
    Case::new("zip", Rows::Edges, containers::zip),
    Case::new("tar", Rows::Edges, containers::tar),
    Case::new("tar-gzip", Rows::Edges, containers::tar_gzip),
    // A sheet has at most 2^20 rows.
    Case::new("xlsx", Rows::Edges, containers::xlsx).with_edges(100_000),
    Case::new("parquet", Rows::Edges, containers::parquet),
    Case::new("many-parts", Rows::Edges, containers::many_parts),
];

#[derive(Clone, Copy)]
struct Cost {
    milliseconds: f64,
    mebibytes: f64,
}

fn main() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, name, path] = &arguments[..]
        && flag == "--read"
    {
        return read(case_named(name)?, Path::new(path));
    }
    let (chosen_ids, names): (Vec<_>, Vec<_>) = (arguments.iter().map(String::as_str))
        .partition(|&word| word == Ids::Numbers.name() || word == Ids::Text.name());
    let cases = match names[..] {
        [] => CASES.to_vec(),
        _ => names.into_iter().map(case_named).collect::<Outcome<_>>()?,
    };
    let [time, memory, ratio] = ["CPU ms", "MiB", "ratio"];
    println!("{:16}{:8}{:>9}{time:>20}{ratio:>8}{memory:>20}{ratio:>8}", "", "ids", "edges");
    for case in cases {
        let is_chosen = |ids: &&Ids| chosen_ids.is_empty() || chosen_ids.contains(&ids.name());
        case.ids.iter().filter(is_chosen).try_for_each(|&ids| compare_sizes(case, ids))?;
    }
    Ok(())
}

fn case_named(name: &str) -> Outcome<Case> {
    let case = CASES.iter().find(|case| case.name == name);
    Ok(*case.ok_or_else(|| format!("no kind of file is called `{name}`"))?)
}

fn compare_sizes(case: Case, ids: Ids) -> Outcome {
    let folder = tempfile::tempdir()?;
    let paths = ["small", "large"].map(|size| folder.path().join(size).with_extension(case.name));
    (case.write)(&paths[0], Input { edges: case.edges, ids })?;
    (case.write)(&paths[1], Input { edges: 10 * case.edges, ids })?;

    let mut runs = [Vec::new(), Vec::new()];
    for _ in 0..LARGE_RUNS {
        for _ in 0..SMALL_RUNS_PER_LARGE {
            runs[0].push(measure(case, &paths[0])?);
        }
        runs[1].push(measure(case, &paths[1])?);
    }
    let costs = runs.map(|runs| Cost {
        milliseconds: median(runs.iter().map(|cost| cost.milliseconds).collect()),
        mebibytes: median(runs.iter().map(|cost| cost.mebibytes).collect()),
    });
    print!("{:16}{:8}{:9}", case.name, ids.name(), case.edges);
    let pairs = [costs.map(|cost| cost.milliseconds), costs.map(|cost| cost.mebibytes)];
    for [small, large] in pairs {
        print!("{small:10.1}{large:10.1}{:8.1}", large / small);
    }
    if pairs.iter().any(|[small, large]| large / small > TARGET_RATIO) {
        print!("  above {TARGET_RATIO}");
    }
    println!();
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn measure(case: Case, path: &Path) -> Outcome<Cost> {
    let output =
        Command::new(std::env::current_exe()?).args(["--read", case.name]).arg(path).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let failure = || String::from_utf8_lossy(&output.stderr).into_owned();
    let (time, memory) = printed.trim().split_once(' ').ok_or_else(failure)?;
    Ok(Cost { milliseconds: time.parse()?, mebibytes: memory.parse()? })
}

fn read(case: Case, path: &Path) -> Outcome {
    let mut options = ReadOptions::default();
    options.rows = case.rows;
    let before = usage()?;
    std::hint::black_box(Graph::read(path, &options)?);
    let after = usage()?;
    println!("{} {}", after.milliseconds - before.milliseconds, after.mebibytes - before.mebibytes);
    Ok(())
}

/// The CPU time of all threads so far, and the peak of resident memory.
fn usage() -> Outcome<Cost> {
    let first_number = |text: &str| -> Outcome<f64> {
        Ok(text.split_whitespace().next().unwrap_or_default().parse()?)
    };
    let mut nanoseconds = 0.0;
    for thread in fs::read_dir("/proc/self/task")? {
        nanoseconds += first_number(&fs::read_to_string(thread?.path().join("schedstat"))?)?;
    }
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = first_number(status.split_once("VmHWM:").unwrap_or_default().1)?;
    Ok(Cost { milliseconds: nanoseconds / 1e6, mebibytes: peak / 1024.0 })
}
