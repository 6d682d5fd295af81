//! What a region has spent stays spent, and a job's noise is used for that job alone.

use std::time::{Duration, SystemTime};

use crate::support::cluster::{Cluster, LENIENT, LONG_JOB};
use crate::support::wait_until;

const ONE_JOB: &str = "total_epsilon = 1";
const SPENT: &str = "past the remaining budget";

/// Top has spent all of its budget.
fn spent_cluster() -> Cluster {
    let mut cluster = Cluster::new();
    cluster.set_site("top", LENIENT, ONE_JOB);
    cluster.start_all();
    cluster.sandbox.succeeds(&Cluster::master("pagerank --iterations 2"));
    cluster
}

fn rename(cluster: &Cluster, from: &str, to: &str) {
    std::fs::rename(cluster.sandbox.path(from), cluster.sandbox.path(to)).unwrap();
}

#[test]
fn a_kit_that_has_spent_refuses_an_empty_state_folder() {
    let mut cluster = spent_cluster();
    cluster.kill("top");
    cluster.set_site("top", &format!("state = 'elsewhere'\n{LENIENT}"), ONE_JOB);
    let refusal = "this kit has spent ε = 1 of `main`";
    cluster.sandbox.fails(&Cluster::check("regions/top"), refusal);
    cluster.sandbox.refuses("cluster worker --kit c/regions/top", refusal);

    std::fs::remove_dir_all(cluster.sandbox.path("c/regions/top/elsewhere")).unwrap();
    rename(&cluster, "c/regions/top/state", "c/regions/top/elsewhere");
    cluster.start("top");
    cluster.sandbox.refuses(&Cluster::master("pagerank"), SPENT);

    cluster.kill("top");
    let reset = "cluster reset-budget --kit c/regions/top";
    cluster.sandbox.refuses(reset, "only an empty state folder can be reset");
    cluster.set_site("top", LENIENT, ONE_JOB);
    cluster.sandbox.refuses("cluster worker --kit c/regions/top", refusal);
    assert!(cluster.sandbox.succeeds(reset).contains("Forgot ε = 1 spent on `main`"));
    assert_eq!(cluster.events("top", "budget_reset")[0]["forgotten"]["main"], 1.0);
    cluster.start("top");
    cluster.sandbox.succeeds(&Cluster::master("pagerank"));
}

#[test]
fn records_that_vanish_under_a_running_worker_refund_nothing() {
    let cluster = spent_cluster();
    for name in ["ledger", "jobs.log"] {
        std::fs::remove_file(cluster.sandbox.path(&Cluster::state("top", name))).unwrap();
    }
    cluster.sandbox.refuses(&Cluster::master("pagerank"), SPENT);
}

#[test]
fn names_for_one_file_share_a_budget() {
    let mut cluster = spent_cluster();
    let rename_data_set = |cluster: &mut Cluster, name: &str, top_shard: &str| {
        for region in ["low", "mid", "top"] {
            let shard =
                if region == "top" { top_shard.to_owned() } else { format!("{region}.shard") };
            let site = format!("c/regions/{region}/site.toml");
            let policy = cluster.sandbox.read(&site).split("[data.").next().unwrap().to_owned();
            let total = if region == "top" { 1 } else { 100 };
            let data = format!(
                "[data.{name}]\ntotal_epsilon = {total}\nshard = '../../../shards/{shard}'\n"
            );
            cluster.sandbox.write(&site, policy + &data);
            cluster.start(region);
        }
    };
    let is_spent = |cluster: &Cluster, name: &str| {
        cluster.sandbox.refuses(&Cluster::master(&format!("pagerank --data {name}")), SPENT);
    };
    let path = |cluster: &Cluster, name: &str| cluster.sandbox.path(&format!("shards/{name}"));

    rename_data_set(&mut cluster, "other", "../shards/top.shard");
    is_spent(&cluster, "other");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("top.shard", path(&cluster, "symbolic")).unwrap();
        std::fs::hard_link(path(&cluster, "top.shard"), path(&cluster, "hard")).unwrap();
        for link in ["symbolic", "hard"] {
            rename_data_set(&mut cluster, link, link);
            is_spent(&cluster, link);
        }
    }
    // The file moves, and only later is the data set renamed.
    rename(&cluster, "shards/top.shard", "shards/moved");
    rename_data_set(&mut cluster, "main", "moved");
    rename_data_set(&mut cluster, "renamed", "moved");
    is_spent(&cluster, "renamed");

    std::fs::copy(path(&cluster, "moved"), path(&cluster, "unrelated")).unwrap();
    rename_data_set(&mut cluster, "unrelated", "unrelated");
    cluster.sandbox.succeeds(&Cluster::master("pagerank --data unrelated"));
}

#[test]
fn the_key_of_an_abandoned_job_expires() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    cluster.abandon(LONG_JOB);
    let job = cluster.events("top", "debited")[0]["job"].as_str().unwrap().to_owned();
    let files_of_job = |cluster: &Cluster, region| {
        cluster
            .sandbox
            .list(&Cluster::state(region, ""))
            .iter()
            .filter(|name| name.contains(&job))
            .count()
    };
    for (region, days) in [("mid", 6), ("top", 8)] {
        cluster.kill(region);
        let key = std::fs::File::open(
            cluster.sandbox.path(&Cluster::state(region, &format!("{job}.key"))),
        );
        key.unwrap()
            .set_modified(SystemTime::now() - Duration::from_secs(days * 24 * 3600))
            .unwrap();
        cluster.start(region);
    }
    cluster.sandbox.fails(&Cluster::master(LONG_JOB), "top cannot go on with this job");
    wait_until(|| cluster.events("top", "key_expired").len() == 1);
    assert!(files_of_job(&cluster, "top") == 0 && files_of_job(&cluster, "mid") > 1);
    assert!(
        cluster.sandbox.succeeds(&Cluster::check("regions/top")).contains("has spent ε = 1 of")
    );
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn noise_is_never_repeated_under_another_mathematics_library() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    cluster.abandon(LONG_JOB);
    let mappings = std::fs::read_to_string("/proc/self/maps").unwrap();
    let library = mappings.split_whitespace().find(|word| word.ends_with("/libm.so.6")).unwrap();
    std::fs::create_dir(cluster.sandbox.path("updated")).unwrap();
    cluster.sandbox.write("updated/libm.so.6", [std::fs::read(library).unwrap(), vec![0]].concat());
    let folder = cluster.sandbox.path("updated");
    cluster.start_with("top", |command| _ = command.env("LD_LIBRARY_PATH", folder));
    cluster.sandbox.fails(&Cluster::master(LONG_JOB), "its program or the settings have changed");
}
