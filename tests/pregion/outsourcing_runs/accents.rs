//! `é` as one code point and as two, in keywords and in labels.

use serde_json::{Value, json};

use super::with_fixtures;
use crate::support::command::Sandbox;

/// The fixtures were built from these.
const PATH: &str = "a b\nb c\nc d\n";
const KEYWORDS: &str = "b caf\u{e9}\nc cafe\u{301}\nd the\u{301}\n";

/// The vertices that have each spelling, by both schemes.
fn holders(mut sandbox: Sandbox) -> Value {
    let words = ["caf\u{e9}", "cafe\u{301}", "th\u{e9}", "the\u{301}"];
    for (number, word) in words.iter().enumerate() {
        sandbox = sandbox.with(&format!("p{number}"), format!("t 1 0\nv x {word}\n"));
    }
    let sandbox = sandbox
        .with("words", String::from_iter(words.map(|word| format!("a {word} 9\n"))))
        .with("patterns", "p0\np1\np2\np3\n");
    let query = |folder: &str, rest: &str| {
        let folders = format!("--key {folder}/owner --index {folder}/server");
        sandbox.answers(&format!("outsource query {folders} --queries {rest}"), 0)
    };
    let nearest = query("knk-accents", "words");
    for (nearest, matched) in nearest.iter().zip(query("match-accents", "patterns --matches")) {
        let mut vertices =
            Vec::from_iter(matched["matches"].as_array().unwrap().iter().map(|ids| &ids[0]));
        vertices.sort_by_key(|id| id.as_str());
        assert_eq!(json!(vertices), nearest["vertices"]);
    }
    nearest.iter().map(|answer| answer["vertices"].clone()).collect()
}

#[test]
fn composed_and_decomposed_keywords_are_one() {
    let sandbox = Sandbox::new().with("g", PATH).with("k", KEYWORDS);
    for scheme in ["knk", "match"] {
        sandbox.succeeds(&format!(
            "outsource build {scheme} --graph g --keywords k --out {scheme}-accents"
        ));
    }
    assert_eq!(holders(sandbox), json!([["b", "c"], ["b", "c"], ["d"], ["d"]]));
}

#[test]
fn format_1_still_tells_the_spellings_apart() {
    assert_eq!(holders(with_fixtures(1)), json!([["b"], ["c"], [], ["d"]]));
}

#[test]
fn types_and_attributes_are_normalised_too() {
    let table = "id,type,A\u{302}ge\na,e\u{301}l\u{e8}ve,1\na,\u{e9}l\u{e8}ve,1\nb,\u{e9}l\u{e8}ve,1\nc,\u{e9}l\u{e8}ve,2\n";
    let sandbox = Sandbox::new()
        .with("g", PATH)
        .with("t", table)
        .with("edge", "x y\n")
        .with("labels", "id,type,\u{e2}ge\nx,\u{e9}le\u{300}ve,1\ny,\u{e9}l\u{e8}ve,1\n")
        .with("q", "edge labels\n");
    sandbox.succeeds(
        "outsource build match --graph g --attributes t --categorical a\u{302}ge --out o",
    );
    sandbox.succeeds("outsource verify --key o/owner --index o/server");
    let answers = sandbox.answers("outsource query --key o/owner --index o/server --queries q", 0);
    assert_eq!(answers[0]["count"], 2);
}
