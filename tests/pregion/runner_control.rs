//! Watching a run or a sweep from the library, and cancelling it.

use std::sync::mpsc;

use pregion::algorithms::PageRank;
use pregion::{CancelHandle, Error, Graph, Progress, Runner, Shape, Sweep, Wan, WorkerCommand};

use crate::support::command::Sandbox;
use crate::support::settings;

fn runner() -> Runner {
    Runner::new(Graph::from_edges(20, &[(0, 1), (1, 2), (2, 0)], Shape::DIRECTED)).wan(Wan::Off)
}

/// Starts a job that would take hours, and cancels it from this thread once it is under way.
fn cancel_midway(runner: Runner) {
    let handle = CancelHandle::new();
    let (sender, events) = mpsc::channel();
    let runner = runner.pipeline("exact").unwrap().cancel_with(&handle);
    let runner = runner.on_progress(move |event| drop(sender.send(event)));
    let endless: PageRank = settings(r#"{"iterations": 2000000000}"#);
    let run = std::thread::spawn(move || runner.run(&endless).map(|report| report.supersteps));
    assert!(events.iter().any(|event| matches!(event, Progress::SuperstepsDone(1..))));
    handle.cancel();
    assert_eq!(run.join().unwrap(), Err(Error::Cancelled));
}

#[test]
fn progress_goes_through_each_stage_in_order() {
    let workers = WorkerCommand::new(env!("CARGO_BIN_EXE_pregion"));
    for (runner, has_workers) in [(runner(), false), (runner().local_processes(workers), true)] {
        let (sender, events) = mpsc::channel();
        let runner = runner.on_progress(move |event| sender.send(event).unwrap());
        let report = runner.run(&settings::<PageRank>(r#"{"iterations": 6}"#)).unwrap();

        let mut stages = Vec::new();
        let mut counts = Vec::new();
        for event in events.try_iter() {
            match event {
                Progress::SuperstepsDone(count) => counts.push(count),
                stage => stages.push(stage),
            }
        }
        let names = report.regions.iter().map(|region| region.name.clone());
        let mut expected = vec![Progress::Loading("a graph in memory".to_owned())];
        expected.extend(has_workers.then(|| Progress::StartingWorkers(names.collect())));
        expected.extend([Progress::SuperstepsStarted(Some(6)), Progress::Comparing]);
        assert_eq!(stages, expected);
        assert!(counts.is_sorted() && counts.last() == Some(&6), "{counts:?}");
    }
}

#[test]
fn a_cancelled_run_leaves_no_file() {
    let sandbox = Sandbox::new();
    cancel_midway(runner().save_to(sandbox.path("out")));
    assert_eq!(sandbox.list("out"), [""; 0]);

    let cancelled = CancelHandle::new();
    cancelled.cancel();
    let never_started = runner().cancel_with(&cancelled).save_to(sandbox.path("other"));
    assert!(matches!(never_started.run(&PageRank::default()), Err(Error::Cancelled)));
    assert!(!sandbox.path("other").exists());
}

/// Workers that first note their process id and arguments in the file `started`, and then `exec`.
#[cfg(target_os = "linux")]
fn noting_workers(sandbox: &Sandbox, exec: &str) -> WorkerCommand {
    let script = format!(r#"echo $$ "$@" >> "$0"; exec {exec}"#);
    WorkerCommand::new("sh").arg("-c").arg(script).arg(sandbox.path("started"))
}

#[cfg(target_os = "linux")]
#[track_caller]
fn assert_workers_are_gone(sandbox: &Sandbox) {
    use std::path::Path;
    let started = sandbox.read("started");
    assert_eq!(started.lines().count(), 5);
    for line in started.lines() {
        let process = line.split(' ').next().unwrap();
        let scratch = line.split(' ').skip_while(|&word| word != "--scratch").nth(1).unwrap();
        assert!(
            !Path::new("/proc").join(process).exists() && !Path::new(scratch).exists(),
            "{line}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn cancelling_kills_the_workers_and_removes_their_files() {
    let sandbox = Sandbox::new();
    let workers = noting_workers(&sandbox, concat!("'", env!("CARGO_BIN_EXE_pregion"), "' \"$@\""));
    cancel_midway(runner().local_processes(workers).capture_to(sandbox.path("links")));
    assert_workers_are_gone(&sandbox);
    assert_eq!(sandbox.list("links"), [""; 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn workers_that_never_come_up_can_be_cancelled() {
    let sandbox = Sandbox::new().with("started", "");
    let handle = CancelHandle::new();
    let runner =
        runner().local_processes(noting_workers(&sandbox, "sleep 600")).cancel_with(&handle);
    let run = std::thread::spawn(move || runner.run(&PageRank::default()).map(drop));
    crate::support::wait_until(|| sandbox.read("started").lines().count() == 5);
    handle.cancel();
    assert_eq!(run.join().unwrap(), Err(Error::Cancelled));
    assert_workers_are_gone(&sandbox);
}

#[test]
fn a_cancelled_sweep_keeps_the_runs_that_it_finished() {
    let grid =
        "algorithms = ['wcc']\npipelines = ['exact']\nseeds = 5\ngraph = [{ path = 'g.txt' }]";
    let sandbox = Sandbox::new().with("grid.toml", grid).with("g.txt", "1 2\n");
    let sweep = Sweep::new(sandbox.path("grid.toml").to_str().unwrap());
    let handle = CancelHandle::new();
    let cancelled = sweep.clone().cancel_with(&handle).on_progress(move |event| {
        if event == Progress::SweepRunsDone(2) {
            handle.cancel();
        }
    });
    assert_eq!(cancelled.run(sandbox.path("out")), Err(Error::Cancelled));
    assert_eq!(sandbox.list("out"), ["runs.jsonl"]);
    let report = sweep.run(sandbox.path("out")).unwrap();
    assert_eq!((report.made, report.reused), (3, 2));
}
