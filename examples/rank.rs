//! Private PageRank in five regions: `cargo run --release --example rank -- edges.csv`.
use pregion::{Error, Graph, Runner, algorithms::PageRank};

fn main() -> Result<(), Error> {
    let graph = Graph::open(std::env::args_os().nth(1).unwrap_or("edges.csv".into()))?;
    let report = Runner::new(graph).regions("five-aws")?.epsilon(1.0).run(&PageRank::default())?;
    println!("{:?}, {} bytes", report.scores.top(10), report.wan.payload_bytes);
    report.save("results")?;
    Ok(())
}
