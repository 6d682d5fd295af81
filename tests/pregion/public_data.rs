//! Checks on published data, in the folder that `PREGION_DATA` names.

use std::collections::BTreeMap;
use std::io::Read;

use pregion::algorithms::{Hits, PageRank, Salsa};
use pregion::{Accuracy, Algorithm, Graph, ReadOptions};

use crate::support::command::Sandbox;
use crate::support::data::path as data;
use crate::support::library::{Trial, five_aws, regions};
use crate::support::{assert_close, mean, serial};

const WIKI_VOTE: &str = "graphs/Wiki-Vote.txt.gz";
const SLASHDOT: &str = "graphs/soc-Slashdot0902.txt.gz";
const CNR: &str = "graphs/cnr-2000.txt.gz";
const TOPOLOGIES: [&str; 3] = ["single", "two.toml", "five-aws"];

fn graph(name: &str) -> Graph {
    Graph::read(&data(name), &ReadOptions::default()).unwrap()
}

/// A sandbox with copies of these files, under their own names.
fn sandbox_with(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new()
        .with("two.toml", "region = [{ name = 'a', level = 1 }, { name = 'b', level = 2 }]");
    let copy = |sandbox: Sandbox, file: &&str| {
        sandbox.with(file.rsplit('/').next().unwrap(), std::fs::read(data(file)).unwrap())
    };
    files.iter().fold(sandbox, copy)
}

/// The values of an LDBC output, in the order of ids.
fn ldbc_output(name: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(data(name)).unwrap();
    let row =
        |(id, value): (&str, &str)| (id.parse::<u64>().unwrap(), value.trim().parse().unwrap());
    BTreeMap::from_iter(text.lines().filter_map(|line| line.split_once(' ')).map(row))
        .into_values()
        .collect()
}

/// A SNAP file's vertex count and edges, renumbered in the order of ids, without Pregion's reader.
fn snap_edges(name: &str) -> (usize, Vec<(u32, u32)>) {
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(data(name)).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#'));
    let ends: Vec<u32> =
        rows.flat_map(str::split_whitespace).map(|id| id.parse().unwrap()).collect();
    let mut ids = ends.clone();
    ids.sort_unstable();
    ids.dedup();
    let number = |id| ids.binary_search(id).unwrap() as u32;
    (ids.len(), ends.chunks(2).map(|edge| (number(&edge[0]), number(&edge[1]))).collect())
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn pagerank_matches_ldbc() {
    for (input, flags, output, tolerance) in [
        ("pr/dir-input", "--adjacency --iterations 14", "pr/dir-output", 2e-6),
        ("pr/undir-input", "--adjacency --undirected --iterations 26", "pr/undir-output", 2e-6),
        ("example/example-directed.e", "--iterations 2", "example/example-directed-PR", 1e-12),
        (
            "example/example-undirected.e",
            "--undirected --iterations 2",
            "example/example-undirected-PR",
            1e-12,
        ),
    ] {
        let sandbox = sandbox_with(&[&format!("ldbc/{input}")]);
        for regions in TOPOLOGIES {
            let file = input.rsplit('/').next().unwrap();
            sandbox.run(&format!(
                "pagerank --graph {file} {flags} --pipeline exact --regions {regions}"
            ));
            assert_close(&sandbox.scores(0), &ldbc_output(&format!("ldbc/{output}")), tolerance);
        }
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn pagerank_matches_the_textbook_on_wiki_vote() {
    let (vertices, edges) = snap_edges(WIKI_VOTE);
    assert_eq!((vertices, edges.len()), (7115, 103_689));
    let sandbox = sandbox_with(&[WIKI_VOTE]);
    for regions in TOPOLOGIES {
        sandbox.run(&format!(
            "pagerank --graph Wiki-Vote.txt.gz --pipeline exact --regions {regions}"
        ));
        assert_close(&sandbox.scores(0), &serial::pagerank(vertices, &edges, 20), 1e-9);
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn link_plans_and_short_floats_save_bytes_on_slashdot() {
    let graph = graph(SLASHDOT);
    let bytes =
        |pipeline| Trial::new(&PageRank::default(), &graph, &five_aws(), pipeline).payload_bytes();
    let pregel = bytes("pregel");
    assert!(pregel >= 10 * bytes("exact") && pregel >= 30 * bytes("private"));
}

/// The mean precision and relative error over so many seeds.
fn accuracy(
    algorithm: &impl Algorithm,
    graph: &Graph,
    pipeline: &str,
    epsilon: f64,
    seeds: u64,
) -> (f64, f64) {
    let exact = Trial::new(algorithm, graph, &regions(&[1]), "exact").column(0);
    let mut trial = Trial::new(algorithm, graph, &five_aws(), pipeline);
    trial.job.epsilon = epsilon.try_into().unwrap();
    let runs: Vec<_> = (0..seeds)
        .map(|seed| Accuracy::measure(&trial.clone().seeded(seed).column(0), &exact))
        .collect();
    (mean(runs.iter().map(|run| run.precision)), mean(runs.iter().map(|run| run.are)))
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn the_papers_ordering_holds_on_slashdot() {
    let graph = graph(SLASHDOT);
    let precision = |pipeline| accuracy(&PageRank::default(), &graph, pipeline, 1.0, 10).0;
    let [pgpregel, monarch, pregel_dp] = ["pgpregel", "monarch", "pregel-dp"].map(precision);
    assert!(
        pgpregel >= 0.8 && pgpregel > monarch && pgpregel > pregel_dp,
        "{pgpregel}, {monarch}, {pregel_dp}"
    );
    let bytes =
        |pipeline| Trial::new(&PageRank::default(), &graph, &five_aws(), pipeline).payload_bytes();
    assert!(bytes("pgpregel") < bytes("pregel-dp"));
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn private_hits_and_salsa_find_the_top() {
    for (name, least) in [(WIKI_VOTE, [0.93, 0.96]), (SLASHDOT, [0.94, 0.98]), (CNR, [0.3, 0.61])] {
        let graph = graph(name);
        let hits = accuracy(&Hits::default(), &graph, "private", 1.0, 5).0;
        let salsa = accuracy(&Salsa::default(), &graph, "private", 1.0, 5).0;
        assert!(hits >= least[0] && salsa >= least[1], "{name}: {hits}, {salsa}");
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn hits_and_salsa_converge_on_wiki_vote() {
    let (vertices, edges) = snap_edges(WIKI_VOTE);
    let hits = serial::hits(vertices, &serial::unit_weights(&edges), 60);
    let salsa = serial::salsa(vertices, &edges);
    let sandbox = sandbox_with(&[WIKI_VOTE]);
    for regions in ["single", "five-aws"] {
        let flags = format!("--graph Wiki-Vote.txt.gz --pipeline exact --regions {regions}");
        sandbox.run(&format!("hits {flags} --iterations 60"));
        (0..2).for_each(|column| assert_close(&sandbox.scores(column), &hits[column], 1e-9));
        let largest = [0, 1].map(|column| sandbox.scores(column).into_iter().fold(0.0, f64::max));
        // The largest authority and hub by NetworkX 3.6.
        assert_close(&largest, &[2.58014717801e-03, 7.94049270814e-03], 1e-9);

        sandbox.run(&format!("salsa {flags} --iterations 300"));
        (0..2).for_each(|column| assert_close(&sandbox.scores(column), &salsa[column], 1e-6));
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn als_predicts_movielens_and_private_closes_most_of_the_gap() {
    let sandbox = sandbox_with(&["ratings/movielens-small/ratings.csv"]);
    let rmse = |flags: &str, seed| {
        let report = sandbox.run(&format!(
            "als --graph ratings.csv --no-compare --seed {seed} --noise-seed {seed} {flags}"
        ));
        report["accuracy"]["rmse"].as_f64().unwrap()
    };
    assert_close(
        &[rmse("--pipeline exact --regions single", 0)],
        &[rmse("--pipeline exact", 0)],
        1e-9,
    );
    let [exact, private, monarch] = ["exact", "private", "monarch"]
        .map(|name| mean((0..5).map(|seed| rmse(&format!("--pipeline {name}"), seed))));
    assert!(
        exact <= 0.87 && monarch - private >= 0.7 * (monarch - exact),
        "{exact}, {private}, {monarch}"
    );
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn paths_and_components_match_ldbc() {
    let mut cases = Vec::new();
    for (short, long, flag, source) in
        [("dir", "directed", "", 1), ("undir", "undirected", "--undirected", 2)]
    {
        for algorithm in ["bfs", "sssp", "wcc"] {
            let job = |source| {
                if algorithm == "wcc" {
                    format!("wcc {flag}")
                } else {
                    format!("{algorithm} {flag} --source {source}")
                }
            };
            let (example, own) =
                (format!("example/example-{long}"), format!("{algorithm}/{short}"));
            cases.push((
                job(source),
                example.clone(),
                format!("{example}-{}", algorithm.to_uppercase()),
            ));
            cases.push((job(1), format!("{own}-input"), format!("{own}-output")));
        }
    }
    for (job, input, output) in cases {
        let read = |ending: &str| std::fs::read(data(&format!("ldbc/{input}{ending}"))).unwrap();
        let (sandbox, flags) = match input.starts_with("bfs") || input.starts_with("wcc") {
            true => (Sandbox::new().with("g", read("")), "--adjacency"),
            false => (Sandbox::new().with("g", read(".e")).with("v", read(".v")), "--vertices v"),
        };
        // LDBC's BFS gives the largest 64-bit integer for infinity.
        let mut expected = ldbc_output(&format!("ldbc/{output}"));
        expected.iter_mut().filter(|value| **value > 9e18).for_each(|value| *value = f64::INFINITY);
        for regions in ["single", "five-aws"] {
            sandbox.run(&format!("{job} --graph g {flags} --regions {regions}"));
            assert_close(&sandbox.scores(0), &expected, 1e-12);
        }
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn private_pagerank_finds_the_top() {
    for (name, least) in [(WIKI_VOTE, 0.94), (SLASHDOT, 0.97), (CNR, 0.88)] {
        let (precision, _) = accuracy(&PageRank::default(), &graph(name), "private", 1.0, 5);
        assert!(precision >= least, "{name}: {precision}");
    }
    let error =
        |epsilon| accuracy(&PageRank::default(), &graph(WIKI_VOTE), "private", epsilon, 5).1;
    assert!(error(1.0) <= error(0.0) / 2.0);
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn recorded_traces_have_their_recorded_rates() {
    // iperf3's own summary says 45.009 Mbit/s over 37.453 s.
    let iperf = pregion_net_traces::load(&data("wan/iperf3-mumbai-oregon.json")).unwrap();
    assert_close(&[iperf.mean_mbps(), iperf.period().as_secs_f64()], &[45.009, 37.453], 1e-4);

    let path = data("wan/mahimahi_ATT-LTE-driving-2016.up");
    let stamps = std::fs::read_to_string(&path).unwrap();
    let milliseconds: f64 = stamps.lines().last().unwrap().parse().unwrap();
    let mbps = stamps.lines().count() as f64 * 1500.0 * 8.0 / milliseconds / 1e3;
    assert_close(&[pregion_net_traces::load(&path).unwrap().mean_mbps()], &[mbps], 1e-9);
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn peeling_finds_the_known_densities() {
    for (name, known) in [("graphs/facebook_combined.txt.gz", 77.35), (WIKI_VOTE, 46.28)] {
        let sandbox = Sandbox::new().with("g", std::fs::read(data(name)).unwrap());
        sandbox.succeeds("ppg index --graph g --out i");
        let answer: serde_json::Value =
            serde_json::from_str(&sandbox.succeeds("ppg peel --index i")).unwrap();
        let greedy = answer["density"].as_f64().unwrap();
        let in_rounds = sandbox.run("peel --graph g")["result"]["density"].as_f64().unwrap();
        assert!(
            (greedy - known).abs() < 0.015 && in_rounds >= 0.97 * greedy,
            "{greedy}, {in_rounds}"
        );
    }
}
