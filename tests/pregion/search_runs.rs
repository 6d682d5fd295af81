//! `pregion ppg knk`, `blinks` and `rclique`.

use std::collections::VecDeque;

use pregion::algorithms::peel::Peeling;
use pregion::algorithms::ppg::{Centres, Index, Knk, Method, Searcher, Sketching};
use pregion::{Graph, Keywords};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::command::Sandbox;
use crate::support::{data, mean};

const FILES: &str = "--index i --private mine.txt --private-keywords my-topics.txt --queries q";

fn indexed(keywords: &str) -> Sandbox {
    let sandbox = Sandbox::new()
        .with("public.txt", "a b 0.1\nb c 0.2\nc d 5\nd e 0.25\n")
        .with("topics.txt", keywords)
        .with("mine.txt", "me a 1\nme d 0.5\n")
        .with("my-topics.txt", "me secret\n");
    sandbox.succeeds("ppg index --graph public.txt --keywords topics.txt --out i");
    sandbox
}

#[test]
fn every_form_of_keyword_file_gives_the_same_answer() {
    for keywords in [
        "c maps\ne maps rust\nlone maps\n",
        "name,keyword,vertex\r\nCy,maps,c\r\nEd,maps,e\r\nEd,rust,e\r\nLo,maps,lone\r\n",
        "vertex\tkeyword 1\tkeyword 2\nc\tmaps\t\ne\trust\tmaps\nlone\tmaps\t\n",
        "{\n \"e\": [\"maps\"], \"c\": \"maps\", \"a\": [], \"e\": [\"rust\", 7], \"lone\": [\"maps\"]\n}",
    ] {
        let sandbox = indexed(keywords).with("q", "a maps 5\nlone,maps,1\n");
        for method in ["", "--exact", "--sketch"] {
            let answers = sandbox.answers(&format!("ppg knk {FILES} {method}"), 0);
            assert_eq!(
                (&answers[0]["vertices"], &answers[0]["distances"]),
                (&json!(["c", "e"]), &json!([0.3, 1.75])),
                "{keywords}"
            );
            assert_eq!(answers[1]["vertices"], json!(["lone"]));
        }
    }
}

#[test]
fn a_bad_line_costs_only_its_own_answer() {
    let sandbox = indexed("c maps\n")
        .with("q", "nobody maps 1\nme nothing 1\nme maps\nme maps 0\n\"me maps 1\nc secret 1\n");
    let answers = sandbox.answers(&format!("ppg knk {FILES}"), 2);
    let errors =
        ["the vertex `nobody`", "", "expected a vertex, a keyword", "from 1 to", "quote", ""];
    for (answer, error) in answers.iter().zip(errors) {
        assert!(
            answer["error"].as_str().map_or(error.is_empty(), |said| said.contains(error)),
            "{answer}"
        );
    }
    assert_eq!(answers[1]["notes"], json!(["no vertex has the keyword `nothing`"]));
    assert_eq!((&answers[5]["private"], &answers[5]["distances"]), (&json!(["me"]), &json!([1.3])));
}

#[test]
fn an_empty_answer_says_why() {
    let sandbox = indexed("c maps\nb rust\n")
        .with("mine.txt", "me you 1\n")
        .with("q", "maps secret\nmaps rust\na b c d e f g h i\n");
    for query in ["blinks", "rclique"] {
        let answers = sandbox.answers(&format!("ppg {query} {FILES}"), 2);
        assert!(
            answers[0]["answers"] == json!([])
                && answers[0]["notes"].to_string().contains("no portal")
        );
        assert!(answers[1]["notes"].to_string().contains("no answer spans both graphs"));
        assert!(answers[2]["error"].to_string().contains("1 to 8 keywords"));
        assert_eq!(
            sandbox.answers(&format!("ppg {query} {FILES} --any"), 2)[1]["answers"][0]["score"],
            0.2
        );
    }
}

#[test]
fn bad_files_and_flags_are_refused() {
    let sandbox = indexed("c maps\n").with("q", "a maps 1\n");
    for (keywords, message) in [
        ("", "empty"),
        ("a\nb\n", "no vertex in the file has a keyword"),
        ("{\"a\": [1.5]}", "neither text nor"),
        ("{\"a\": [\n", "EOF while parsing"),
        ("// mine\n{\"a\":[1]}", "must start the file"),
    ] {
        std::fs::write(sandbox.path("bad"), keywords).unwrap();
        sandbox.refuses("ppg index --graph public.txt --keywords bad --out other", message);
    }
    sandbox.refuses(
        "ppg index --graph public.txt --keywords topics.txt --out topics.txt",
        "replace the keywords",
    );
    sandbox.refuses(&format!("ppg knk {FILES} --max-distance=-1"), "0 or more");
    sandbox.succeeds("ppg index --graph public.txt --sketch-size 0 --out i");
    sandbox.refuses(&format!("ppg knk {FILES} --sketch"), "no sketches");
    sandbox.with("mine.txt", "me a 1e30\n").refuses(&format!("ppg knk {FILES}"), "too large");
}

#[test]
fn format_1_of_the_index_still_answers() {
    let sandbox = Sandbox::new()
        .with("i", include_bytes!("../fixtures/format-1.index"))
        .with("q", "a maps 2\n");
    let answers = sandbox.answers("ppg knk --index i --queries q --sketch", 0);
    assert_eq!(
        (&answers[0]["vertices"], &answers[0]["distances"]),
        (&json!(["c", "f"]), &json!([1.0, 8.0]))
    );
}

/// The fixtures with accents were built from these.
const PATH: &str = "a b\nb c\nc d\n";
const ACCENTS: &str = "b caf\u{e9}\nc cafe\u{301}\nd the\u{301}\n";

/// The vertices that have each spelling, in the index `i` and a private graph.
fn holders_of_accents(sandbox: Sandbox) -> Value {
    let words = ["caf\u{e9}", "cafe\u{301}", "th\u{e9}", "the\u{301}"];
    let sandbox = sandbox
        .with("mine.txt", "me d\n")
        .with("my-topics.txt", "me the\u{301}\n")
        .with("q", String::from_iter(words.map(|word| format!("a {word} 9\n"))));
    let nearest = sandbox.answers(&format!("ppg knk {FILES}"), 0);
    let sandbox = sandbox.with("q", words.join("\n"));
    for query in ["blinks", "rclique"] {
        let answers = sandbox.answers(&format!("ppg {query} {FILES} --any"), 0);
        for (nearest, answer) in nearest.iter().zip(answers) {
            // With one keyword, the answers of score 0 are its vertices.
            let answers = answer["answers"].as_array().unwrap().iter();
            let mut holders = Vec::from_iter(
                answers.filter(|found| found["score"] == 0.0).map(|found| &found["vertices"][0]),
            );
            holders.sort_by_key(|id| id.as_str());
            assert_eq!(json!(holders), nearest["vertices"], "{query}");
        }
    }
    nearest.iter().map(|answer| answer["vertices"].clone()).collect()
}

#[test]
fn composed_and_decomposed_keywords_are_one() {
    let new = Sandbox::new().with("g", PATH).with("k", ACCENTS);
    new.succeeds("ppg index --graph g --keywords k --out i");
    let stored = Sandbox::new().with("i", include_bytes!("../fixtures/format-2.index"));
    for sandbox in [new, stored] {
        assert_eq!(
            holders_of_accents(sandbox),
            json!([["b", "c"], ["b", "c"], ["d", "me"], ["d", "me"]])
        );
    }
}

#[test]
fn format_1_still_tells_the_spellings_apart() {
    let sandbox = Sandbox::new().with("i", include_bytes!("../fixtures/format-1-accents.index"));
    assert_eq!(holders_of_accents(sandbox), json!([["b"], ["c"], [], ["d", "me"]]));
}

#[test]
#[cfg(unix)]
fn a_search_survives_a_copy_over_its_index() {
    use std::io::Write;

    let sandbox = indexed("c maps\n").with("q", "me maps 1\n");
    let before = sandbox.succeeds(&format!("ppg knk {FILES}"));
    let pipe = sandbox.path("mine.txt");
    let private = std::fs::read(&pipe).unwrap();
    std::fs::remove_file(&pipe).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());

    let mut command = sandbox.command(&format!("ppg knk {FILES}"));
    let search = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    // This waits until the search, which has opened its index, asks for the private graph.
    let mut writer = std::fs::File::options().write(true).open(&pipe).unwrap();
    std::fs::write(sandbox.path("i"), "").unwrap();
    writer.write_all(&private).unwrap();
    drop(writer);
    let output = search.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", output.status);
    assert_eq!(String::from_utf8(output.stdout).unwrap(), before);
}

/// Runs each command of the manual's example, and compares the output that follows it.
#[test]
fn the_worked_example_gives_what_the_manual_shows() {
    let sandbox = Sandbox::new().with_example("collaboration");
    let blocks = include_str!("../../docs/search.md").split("```console\n").skip(1);
    let commands =
        blocks.flat_map(|block| block.split("```").next().unwrap().split("$ pregion ").skip(1));
    let mut count = 0;
    for (command, shown) in commands.map(|text| text.split_once('\n').unwrap()) {
        let parse = |text: &str| {
            Vec::from_iter(
                serde_json::Deserializer::from_str(text).into_iter::<Value>().map(Result::unwrap),
            )
        };
        assert_eq!(parse(&sandbox.succeeds(command)), parse(shown), "{command}");
        count += 1;
    }
    assert!(count >= 5);
}

fn hops(graph: &Graph, start: usize) -> Vec<f64> {
    let (mut hops, mut queue) = (vec![f64::INFINITY; graph.ids().len()], VecDeque::from([start]));
    hops[start] = 0.0;
    while let Some(vertex) = queue.pop_front() {
        for &next in graph.incoming().row(vertex) {
            if hops[next as usize].is_infinite() {
                hops[next as usize] = hops[vertex] + 1.0;
                queue.push_back(next as usize);
            }
        }
    }
    hops
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn on_facebook_pages_pads_beats_ads_and_the_default_is_exact() {
    let (graph, keywords) = data::facebook_pages();
    let (ids, mut rng) = (graph.ids(), ChaCha8Rng::seed_from_u64(0));
    let starts = Vec::from_iter(
        (0..300).map(|_| rng.random_range(0..ids.len())).map(|start| (start, hops(&graph, start))),
    );
    let [(pads, pads_error), (ads, ads_error)] =
        [Centres::Pagerank, Centres::Random].map(|centres| {
            let mut sketching = Sketching::default();
            sketching.centres = centres;
            let index =
                Index::with_keywords(&graph, &Peeling::default(), &keywords, sketching).unwrap();
            let pairs = starts.iter().flat_map(|(start, hops)| {
                (start % 71..ids.len()).step_by(71).map(move |end| (*start, end, hops[end]))
            });
            let error = mean(pairs.filter(|pair| pair.2 > 0.0).map(|(start, end, hops)| {
                index.estimate(ids.get(start), ids.get(end)).unwrap() / hops - 1.0
            }));
            println!("{centres:?}: {} entries, mean error {error:.4}", index.sketch_entries());
            (index, error)
        });
    assert!(pads_error <= 0.15 && pads_error <= ads_error / 3.0);
    assert!(pads.sketch_entries() as f64 <= 0.8 * ads.sketch_entries() as f64);

    let nobody = Graph::from_edges(0, &[], pregion::Shape::UNDIRECTED);
    let right = [Method::Bounded, Method::Sketch].map(|method| {
        let searcher = Searcher::new(&pads, &nobody, &Keywords::default(), method).unwrap();
        let queries = starts
            .iter()
            .zip((0..keywords.names().len()).step_by(keywords.names().len() / starts.len()));
        mean(queries.flat_map(|((start, hops), keyword)| {
            let mut expected = Vec::from_iter(
                keywords.holders().row(keyword).iter().map(|&holder| hops[holder as usize]),
            );
            expected.sort_by(f64::total_cmp);
            let found = searcher
                .answer(&Knk::new(ids.get(*start), keywords.names().get(keyword), 10))
                .unwrap()
                .distances;
            expected
                .into_iter()
                .take(10)
                .enumerate()
                .map(move |(at, distance)| f64::from(found.get(at) == Some(&distance)))
        }))
    });
    println!("top-10 distances that are right, by default and by sketches: {right:?}");
    assert_eq!(right[0], 1.0);
}
