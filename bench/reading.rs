//! How the cost of reading grows with the input: `cargo bench -p pregion-graph --bench reading`.
//!
//! Each shape is read at two sizes, one ten times the other, in fresh processes. CPU time is the
//! least of five runs, and memory is the peak above the process's start. It needs Linux's `/proc`.
//! Arguments choose shapes by name.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use parquet::data_type::Int64Type;
use parquet::file::writer::SerializedFileWriter;
use pregion_graph::{Graph, ReadOptions, Rows};

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;
/// A name, the smaller number of edges, and what writes a file of so many.
type Case = (&'static str, u64, fn(&Path, u64) -> Outcome);

const RUNS: usize = 5;
const EDGES: u64 = 500_000;
const EDGES_PER_VERTEX: u64 = 10;
const EDGES_PER_PART: u64 = 500;

const CASES: [Case; 12] = [
    ("numbers", EDGES, |path, n| text(path, "", n, |a, b| format!("{a}\t{b}\n"))),
    ("gzip", EDGES, gzip),
    ("weighted-csv", EDGES, |path, n| {
        text(path, "source,target,weight\r\n", n, |a, b| format!("{a},{b},1.5\r\n"))
    }),
    ("ratings", EDGES, |path, n| text(path, "", n, |a, b| format!("{a}::{b}::4::1365029107\n"))),
    ("matrix-market", EDGES, |path, n| {
        let side = n / EDGES_PER_VERTEX;
        let head =
            format!("%%MatrixMarket matrix coordinate pattern symmetric\n{side} {side} {n}\n");
        text(path, &head, n, |a, b| format!("{a} {b}\n"))
    }),
    ("pajek", EDGES, |path, n| {
        let count = n / EDGES_PER_VERTEX;
        let labels: String = (1..=count).map(|at| format!("{at} \"vertex {at}\"\n")).collect();
        text(path, &format!("*Vertices {count}\n{labels}*Arcs\n"), n, |a, b| format!("{a} {b}\n"))
    }),
    ("gephi", EDGES, |path, n| {
        text(path, "Source,Target,Type\r", n, |a, b| format!("{a},{b},Undirected\r"))
    }),
    ("parquet", EDGES, columns),
    ("text-ids", EDGES, |path, n| text(path, "", n, |a, b| format!("user-{a},user-{b}\n"))),
    ("nine-digit-ids", EDGES, |path, n| {
        let spread = |id| 100_000_000 + id * 2_654_435_761 % 900_000_000;
        text(path, "", n, |a, b| format!("{} {}\n", spread(a), spread(b)))
    }),
    ("one-huge-row", 200_000, |path, n| {
        Ok(fs::write(path, String::from_iter((0..=n).map(|id| format!("{id} "))))?)
    }),
    ("many-parts", EDGES, parts),
];

fn main() -> Outcome {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, name, path] = &arguments[..]
        && flag == "--read"
    {
        return read(name, Path::new(path));
    }
    println!("{:16}{:>9}{:>20}{:>8}{:>18}{:>8}", "", "edges", "CPU ms", "ratio", "MiB", "ratio");
    for (name, edges, write) in CASES {
        if !arguments.is_empty() && !arguments.iter().any(|chosen| chosen == name) {
            continue;
        }
        let folder = tempfile::tempdir()?;
        let paths = ["small", "large"].map(|size| folder.path().join(size));
        write(&paths[0], edges)?;
        write(&paths[1], 10 * edges)?;
        let mut least = [[f64::INFINITY; 2]; 2];
        for size in [0, 1].repeat(RUNS) {
            let cost = measure(name, &paths[size])?;
            least[size] = [0, 1].map(|at| least[size][at].min(cost[at]));
        }
        print!("{name:16}{edges:9}");
        for (at, width) in [(0, 10), (1, 9)] {
            let (small, large) = (least[0][at], least[1][at]);
            print!("{small:width$.1}{large:width$.1}{:8.1}", large / small);
        }
        println!();
    }
    Ok(())
}

/// Milliseconds and mebibytes.
fn measure(name: &str, path: &Path) -> Outcome<[f64; 2]> {
    let output =
        Command::new(std::env::current_exe()?).args(["--read", name]).arg(path).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let failure = || String::from_utf8_lossy(&output.stderr).into_owned();
    let (time, memory) = printed.trim().split_once(' ').ok_or_else(failure)?;
    Ok([time.parse()?, memory.parse()?])
}

fn read(name: &str, path: &Path) -> Outcome {
    let mut options = ReadOptions::default();
    options.rows = match name {
        "weighted-csv" => Rows::WeightedEdges,
        "ratings" => Rows::Ratings,
        "one-huge-row" => Rows::Adjacency,
        _ => Rows::Edges,
    };
    let before = usage()?;
    std::hint::black_box(Graph::read(path, &options)?);
    let after = usage()?;
    println!("{} {}", after[0] - before[0], after[1] - before[1]);
    Ok(())
}

/// The CPU time of all threads so far, and the peak of resident memory.
fn usage() -> Outcome<[f64; 2]> {
    let first_number = |text: &str| -> Outcome<f64> {
        Ok(text.split_whitespace().next().unwrap_or_default().parse()?)
    };
    let mut nanoseconds = 0.0;
    for thread in fs::read_dir("/proc/self/task")? {
        nanoseconds += first_number(&fs::read_to_string(thread?.path().join("schedstat"))?)?;
    }
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = first_number(status.split_once("VmHWM:").unwrap_or_default().1)?;
    Ok([nanoseconds / 1e6, peak / 1024.0])
}

/// Evenly random ends, which is the worst case for caches.
fn edges(count: u64) -> impl Iterator<Item = (u64, u64)> {
    use rand::{Rng, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut vertex = move || 1 + random.next_u64() % (count / EDGES_PER_VERTEX);
    (0..count).map(move |_| (vertex(), vertex()))
}

fn text(path: &Path, head: &str, count: u64, row: impl Fn(u64, u64) -> String) -> Outcome {
    let mut out = BufWriter::new(File::create(path)?);
    out.write_all(head.as_bytes())?;
    edges(count).try_for_each(|(a, b)| out.write_all(row(a, b).as_bytes()))?;
    Ok(out.flush()?)
}

fn gzip(path: &Path, count: u64) -> Outcome {
    text(path, "", count, |a, b| format!("{a}\t{b}\n"))?;
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&fs::read(path)?)?;
    Ok(fs::write(path, packed.finish()?)?)
}

fn parts(path: &Path, count: u64) -> Outcome {
    fs::create_dir(path)?;
    let mut rows = edges(count).map(|(a, b)| format!("{a},{b}\n"));
    for part in 0..count / EDGES_PER_PART {
        let rows: String = rows.by_ref().take(EDGES_PER_PART as usize).collect();
        fs::write(path.join(format!("part-{part:05}.csv")), format!("src,dst\n{rows}"))?;
    }
    Ok(())
}

fn columns(path: &Path, count: u64) -> Outcome {
    let schema = "message edges { required int64 src; required int64 dst; }";
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema)?);
    let mut file = SerializedFileWriter::new(File::create(path)?, schema, Arc::default())?;
    let mut group = file.next_row_group()?;
    let (sources, targets): (Vec<_>, Vec<_>) =
        edges(count).map(|(a, b)| (a as i64, b as i64)).unzip();
    for values in [sources, targets] {
        let mut column = group.next_column()?.ok_or("the schema has two columns")?;
        column.typed::<Int64Type>().write_batch(&values, None, None)?;
        column.close()?;
    }
    group.close()?;
    file.close()?;
    Ok(())
}
