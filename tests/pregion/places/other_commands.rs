//! Places on a cluster, in peeling and in sweeps.

use super::{column, with_placement};
use crate::support::cluster::{Cluster, LENIENT, REGIONS};
use crate::support::command::Sandbox;

#[test]
fn a_cluster_reads_places_from_site_files_and_from_shards_as_a_run_does() {
    let topology = r#"region = [
        { name = "low", level = 1, holds = ["*"] },
        { name = "mid", level = 2, holds = ["Côte d'Ivoire"] },
        { name = "top", level = 3, holds = ["日本", 'the "Keys"'] },
    ]"#;
    let mut cluster = Cluster::of_topology(Sandbox::new(), topology, "");
    let places = ["Peru", "Côte d'Ivoire", "日本", "\"the \"\"Keys\"\"\"", ""];
    let rows = (0..=400).map(|id| format!("{},{id}\n", places[id % places.len()]));
    cluster.sandbox.write("p.csv", format!("where,who\nPeru,\\N\n{}", String::from_iter(rows)));

    let job = "pagerank --noise-seed 1";
    let flags = "--graph g.txt --vertices p.csv --placement p.csv --placement-columns who,where \
                 --unplaced drop";
    let of_run = cluster.scores_of_run(&format!("{job} {flags}"));
    // A cluster's results have no column of places.
    let without_place = |line: &str| Vec::from_iter(line.split(',').take(3)).join(",") + "\n";
    let expected = String::from_iter(of_run.lines().map(without_place));
    assert!(expected.contains("\n1,mid,") && expected.contains("\n3,top,"));

    cluster.partition(flags);
    let files = "graph = '../../../g.txt'\nplacement = '../../../p.csv'\n\
                 placement_columns = ['who', 'where']\nunplaced = 'drop'";
    REGIONS[1..].iter().for_each(|region| cluster.set_site(region, LENIENT, files));
    cluster.start_all();
    assert!(cluster.collect(job) == expected);
}

#[test]
fn peeling_keeps_weights_and_labels_with_their_vertices() {
    let sandbox = with_placement("id,country,name\n2,Germany,birch\n3,Peru,cedar\n4,Peru,elm\n")
        .with("weights.csv", "id,weight\n1,7\n3,100\n")
        .with("private.csv", "from,to\n0,2\n");
    let flags = "--graph g.csv --placement p.csv --regions holds.toml --labels name --in-process";
    let peel = format!("peel {flags} --unplaced drop");
    sandbox.run(&format!("{peel} --metric fd --vertex-weights weights.csv"));
    assert_eq!(column(&sandbox, "dense"), ["0", "1", "0"]);

    sandbox.run(&format!("{peel} --private private.csv --owner eu"));
    assert_eq!(column(&sandbox, "vertex"), ["0", "2", "3", "4"]);
    assert_eq!(column(&sandbox, "name"), ["", "birch", "cedar", "elm"]);
}

#[test]
fn a_sweep_takes_placement_flags_for_each_graph() {
    let sweep = r#"
        regions = "holds.toml"
        algorithms = ["pagerank"]
        pipelines = ["private"]
        seeds = 1
        [[graph]]
        name = "listed"
        path = "g.csv"
        placement = "p.csv"
        flags = ["--placement-columns", "2,1", "--unplaced", "drop"]
        [[graph]]
        name = "local"
        path = "g.csv"
        flags = ["--place-by", "locality"]
    "#;
    let sandbox = with_placement("Germany,1\nGermany,2\nPeru,4\n").with("sweep.toml", sweep);
    let summary = sandbox.succeeds("sweep sweep.toml --out out");
    assert!(summary.contains("listed: 3 vertices, 4 edges"), "{summary}");
    let results = sandbox.read("out/results.csv");
    assert!(results.contains("listed,private,proved") && results.contains("local,private,none"));
}
