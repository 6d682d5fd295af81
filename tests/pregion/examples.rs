//! The examples, which use nothing but the public library. `cargo test` builds them.

use crate::support::assert_close;
use crate::support::cluster::Cluster;
use crate::support::command::Sandbox;

#[test]
fn katz_runs_in_processes_or_in_one_and_is_private_for_free() {
    let sandbox = Sandbox::new().running_example("katz").with("g.txt", "1 2\n2 3\n1 3\n");
    for place in ["", "--in-process"] {
        sandbox.run(&format!("katz --graph g.txt --alpha 0.5 --pipeline exact {place}"));
        assert_close(&sandbox.scores(0), &[1.0, 1.5, 2.25], 0.0);
    }
    assert_eq!(sandbox.run("katz --graph g.txt")["privacy"]["guarantee"], "proved");
    assert!(sandbox.succeeds("audit katz --iterations 2 --runs 20").contains("ε = 1, proved"));
}

#[test]
fn a_custom_stage_saves_bytes_and_keeps_the_guarantee() {
    let pipeline = include_str!("../../examples/drop_small.toml");
    let sandbox = (Sandbox::new().running_example("drop_small"))
        .with("none.toml", pipeline.replace("below = 0.1", "below = 0"))
        .with("most.toml", pipeline.replace("below = 0.1", "below = 1"));
    sandbox.succeeds("generate social --vertices 3000 --edges 30000 --out g.txt");
    let [none, most] = ["none", "most"]
        .map(|name| sandbox.run(&format!("pagerank --graph g.txt --pipeline {name}.toml")));
    assert_eq!(most["privacy"]["guarantee"], "proved");
    assert!(
        most["wan"]["payload_bytes"].as_f64().unwrap()
            < 0.8 * none["wan"]["payload_bytes"].as_f64().unwrap()
    );
    Sandbox::new()
        .with("p.toml", pipeline)
        .refuses("run pagerank --pipeline p.toml", "unknown stage `drop-small`");
}

#[test]
fn katz_runs_on_a_cluster() {
    let mut cluster = Cluster::within(Sandbox::new().running_example("katz"), "");
    cluster.start_all();
    cluster.assert_like_run("katz --alpha 0.05 --noise-seed 3");
}

#[test]
fn ten_lines_rank_a_file_privately_and_the_library_prints_nothing() {
    assert!(include_str!("../../examples/rank.rs").lines().count() <= 10);
    let sandbox = Sandbox::new().running_example("rank").with("g.csv", "from,to\na,b\nc,b\nb,d\n");
    let output = sandbox.command("g.csv").output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_eq!(String::from_utf8(output.stdout).unwrap().lines().count(), 1);
    assert_eq!(sandbox.list("results"), ["report.html", "report.json", "scores.csv"]);
    let report: serde_json::Value =
        serde_json::from_str(&sandbox.read("results/report.json")).unwrap();
    assert_eq!(report["privacy"]["guarantee"], "proved");
    assert_eq!(report["regions"].as_array().unwrap().len(), 5);
}
