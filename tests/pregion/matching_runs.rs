//! `pregion outsource` for subgraph matching.

use serde_json::json;

use crate::support::command::Sandbox;
use crate::support::data;
use crate::support::hosted::Serving;

const BUILD: &str = "outsource build match --graph edges.csv --attributes staff.csv";

fn staff() -> Sandbox {
    Sandbox::new().with_example("staff")
}

#[track_caller]
fn check_pair(sandbox: &Sandbox, host: &str) {
    let answer = &sandbox.answers(
        &format!("outsource query --key o/owner {host} --queries patterns.txt --matches"),
        0,
    )[0];
    assert_eq!((&answer["count"], &answer["partial"]), (&json!(1), &json!(false)));
    assert_eq!(
        (&answer["vertices"], &answer["matches"]),
        (&json!(["f", "x", "y"]), &json!([["foundry", "welder", "turner"]]))
    );
}

#[test]
fn typed_attributes_are_grouped_verified_and_matched() {
    let sandbox = staff();
    sandbox.refuses(&format!("{BUILD} --t 0.1 --out o"), "t = 0.1667 would do");
    sandbox.refuses(&format!("{BUILD} --t 0.2 --categorical salary --out o"), "t = 0.5 would do");
    sandbox.refuses(&format!("{BUILD} --numeric sector --out o"), "is to be numeric");
    sandbox.refuses(&format!("{BUILD} --numeric height --out o"), "no attribute `height`");
    sandbox.refuses(&format!("{BUILD} --k 1 --out o"), "k must be from 2");
    assert!(
        sandbox
            .succeeds(&format!("{BUILD} --t 0.1667 --k 3 --out o"))
            .contains("4 numeric label(s) in 2 group(s), within t = 0.1667")
    );
    let findings = sandbox.succeeds("outsource verify --key o/owner --index o/server");
    assert!(
        findings.contains("each of 9 vertices has 2 twin(s)")
            && findings.contains("at most 0.1667"),
        "{findings}"
    );
    let server = Serving::start(&sandbox, "o");
    check_pair(&sandbox, &format!("--server {}", server.address));
    let index = String::from_utf8_lossy(&std::fs::read(sandbox.path("o/server/index")).unwrap())
        .into_owned();
    assert!(
        !["welder", "person", "salary", "15000", "metalwork"]
            .iter()
            .any(|word| index.contains(word))
    );
}

#[test]
fn numbers_match_by_value_and_odd_tables_are_told() {
    let rewritten = |from: &str, to: &str| {
        let sandbox = staff();
        let table = std::fs::read_to_string(sandbox.path("staff.csv")).unwrap();
        sandbox.with("staff.csv", table.replace(from, to))
    };
    let (sandbox, build) = (rewritten("000,", "000.0,"), format!("{BUILD} --out o"));
    sandbox.succeeds(&build);
    check_pair(&sandbox, "--index o/server");
    rewritten("8000", "7e3").refuses(&build, "has both `7000` and `7e3`");
    assert!(rewritten("8000", "n/a").succeeds(&build).contains("since `n/a` is no number"));
    staff().with("staff.csv", "id,salary\n").refuses(&build, "no rows");
}

#[test]
fn format_1_of_both_folders_still_answers() {
    let sandbox = staff();
    // In one process, no certificate is needed.
    for (folder, file) in [("owner", "key"), ("server", "index")] {
        std::fs::create_dir_all(sandbox.path(&format!("o/{folder}"))).unwrap();
        let fixture = format!(
            "{}/tests/fixtures/outsourced-format-1/match/{folder}/{file}",
            env!("CARGO_MANIFEST_DIR")
        );
        std::fs::copy(fixture, sandbox.path(&format!("o/{folder}/{file}"))).unwrap();
    }
    check_pair(&sandbox, "--index o/server");
}

#[test]
fn a_bad_pattern_costs_only_its_own_answer() {
    let long: String = (0..65).map(|vertex| format!("{vertex} {}\n", vertex + 1)).collect();
    let patterns = [
        ("t 2 0\nv 0 a 0\nv 1 b 0\n", "not connected"),
        ("t 2 1\nv 0 a 1\nv 1 b 1\ne 0 2\n", "line 4: no `v` line above has the vertex `2`"),
        ("t 2 2\nv 0 a 1\nv 1 b 1\ne 0 1\n", "declares 2 vertices and 2 edges"),
        ("t 1 1\nv 0 a 1\ne 0 0\n", "has a loop"),
        ("t 1 0\nv 0\n", "expected `v ID LABEL`"),
        ("", "empty"),
        (&long, "may have from 1 to 64"),
        ("t 1 0\nv 0 z 0\n", "no vertex has `z` as its `label`"),
        ("t # 0\nv x a\nv y b\ne x y 0\n", "\"count\":2"),
    ];
    let mut sandbox = Sandbox::new().with("g", "0 1\n1 2\n").with("labels", "0 a\n1 b\n2 a c\n");
    for (number, (pattern, _)) in patterns.iter().enumerate() {
        sandbox = sandbox.with(&format!("p{number}"), pattern);
    }
    let sandbox = sandbox
        .with("q", String::from_iter((0..=patterns.len()).map(|number| format!("p{number}\n"))));
    sandbox.succeeds("outsource build match --graph g --keywords labels --out o");
    let answers = sandbox.answers("outsource query --key o/owner --index o/server --queries q", 2);
    assert_eq!(answers.len(), patterns.len() + 1);
    for (answer, (_, expected)) in answers.iter().zip(patterns) {
        assert!(answer.to_string().contains(expected), "{answer}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_servers_memory_does_not_follow_the_candidates() {
    let clique = |size: u32| {
        String::from_iter((0..size).flat_map(|a| (0..a).map(move |b| format!("{a} {b}\n"))))
    };
    let sandbox = Sandbox::new().with("g", clique(60)).with("p", clique(8)).with("q", "p\n");
    sandbox.succeeds("outsource build match --graph g --out o");
    let server = Serving::start(&sandbox, "o");
    let peak_after = |matches: u64| {
        let answers = sandbox.answers(
            &format!(
                "outsource query --key o/owner --server {} --queries q --limit {matches}",
                server.address
            ),
            0,
        );
        assert_eq!((&answers[0]["count"], &answers[0]["partial"]), (&json!(matches), &json!(true)));
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
        1024 * status
            .lines()
            .find_map(|line| {
                line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse::<u64>().ok()
            })
            .unwrap()
    };
    // The second reply is 64 MB long.
    let (few, many) = (peak_after(200_000), peak_after(4_000_000));
    // The kernel counts pages only approximately, so the later peak can be the lower.
    assert!(many < few + (32 << 20), "{few} bytes, and then {many}");
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn all_hprd_patterns_give_the_published_counts() {
    let expected = std::fs::read_to_string(data::path("subgraph/expected-counts.txt")).unwrap();
    let (names, counts): (Vec<_>, Vec<_>) =
        expected.lines().filter_map(|line| line.split_once(':')).unzip();
    let paths = names.iter().map(|name| {
        format!("{}\n", data::path(&format!("subgraph/queries/{name}.graph")).display())
    });
    let sandbox = Sandbox::new()
        .with("g", std::fs::read(data::path("subgraph/HPRD.graph")).unwrap())
        .with("q", String::from_iter(paths));
    sandbox.succeeds("outsource build match --graph g --out o");
    sandbox.succeeds("outsource verify --key o/owner --index o/server");
    let answers = sandbox.answers("outsource query --key o/owner --index o/server --queries q", 0);
    assert_eq!(counts.len(), 100);
    assert!(answers.iter().all(|answer| answer["partial"] == false));
    assert_eq!(Vec::from_iter(answers.iter().map(|answer| answer["count"].to_string())), counts);
}
