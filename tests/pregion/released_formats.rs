//! Whatever the first release stored still opens, with the answers that it gave then.
//!
//! `tests/fixtures/release-0.1.0/make.sh` wrote these files. Indexes and outsourced graphs have
//! their fixtures beside their own tests.

use std::path::Path;

use pregion_engine::{Capture, Site};
use serde_json::Value;

use crate::support::assert_close;
use crate::support::cluster::{Cluster, REGIONS, spare_port};
use crate::support::command::Sandbox;

const GRAPH: &str = "--graph g.txt --regions regions.toml";
const ABANDONED_JOB: &str = "pagerank --epsilon 0.5 --iterations 3000";

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
            continue;
        }
        std::fs::write(&copy, std::fs::read(entry.path()).unwrap()).unwrap();
        // Git does not keep a key private.
        #[cfg(unix)]
        std::fs::set_permissions(copy, std::os::unix::fs::PermissionsExt::from_mode(0o600))
            .unwrap();
    }
}

fn released() -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-0.1.0"),
        &sandbox.path(""),
    );
    sandbox
}

/// Every field of the `old` report is in the `new` one, with a value of the same type.
#[track_caller]
fn assert_has_fields(new: &Value, old: &Value, path: &str) {
    assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "{path}");
    match old {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(name, old)| assert_has_fields(&new[name], old, &format!("{path}.{name}"))),
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(at, old)| assert_has_fields(&new[at], old, path))
        }
        _ => {}
    }
}

#[test]
fn topologies_pipelines_captures_and_reports() {
    let sandbox = released();
    let report = sandbox
        .run(&format!("pagerank {GRAPH} --iterations 3 --pipeline pipeline.toml --capture again"));
    assert_eq!(sandbox.read("out/scores.csv"), sandbox.read("lossy/scores.csv"));
    assert_has_fields(
        &report,
        &serde_json::from_str(&sandbox.read("lossy/report.json")).unwrap(),
        "",
    );

    let bytes = |folder: &str, name: &str| {
        std::fs::read(sandbox.path(&format!("{folder}/{name}"))).unwrap()
    };
    std::fs::create_dir(sandbox.path("gathered")).unwrap();
    Capture::gather(&sandbox.path("gathered"), &sandbox.path("capture")).unwrap();
    assert_eq!(sandbox.list("gathered").len(), 6);
    for name in sandbox.list("gathered") {
        assert_eq!(bytes("gathered", &name), bytes("again", &name), "{name}");
    }
}

#[test]
fn a_noise_seed_gives_the_same_private_result() {
    let sandbox = released();
    let report = sandbox.run(&format!("pagerank {GRAPH} --iterations 3 --noise-seed 1"));
    let old: Value = serde_json::from_str(&sandbox.read("private/report.json")).unwrap();
    assert_has_fields(&report, &old, "");
    let scores = sandbox.scores(0);
    sandbox.write("out/scores.csv", sandbox.read("private/scores.csv"));
    assert_close(&scores, &sandbox.scores(0), 1e-9);
}

#[test]
fn a_stored_peeling() {
    let sandbox = released();
    let report = sandbox.run(&format!("peel {GRAPH} --stored peeled/peeling.bin"));
    assert_eq!(report["result"]["peval_supersteps"], 0);
    assert_eq!(sandbox.read("out/scores.csv"), sandbox.read("peeled/scores.csv"));
}

#[test]
fn a_sweep_and_its_runs() {
    let sandbox = released();
    let before = ["runs.jsonl", "results.csv"].map(|name| sandbox.read(&format!("swept/{name}")));
    sandbox.succeeds("sweep sweep.toml --out swept");
    assert_eq!(
        ["runs.jsonl", "results.csv"].map(|name| sandbox.read(&format!("swept/{name}"))),
        before
    );
}

/// The kits as they were, but on ports that are free.
fn released_cluster() -> Cluster {
    let sandbox = released();
    let mut topology = sandbox.read("c/master/cluster.toml");
    for (region, old_port) in REGIONS.iter().zip(7401..) {
        let address = format!("127.0.0.1:{}", spare_port());
        topology = topology.replace(&format!("127.0.0.1:{old_port}"), &address);
        let site = format!("c/regions/{region}/site.toml");
        sandbox.write(
            &site,
            format!("listen = '{address}'\nmetrics = 'off'\n{}", sandbox.read(&site)),
        );
    }
    for kit in ["master", "regions/low", "regions/mid", "regions/top"] {
        sandbox.write(&format!("c/{kit}/cluster.toml"), &topology);
    }
    Cluster::of_kits(sandbox)
}

#[test]
fn kits_shards_ledgers_logs_keys_checkpoints_and_an_unfinished_job() {
    let mut cluster = released_cluster();
    let spent = |cluster: &Cluster| {
        REGIONS.map(|region| {
            Site::spent(&cluster.sandbox.path(&Cluster::state(region, "")), "main").unwrap()
        })
    };
    let old_log = cluster.sandbox.read(&Cluster::state("top", "jobs.log"));
    let old_job = cluster.events("top", "debited")[1]["job"].clone();
    assert_eq!(spent(&cluster), [0.75; 3]);
    cluster.start_all();

    // Another executable could compute other sums, so the old noise must not be used again.
    cluster
        .sandbox
        .fails(&Cluster::master(ABANDONED_JOB), "its program or the settings have changed");
    let refusals = REGIONS.iter().flat_map(|region| cluster.events(region, "refused"));
    assert_eq!(refusals.map(|line| line["job"].clone()).next(), Some(old_job));
    assert_eq!(spent(&cluster), [0.75; 3]);

    let job = "pagerank --iterations 3 --epsilon 0";
    assert_eq!(cluster.collect(job), cluster.scores_of_run(&format!("{job} --graph g.txt")));
    cluster.sandbox.succeeds(&Cluster::master("pagerank"));
    assert_eq!(spent(&cluster), [1.75; 3]);
    assert!(cluster.sandbox.read(&Cluster::state("top", "jobs.log")).starts_with(&old_log));
}

#[test]
fn a_kit_with_no_copy_of_its_ledger_still_knows_that_it_has_spent() {
    let sandbox = &released_cluster().sandbox;
    let site = "c/regions/top/site.toml";
    sandbox.write(site, format!("state = 'elsewhere'\n{}", sandbox.read(site)));
    sandbox.refuses("cluster worker --kit c/regions/top", "this kit has spent ε = 0.75");
}
