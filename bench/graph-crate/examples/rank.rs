//! Usage: EDGES ITERATIONS SCORES. Prints the seconds to load and to rank, and writes the ranks
//! after many more iterations as little-endian `f32`.

use std::time::Instant;

use graph::prelude::*;

const ITERATIONS_TO_CONVERGE: usize = 100;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [edges, iterations, rest @ ..] = &arguments[..] else { return Err("too few arguments".into()) };
    let start = Instant::now();
    let builder = GraphBuilder::new().csr_layout(CsrLayout::Sorted);
    let graph: DirectedCsrGraph<u32> = builder.file_format(EdgeListInput::default()).path(edges).build()?;
    let loaded = start.elapsed();
    let (_, done, _) = page_rank(&graph, PageRankConfig::new(iterations.parse()?, 0.0, 0.85));
    println!("{} {} {done}", loaded.as_secs_f64(), (start.elapsed() - loaded).as_secs_f64());

    if let [scores] = rest {
        let (ranks, ..) = page_rank(&graph, PageRankConfig::new(ITERATIONS_TO_CONVERGE, 0.0, 0.85));
        std::fs::write(scores, Vec::from_iter(ranks.into_iter().flat_map(f32::to_le_bytes)))?;
    }
    Ok(())
}
