//! Whole runs, with a process for each region.

use pregion::algorithms::PageRank;
use pregion::{Graph, ReadOptions};
use serde_json::{Value, json};

use crate::support::assert_close;
use crate::support::command::Sandbox;
use crate::support::library::{Trial, five_aws};

fn with_graph() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeeds("generate social --vertices 2000 --edges 20000 --out g.txt.gz");
    sandbox
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_main_job_needs_no_arguments() {
    let sandbox = Sandbox::new();
    let summary = sandbox.succeeds("run pagerank --iterations 2");
    for part in [
        "100,000 vertices",
        "top vertex",
        "sao-paulo",
        "egress $",
        "Privacy",
        "Top-2% precision",
        "Time",
    ] {
        assert!(summary.contains(part), "{summary}");
    }
    assert_eq!((sandbox.list("."), sandbox.list("tmp")), (vec!["tmp".to_owned()], vec![]));
}

#[test]
fn processes_give_the_bits_of_a_simulation_at_any_thread_count() {
    let sandbox = with_graph();
    let graph = Graph::read(&sandbox.path("g.txt.gz"), &ReadOptions::default()).unwrap();
    for (pipeline, threads) in [("exact", 1), ("pgpregel", 3), ("private", 1), ("private", 3)] {
        sandbox.run(&format!("pagerank --graph g.txt.gz --pipeline {pipeline} --threads {threads} --seed 4 --noise-seed 4"));
        let simulated = Trial::new(&PageRank::default(), &graph, &five_aws(), pipeline).seeded(4);
        assert_eq!(sandbox.scores(0), simulated.column(0));
    }
}

#[test]
fn noise_is_fresh_without_a_noise_seed() {
    let sandbox = with_graph();
    let [first, second] = [(); 2].map(|()| {
        let report = sandbox.run("pagerank --graph g.txt.gz --pipeline pgpregel --epsilon 2");
        assert_eq!(
            (&report["privacy"]["guarantee"], &report["privacy"]["epsilon_spent"]),
            (&json!("nominal"), &json!(2.0))
        );
        assert!(number(&report["accuracy"]["are"]) > 0.01);
        let nominal = sandbox.scores(0);
        sandbox.run("pagerank --graph g.txt.gz --pipeline private");
        (nominal, sandbox.scores(0))
    });
    assert!(first.0 != second.0 && first.1 != second.1);
}

#[test]
fn the_report_accounts_for_what_was_captured() {
    let sandbox = with_graph();
    let report =
        sandbox.run("pagerank --graph g.txt.gz --pipeline pregel --capture cap --iterations 5");
    assert_eq!(sandbox.list("out"), ["report.html", "report.json", "scores.csv"]);
    assert_eq!(
        (&report["supersteps"], &report["settings"]["algorithm"]["iterations"]),
        (&json!(5), &json!(5))
    );
    assert_close(&[sandbox.scores(0).iter().sum()], &[1.0], 1e-12);

    let links = report["wan"]["links"].as_array().unwrap();
    assert_eq!((links.len(), sandbox.list("cap").len()), (20, 20));
    for link in links {
        let name =
            format!("cap/{}--{}.bin", link["from"].as_str().unwrap(), link["to"].as_str().unwrap());
        let capture = std::fs::read(sandbox.path(&name)).unwrap();
        let mut rest = capture.strip_prefix(b"PRGCAPTR\x01\0\0\0").unwrap();
        let mut frames = Vec::new();
        while let Some((length, tail)) = rest.split_first_chunk() {
            frames.push(u64::from_le_bytes(*length));
            rest = &tail[frames[frames.len() - 1] as usize..];
        }
        assert_eq!(frames.len(), 5);
        // A frame of under a mebibyte takes one more byte on its stream.
        assert_eq!(link["payload_bytes"], frames.iter().sum::<u64>() + 5);
        assert!(
            number(&link["wire_bytes"]) > number(&link["payload_bytes"])
                && number(&link["setup_bytes"]) > 1000.0
        );
    }
    for total in ["payload_bytes", "wire_bytes", "setup_bytes", "cost_usd"] {
        assert_close(
            &[number(&report["wan"][total])],
            &[links.iter().map(|link| number(&link[total])).sum()],
            1e-12,
        );
    }
}

#[test]
fn losses_are_real_and_are_paid_for() {
    let topology = |loss| {
        format!(
            "region = [{{ name = 'a' }}, {{ name = 'b' }}]\ndefault_link = {{ mbps = 200, delay_ms = 2, loss = {loss}, usd_per_gb = 1000 }}"
        )
    };
    let sandbox = with_graph().with("clean.toml", topology(0.0)).with("lossy.toml", topology(0.2));
    let [(clean, clean_scores), (lossy, lossy_scores)] = ["clean", "lossy"].map(|name| {
        sandbox.succeeds(&format!(
            "run pagerank --graph g.txt.gz --pipeline pregel --regions {name}.toml --out out"
        ));
        (sandbox.report()["wan"].take(), sandbox.scores(0))
    });
    assert_eq!((&lossy["payload_bytes"], lossy_scores), (&clean["payload_bytes"], clean_scores));
    assert!(number(&lossy["wire_bytes"]) > 1.2 * number(&lossy["payload_bytes"]), "{lossy}");
    let billed = number(&lossy["wire_bytes"]) + number(&lossy["setup_bytes"]);
    assert_close(&[number(&lossy["cost_usd"])], &[billed / 1e6], 1e-9);
}

#[test]
fn ids_come_back_as_text_in_their_regions() {
    let sandbox = Sandbox::new()
        .with("g.csv", "From,To\n=1+1,\"a,\"\"b\"\"\"\n-5,007\n007,7\n007,7\n")
        .with("p.csv", "=1+1,tokyo\n\"a,\"\"b\"\"\",paris\n-5,tokyo\n007,tokyo\n7,tokyo\n");
    let rows = |flags| {
        let report = sandbox
            .run(&format!("pagerank --graph g.csv --placement p.csv --pipeline exact {flags}"));
        assert_eq!(
            (&report["graph"]["edges"], &report["graph"]["notes"][0]),
            (&json!(3), &json!("merged 1 repeated edge(s)"))
        );
        Vec::from_iter(
            sandbox
                .read("out/scores.csv")
                .lines()
                .map(|line| line.rsplit_once(',').unwrap().0.to_owned()),
        )
    };
    let expected = [
        "vertex,region",
        "7,tokyo",
        "-5,tokyo",
        "007,tokyo",
        "'=1+1,tokyo",
        "\"a,\"\"b\"\"\",paris",
    ];
    assert_eq!(rows(""), expected);
    assert_eq!(rows("--raw-ids")[4], "=1+1,tokyo");
}

#[test]
fn traces_are_shown() {
    let sandbox = Sandbox::new().with("t.csv", "seconds,mbps\n0,10\n1,20\n2,60\n");
    let shown = sandbox.succeeds("trace show t.csv");
    assert_eq!(
        shown.lines().nth(1).unwrap().split_whitespace().take(7).collect::<Vec<_>>(),
        ["CSV", "3", "s", "10.0", "20.0", "60.0", "30.0"]
    );
    assert_eq!(sandbox.succeeds("trace show").matches("generated").count(), 20);
}
