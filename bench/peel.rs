//! INCEVAL beside peeling from scratch, at the size of the PPG paper's graphs: `cargo bench --bench peel`.

mod support;

use pregion::algorithms::peel::{
    Metric, PeelRounds, Peeling, RaiseRounds, Rounds, Thresholds, Weighed,
};
use pregion::algorithms::ppg::Index;
use pregion::{
    Algorithm, Catalog, Graph, Job, Pipeline, Placement, Scores, Shape, Simulation, Topology,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::support::{PUBLIC, Result, private_graph, public_edges, timed};

const HEAVIEST: u32 = 10;
const QUERIES: usize = 300;
const SUPERSTEP_QUERIES: usize = 4;

fn main() -> Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let public =
        Graph::from_weighted_edges(PUBLIC.0, &public_edges(HEAVIEST, &mut rng)?, Shape::UNDIRECTED);
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("index");
    Index::build(&public, &Peeling::default())?.write(&mut std::fs::File::create(&path)?)?;
    let index = Index::open(&path)?;
    let mut draw = |is_local| {
        (0..QUERIES)
            .map(|_| private_graph(&public, is_local, HEAVIEST, folder.path(), &mut rng))
            .collect()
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

fn across_regions<A: Algorithm>(algorithm: &A, graph: Graph) -> Result<Scores> {
    let topology = Topology::load("five-aws")?;
    let placement = Placement::by_share(graph.ids(), topology.regions(), 0);
    let job = Job::new(algorithm, topology.regions(), Pipeline::source("exact")?)?;
    let shards = graph.into_shards(&placement, topology.regions());
    Ok(Simulation::new(&job, shards, &Catalog::default().with_algorithm::<A>())?
        .run()?
        .scores(&placement)?)
}
