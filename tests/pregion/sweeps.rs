//! `pregion sweep`, against single runs and against itself.

use std::process::Stdio;

use crate::support::command::Sandbox;
use crate::support::{assert_close, mean, wait_until};

const GRID: &str = r#"
algorithms = ["pagerank --iterations 5", "hits"]
pipelines = ["private", "pgpregel", "exact"]
epsilon = [0.5, 2]
sampling_rate = [0.5, 0.25]
top_percent = [2, 50]
seeds = [3, 4]
settings.damping = [0.7]
graph = [{ path = "g.txt", name = "=<b>g" }]
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new().with("grid.toml", GRID);
    sandbox.succeeds("generate social --vertices 600 --edges 4000 --out g.txt");
    sandbox
}

#[test]
fn a_row_is_the_mean_and_deviation_of_single_runs() {
    let sandbox = sandbox();
    // For each algorithm and seed: two budgets, two budgets at two rates, and one exact run.
    assert!(sandbox.succeeds("sweep grid.toml --out s").contains("28 made, 0 reused"));
    let results = sandbox.read("s/results.csv");
    let header = "algorithm,graph,pipeline,guarantee,epsilon,sampling_rate,combiners,damping,top_percent,metric,mean,sd,runs";
    assert_eq!((results.lines().next(), results.lines().count()), (Some(header), 1 + 14 * 5));
    let row = |start: String| {
        let row = results
            .lines()
            .find_map(|row| row.strip_prefix(&start))
            .unwrap_or_else(|| panic!("{start}"));
        Vec::from_iter(row.split(',').map(|number| number.parse::<f64>().unwrap()))
    };

    let rate = include_str!("../../compute/presets/pgpregel.toml")
        .replace("\"sample\"", "\"sample\", rate = 0.25");
    let sandbox = sandbox.with("quarter.toml", rate);
    for (flags, start) in [
        (
            "pagerank --iterations 5 --damping 0.7 --pipeline quarter.toml --epsilon 2",
            "pagerank --iterations 5,'=<b>g,pgpregel,nominal,2,0.25,,0.7",
        ),
        ("hits --epsilon 0.5", "hits,'=<b>g,private,proved,0.5,,,"),
    ] {
        let reports = [3, 4].map(|seed| {
            sandbox.run(&format!(
                "{flags} --graph g.txt --seed {seed} --noise-seed {seed} --in-process"
            ))
        });
        for (measure, field) in [
            ("2,precision", "/accuracy/precision"),
            (",are", "/accuracy/are"),
            (",payload_bytes", "/wan/payload_bytes"),
        ] {
            let [a, b] =
                reports.each_ref().map(|report| report.pointer(field).unwrap().as_f64().unwrap());
            assert_close(
                &row(format!("{start},{measure},")),
                &[mean([a, b]), (a - b).abs() / 2_f64.sqrt(), 2.0],
                1e-9,
            );
        }
    }
    assert_eq!(row("hits,'=<b>g,exact,none,,,,,50,precision,".to_owned()), [1.0, 0.0, 2.0]);

    let (page, plot) = (sandbox.read("s/index.html"), sandbox.read("s/hits-precision-b_g.svg"));
    assert!(page.contains(&plot) && plot.contains("=&lt;b&gt;g") && !page.contains("<b>g"));
    assert_eq!(sandbox.list("s").iter().filter(|name| name.ends_with(".svg")).count(), 6);
}

#[test]
fn an_interrupted_sweep_goes_on_and_a_changed_graph_starts_afresh() {
    let sandbox = sandbox();
    sandbox.succeeds("sweep grid.toml --out calm");
    let mut sweep = sandbox
        .command("sweep grid.toml --out s")
        .stderr(Stdio::null())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| {
        std::fs::read_to_string(sandbox.path("s/runs.jsonl"))
            .is_ok_and(|runs| runs.lines().count() > 5)
    });
    sweep.kill().and_then(|()| sweep.wait()).unwrap();
    let runs = sandbox.read("s/runs.jsonl");
    let torn = String::from_iter(runs.split_inclusive('\n').take(5)) + "{\"vers";
    let sandbox = sandbox.with("s/runs.jsonl", torn);
    assert!(sandbox.succeeds("sweep grid.toml --out s").contains("23 made, 5 reused"));
    assert_eq!(sandbox.read("s/results.csv"), sandbox.read("calm/results.csv"));

    let graph = sandbox.read("g.txt") + "0\t0\n";
    assert!(
        sandbox
            .with("g.txt", graph)
            .succeeds("sweep grid.toml --out s")
            .contains("28 made, 0 reused")
    );
}

#[test]
fn runs_of_format_1_are_read() {
    let sandbox = Sandbox::new()
        .with(
            "grid.toml",
            "algorithms = ['wcc']\npipelines = ['exact']\nseeds = 1\ngraph = [{ path = 'g.txt' }]",
        )
        .with("g.txt", "1 2\n");
    sandbox.succeeds("sweep grid.toml --out s");
    let key =
        serde_json::from_str::<serde_json::Value>(&sandbox.read("s/runs.jsonl")).unwrap()["key"]
            .take();
    let stored = format!(
        r#"{{"version":1,"key":{key},"run":"","readings":[{{"metric":"precision","top_percent":2.0,"value":0.25}}]}}"#
    );
    let sandbox = sandbox.with("s/runs.jsonl", stored + "\n");
    sandbox.succeeds("sweep grid.toml --out s");
    assert!(sandbox.read("s/results.csv").ends_with("\nwcc,g,exact,none,,,,2,precision,0.25,,1\n"));
}

#[test]
fn every_figure_runs_on_a_graph_of_your_own() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("generate rmat --vertices 64 --edges 300 --out g.txt");
    sandbox.succeeds("generate ratings --vertices 50 --edges 200 --out r.csv");
    for figure in [3, 5, 7, 10, 11, 12, 13, 14, 15, 16] {
        let graph = if matches!(figure, 10 | 11) { "r.csv" } else { "g.txt" };
        sandbox.succeeds(&format!("sweep figure-{figure} --graph {graph} --out {figure}"));
        assert!(sandbox.read(&format!("{figure}/results.csv")).contains(",private,proved,"));
        let page = sandbox.read(&format!("{figure}/index.html"));
        assert!(page.contains("<svg") && !page.contains("NaN"), "{figure}");
    }
    // A bound that no rank reaches changes nothing, and a low one does.
    let error = |bound| {
        sandbox.read("3/results.csv").lines().find_map(|row| {
            row.strip_prefix(&format!("pagerank,g,bound alone,none,,,,{bound},,are,"))?
                .split(',')
                .next()?
                .parse::<f64>()
                .ok()
        })
    };
    assert!(error(5000).unwrap() < 1e-12 && error(2).unwrap() > 0.01);
}

#[test]
fn a_bad_grid_is_refused_before_any_run() {
    for (old, new, cause) in [
        ("\"hits\"", "\"hit\"", "line 2: `hit` cannot be swept"),
        ("\"hits\"", "\"hits --rank 2\"", "line 2: unexpected argument '--rank'"),
        ("\"hits\"", "\"wcc\"", "with the pipeline `private`"),
        ("\"exact\"", "\"exakt\"", "line 3"),
        ("[0.5, 2]", "[0.5, -2]", "line 4: ε must be"),
        ("[0.5, 0.25]", "[0.5, 25]", "line 5: each value must be"),
        ("[3, 4]", "[3, 3]", "line 7: lists a value twice"),
        ("[3, 4]", "9000", "past the limit of 100000 runs"),
        ("[3, 4]", "0", "needs from 1"),
        ("\"pgpregel\", ", "", "needs a pipeline with a `sample` stage"),
        ("damping", "dampin", "no algorithm here has the flag"),
        ("seeds", "seed", "unknown field"),
        ("path = \"g.txt\",", "", "either `path` or `generate`"),
        ("path =", "flags = [\"--sideways\"], path =", "line 9: unexpected argument"),
    ] {
        let sandbox = Sandbox::new().with("grid.toml", GRID.replace(old, new));
        sandbox.refuses("sweep grid.toml --out s", cause);
        assert!(!sandbox.path("s").exists());
    }
}
