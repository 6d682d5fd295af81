//! Repeated edges, on each command that reads a graph.

use pregion::algorithms::Sssp;
use pregion::{Duplicates, Graph, Runner, Shape};
use serde_json::{Value, json};

use crate::support::cluster::{Cluster, LENIENT, REGIONS};
use crate::support::command::Sandbox;
use crate::support::settings;

const EXACT: &str = "--graph g.csv --pipeline exact --in-process";
const ROADS: &str = "source,target,weight\na,b,8\nb,c,1\na,b,3\n";

fn notes(report: &Value) -> String {
    report["graph"]["notes"].to_string()
}

#[test]
fn the_shortest_of_parallel_roads_counts_unless_another_rule_is_chosen() {
    let sandbox = Sandbox::new().with("g.csv", ROADS);
    let sssp = format!("sssp --source a {EXACT}");
    assert!(notes(&sandbox.run(&sssp)).contains("merged 1 repeated edge(s), keeping the least"));
    assert_eq!(sandbox.scores(0), [0.0, 3.0, 4.0]);
    for (rule, length) in
        [("first", 8.0), ("sum", 11.0), ("mean", 5.5), ("max", 8.0), ("keep", 3.0)]
    {
        sandbox.run(&format!("{sssp} --duplicates {rule}"));
        assert_eq!(sandbox.scores(0), [0.0, length, length + 1.0], "{rule}");
    }
    sandbox.refuses(&format!("run {sssp} --duplicates last"), "expected first, sum, mean");
    sandbox.refuses(&format!("run {sssp} --duplicates min --keep-duplicates"), "contradicts");
}

#[test]
fn an_undirected_road_that_is_listed_both_ways_is_one_pair() {
    let sandbox = Sandbox::new().with("g.csv", "source,target,weight\na,b,8\nb,c,1\nb,a,3\n");
    sandbox.run(&format!("sssp --source a --undirected {EXACT}"));
    assert_eq!(sandbox.scores(0), [0.0, 3.0, 4.0]);
}

#[test]
fn payments_add_up_and_the_guarantee_says_what_one_costs() {
    let payments = "source,target,weight\na,b,10\na,c,10\na,b,20\nb,a,1\nc,a,1\n";
    let sandbox = Sandbox::new().with("g.csv", payments);
    sandbox.run(&format!("pagerank --weighted --tolerance 1e-13 {EXACT}"));
    // All of b and c flows to a, so a = 0.05 + 0.85 (1 - a). Three quarters of a flow to b.
    let a = 0.9 / 1.85;
    let expected = [a, 0.05 + 0.85 * a * 0.75, 0.05 + 0.85 * a * 0.25];
    let ranks = sandbox.scores(0);
    assert!((0..3).all(|vertex| (ranks[vertex] - expected[vertex]).abs() < 1e-9), "{ranks:?}");

    let statement = |flags: &str| {
        let report = sandbox.run(&format!("pagerank --graph g.csv --in-process {flags}"));
        report["privacy"]["statement"].to_string()
    };
    let summed = statement("--weighted");
    assert!(summed.contains("a pair's summed edge") && summed.contains("up to 2ε"), "{summed}");
    assert!(statement("--weighted --duplicates max").contains("a pair's merged edge"));
    assert!(!statement("--weighted --keep-duplicates").contains("2ε"));
    assert!(!statement("").contains("2ε"));
}

#[test]
fn ratings_are_averaged() {
    let model = |rows: &str| {
        let ratings = format!("user,item,rating\n{rows}1,2,1\n2,1,5\n2,2,2\n");
        let sandbox = Sandbox::new().with("g.csv", ratings);
        sandbox.run(&format!("als --holdout 0 {EXACT}"));
        sandbox.read("out/scores.csv")
    };
    assert_eq!(model("1,1,2\n1,1,5\n"), model("1,1,3.5\n"));
    assert_ne!(model("1,1,2\n"), model("1,1,3.5\n"));
}

#[test]
fn a_sweep_takes_the_flag_for_each_graph() {
    let sweep = r#"
        algorithms = ["pagerank"]
        pipelines = ["exact"]
        seeds = 1
        graph = [
            { name = "merged", path = "g.csv" },
            { name = "kept", path = "g.csv", flags = ["--duplicates", "keep"] },
        ]
    "#;
    let sandbox = Sandbox::new().with("g.csv", ROADS).with("sweep.toml", sweep);
    let summary = sandbox.succeeds("sweep sweep.toml --out out");
    assert!(summary.contains("merged: 3 vertices, 2 edges"), "{summary}");
    assert!(summary.contains("kept: 3 vertices, 3 edges"), "{summary}");
    sandbox.refuses("sweep sweep.toml --out out --duplicates max", "need --graph");
}

#[test]
fn peeling_adds_up_public_and_private_repeats() {
    let sandbox = (Sandbox::new().with("g.csv", ROADS))
        .with("mine.csv", "source,target,weight\nx,y,20\ny,x,30\n");
    let density = |flags: &str| {
        let report = sandbox.run(&format!("peel --metric dw --graph g.csv --in-process {flags}"));
        std::fs::remove_dir_all(sandbox.path("out")).unwrap();
        report["result"]["density"].as_f64().unwrap()
    };
    assert_eq!(density(""), 5.5);
    assert_eq!(density("--duplicates max"), 4.0);
    assert_eq!(density("--private mine.csv --owner paris"), 25.0);
    assert_eq!(density("--private mine.csv --owner paris --duplicates max"), 15.0);
    sandbox.refuses("run peel --graph g.csv --duplicates keep", "count each edge once");
}

/// The first answer to a query of the index `i`, and what was said beside it.
fn ask(sandbox: &Sandbox, query: &str) -> (Value, String) {
    let output = sandbox.command(&format!("ppg {query} --index i")).output().unwrap();
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn with_roads_and_a_query() -> Sandbox {
    Sandbox::new().with("g.csv", ROADS).with("k", "c fuel\n").with("q", "a fuel 1\n")
}

#[test]
fn an_index_records_its_rule_and_a_query_that_would_differ_warns() {
    let built = with_roads_and_a_query();
    built.succeeds("ppg index --graph g.csv --keywords k --out i");
    let stored = with_roads_and_a_query().with("i", include_bytes!("../fixtures/format-3.index"));
    for sandbox in [&built, &stored] {
        let (answer, said) = ask(sandbox, "knk --queries q");
        assert!(answer["distances"] == json!([4.0]) && !said.contains("chosen"), "{answer} {said}");
        let (_, said) = ask(sandbox, "peel --metric dw");
        assert!(said.contains("`min` for repeated edges, but this job would have chosen `sum`"));
        assert_eq!(ask(sandbox, "peel --metric dw --duplicates min").1, "");
        assert_eq!(ask(sandbox, "peel --metric dg").1, "");
    }
    built.write("mine.csv", "source,target,weight\na,c,3\nc,a,2\n");
    assert_eq!(ask(&built, "knk --queries q --private mine.csv").0["distances"], json!([2.0]));

    built.succeeds("ppg index --graph g.csv --out i");
    let (answer, said) = ask(&built, "peel --metric dw");
    assert_eq!((&answer["density"], &*said), (&json!(5.5), ""));

    // With no repeats, every rule gives the same index.
    built.write("g.csv", "source,target,weight\na,c,3\n");
    built.succeeds("ppg index --graph g.csv --keywords k --out i");
    assert_eq!(ask(&built, "peel --metric dw").1, "");
}

#[test]
fn an_index_from_before_the_rule_was_recorded_warns() {
    let sandbox = (Sandbox::new().with("i", include_bytes!("../fixtures/format-1.index")))
        .with("q", "a maps 2\n");
    assert!(ask(&sandbox, "knk --queries q").1.contains("kept the first weight"));
}

#[test]
fn an_outsourced_graph_keeps_the_shortest_road() {
    let build = "outsource build knk --graph g.csv --keywords k --out hosted";
    assert!(with_roads_and_a_query().succeeds(build).contains("keeping the least weight"));
}

#[test]
fn a_graph_in_memory_that_was_merged_for_another_job_warns() {
    let sssp = settings::<Sssp>(r#"{"source": "0"}"#);
    let warns = |edges: &[(u32, u32, f64)], shape| {
        let runner = Runner::new(Graph::from_weighted_edges(2, edges, shape));
        let report = runner.pipeline("exact").unwrap().run(&sssp).unwrap();
        report.to_json().contains("would have chosen `min`")
    };
    let roads = [(0, 1, 8.0), (0, 1, 3.0)];
    assert!(warns(&roads, Shape::DIRECTED));
    assert!(!warns(&roads, Shape::DIRECTED.with_duplicates(Duplicates::Min)));
    assert!(!warns(&roads[..1], Shape::DIRECTED));
}

/// Each region has the same payments in an order of its own. Sums in those orders would differ.
fn cluster_with_payments() -> Cluster {
    let cluster = Cluster::new();
    let payment = |row: u32| format!("{},{},0.{}\n", row % 6, row / 6 % 6, row * 37 % 997 + 1);
    for (region, stride) in REGIONS.into_iter().zip([1, 7, 11]) {
        let rows = String::from_iter((0..360).map(|row| payment(row * stride % 360)));
        cluster.sandbox.write(&format!("{region}.csv"), format!("source,target,weight\n{rows}"));
    }
    let places = (0..6).map(|vertex| format!("{vertex},{}\n", REGIONS[vertex % 3]));
    cluster.sandbox.write("p.csv", format!("vertex,region\n{}", String::from_iter(places)));
    REGIONS.iter().for_each(|region| read_own_file(&cluster, region, ""));
    cluster
}

fn read_own_file(cluster: &Cluster, region: &str, keys: &str) {
    let data = format!("graph = '../../../{region}.csv'\nplacement = '../../../p.csv'\n{keys}");
    cluster.set_site(region, LENIENT, &data);
}

const ON_ONE_MACHINE: &str = "--graph low.csv --placement p.csv --vertices p.csv";
const SSSP: &str = "sssp --source 0 --pipeline exact";

#[test]
fn regions_agree_on_sums_in_any_row_order_and_keep_their_counts() {
    let mut cluster = cluster_with_payments();
    cluster.start_all();
    for job in ["pagerank --weighted --noise-seed 1", SSSP] {
        assert_eq!(cluster.collect(job), cluster.scores_of_run(&format!("{job} {ON_ONE_MACHINE}")));
    }
    cluster.sandbox.succeeds(&Cluster::master("pagerank --weighted"));
    let report = cluster.sandbox.report();
    assert_eq!(
        report["graph"]["notes"],
        json!(["the regions merged any repeated edges, adding up their weights"])
    );
    assert!(report["privacy"]["statement"].to_string().contains("a pair's summed edge"));
    assert!(cluster.output("top").contains("merged 324 repeated edge(s)"));
}

#[test]
fn regions_must_share_a_rule_and_a_job_that_would_differ_warns() {
    let mut cluster = cluster_with_payments();
    read_own_file(&cluster, "top", "duplicates = 'max'");
    cluster.start_all();
    cluster.sandbox.refuses(
        &Cluster::master("pagerank --weighted"),
        "low is adding up their weights, and top is keeping the greatest weight",
    );
    assert!(cluster.events("top", "debited").is_empty());
    // Without weights, both rules count each pair once.
    cluster.sandbox.succeeds(&Cluster::master("pagerank"));
    assert_eq!(cluster.events("top", "debited").len(), 1);

    cluster.partition(&format!("{ON_ONE_MACHINE} --weighted --duplicates max"));
    for region in ["low", "mid"] {
        cluster.set_site(region, LENIENT, "");
        cluster.start(region);
    }
    let on_one_machine = format!("{SSSP} {ON_ONE_MACHINE} --duplicates max");
    assert_eq!(cluster.collect(SSSP), cluster.scores_of_run(&on_one_machine));
    let warning = "has the rule `max` for repeated edges, but this job would have chosen `min`";
    assert!(notes(&cluster.sandbox.report()).contains(warning));
    assert!(cluster.output("low").contains(&format!("low.shard {warning}")));
}

#[test]
fn a_site_file_with_a_rule_that_cannot_hold_is_refused() {
    let cluster = Cluster::new();
    let worker = "cluster worker --kit c/regions/top";
    cluster.set_site("top", LENIENT, "duplicates = 'sum'");
    cluster.sandbox.refuses(worker, "is set by `cluster partition`");
    read_own_file(&cluster, "top", "duplicates = 'add'");
    cluster.sandbox.refuses(worker, "expected first, sum, mean");
    read_own_file(&cluster, "top", "duplicates = 'sum'\nkeep_duplicates = true");
    cluster.sandbox.refuses(worker, "contradicts");
}
