//! `run peel` and `ppg`, from the command line.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::command::Sandbox;

/// A triangle with a tail. The private edges make the tail a denser clique of four.
const PUBLIC: &str = "a b 1\nb c 1\nc a 1\nc d 1\nd e 5\ne f 1\n";
const PRIVATE: &str = "d f 1\nd secret 1\ne secret 1\nf secret 1\nb a 9\n";

fn with_graphs() -> Sandbox {
    Sandbox::new().with("public.txt", PUBLIC).with("private.txt", PRIVATE)
}

fn answers(sandbox: &Sandbox, flags: &str) -> Vec<(Value, Value)> {
    let said = sandbox.succeeds(&format!("ppg peel --index i {flags}"));
    let answer = |line| serde_json::from_str::<Value>(line).unwrap();
    said.lines()
        .map(answer)
        .map(|mut answer| (answer["density"].take(), answer["vertices"].take()))
        .collect()
}

#[test]
fn one_index_answers_for_each_metric_and_stays_public() {
    let sandbox = with_graphs().with("other.txt", "x y 2\n").with("bad.txt", "x\n");
    sandbox.succeeds("ppg index --graph public.txt --out i");
    let index = std::fs::read(sandbox.path("i")).unwrap();
    let public = (json!(1.0), json!(["a", "b", "c", "d", "e", "f"]));
    assert_eq!(
        answers(&sandbox, "--private private.txt other.txt"),
        [(json!(1.5), json!(["d", "e", "f", "secret"])), (json!(1.0), json!(["a", "b", "c"]))]
    );
    assert_eq!(answers(&sandbox, ""), [public]);
    assert_eq!(answers(&sandbox, "--metric dw"), [(json!(2.5), json!(["d", "e"]))]);

    let batch = sandbox.command("ppg peel --index i --private bad.txt other.txt").output().unwrap();
    assert_eq!(
        (batch.status.code(), batch.stdout.iter().filter(|&&byte| byte == b'\n').count()),
        (Some(2), 1)
    );
    assert_eq!(std::fs::read(sandbox.path("i")).unwrap(), index);
}

#[test]
fn odd_files_are_neither_misread_nor_lost() {
    let sandbox =
        with_graphs().with("empty.txt", "").with("amounts.csv", "source,target,girth\n1,2,100\n");
    sandbox.refuses("ppg index --graph amounts.csv --out i", "--columns");
    sandbox.refuses("ppg index --graph public.txt --out ./public.txt", "replace the graph");
    sandbox.succeeds("ppg index --graph amounts.csv --columns source,target,girth --out i");
    assert_eq!(
        answers(&sandbox, "--metric dw --private empty.txt"),
        [(json!(50.0), json!(["1", "2"]))]
    );
}

#[test]
fn a_damaged_or_foreign_index_is_refused() {
    let sandbox = with_graphs();
    sandbox.succeeds("ppg index --graph public.txt --out i");
    let index = std::fs::read(sandbox.path("i")).unwrap();
    let altered = |at: usize| {
        Vec::from_iter(index.iter().enumerate().map(|(i, byte)| byte ^ if i == at { 4 } else { 0 }))
    };
    for (bytes, reason) in [
        (altered(0), "not a Pregion index"),
        (altered(8), "format 7, but this release reads formats 1 to 3"),
        (altered(index.len() / 2), "damaged"),
        (index[..index.len() - 9].to_vec(), "damaged"),
        (Vec::new(), "not a Pregion index"),
    ] {
        Sandbox::new().with("i", bytes).refuses("ppg peel --index i", reason);
    }
}

#[test]
fn format_1_of_the_index_and_of_a_stored_peeling_still_open() {
    let sandbox = (with_graphs().with("i", include_bytes!("../fixtures/format-1.index")))
        .with("s", include_bytes!("../fixtures/format-1.peeling"));
    assert_eq!(answers(&sandbox, "--private private.txt")[0].0, 1.5);
    let result = sandbox
        .run("peel --graph public.txt --stored s --private private.txt --owner tokyo")["result"]
        .take();
    assert_eq!((&result["density"], &result["peval_supersteps"]), (&json!(1.5), &json!(0)));
}

#[test]
fn inceval_starts_from_the_stored_result() {
    let sandbox = with_graphs();
    let result =
        |flags: &str| sandbox.run(&format!("peel --graph public.txt {flags}"))["result"].take();
    let public = result("");
    assert!(public["density"] == 1.0 && public["peval_supersteps"] != 0);
    let stored = std::fs::read(sandbox.path("out/peeling.bin")).unwrap();

    let private = result("--private private.txt --owner paris");
    assert_eq!(
        (&private["density"], &private["vertices"], &private["peval_supersteps"]),
        (&json!(1.5), &json!(4), &json!(0))
    );
    assert_eq!(sandbox.scores(1), [0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
    assert!(sandbox.read("out/scores.csv").starts_with("vertex,region,round,dense\n"));
    assert_eq!(std::fs::read(sandbox.path("out/peeling.bin")).unwrap(), stored);

    sandbox.refuses(
        "run peel --graph public.txt --metric dw --stored out/peeling.bin",
        "stored for another graph",
    );
    assert_eq!(result("--metric dw")["density"], 2.5);
    sandbox.refuses("run peel --graph public.txt --pipeline private", "exact or pregel");
    sandbox.refuses(
        "run peel --graph public.txt --private private.txt --owner mars",
        "unknown region `mars`",
    );
    sandbox.refuses("run peel --graph public.txt --private private.txt", "--owner");
}

#[test]
fn regions_below_the_owner_receive_the_same_for_any_private_graph() {
    let clique = |ids: std::ops::Range<u32>| {
        String::from_iter(
            ids.clone().flat_map(|a| (ids.start..a).map(move |b| format!("{a} {b}\n"))),
        )
    };
    let [one, other] = [clique(0..30), clique(990..1040)].map(|private| {
        let sandbox = Sandbox::new().with("private.txt", private);
        sandbox.succeeds("generate social --vertices 1000 --edges 6000 --out public.txt");
        sandbox.run("peel --graph public.txt --private private.txt --owner tokyo --capture cap");
        let capture = |name: String| {
            (name.clone(), std::fs::read(sandbox.path(&format!("cap/{name}"))).unwrap())
        };
        BTreeMap::from_iter(sandbox.list("cap").into_iter().map(capture))
    });
    assert_eq!(one.len(), 20);
    for (link, bytes) in one {
        assert_eq!(
            bytes == other[&link],
            link.contains("oregon") || link.contains("mumbai"),
            "{link}"
        );
    }
}

#[test]
fn the_shards_that_the_owner_stands_in_for_are_counted() {
    let sandbox = Sandbox::new().with("private.txt", "1 2\n");
    sandbox.succeeds("generate social --vertices 1000 --edges 6000 --out public.txt");
    sandbox.run("peel --graph public.txt");
    sandbox.succeeds("cluster partition --graph public.txt --undirected --out shards");
    // With the stored result, the lower regions take part in no superstep.
    let report = sandbox.run("peel --graph public.txt --private private.txt --owner tokyo");
    let links = report["wan"]["links"].as_array().unwrap().iter();
    for link in links.filter(|link| link["from"] == "oregon" || link["from"] == "mumbai") {
        let shard = sandbox.path(&format!("shards/{}.shard", link["from"].as_str().unwrap()));
        let least = if link["to"] == "tokyo" { shard.metadata().unwrap().len() } else { 0 };
        let bytes = link["payload_bytes"].as_u64().unwrap();
        // The shard also carries a weight for each edge, and a round for each vertex.
        assert!((least..=4 * least).contains(&bytes), "{link}");
    }
}
