//! The private pipeline from the outside: real processes, captures, reports and accuracy.

use pregion::algorithms::PageRank;
use pregion::{Accuracy, Graph, Shape, generate};
use serde_json::json;

use crate::support::assert_close;
use crate::support::command::Sandbox;
use crate::support::library::{Trial, five_aws, regions};

const REGIONS: [(&str, u8); 5] =
    [("oregon", 2), ("tokyo", 3), ("mumbai", 1), ("sao-paulo", 3), ("paris", 3)];
const VERTICES: u32 = 3000;

fn level_of(&(from, to): &(u32, u32)) -> u8 {
    REGIONS[from as usize % 5].1.min(REGIONS[to as usize % 5].1)
}

/// Holds `v.txt` and `p.csv`, which place vertices in turn.
fn placed_sandbox() -> Sandbox {
    let rows = |row: fn(u32) -> String| (0..VERTICES).map(row).collect::<String>();
    (Sandbox::new().with("v.txt", rows(|vertex| format!("{vertex}\n"))))
        .with("p.csv", rows(|vertex| format!("{vertex},{}\n", REGIONS[vertex as usize % 5].0)))
}

#[test]
fn captures_into_lower_regions_do_not_depend_on_higher_edges() {
    let [edges, others] = [1, 2].map(|seed| generate::social(VERTICES, 30_000, seed).unwrap());
    let captures = |level: u8, pipeline: &str| {
        let kept = edges.iter().filter(|edge| level_of(edge) <= level);
        let rows = others
            .iter()
            .filter(|edge| level_of(edge) > level)
            .chain(kept)
            .map(|(a, b)| format!("{a} {b}\n"));
        let sandbox = placed_sandbox().with("g.txt", rows.collect::<String>());
        let input = "--graph g.txt --vertices v.txt --placement p.csv --no-compare";
        sandbox.run(&format!("pagerank {input} --pipeline {pipeline} --epsilon 0 --capture cap"));
        move |from: &str, to: &str| {
            std::fs::read(sandbox.path(&format!("cap/{from}--{to}.bin"))).unwrap()
        }
    };
    let original = captures(3, "private");
    for level in [1, 2] {
        let changed = captures(level, "private");
        for ((from, from_level), (to, to_level)) in
            REGIONS.iter().flat_map(|from| REGIONS.map(|to| (*from, to)))
        {
            if from != to {
                // What the lower regions send upward cannot differ either. All else does.
                assert_eq!(
                    original(from, to) == changed(from, to),
                    from_level.min(to_level) <= level,
                    "{from} to {to}"
                );
            }
        }
    }
    assert_ne!(captures(3, "exact")("tokyo", "mumbai"), captures(2, "exact")("tokyo", "mumbai"));
}

#[test]
fn the_report_lists_the_releases_and_says_who_is_protected() {
    let sandbox = placed_sandbox().with("g.txt", "1 3\n3 4\n4 1\n0 2\n");
    let privacy = |flags: &str| {
        sandbox.run(&format!("pagerank --graph g.txt --placement p.csv {flags}"))["privacy"].take()
    };
    let proved = privacy("--undirected");
    assert_eq!(proved["guarantee"], "proved");
    assert_eq!(
        proved["statement"][2],
        "Any edge with both ends in tokyo, sao-paulo or paris is hidden from oregon and mumbai."
    );
    assert!(proved["not_covered"].to_string().contains("--vertices"));
    assert!(!privacy("--vertices v.txt")["not_covered"].to_string().contains("--vertices"));

    let figures = |release: usize| {
        ["sensitivity", "noise_scale", "epsilon"]
            .map(|key| proved["releases"][release][key].as_f64().unwrap())
    };
    let clip = proved["releases"][1]["clip"].as_f64().unwrap();
    assert_close(&figures(0), &[2.0, 4.0, 0.5], 1e-6);
    assert_close(&figures(1), &[2.0 * clip, 4.0 * clip, 0.5], 1e-6);
    assert_eq!(proved["epsilon_spent"], figures(0)[2] + figures(1)[2]);

    assert_eq!(privacy("--noise-seed 1")["guarantee"], "none");
    let silent = privacy("--epsilon 0");
    assert_eq!(
        (&silent["guarantee"], &silent["epsilon_spent"], &silent["releases"]),
        (&json!("proved"), &json!(0.0), &json!([]))
    );
}

#[test]
fn what_the_guarantee_cannot_cover_is_refused() {
    let sandbox =
        Sandbox::new().with("twice.toml", "lanes = true\nall.stages = [{ stage = 'perturb' }]");
    sandbox.refuses("run pagerank --tolerance 1e-6", "when a job stops depends on protected edges");
    sandbox.refuses("run pagerank --pipeline twice.toml", "twice.toml, line 2");
    sandbox.refuses("audit pagerank --regions single", "two levels");
}

#[test]
fn the_audit_prints_its_bound_beside_the_claim() {
    let sandbox = Sandbox::new();
    let audit = "audit pagerank --iterations 2 --runs 60 --noise-seed 1";
    let said = sandbox.succeeds(audit);
    assert!(said.contains("Claimed   ε = 1, proved\nMeasured  ε ≥ 0."), "{said}");
    let refuted = sandbox.command(&format!("{audit} --flaw true-degrees")).output().unwrap();
    assert!(
        refuted.status.code() == Some(1)
            && String::from_utf8_lossy(&refuted.stderr).contains("refutes")
    );
}

fn social() -> Graph {
    Graph::from_edges(0, &generate::social(10_000, 120_000, 3).unwrap(), Shape::DIRECTED)
}

#[test]
fn with_one_level_nothing_is_noised() {
    let trial =
        |pipeline| Trial::new(&PageRank::default(), &social(), &regions(&[2, 2, 2]), pipeline);
    assert!(trial("private").outcome().releases.is_empty());
    assert_eq!(trial("private-full").column(0), trial("exact").column(0));
}

#[test]
fn budget_buys_accuracy() {
    let graph = social();
    let error = |pipeline, epsilon: f64| {
        let trial = |pipeline| Trial::new(&PageRank::default(), &graph, &five_aws(), pipeline);
        let mut lossy = trial(pipeline);
        lossy.job.epsilon = epsilon.try_into().unwrap();
        Accuracy::measure(&lossy.column(0), &trial("exact").column(0)).are
    };
    let errors = [0.0, 1.0, 10.0, 1e9].map(|epsilon| error("private", epsilon));
    assert!(errors.is_sorted_by(|a, b| a > b) && errors[3] < 1e-3, "{errors:?}");
    assert!(3.0 * errors[1] < error("pgpregel", 1.0));
}
