//! No way round a site's policy: by collecting, by a topology, by peeling or by measuring links.

use crate::support::cluster::{Cluster, LENIENT, REGIONS};
use crate::support::command::Sandbox;

fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn a_site_is_told_what_collecting_allows_and_logs_each_time() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    for kit in ["master", "regions/top"] {
        let said = words(&cluster.sandbox.succeeds(&Cluster::check(kit)));
        assert!(
            said.contains(
                "note a master may collect exact results, and can read this region's edges"
            ),
            "{said}"
        );
    }
    cluster.sandbox.succeeds(&Cluster::master("pagerank"));
    assert!(cluster.events("top", "collected").is_empty());
    let scores = cluster.collect("pagerank --epsilon 0");
    assert_eq!(cluster.events("top", "collected")[0]["rows"], scores.matches(",top,").count());
}

#[test]
fn init_can_make_kits_that_refuse_collection() {
    let sandbox = Sandbox::new()
        .with("two.toml", "region = [{ name = 'a', level = 1 }, { name = 'b', level = 2 }]");
    for (flag, allows) in [("", true), ("--no-collection", false)] {
        let addresses = "--address a=a.test:1 --address b=b.test:1";
        let said = sandbox.succeeds(&format!(
            "cluster init --regions two.toml --out {allows} {addresses} {flag}"
        ));
        assert_eq!(words(&said).contains("can read edges"), allows);
        let site = format!("{allows}/regions/b/site.toml");
        assert!(sandbox.read(&site).contains("can read this region's edges"));
        let policy = pregion_dc_config::SiteConfig::load(&sandbox.path(&site)).unwrap().policy;
        assert_eq!(policy.allow_collection, allows);
    }
}

#[test]
fn a_topology_without_levels_is_no_way_round_the_pipelines() {
    let topology = "region = [{ name = 'low' }, { name = 'mid' }, { name = 'top' }]";
    let mut cluster = Cluster::of_topology(Sandbox::new(), topology, "");
    cluster.set_site("top", "max_epsilon = 0\npipelines = ['private', 'pgpregel', 'monarch']", "");
    cluster.set_site("low", "pipelines = ['exact', 'private', 'pgpregel', 'monarch']", "");
    cluster.set_site("mid", "pipelines = ['exact', 'private', 'pgpregel', 'monarch']", "");
    cluster.start_all();
    for pipeline in ["private", "pgpregel"] {
        cluster.sandbox.refuses(
            &Cluster::master(&format!("pagerank --pipeline {pipeline} --epsilon 1000")),
            "top refuses the job: all regions have one level",
        );
    }
    for kit in ["master", "regions/top"] {
        cluster.sandbox.fails(&Cluster::check(kit), "FAILED with one level nothing is protected");
    }
    cluster.sandbox.succeeds(&Cluster::master("pagerank --pipeline monarch"));

    // A site that allows `exact` has given up that protection anyway.
    cluster.set_site("top", LENIENT, "");
    cluster.start("top");
    cluster.sandbox.succeeds(&Cluster::master("pagerank"));
    assert!(
        words(&cluster.sandbox.succeeds(&Cluster::check("master")))
            .contains("so nothing is protected")
    );
}

const PEEL: &str = "peel --private mine --owner top";

fn with_private_clique(top_policy: &str, sharing: &str) -> Cluster {
    let mut cluster = Cluster::new();
    cluster.sandbox.write("g.txt", "a b\nb c\nc d\nd e\ne f\n");
    cluster.sandbox.write("mine.txt", "a secret\nb secret\nc secret\na c\n");
    cluster.partition("--graph g.txt --undirected");
    REGIONS.iter().for_each(|region| cluster.set_site(region, LENIENT, "public = true"));
    cluster.set_site(
        "top",
        top_policy,
        &format!("[data.mine]\nprivate_edges = '../../../mine.txt'\n{sharing}"),
    );
    cluster.start_all();
    cluster
}

#[test]
fn the_pipelines_bind_the_owner_and_those_who_hand_over() {
    let mut cluster = with_private_clique("", "");
    cluster.sandbox.refuses(&Cluster::master(PEEL), "top refuses the job: the pipeline `exact`");
    cluster.set_site("top", LENIENT, "[data.mine]\nprivate_edges = '../../../mine.txt'");
    cluster.start("top");
    cluster
        .sandbox
        .refuses(&Cluster::master("peel --private yours --owner top"), "no data set `yours`");
    cluster.set_site("low", "", "public = true");
    cluster.start("low");
    cluster.sandbox.refuses(&Cluster::master(PEEL), "low refuses the job: the pipeline `exact`");
}

#[test]
fn private_ids_stay_with_their_owner_unless_it_shares_them() {
    let cluster = with_private_clique(LENIENT, "");
    let scores = cluster.collect(PEEL);
    for name in cluster.sandbox.list("out") {
        assert!(!cluster.sandbox.read(&format!("out/{name}")).contains("secret"), "{name}");
    }
    let report = cluster.sandbox.report();
    let own = Cluster::state("top", &format!("results/{}.csv", report["job"].as_str().unwrap()));
    assert!(cluster.sandbox.read(&own).contains("secret"));
    // The clique of a, b, c and secret has six edges.
    assert!(report["result"]["density"] == 1.5 && report["result"]["vertices"] == 4, "{report}");

    let all = with_private_clique(LENIENT, "share_ids = true").collect(PEEL);
    let (secret, public): (Vec<_>, Vec<_>) = all.lines().partition(|row| row.starts_with("secret"));
    assert_eq!((secret.len(), public), (1, Vec::from_iter(scores.lines())));
}

#[test]
fn a_site_logs_and_caps_what_measuring_links_sends() {
    let record = "trace record --kit c/master --listen 127.0.0.1:0 --seconds 1 --out traces";
    let sent = |cluster: &Cluster| -> u64 {
        let lines = cluster.events("low", "probed");
        lines.iter().map(|line| line["bytes_sent"]["mid"].as_u64().unwrap()).sum()
    };
    let mut cluster = Cluster::new();
    cluster.set_site("low", "max_probe_gb_per_day = 0.003", "");
    cluster.start_all();
    for _ in 0..4 {
        cluster.sandbox.fails(record, "its `max_probe_gb_per_day`");
        cluster.start("low");
    }
    assert!((1..3_100_000).contains(&sent(&cluster)), "{}", sent(&cluster));

    cluster.set_site("low", "", "");
    cluster.set_site("mid", "max_probe_gb_per_day = 0", "");
    cluster.start_all();
    cluster.sandbox.fails(record, "mid has nothing left of its `max_probe_gb_per_day`");
}
