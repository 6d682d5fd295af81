//! However a run ends, it leaves no process and no half-written file.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::support::command::Sandbox;
use crate::support::wait_until;

/// The ids and arguments of the processes whose arguments mention the sandbox: its workers.
fn workers(sandbox: &Sandbox) -> Vec<(String, String)> {
    let process = |entry: std::io::Result<std::fs::DirEntry>| {
        let entry = entry.ok()?;
        let arguments = std::fs::read_to_string(entry.path().join("cmdline")).ok()?;
        arguments
            .contains(sandbox.path("tmp").to_str()?)
            .then(|| (entry.file_name().into_string().unwrap(), arguments))
    };
    std::fs::read_dir("/proc").unwrap().filter_map(process).collect()
}

fn signal(name: &str, process: &str) {
    Command::new("sh").args(["-c", &format!("kill -s {name} {process}")]).status().unwrap();
}

/// Starts an endless job, signals its master once it runs, and returns its exit code and last words.
fn interrupt(name: &str) -> (Option<i32>, String) {
    let sandbox = Sandbox::new().with("g.txt", "1 2\n2 3\n");
    let mut command =
        sandbox.command("run pagerank --graph g.txt --iterations 100000 --out out --capture cap");
    let mut master = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(master.stderr.take().unwrap());
    assert!(log.by_ref().lines().any(|line| line.unwrap() == "Running supersteps"));
    assert_eq!(workers(&sandbox).len(), 5);

    signal(name, &master.id().to_string());
    // The workers share this pipe, so it closes only once they have all gone.
    let last_words = std::io::read_to_string(log).unwrap();
    let code = master.wait().unwrap().code();
    assert_eq!(workers(&sandbox), []);
    assert!(["out", "cap", "tmp"].iter().all(|folder| sandbox.list(folder).is_empty()));
    (code, last_words)
}

#[test]
fn a_killed_worker_is_restarted_and_changes_no_bit() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("generate social --vertices 500 --edges 4000 --out g.txt");
    let job = "run pagerank --graph g.txt --noise-seed 1 --epsilon 20 --iterations 24 --checkpoint-every 2";
    sandbox.succeeds(&format!("{job} --wan off --out calm --capture calm"));

    let mut command = sandbox.command(&format!("{job} --out out --capture out"));
    let master = command.stderr(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let has_saved = |folder: &String| {
        let log =
            std::fs::read_to_string(sandbox.path(&format!("tmp/{folder}/tokyo.state/jobs.log")));
        log.is_ok_and(|log| log.matches("checkpoint").count() > 2)
    };
    wait_until(|| sandbox.list("tmp").iter().any(has_saved));
    signal(
        "KILL",
        &workers(&sandbox).into_iter().find(|worker| worker.1.contains("tokyo")).unwrap().0,
    );
    let said = String::from_utf8(master.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("Restarting: the worker for tokyo stopped"), "{said}");
    assert!(sandbox.report()["recoveries"][0].as_u64() > Some(0));
    for name in sandbox.list("calm").iter().filter(|name| !name.starts_with("report")) {
        let [calm, disturbed] =
            ["calm", "out"].map(|folder| std::fs::read(sandbox.path(folder).join(name)).unwrap());
        assert!(calm == disturbed, "{name}");
    }
}

#[test]
fn a_worker_that_keeps_dying_is_named() {
    let sandbox = Sandbox::new().with("g.txt", "1 2\n2 3\n");
    let mut command =
        sandbox.command("run pagerank --graph g.txt --iterations 100000 --checkpoint-every never");
    let mut master = command.stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| {
        workers(&sandbox)
            .iter()
            .filter(|worker| worker.1.contains("tokyo"))
            .for_each(|worker| signal("KILL", &worker.0));
        master.try_wait().unwrap().is_some()
    });
    let said = String::from_utf8(master.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("error: the worker for tokyo stopped"), "{said}");
    assert!(workers(&sandbox).is_empty() && sandbox.list("tmp").is_empty());
}

#[test]
fn ctrl_c_and_termination_clean_up() {
    for signal in ["INT", "TERM"] {
        let (code, said) = interrupt(signal);
        assert!(code == Some(1) && said.contains("interrupted"), "{said}");
    }
}

#[test]
fn workers_clean_up_after_a_killed_master() {
    assert_eq!(interrupt("KILL").0, None);
}
