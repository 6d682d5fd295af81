//! Jobs on long-lived workers: their results, the sites' policies, and crashes.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::cluster::{Cluster, LENIENT, LONG_JOB, REGIONS};
use crate::support::wait_until;

#[test]
fn workers_take_job_after_job_from_masters_that_came_first() {
    let mut cluster = Cluster::new();
    let early =
        [1, 2, 3].map(|seed| cluster.spawn_master(&format!("hits --seed {seed} --patience 60")));
    cluster.start_all();
    assert!(early.map(|mut master| master.wait().unwrap().success()) == [true; 3]);
    cluster.sandbox.succeeds(&Cluster::master("hits"));

    // Nothing was collected, so each region has its own rows and the master has none.
    let report = cluster.sandbox.report();
    assert!(
        !cluster.sandbox.path("out/scores.csv").exists()
            && report["privacy"]["guarantee"] == "proved"
    );
    for (at, region) in REGIONS.iter().enumerate() {
        let own = cluster.sandbox.read(&Cluster::state(
            region,
            &format!("results/{}.csv", report["job"].as_str().unwrap()),
        ));
        assert!(own.lines().skip(1).all(|row| row.split(',').nth(1) == Some(region)));
        assert_eq!(report["regions"][at]["vertices"], own.lines().count() - 1);
        assert_eq!(
            cluster.sandbox.list(&Cluster::state(region, "")),
            ["jobs.log", "ledger", "lock", "results"]
        );
    }
    let link = &report["wan"]["links"][4];
    let logged: u64 = cluster
        .events("top", "")
        .iter()
        .filter(|line| line["job"] == report["job"])
        .filter_map(|line| line["bytes_sent"]["low"].as_u64())
        .sum();
    let reported = link["wire_bytes"].as_u64().unwrap() + link["setup_bytes"].as_u64().unwrap();
    assert!(
        link["from"] == "top"
            && link["to"] == "low"
            && (reported..reported + 2000).contains(&logged)
    );
    assert!(link["payload_bytes"].as_u64() < link["wire_bytes"].as_u64());

    let source = cluster
        .sandbox
        .read("g.txt")
        .lines()
        .last()
        .unwrap()
        .split_whitespace()
        .next()
        .unwrap()
        .to_owned();
    for job in
        ["pagerank --pipeline exact", "salsa --noise-seed 4", &format!("bfs --source {source}")]
    {
        cluster.assert_like_run(job);
    }
    cluster
        .sandbox
        .refuses(&Cluster::master("bfs --source nowhere"), "no region has the vertex `nowhere`");
    cluster.sandbox.refuses(&Cluster::master("wcc"), "partitioned with --undirected");

    cluster.sandbox.succeeds("generate ratings --vertices 100 --edges 900 --out r.csv");
    cluster.partition("--graph r.csv --ratings");
    let job = "als --rank 2 --noise-seed 1";
    assert!(
        cluster.collect(job) == cluster.scores_of_run(&format!("{job} --graph r.csv --holdout 0"))
    );
}

/// Gives each region a file of the edges that touch it, and of its vertices and their neighbours.
fn supply_own_files(cluster: &Cluster) {
    let scores = cluster.scores_of_run("wcc --graph g.txt");
    let homes: BTreeMap<_, _> = scores
        .lines()
        .skip(1)
        .map(|row| Vec::from_iter(row.split(',')))
        .map(|row| (row[0], row[1]))
        .collect();
    let graph = cluster.sandbox.read("g.txt");
    for region in REGIONS {
        let edges = graph
            .lines()
            .filter(|line| !line.starts_with('#'))
            .map(|line| Vec::from_iter(line.split_whitespace()));
        let edges =
            Vec::from_iter(edges.filter(|ends| ends.iter().any(|end| homes[end] == region)));
        let write = |name: &str, text: String| {
            std::fs::write(cluster.sandbox.path(&format!("c/regions/{region}/{name}")), text)
                .unwrap()
        };
        write("edges.csv", edges.iter().map(|ends| ends.join(",") + "\n").collect());
        write(
            "placement.csv",
            edges.concat().iter().map(|end| format!("{end},{}\n", homes[end])).collect(),
        );
        cluster.set_site(region, LENIENT, "graph = 'edges.csv'\nplacement = 'placement.csv'");
    }
}

#[test]
fn regions_supply_their_own_files_and_must_agree() {
    let mut cluster = Cluster::new();
    supply_own_files(&cluster);
    cluster.start_all();
    for job in ["pagerank --noise-seed 2", "wcc"] {
        cluster.assert_like_run(job);
    }

    let (own, other) = (
        cluster.sandbox.read("c/regions/top/edges.csv"),
        cluster.sandbox.read("c/regions/low/edges.csv"),
    );
    let shared = own.lines().find(|edge| other.lines().any(|same| same == *edge)).unwrap();
    let write = |edges: String| {
        std::fs::write(cluster.sandbox.path("c/regions/top/edges.csv"), edges).unwrap()
    };
    write(own.lines().filter(|edge| *edge != shared).flat_map(|edge| [edge, "\n"]).collect());
    let said = cluster
        .sandbox
        .fails(&Cluster::master("pagerank"), "disagree about the edges between them");
    assert!(said.contains("low and top") || said.contains("top and low"), "{said}");
    assert!(REGIONS.iter().all(|region| cluster.events(region, "debited").len() == 2));

    write(own + "secret,edge\n");
    cluster
        .sandbox
        .refuses(&Cluster::master("pagerank"), "top refuses the job: it cannot read `main`");
    assert!(
        cluster.output("top").contains("secret")
            && !cluster.events("top", "refused")[0].to_string().contains("secret")
    );
}

#[test]
fn a_region_with_no_edge_takes_part() {
    let mut cluster = Cluster::new();
    for (region, edges, placement) in
        [("low", "1 2", "1,low\n2,low"), ("mid", "", "3,mid"), ("top", "from,to", "4,top\n5,top")]
    {
        for (name, text) in [("edges.csv", edges), ("placement.csv", placement)] {
            std::fs::write(cluster.sandbox.path(&format!("c/regions/{region}/{name}")), text)
                .unwrap();
        }
        cluster.set_site(region, LENIENT, "graph = 'edges.csv'\nplacement = 'placement.csv'");
    }
    cluster.start_all();
    assert_eq!(cluster.collect("pagerank").lines().count(), 6);
    std::fs::write(cluster.sandbox.path("c/regions/mid/placement.csv"), "4,mid").unwrap();
    cluster
        .sandbox
        .refuses(&Cluster::master("pagerank --collect"), "mid and top both hold the vertex `4`");
}

#[test]
fn site_policy_wins() {
    let mut cluster = Cluster::new();
    cluster.set_site("top", "allow_collection = false", "total_epsilon = 1.3");
    cluster.start_all();
    std::fs::create_dir(cluster.sandbox.path("fake")).unwrap();
    std::fs::write(cluster.sandbox.path("fake/private"), "[all]\nstages = []").unwrap();
    let refuses = |cluster: &Cluster, job: &str, cause: &str| {
        cluster.sandbox.refuses(&Cluster::master(job), cause)
    };
    refuses(
        &cluster,
        "pagerank --pipeline exact",
        "top refuses the job: the pipeline `exact` is not among",
    );
    refuses(&cluster, "pagerank --pipeline pgpregel", "is not among its `pipelines`");
    refuses(&cluster, "pagerank --pipeline fake/private", "is not among its `pipelines`");
    refuses(&cluster, "pagerank --epsilon 1.01", "top refuses the job: ε = 1.01 is above");
    refuses(&cluster, "pagerank --noise-seed 1", "top refuses the job: --noise-seed");
    refuses(
        &cluster,
        "pagerank --collect",
        "top refuses the job: its results may not be collected",
    );
    refuses(&cluster, "pagerank --data other", "no data set `other`");
    assert!(REGIONS.iter().all(|region| cluster.events(region, "debited").is_empty()));

    let ledger = cluster.sandbox.path(&Cluster::state("top", "ledger"));
    let backup = std::fs::read(&ledger).unwrap();
    for epsilon in [1.0, 0.1, 0.1, 0.1] {
        cluster
            .sandbox
            .succeeds(&Cluster::master(&format!("pagerank --iterations 2 --epsilon {epsilon}")));
    }
    for then in ["restart", "put back an old ledger", "stop"] {
        refuses(
            &cluster,
            "pagerank --epsilon 0.000001",
            "past the remaining budget of `main`: 1.3 of 1.3 is spent",
        );
        match then {
            "restart" => cluster.start("top"),
            _ => std::fs::write(&ledger, &backup).unwrap(),
        }
    }
    cluster.sandbox.succeeds(&Cluster::master("pagerank --epsilon 0"));

    std::fs::write(&ledger, &backup[1..]).unwrap();
    cluster.sandbox.fails(&Cluster::master("pagerank"), "ledger is damaged");
    std::fs::remove_file(ledger).unwrap();
    cluster.sandbox.fails(&Cluster::master("pagerank"), "ledger is missing");
}

#[test]
fn killed_workers_and_masters_rejoin_and_change_no_bit() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (jobs, pipeline) in [(1, "--pipeline exact"), (2, "--noise-seed 1 --epsilon 20")] {
        let job = format!("{LONG_JOB} {pipeline}");
        let mut master = cluster.spawn_master(&format!("{job} --collect"));
        for victim in [Some(REGIONS[jobs]), None, Some(REGIONS[random.random_range(0..3)])] {
            let goal = cluster.events("low", "checkpoint").len() + random.random_range(2..5);
            wait_until(|| cluster.events("low", "checkpoint").len() >= goal);
            match victim {
                Some(region) => cluster.start(region),
                None => {
                    master.kill().and_then(|()| master.wait()).unwrap();
                    master = cluster.spawn_master(&format!("{job} --collect"));
                }
            }
        }
        assert!(master.wait().unwrap().success());
        assert!(cluster.sandbox.report()["recoveries"][0].as_u64() > Some(0));
        assert!(
            cluster.sandbox.read("out/scores.csv")
                == cluster.scores_of_run(&format!("{job} --graph g.txt"))
        );
        assert!(REGIONS.iter().all(|region| cluster.events(region, "debited").len() == jobs));
    }
}

#[test]
fn noise_is_never_repeated_on_changed_data() {
    for change_in in ["its shard", "its key"] {
        let mut cluster = Cluster::new();
        cluster.start_all();
        cluster.abandon(LONG_JOB);
        let cause = if change_in == "its shard" {
            cluster.partition("--graph g.txt --seed 1");
            "its data, its program or the settings have changed"
        } else {
            // The floor has forgotten everything, so only the others can tell.
            cluster.kill("low");
            std::fs::remove_dir_all(cluster.sandbox.path(&Cluster::state("low", ""))).unwrap();
            cluster.sandbox.succeeds("cluster reset-budget --kit c/regions/low");
            cluster.start("low");
            "another region's data or key has changed"
        };
        cluster.sandbox.fails(&Cluster::master(LONG_JOB), cause);
        assert_eq!(cluster.events("top", "running").len(), 1);
        cluster.sandbox.succeeds(&Cluster::master(LONG_JOB));
        assert_eq!(cluster.events("top", "debited").len(), 2);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_or_an_absent_region_gives_a_clear_error() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    std::os::unix::fs::symlink(
        "/dev/full",
        cluster.sandbox.path(&Cluster::state("mid", "unfinished")),
    )
    .unwrap();
    let said = cluster.sandbox.fails(&Cluster::master("pagerank"), "No space left on device");
    assert!(
        said.contains("the worker for mid failed") && cluster.events("top", "debited").is_empty()
    );

    cluster.kill("mid");
    cluster.sandbox.fails(&Cluster::master("pagerank --patience 3"), "no connection to mid");
}

#[test]
fn peeling_hands_over_only_public_shards() {
    let mut cluster = Cluster::new();
    let edges = cluster.sandbox.read("g.txt");
    let weighted = edges
        .lines()
        .filter(|line| !line.starts_with('#'))
        .zip(1..)
        .map(|(edge, at)| format!("{edge}\t{}.25\n", at % 7));
    std::fs::write(cluster.sandbox.path("g.txt"), String::from_iter(weighted) + "5\t5\t90\n")
        .unwrap();
    let private = String::from_iter(
        (0..30).flat_map(|a| (0..a).map(move |b| format!("{} {} 3\n", a * 15, b * 15))),
    );
    std::fs::write(cluster.sandbox.path("mine.txt"), private).unwrap();
    cluster.partition("--graph g.txt --undirected --weighted");
    cluster.set_site(
        "top",
        LENIENT,
        "[data.mine]\nprivate_edges = '../../../mine.txt'\nshare_ids = true",
    );
    cluster.set_site("mid", LENIENT, "public = true");
    cluster.start_all();
    let density = |folder| {
        serde_json::from_str::<serde_json::Value>(&cluster.sandbox.read(folder)).unwrap()["result"]
            ["density"]
            .take()
    };
    for metric in ["dg", "dw", "fd"] {
        cluster.assert_like_run(&format!("peel --metric {metric}"));
        assert_eq!(density("out/report.json"), density("local/report.json"));
    }

    let job = "peel --metric dw --owner top --private mine";
    cluster
        .sandbox
        .refuses(&Cluster::master(job), "low refuses the job: its edges would leave the region");
    cluster.set_site("low", LENIENT, "public = true");
    cluster.start("low");
    assert!(cluster.collect(job) == cluster.scores_of_run(&format!("{job}.txt --graph g.txt")));
    for link in cluster.sandbox.report()["wan"]["links"].as_array().unwrap() {
        let bytes = link["payload_bytes"].as_u64().unwrap();
        assert!(if link["to"] == "top" { bytes > 10_000 } else { bytes == 3 }, "{link}");
    }

    cluster.set_site("low", LENIENT, "");
    cluster.start("low");
    cluster.partition("--graph g.txt --bipartite");
    cluster.assert_like_run("peel --metric fd --bipartite");
}
