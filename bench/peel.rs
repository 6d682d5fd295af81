//! INCEVAL beside peeling from scratch, at the size of the PPG paper's graphs: `cargo bench --bench peel`.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Instant;

use pregion::algorithms::peel::{
    Metric, PeelRounds, Peeling, RaiseRounds, Rounds, Thresholds, Weighed,
};
use pregion::algorithms::ppg::Index;
use pregion::{
    Algorithm, Catalog, Graph, Job, Pipeline, Placement, Scores, Shape, Simulation, Topology,
    generate,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PUBLIC: (u32, u64) = (1_800_000, 5_200_000);
const PRIVATE: (usize, usize) = (9, 28);
const QUERIES: usize = 300;
const SUPERSTEP_QUERIES: usize = 4;

fn main() -> Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let edges = generate::social(PUBLIC.0, PUBLIC.1, 0)?.into_iter();
    let edges: Vec<_> = edges.map(|(a, b)| (a, b, f64::from(rng.random_range(1..=10)))).collect();
    let public = Graph::from_weighted_edges(PUBLIC.0, &edges, Shape::UNDIRECTED);
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("index");
    std::fs::write(&path, Index::build(&public, &Peeling::default())?.as_bytes())?;
    let index = Index::open(&path)?;
    let mut draw = |is_local| {
        (0..QUERIES).map(|_| private_graph(&public, is_local, folder.path(), &mut rng)).collect()
    };
    let privates: [(&str, Result<Vec<Graph>>); 2] =
        [("at random", draw(false)), ("around a vertex", draw(true))];
    let privates = privates
        .into_iter()
        .map(|(name, graphs)| Ok((name, graphs?)))
        .collect::<Result<Vec<_>>>()?;

    println!(
        "| Metric | Private graphs | From scratch, ms | Median, times faster | 99th percentile | Most woken in supersteps |"
    );
    println!("|---|---|---|---|---|---|");
    for metric in Metric::ALL {
        let mut settings = Peeling::default();
        settings.metric = metric;
        let weighed = Weighed::new(&public, &settings)?;
        let thresholds = Thresholds::new(&weighed, 0.5)?;
        let rounds = Rounds::new(&across_regions(&PeelRounds(thresholds), weighed.for_rounds())?);
        for (name, graphs) in &privates {
            let (joined, _) = weighed.joined(&graphs[0])?;
            let (scratch, order) = timed(|| joined.greedy_order());
            let ids = order.iter().map(|key| joined.graph().ids().get(key.1 as usize));
            assert!(index.repeel(metric, &graphs[0])?.order().eq(ids), "the orders differ");

            let time = |private| {
                let (seconds, density) =
                    timed(|| index.repeel(metric, private).map(|order| order.density()));
                density.map(|_| seconds)
            };
            let mut times = graphs.iter().map(time).collect::<std::result::Result<Vec<_>, _>>()?;
            times.sort_by(f64::total_cmp);
            let [median, slow] = [50, 99].map(|percent| scratch / times[QUERIES * percent / 100]);

            let mut woken = 0.0_f64;
            for private in &graphs[..SUPERSTEP_QUERIES] {
                let scores = across_regions(
                    &RaiseRounds(thresholds),
                    rounds.join(&weighed, private)?.graph,
                )?;
                woken =
                    woken.max(100.0 * scores.column(2).iter().sum::<f64>() / f64::from(PUBLIC.0));
            }
            println!(
                "| {metric:?} | {name} | {:.0} | {median:.0} | {slow:.0} | {woken:.3}% |",
                scratch * 1e3
            );
        }
    }
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// Random edges among random vertices, or among those that walks from one vertex reach.
fn private_graph(
    public: &Graph,
    is_local: bool,
    folder: &std::path::Path,
    rng: &mut ChaCha8Rng,
) -> Result<Graph> {
    let mut vertices = Vec::new();
    for attempt in 0.. {
        let near = vertices
            .get(rng.random_range(0..vertices.len().max(1)))
            .filter(|_| is_local && attempt % 50 != 49);
        let choices = near.map_or(&[][..], |&vertex: &u32| public.incoming().row(vertex as usize));
        let vertex = choices.get(rng.random_range(0..choices.len().max(1))).copied();
        let vertex = vertex.unwrap_or_else(|| rng.random_range(0..PUBLIC.0));
        vertices.extend((!vertices.contains(&vertex)).then_some(vertex));
        if vertices.len() == PRIVATE.0 {
            break;
        }
    }
    let mut edges = BTreeSet::new();
    while edges.len() < PRIVATE.1 {
        let [a, b] = [(); 2].map(|()| vertices[rng.random_range(0..PRIVATE.0)]);
        edges.extend((a < b).then_some((a, b)));
    }
    let rows: String =
        edges.iter().map(|(a, b)| format!("{a} {b} {}\n", rng.random_range(1..=10))).collect();
    std::fs::write(folder.join("private"), rows)?;
    let mut options = pregion::ReadOptions::default();
    (options.rows, options.shape) = (pregion::Rows::WeightedEdges, Shape::UNDIRECTED);
    Ok(Graph::read(&folder.join("private"), &options)?)
}

fn across_regions<A: Algorithm>(algorithm: &A, graph: Graph) -> Result<Scores> {
    let topology = Topology::load("five-aws")?;
    let placement = Placement::by_share(graph.ids(), topology.regions(), 0);
    let job = Job::new(algorithm, topology.regions(), Pipeline::source("exact")?)?;
    let shards = graph.into_shards(&placement, topology.regions());
    Ok(Simulation::new(&job, shards, &Catalog::default().with_algorithm::<A>())?
        .run()?
        .scores(&placement)?)
}
