//! The flags and sources that only the binary has. The formats are tested in their own crates.

use std::fs::File;

use crate::support::command::Sandbox;

#[test]
fn standard_input_may_declare_itself_undirected() {
    let matrix = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n";
    let sandbox = Sandbox::new().with("g", matrix);
    let mut command = sandbox.command("run bfs --graph - --source 1 --wan off --out out");
    let output = command.stdin(File::open(sandbox.path("g")).unwrap()).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("read as undirected"), "{output:?}");
    assert_eq!(sandbox.scores(0), [0.0, 1.0, f64::INFINITY]);
}

#[test]
fn listed_vertices_and_kept_repeats_reach_the_results() {
    let sandbox = Sandbox::new()
        .with("g.net", "*Vertices 2\n1 a\n2 b\n*Arcs\n1 2\n1 2\n")
        .with("v.txt", "1\n2\nalone\n");
    let report =
        sandbox.run("bfs --graph g.net --no-labels --vertices v.txt --keep-duplicates --source 1");
    assert_eq!(report["graph"]["edges"], 2);
    assert!(sandbox.read("out/scores.csv").lines().any(|line| line.starts_with("alone,")));
}

#[test]
fn a_wide_trace_is_shown_by_naming_its_columns() {
    let sandbox = Sandbox::new().with("t.csv", "link,at,bits\na,0,4e6\nb,0,9e6\na,1,2e6\n");
    sandbox.refuses("trace show t.csv", "--columns");
    let shown = sandbox.succeeds("trace show t.csv --columns at:s,bits:bit/s,link=a");
    assert!(shown.contains("2 of 3 rows") && shown.contains(" 3.0 "), "{shown}");
}
