//! `Runner` as the master of a cluster.

use std::sync::mpsc;
use std::time::Duration;

use pregion::algorithms::PageRank;
use pregion::{CancelHandle, Error, PeelOptions, Progress, Runner};

use crate::support::cluster::{Cluster, LENIENT, REGIONS};
use crate::support::settings;

fn master(cluster: &Cluster, collect: bool) -> pregion::Cluster {
    let mut master = pregion::Cluster::new(cluster.sandbox.path("c/master"));
    master.listen = Some(([127, 0, 0, 1], 0).into());
    master.collect = collect;
    master
}

#[test]
fn a_cluster_gives_the_scores_of_a_run_on_one_machine() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    let sandbox = &cluster.sandbox;
    let runner = |collect| Runner::on_cluster(master(&cluster, collect)).noise_seed(2);

    let report = runner(true).run(&PageRank::default()).unwrap();
    report.save(sandbox.path("saved")).unwrap();
    let expected = cluster.scores_of_run("pagerank --graph g.txt --noise-seed 2");
    assert!(sandbox.read("saved/scores.csv") == expected);

    let uncollected =
        runner(false).save_to(sandbox.path("saved")).run(&PageRank::default()).unwrap();
    assert!(!uncollected.scores.is_collected() && uncollected.scores.top(10).is_empty());
    assert_eq!(uncollected.graph.vertices, report.scores.len() as u64);
    assert_eq!(sandbox.list("saved"), ["report.html", "report.json"]);
    let kept = format!("results/{}.csv", uncollected.job.unwrap());
    assert!(sandbox.path(&Cluster::state("top", &kept)).exists());

    cluster.partition("--graph g.txt --undirected");
    let peeled = runner(true).save_to(sandbox.path("saved")).peel(&PeelOptions::default()).unwrap();
    assert!(sandbox.read("saved/scores.csv") == cluster.scores_of_run("peel --graph g.txt"));
    let local: serde_json::Value =
        serde_json::from_str(&sandbox.read("local/report.json")).unwrap();
    assert_eq!(local["result"]["density"], peeled.result.unwrap().density);
}

#[test]
fn a_clusters_errors_can_be_matched_on() {
    let mut cluster = Cluster::new();
    cluster.set_site("top", LENIENT, "total_epsilon = 1.5");
    cluster.set_site("mid", "pipelines = ['private']\nmax_epsilon = 20", "");
    cluster.start_all();
    let runner = Runner::on_cluster(master(&cluster, false));
    let error = |runner: Runner| runner.run(&PageRank::default()).map(drop).unwrap_err();

    let local_only = error(runner.clone().regions("single").unwrap());
    assert!(matches!(&local_only, Error::Refused(cause) if cause.contains("`regions`")));
    let exact = error(runner.clone().pipeline("exact").unwrap());
    assert!(matches!(&exact, Error::Policy { region, .. } if region == "mid"), "{exact:?}");
    runner.clone().run(&PageRank::default()).unwrap();
    let spent = error(runner);
    assert!(matches!(&spent, Error::BudgetSpent { region, .. } if region == "top"), "{spent:?}");

    REGIONS.iter().for_each(|region| cluster.kill(region));
    let mut impatient = master(&cluster, false);
    impatient.patience = Duration::from_millis(300);
    let lost = error(Runner::on_cluster(impatient));
    assert!(matches!(lost, Error::Connection { .. }), "{lost:?}");
    assert!(lost.to_string().ends_with("takes the job up again"), "{lost}");
}

#[test]
fn a_cancelled_job_is_resumed_and_paid_for_once() {
    let mut cluster = Cluster::new();
    // This is enough for one job only.
    REGIONS.iter().for_each(|region| cluster.set_site(region, LENIENT, "total_epsilon = 1.5"));
    cluster.start_all();
    let pagerank: PageRank = settings(r#"{"iterations": 600}"#);
    let runner = Runner::on_cluster(master(&cluster, false));

    let handle = CancelHandle::new();
    let cancelled = runner.clone().cancel_with(&handle).on_progress(move |event| {
        if matches!(event, Progress::SuperstepsDone(1..)) {
            handle.cancel();
        }
    });
    assert_eq!(cancelled.run(&pagerank).map(drop), Err(Error::Cancelled));

    let (sender, events) = mpsc::channel();
    let resumed = runner.clone().on_progress(move |event| sender.send(event).unwrap());
    let report = resumed.run(&pagerank).unwrap();
    assert_eq!(events.try_recv(), Ok(Progress::ResumingJob(report.job.unwrap())));
    assert!(matches!(runner.run(&pagerank), Err(Error::BudgetSpent { .. })));
}
