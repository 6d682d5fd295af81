//! An output folder that is used again loses the earlier run's files, and nothing else.

use std::time::{Duration, SystemTime};

use crate::support::cluster::Cluster;
use crate::support::command::Sandbox;

const RECOMMEND: &str = "als --graph ratings.csv --recommend 1 --iterations 1 --in-process";
const WCC: &str = "wcc --graph g.txt --in-process";
const USUAL_FILES: [&str; 3] = ["report.html", "report.json", "scores.csv"];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new()
        .with("g.txt", "1 2\n2 3\n3 1\n3 4\n")
        .with("ab.toml", "region = [{ name = 'a' }, { name = 'b' }]")
        .with("ac.toml", "region = [{ name = 'a' }, { name = 'c' }]");
    sandbox.succeeds("generate ratings --vertices 50 --edges 150 --out ratings.csv");
    sandbox
}

/// What the command says on standard error.
fn said(sandbox: &Sandbox, arguments: &str) -> String {
    let output = sandbox.command(arguments).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    said
}

#[test]
fn an_earlier_runs_results_are_removed() {
    let sandbox = sandbox();
    sandbox
        .run(&format!("{RECOMMEND} {}", if cfg!(feature = "parquet") { "--parquet" } else { "" }));
    sandbox.refuses("run wcc --graph missing.txt --out out", "no such file");
    assert!(sandbox.path("out/recommendations.csv").exists());
    let said = said(&sandbox, &format!("run {WCC} --out out"));
    assert_eq!(sandbox.list("out"), USUAL_FILES);
    assert!(said.contains("removed") && said.contains("recommendations.csv"), "{said}");
}

#[test]
fn a_file_that_is_the_users_or_an_input_stays_with_a_note() {
    let sandbox = sandbox();
    let path = sandbox.path("out/recommendations.csv");
    let assert_stays = |next_run: &str| {
        let before = std::fs::read(&path).unwrap();
        let said = said(&sandbox, &format!("run {next_run} --out out"));
        assert!(said.contains("recommendations.csv is left from before"), "{said}");
        assert_eq!(std::fs::read(&path).unwrap(), before);
    };
    let write = |text: &str, modified| {
        std::fs::write(&path, text).unwrap();
        std::fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    };

    sandbox.run(RECOMMEND);
    assert_stays("wcc --graph=out/recommendations.csv --columns user,item --in-process");
    // The report beside it is now of a run that recommended nothing.
    assert_stays(WCC);

    sandbox.run(RECOMMEND);
    let edited = sandbox.read("out/recommendations.csv") + "me,1,mine,5\n";
    write(&edited, SystemTime::now() + Duration::from_secs(2));
    assert_stays(WCC);

    sandbox.run(RECOMMEND);
    write("an older file, moved here", SystemTime::UNIX_EPOCH);
    assert_stays(WCC);
}

#[test]
fn a_stored_peeling_stays() {
    let sandbox = sandbox();
    sandbox.run("peel --graph g.txt --in-process");
    sandbox.run(WCC);
    assert_eq!(sandbox.list("out"), [&["peeling.bin"], &USUAL_FILES[..]].concat());
}

#[test]
fn scores_that_a_master_collected_do_not_stay_beside_its_next_report() {
    let mut cluster = Cluster::new();
    cluster.start_all();
    let parquet = if cfg!(feature = "parquet") { "--parquet" } else { "" };
    cluster.collect(&format!("pagerank --iterations 1 {parquet}"));
    cluster.sandbox.succeeds(&Cluster::master("pagerank --iterations 2"));
    assert_eq!(cluster.sandbox.list("out"), ["report.html", "report.json"]);
}

#[test]
fn captures_of_other_links_are_removed() {
    let sandbox = sandbox();
    sandbox.run("pagerank --graph g.txt --regions ab.toml --capture links");
    let sandbox = sandbox.with("links/my--own.bin", "not a capture");
    sandbox.run("pagerank --graph g.txt --regions ac.toml --capture links");
    assert_eq!(sandbox.list("links"), ["a--c.bin", "c--a.bin", "my--own.bin"]);
}

#[test]
fn shards_of_an_earlier_partition_are_removed_unless_the_user_gathered_them() {
    let sandbox = sandbox();
    let partition = |regions: &str| {
        sandbox.succeeds(&format!("cluster partition --graph g.txt --regions {regions} --out s"));
        sandbox.list("s")
    };
    partition("ab.toml");
    assert_eq!(partition("ac.toml"), ["a.shard", "c.shard"]);
    std::fs::copy(sandbox.path("s/c.shard"), sandbox.path("s/saved.shard")).unwrap();
    assert_eq!(partition("ac.toml"), ["a.shard", "c.shard", "saved.shard"]);
}

#[test]
fn an_earlier_sweeps_plots_are_removed_but_not_a_renamed_one() {
    let grid = |algorithm| {
        format!(
            "algorithms = ['{algorithm}']\npipelines = ['private']\nseeds = [1]\ngraph = [{{ path = 'g.txt' }}]"
        )
    };
    let sandbox = sandbox().with("1.toml", grid("hits")).with("2.toml", grid("pagerank"));
    let parquet = if cfg!(feature = "parquet") { "--parquet" } else { "" };
    sandbox.succeeds(&format!("sweep 1.toml --out s {parquet}"));
    let plots = Vec::from_iter(sandbox.list("s").into_iter().filter(|name| name.ends_with(".svg")));
    assert!(plots.len() > 1);
    std::fs::rename(sandbox.path("s").join(&plots[0]), sandbox.path("s/kept.svg")).unwrap();
    sandbox.succeeds("sweep 2.toml --out s");
    sandbox.succeeds("sweep 2.toml --out fresh");
    let mut expected = [sandbox.list("fresh"), vec!["kept.svg".to_owned()]].concat();
    expected.sort();
    assert_eq!(sandbox.list("s"), expected);
}
