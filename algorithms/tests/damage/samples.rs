//! A small job for every algorithm, and for every plan and stage.

use std::sync::{LazyLock, OnceLock};

use pregion_algorithms::peel::{
    Metric, PeelRounds, PeelShards, Peeling, RaiseRounds, Rounds, Thresholds, Weighed,
};
use pregion_algorithms::{Als, Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion_dc_config::{Level, Region, RegionId, Regions, TomlFile};
use pregion_engine::{Algorithm, Catalog, Job, Pipeline};
use pregion_graph::{Graph, Placement, Shape};

use super::jobs::SmallJob;

const VERTICES: u32 = 9;
const EDGES: [(u32, u32, f64); 14] = [
    (0, 1, 1.0),
    (0, 3, 2.0),
    (1, 2, 0.5),
    (1, 4, 1.0),
    (2, 0, 3.0),
    (2, 5, 1.0),
    (3, 2, 4.0),
    (4, 0, 1.5),
    (4, 5, 1.0),
    (4, 7, 2.0),
    (5, 7, 1.0),
    (5, 8, 2.5),
    (7, 2, 1.0),
    (8, 6, 1.0),
];
const COMPRESSED: &str = r#"all = { plan = "edge", stages = [{ stage = "compress" }] }"#;

pub static JOBS: LazyLock<Vec<SmallJob>> = LazyLock::new(|| {
    let pairs = EDGES.map(|(source, target, _)| (source, target));
    let plain = Graph::from_edges(VERTICES, &pairs, Shape::DIRECTED);
    let weighted = Graph::from_weighted_edges(VERTICES, &EDGES, Shape::DIRECTED);
    let undirected = Graph::from_edges(VERTICES, &pairs, Shape::UNDIRECTED);
    let ratings = Graph::from_ratings(VERTICES, VERTICES, &EDGES);
    // So large that a search has few vertices active, and that batches are worth compressing.
    let ring = Vec::from_iter((0..200).map(|vertex| (vertex, (vertex + 1) % 200)));
    let ring = Graph::from_edges(200, &ring, Shape::DIRECTED);

    let als = r#"{"iterations":2,"rank":2,"rating_range":{"low":0.5,"high":4.0}}"#;
    let mut jobs = vec![
        job("hits", r#"{"iterations":2}"#, "private", &plain),
        job("hits", r#"{"iterations":2}"#, "pgpregel", &plain),
        job("hits", r#"{"iterations":3}"#, "monarch-dp", &plain),
        job("salsa", r#"{"iterations":2}"#, "private-full", &undirected),
        job("pagerank", r#"{"iterations":4}"#, "private", &plain),
        job("pagerank", r#"{"iterations":3,"weighted":true}"#, "private-full", &weighted),
        job("pagerank", r#"{"iterations":3,"sources":["1"]}"#, "pregel-dp", &plain),
        job("pagerank", r#"{"iterations":9,"tolerance":0.05}"#, "pregel", &plain),
        job("pagerank", r#"{"iterations":3}"#, "monarch", &plain),
        job("pagerank", r#"{"iterations":2}"#, COMPRESSED, &ring),
        job("als", als, "private", &ratings),
        job("als", als, "pals", &ratings),
        job("bfs", r#"{"source":"0","iterations":4}"#, "exact", &ring),
        job("sssp", r#"{"source":"0"}"#, "exact", &weighted),
        job("wcc", "{}", "exact", &undirected),
    ];
    jobs.extend(peeling_jobs());
    jobs
});

fn peeling_jobs() -> [SmallJob; 4] {
    let graph = Graph::from_weighted_edges(VERTICES, &EDGES, Shape::UNDIRECTED);
    let private = [(6, 9, 3.0), (6, 0, 4.0), (9, 8, 2.0)];
    let private = Graph::from_weighted_edges(VERTICES + 1, &private, Shape::UNDIRECTED);
    let mut peeling = Peeling::default();
    peeling.metric = Metric::Dw;
    let public = Weighed::new(&graph, &peeling).expect("valid weights");
    let thresholds = Thresholds::new(&public, 1.0).expect("a valid eta");

    let settings = job_of(&PeelRounds(thresholds)).settings;
    let peel = job("peel", &settings, "exact", &public.for_rounds());
    let outcome = peel.with_altered_frames(|_, _| ());
    let scores = outcome.and_then(|outcome| outcome.scores(&peel.placement)).expect("a valid job");
    let joined = Rounds::new(&scores).join(&public, &private).expect("valid weights");
    let raise = job("peel-private", &settings, "exact", &joined.graph);

    let survey = r#"{"metric":"fd","bipartite":false,"eta":1.0}"#;
    let unweighted = EDGES.map(|(source, target, _)| (source, target));
    let unweighted = Graph::from_edges(VERTICES, &unweighted, Shape::UNDIRECTED);
    let handover = r#"{"metric":"dw","bipartite":false,"eta":1.0,"private":"mine","owner":"r3"}"#;
    [
        peel,
        raise,
        job("peel-shards", survey, "exact", &unweighted),
        SmallJob { private_edges: Some(private), ..job("peel-shards", handover, "exact", &graph) },
    ]
}

/// `pipeline` is a preset's name, or TOML.
pub fn job(algorithm: &str, settings: &str, pipeline: &str, graph: &Graph) -> SmallJob {
    let mut job = job_of(&Hits::default());
    job.algorithm = algorithm.to_owned();
    job.settings = settings.to_owned();
    job.pipeline = Pipeline::source(pipeline)
        .unwrap_or_else(|_| TomlFile { name: "own".to_owned(), text: pipeline.to_owned() });
    let in_turn = (0..graph.ids().len()).map(|vertex| RegionId((vertex % 3) as u8));
    let placement = Placement::from(Vec::from_iter(in_turn));
    SmallJob {
        shards: graph.clone().into_shards(&placement, &job.regions),
        job,
        placement,
        catalog: catalog(),
        private_edges: None,
        snapshots: OnceLock::new(),
    }
}

/// On the regions r1, r2 and r3, each named after its level.
fn job_of(algorithm: &impl Algorithm) -> Job {
    let region = |level| Region::new(format!("r{level}"), Level(level), 1.0).expect("a valid name");
    let regions = Regions::try_from(Vec::from_iter((1..=3).map(region))).expect("distinct names");
    let exact = Pipeline::source("exact").expect("a preset");
    let mut job = Job::new(algorithm, &regions, exact).expect("plain settings");
    job.noise_seed = Some(1);
    job
}

fn catalog() -> Catalog {
    Catalog::default()
        .with_algorithm::<Als>()
        .with_algorithm::<Bfs>()
        .with_algorithm::<Hits>()
        .with_algorithm::<PageRank>()
        .with_algorithm::<PeelRounds>()
        .with_algorithm::<PeelShards>()
        .with_algorithm::<RaiseRounds>()
        .with_algorithm::<Salsa>()
        .with_algorithm::<Sssp>()
        .with_algorithm::<Wcc>()
}
