//! However a run ends, it leaves no process and no half-written file.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use crate::support::command::Sandbox;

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

/// Starts an endless job, signals `victim` once it runs, and returns its exit code and last words.
fn interrupt(
    signal: &str,
    victim: impl Fn(&Child, Vec<(String, String)>) -> String,
) -> (Option<i32>, String) {
    let sandbox = Sandbox::new().with("g.txt", "1 2\n2 3\n");
    let mut command =
        sandbox.command("run pagerank --graph g.txt --iterations 100000 --out out --capture cap");
    let mut master = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(master.stderr.take().unwrap());
    assert!(log.by_ref().lines().any(|line| line.unwrap() == "Running supersteps"));
    assert_eq!(workers(&sandbox).len(), 5);

    let kill = format!("kill -s {signal} {}", victim(&master, workers(&sandbox)));
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    // The workers share this pipe, so it closes only once they have all gone.
    let last_words = std::io::read_to_string(log).unwrap();
    let code = master.wait().unwrap().code();
    assert_eq!(workers(&sandbox), []);
    assert!(["out", "cap", "tmp"].iter().all(|folder| sandbox.list(folder).is_empty()));
    (code, last_words)
}

#[test]
fn a_killed_worker_is_named() {
    let tokyo = |_: &Child, workers: Vec<(String, String)>| {
        workers.into_iter().find(|w| w.1.contains("tokyo")).unwrap().0
    };
    let (code, said) = interrupt("KILL", tokyo);
    assert!(code == Some(1) && said.contains("the worker for tokyo stopped"), "{said}");
}

#[test]
fn ctrl_c_and_termination_clean_up() {
    for signal in ["INT", "TERM"] {
        let (code, said) = interrupt(signal, |master, _| master.id().to_string());
        assert!(code == Some(1) && said.contains("interrupted"), "{said}");
    }
}

#[test]
fn workers_clean_up_after_a_killed_master() {
    assert_eq!(interrupt("KILL", |master, _| master.id().to_string()).0, None);
}
