//! HITS, SALSA, paths and components, against textbook versions.

use pregion::algorithms::{Als, Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion::{Graph, Shape, generate};
use proptest::prelude::*;
use serde_json::json;

use crate::support::command::Sandbox;
use crate::support::library::{Trial, five_aws, regions};
use crate::support::serial::unit_weights;
use crate::support::{assert_close, seeded, serial, settings};

const LOSSLESS: [&str; 3] = ["exact", "pregel", "all.plan = 'source'"];
const FROM_0: &str = r#"{"source": "0"}"#;
const WEIGHTED: &str = r#"{"weighted": true}"#;

fn edges(vertices: u32, most: usize) -> impl Strategy<Value = Vec<(u32, u32)>> {
    prop::collection::btree_set((0..vertices, 0..vertices), 1..most).prop_map(Vec::from_iter)
}

fn weighted(edges: &[(u32, u32)]) -> Vec<(u32, u32, f64)> {
    edges.iter().map(|&(from, to)| (from, to, f64::from((3 * from + to) % 7) / 4.0)).collect()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn hubs_and_authorities_match(edges in edges(12, 30), seed: u64, pipeline in prop::sample::select(&LOSSLESS[..])) {
        let (graph, regions) = (Graph::from_edges(12, &edges, Shape::DIRECTED), regions(&[1, 2, 3]));
        let hits = Trial::new(&Hits::default(), &graph, &regions, pipeline).seeded(seed).scores();
        let salsa = Trial::new(&settings::<Salsa>(r#"{"iterations": 3000}"#), &graph, &regions, pipeline).seeded(seed).scores();
        for column in 0..2 {
            assert_close(&hits.column(column), &serial::hits(12, &unit_weights(&edges), 10)[column], 1e-12);
            assert_close(&salsa.column(column), &serial::salsa(12, &edges)[column], 1e-7);
        }
    }

    #[test]
    fn weighted_and_personalised_pagerank_matches(edges in edges(20, 90), seed: u64) {
        let (edges, job) = (weighted(&edges), r#"{"weighted": true, "sources": ["11", "3", "11"]}"#);
        let graph = Graph::from_weighted_edges(20, &edges, Shape::DIRECTED);
        let ranks = Trial::new(&settings::<PageRank>(job), &graph, &five_aws(), "exact").seeded(seed).column(0);
        let landing = Vec::from_iter((0..20).map(|vertex| f64::from(vertex == 3 || vertex == 11)));
        assert_close(&ranks, &serial::personalised(20, &edges, &landing, 20), 1e-11);
    }

    #[test]
    fn jumps_follow_the_sources_weights(
        edges in edges(20, 60), sources in prop::collection::vec((0..20_usize, 0..9_u8), 0..8), seed: u64,
    ) {
        let mut pagerank = PageRank::default();
        let mut landing = [0.0; 20];
        for (vertex, weight) in sources.into_iter().chain([(7, 1)]) {
            pagerank.sources.push(vertex.to_string());
            pagerank.source_weights.push(weight.into());
            landing[vertex] += f64::from(weight);
        }
        let graph = Graph::from_edges(20, &edges, Shape::DIRECTED);
        let ranks = Trial::new(&pagerank, &graph, &five_aws(), "exact").seeded(seed).column(0);
        assert_close(&ranks, &serial::personalised(20, &unit_weights(&edges), &landing, 20), 1e-11);
    }

    #[test]
    fn weighted_hits_matches_at_any_scale(
        edges in edges(12, 40), seed: u64, scale in prop::sample::select(&[1e-100, 1.0, 6e99][..]),
    ) {
        let edges = weighted(&edges);
        prop_assume!(edges.iter().any(|edge| edge.2 > 0.0));
        let scaled = Vec::from_iter(edges.iter().map(|&(from, to, weight)| (from, to, scale * weight)));
        let graph = Graph::from_weighted_edges(12, &scaled, Shape::DIRECTED);
        let hits = Trial::new(&settings::<Hits>(WEIGHTED), &graph, &five_aws(), "exact").seeded(seed).scores();
        for (column, expected) in serial::hits(12, &edges, 10).iter().enumerate() {
            assert_close(&hits.column(column), expected, 1e-12);
        }
    }

    #[test]
    fn paths_and_components_match(edges in edges(400, 900), seed: u64, pipeline in prop::sample::select(&LOSSLESS[..])) {
        let (regions, weighted) = (regions(&[1, 2]), weighted(&edges));
        let graph = Graph::from_weighted_edges(400, &weighted, Shape::DIRECTED);
        let sssp = Trial::new(&settings::<Sssp>(FROM_0), &graph, &regions, pipeline).seeded(seed);
        prop_assert_eq!(sssp.column(0), serial::distances(400, &weighted));

        let graph = Graph::from_edges(400, &edges, Shape::DIRECTED);
        let bfs = Trial::new(&settings::<Bfs>(FROM_0), &graph, &regions, pipeline).seeded(seed);
        prop_assert_eq!(bfs.column(0), serial::distances(400, &unit_weights(&edges)));

        let graph = Graph::from_edges(400, &edges, Shape::UNDIRECTED);
        let lowest = serial::components(400, edges.iter().map(|&(a, b)| (a as usize, b as usize)));
        let wcc = Trial::new(&Wcc::default(), &graph, &regions, pipeline).seeded(seed);
        prop_assert_eq!(wcc.column(0), Vec::from_iter(lowest.into_iter().map(|vertex| vertex as f64)));
    }
}

#[test]
fn hits_is_finite_and_even_on_a_cycle_and_a_path() {
    let scores = |edges: &[(u32, u32)]| {
        let scores = Trial::new(
            &Hits::default(),
            &Graph::from_edges(3, edges, Shape::DIRECTED),
            &five_aws(),
            "exact",
        )
        .scores();
        [scores.column(0), scores.column(1)].concat()
    };
    assert_eq!(scores(&[(0, 1), (1, 2), (2, 0)]), [1.0 / 3.0; 6]);
    assert_eq!(scores(&[(0, 1), (1, 2)]), [0.0, 0.5, 0.5, 0.5, 0.5, 0.0]);
    assert_eq!(scores(&[]), [0.0; 6]);
}

#[test]
fn weighted_hits_matches_networkx() {
    let edges = "source,target,weight\nalder,box,3\nalder,oak,1\nbox,oak,4\noak,alder,2\nyew,box,5\nyew,oak,2\n";
    let sandbox = Sandbox::new().with("g.csv", edges);
    sandbox.run("hits --weighted --iterations 100 --graph g.csv --pipeline exact --in-process");
    let found = [sandbox.scores(0), sandbox.scores(1)].concat();
    let expected = [0.0, 0.618_034, 0.381_966, 0.0, 0.293_523, 0.200_559, 0.0, 0.505_918];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?}");
}

#[test]
fn private_weighted_hits_is_close_at_any_scale() {
    let edges = weighted(&generate::social(3000, 60_000, 1).unwrap());
    for scale in [1e-100, 1.0, 6e99] {
        let scaled = Vec::from_iter(edges.iter().map(|&(from, to, w)| (from, to, scale * w)));
        let graph = Graph::from_weighted_edges(0, &scaled, Shape::DIRECTED);
        let [exact, private] = ["exact", "private"].map(|pipeline| {
            Trial::new(&settings::<Hits>(WEIGHTED), &graph, &five_aws(), pipeline).column(0)
        });
        let distance: f64 = exact.iter().zip(private).map(|(a, b)| (a - b).abs()).sum();
        assert!(distance < 0.15, "{distance} at {scale:e}");
    }
}

/// A job is known by its JSON, so one that an earlier release began resumes only if this holds.
#[test]
fn settings_that_are_not_used_stay_out_of_a_job() {
    let keys = |settings: serde_json::Value| {
        Vec::from_iter(settings.as_object().unwrap().keys().cloned()).join(" ")
    };
    assert_eq!(keys(json!(Hits::default())), "iterations");
    assert_eq!(keys(json!(Als::default())), "iterations rank lambda rating_range");
    let of_pagerank = "iterations tolerance damping rank_bound weighted sources";
    assert_eq!(keys(json!(PageRank::default())), of_pagerank);
}

#[test]
fn a_search_sends_only_its_frontier() {
    // The source's path is far from a large graph that it never reaches.
    let mut edges: Vec<_> = generate::social(150_000, 300_000, 1)
        .unwrap()
        .into_iter()
        .map(|(a, b)| (a + 300, b + 300))
        .collect();
    edges.extend((1..300).map(|vertex| (vertex - 1, vertex)));
    let graph = Graph::from_edges(0, &edges, Shape::DIRECTED);
    let trial = Trial::new(&settings::<Bfs>(FROM_0), &graph, &regions(&[1, 1]), "exact");
    assert_eq!(trial.column(0)[298..301], [298.0, 299.0, f64::INFINITY]);
    let outcome = trial.outcome();
    assert!(outcome.links.iter().all(|link| link.payload_bytes < 30 * 300), "{:?}", outcome.links);
}

#[test]
fn distances_and_components_are_written_as_users_expect() {
    let sandbox = Sandbox::new().with("g.txt", "b a 2.5\nb c 1\nc a 1\n=y =x 1\n");
    let values = |job: &str| {
        let report = sandbox.run(&format!("{job} --graph g.txt"));
        assert_eq!(
            (&report["settings"]["pipeline"], &report["privacy"]["guarantee"]),
            (&"exact".into(), &"none".into())
        );
        assert!(
            report["privacy"]["statement"][0].as_str().unwrap().contains("nothing is protected")
        );
        Vec::from_iter(
            sandbox
                .read("out/scores.csv")
                .lines()
                .map(|line| line.rsplit(',').next().unwrap().to_owned()),
        )
    };
    assert_eq!(values("bfs --source b"), ["distance", "inf", "inf", "1", "0", "1"]);
    assert_eq!(values("sssp --source b"), ["distance", "inf", "inf", "2", "0", "1"]);
    assert_eq!(values("wcc"), ["component", "'=x", "'=x", "a", "a", "a"]);

    sandbox.refuses("run bfs --graph g.txt --source z", "g.txt has no vertex `z`");
    sandbox.refuses("run pagerank --graph g.txt --source z", "g.txt has no vertex `z`");
    sandbox.refuses("run bfs --graph g.txt", "--source");
    sandbox.refuses("run wcc --graph g.txt --pipeline private", "messages add up");
    sandbox.refuses("run wcc --graph g.txt --pipeline pgpregel", "messages add up");
}
