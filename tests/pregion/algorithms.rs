//! HITS, SALSA, paths and components, against textbook versions.

use pregion::algorithms::{Bfs, Hits, PageRank, Salsa, Sssp, Wcc};
use pregion::{Graph, Shape, generate};
use proptest::prelude::*;

use crate::support::command::Sandbox;
use crate::support::library::{Trial, five_aws, regions};
use crate::support::{assert_close, seeded, serial, settings};

const LOSSLESS: [&str; 3] = ["exact", "pregel", "all.plan = 'source'"];
const FROM_0: &str = r#"{"source": "0"}"#;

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
            assert_close(&hits.column(column), &serial::hits(12, &edges, 10)[column], 1e-12);
            assert_close(&salsa.column(column), &serial::salsa(12, &edges)[column], 1e-7);
        }
    }

    #[test]
    fn weighted_and_personalised_pagerank_matches(edges in edges(20, 90), seed: u64) {
        let (edges, job) = (weighted(&edges), r#"{"weighted": true, "sources": ["11", "3", "11"]}"#);
        let graph = Graph::from_weighted_edges(20, &edges, Shape::DIRECTED);
        let ranks = Trial::new(&settings::<PageRank>(job), &graph, &five_aws(), "exact").seeded(seed).column(0);
        assert_close(&ranks, &serial::personalised(20, &edges, &[3, 11], 20), 1e-11);
    }

    #[test]
    fn paths_and_components_match(edges in edges(400, 900), seed: u64, pipeline in prop::sample::select(&LOSSLESS[..])) {
        let (regions, weighted) = (regions(&[1, 2]), weighted(&edges));
        let graph = Graph::from_weighted_edges(400, &weighted, Shape::DIRECTED);
        let sssp = Trial::new(&settings::<Sssp>(FROM_0), &graph, &regions, pipeline).seeded(seed);
        prop_assert_eq!(sssp.column(0), serial::distances(400, &weighted));

        let unit: Vec<_> = edges.iter().map(|&(from, to)| (from, to, 1.0)).collect();
        let graph = Graph::from_edges(400, &edges, Shape::DIRECTED);
        let bfs = Trial::new(&settings::<Bfs>(FROM_0), &graph, &regions, pipeline).seeded(seed);
        prop_assert_eq!(bfs.column(0), serial::distances(400, &unit));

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
