//! Non-interference from end to end: from each region's files, through a cluster's own master and
//! workers, to all that a lower region receives, logs and stores.
//!
//! Real workers cannot be handed another run's noisy integers. So values are compared at ε = 0,
//! where there are none, and at ε = 1 everything else is. `privacy.rs` covers the values there.

use std::collections::{BTreeMap, BTreeSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::cluster::{Cluster, LENIENT, REGIONS};
use crate::support::graph_files::{Edge, FORMATS, VERTICES};
use crate::support::wait_until;

/// What the lower regions saw of one job, by the kind of thing.
type View = BTreeMap<String, Vec<String>>;

/// A vertex's region, by position. That is also the order of their levels.
fn home(vertex: u32) -> usize {
    match vertex {
        ..=2 => 0,
        3..=5 => 1,
        _ => 2,
    }
}

fn level(edge: &Edge) -> usize {
    home(edge.from).min(home(edge.to))
}

fn edges(ends: &[(u32, u32)], is_undirected: bool) -> Vec<Edge> {
    ends.iter().map(|&(from, to)| Edge { from, to, is_undirected }).collect()
}

struct Observer {
    cluster: Cluster,
}

impl Observer {
    /// Each region has a data set for each format, and top has the private edges `mine`.
    fn new() -> Self {
        let mut cluster = Cluster::new();
        let placement =
            (1..=VERTICES).map(|vertex| format!("{vertex},{}\n", REGIONS[home(vertex)]));
        cluster.sandbox.write("placement.csv", String::from_iter(placement));
        let data_sets = FORMATS.iter().map(|format| {
            let files = format!("graph = '{}'\nplacement = '../../../placement.csv'", format.file);
            format!("[data.{}]\ntotal_epsilon = 1000\npublic = true\n{files}\n", format.name)
        });
        let data_sets = String::from_iter(data_sets) + "[data.mine]\nprivate_edges = 'mine.txt'\n";
        for region in REGIONS {
            cluster.set_site(region, &LENIENT.replace("'exact'", "'exact', 'monarch'"), "");
            let site = format!("c/regions/{region}/site.toml");
            cluster.sandbox.write(&site, cluster.sandbox.read(&site) + &data_sets);
            // At this verbosity a worker logs every frame that it receives.
            cluster.start_with(region, |command| _ = command.arg("-vv"));
        }
        Self { cluster }
    }

    /// Gives each region a file of the edges that touch it.
    fn supply(&self, format: &str, edges: &[Edge]) {
        let format = FORMATS.iter().find(|known| known.name == format).unwrap();
        for (at, region) in REGIONS.iter().enumerate() {
            let own = edges.iter().filter(|edge| [home(edge.from), home(edge.to)].contains(&at));
            let folder = self.cluster.sandbox.path(&format!("c/regions/{region}"));
            (format.write)(&folder.join(format.file), &Vec::from_iter(own.copied()));
        }
    }

    /// Runs a job, and returns the master's error, if any, and what the first `lower` regions saw.
    fn run(&self, job: &str, lower: usize) -> (Option<String>, View) {
        let (cluster, regions) = (&self.cluster, &REGIONS[..lower]);
        // On a busy machine the last job's connections may end late, and cost this one an attempt.
        for _ in 0..5 {
            let marks = Vec::from_iter(regions.iter().map(|region| Mark::of(cluster, region)));
            // The seed fixes the keys, and with them the stamps.
            let command = Cluster::master(&format!("{job} --noise-seed 1 --collect"));
            let output = cluster.sandbox.command(&command).output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr).into_owned();
            if said.contains("goes back to its last checkpoint") {
                continue;
            }
            let mut view = View::new();
            regions
                .iter()
                .zip(marks)
                .for_each(|(region, mark)| mark.add_since(cluster, region, &mut view));
            // The next job is offered under a new id only if this one has left no record.
            view.insert("unfinished jobs".to_owned(), cluster.sandbox.list("c/master/state"));
            return ((!output.status.success()).then_some(said), view);
        }
        panic!("{job} was interrupted again and again");
    }
}

/// How far a region's log and output had got before a job.
struct Mark {
    events: usize,
    output: usize,
}

impl Mark {
    fn of(cluster: &Cluster, region: &str) -> Self {
        Self { events: cluster.events(region, "").len(), output: cluster.output(region).len() }
    }

    /// Leaves out times, QUIC's counts of bytes, which follow from timing, and the random ids.
    fn add_since(&self, cluster: &Cluster, region: &str, view: &mut View) {
        let events = || cluster.events(region, "").split_off(self.events);
        let is_final = |event: &Value| {
            ["finished", "interrupted", "failed", "refused"].contains(&text(event, "event"))
        };
        wait_until(|| events().last().is_none_or(is_final));
        let job = events().first().map_or("none".to_owned(), |event| text(event, "job").to_owned());
        let mut add = |kind: &str, item: String| {
            view.entry(format!("{region}: {kind}")).or_default().push(item.replace(&job, "JOB"));
        };

        for mut event in events() {
            (event["time"], event["bytes_sent"]) = (Value::Null, Value::Null);
            add("log", event.to_string());
        }
        let output = cluster.output(region);
        let lines =
            output[self.output..].lines().filter_map(|line| serde_json::from_str(line).ok());
        let (frames, others): (Vec<Value>, Vec<Value>) =
            lines.partition(|line: &Value| line["message"] == "received");
        // The order to start is a 1, and then the master's id.
        let is_start =
            |line: &&Value| line["from"] == "the master" && text(line, "frame").starts_with("01");
        let master =
            frames.iter().find(is_start).map_or("none", |start| &text(start, "frame")[2..34]);
        for line in &frames {
            add(
                &format!("frames from {}", text(line, "from")),
                text(line, "frame").replace(master, "MASTER"),
            );
        }
        for line in others.iter().filter(|line| line["level"] != "DEBUG") {
            add("output", format!("{} {}", line["message"], line["cause"]));
        }

        let path = |name: &str| cluster.sandbox.path(&Cluster::state(region, name));
        let files = cluster.sandbox.list(&Cluster::state(region, ""));
        files.into_iter().filter(|name| name.contains(&job)).for_each(|name| add("files", name));
        add(
            "results",
            std::fs::read_to_string(path(&format!("results/{job}.csv"))).unwrap_or_default(),
        );
        let ledger = String::from_utf8_lossy(&std::fs::read(path("ledger")).unwrap()).into_owned();
        add("debit", ledger.split(['{', '}']).filter(|debit| debit.contains(&job)).collect());
    }
}

fn text<'a>(line: &'a Value, field: &str) -> &'a str {
    line[field].as_str().unwrap_or_default()
}

#[track_caller]
fn assert_same(views: &[View], case: &str) {
    for view in &views[1..] {
        for kind in BTreeSet::from_iter(view.keys().chain(views[0].keys())) {
            let [one, other] =
                [&views[0], view].map(|view| view.get(kind).cloned().unwrap_or_default());
            let first_difference =
                (0..one.len().max(other.len())).find(|&at| one.get(at) != other.get(at));
            let difference = first_difference.map(|at| (one.get(at), other.get(at)));
            assert_eq!(difference, None, "{case}, {kind}");
        }
    }
    assert!(views[0].contains_key("low: frames from top"), "{case}: nothing was observed");
}

/// Graphs that share the `known` edges, and differ in those above the first `lower` regions. The
/// higher edges come first, where a reader would take its guesses from.
fn neighbours(known: &[Edge], lower: usize, random: &mut ChaCha8Rng) -> Vec<Vec<Edge>> {
    let mut vertex = || random.random_range(1..=VERTICES);
    let pairs = BTreeSet::from_iter((0..25).map(|_| (vertex(), vertex())));
    let many =
        pairs.into_iter().map(|(from, to)| Edge { from, to, is_undirected: (from + to) % 2 == 0 });
    let many = many.filter(|edge| level(edge) >= lower).collect();
    let higher = [Vec::new(), edges(&[(7, 6)], true), edges(&[(7, 6)], false), many];
    higher.map(|higher| [&higher, known].concat()).into()
}

#[test]
fn no_protected_row_of_any_format_changes_what_lower_regions_see() {
    let (observer, mut random) = (Observer::new(), ChaCha8Rng::seed_from_u64(1));
    let cases = [
        // With no protected edge, top's file has no rows.
        (1, edges(&[(2, 1), (3, 1)], true), "pagerank"),
        (2, edges(&[(2, 1), (3, 1), (8, 2), (4, 3), (6, 4)], false), "salsa"),
    ];
    for format in FORMATS {
        for (lower, known, algorithm) in &cases {
            let job = format!(
                "{algorithm} --data {} --iterations 3 --checkpoint-every 2 --epsilon 0",
                format.name
            );
            let run = |graph: &Vec<Edge>| {
                observer.supply(format.name, graph);
                observer.run(&job, *lower)
            };
            let (errors, views): (Vec<_>, Vec<_>) =
                neighbours(known, *lower, &mut random).iter().map(run).unzip();
            assert!(errors.iter().all(Option::is_none), "{job}: {errors:?}");
            assert_same(&views, &job);
        }
    }
}

#[test]
fn with_noise_only_the_values_in_frames_and_results_differ() {
    let (observer, mut random) = (Observer::new(), ChaCha8Rng::seed_from_u64(2));
    for format in ["gephi", "pajek", "snap"] {
        let job = format!("hits --data {format} --iterations 4 --checkpoint-every 3 --epsilon 1");
        let run = |graph: &Vec<Edge>| {
            observer.supply(format, graph);
            let (error, mut view) = observer.run(&job, 1);
            assert_eq!(error, None);
            view.remove("low: results");
            for sender in ["mid", "top"] {
                // After the opening, a frame starts with a 1 and its superstep.
                let frames = view.entry(format!("low: frames from {sender}")).or_default();
                frames.iter_mut().skip(1).for_each(|frame| frame.truncate(4));
            }
            // The scale for sums follows from the noisy degrees.
            let first_release = observer.cluster.sandbox.report()["privacy"]["releases"][0].take();
            view.insert("noise on degrees".to_owned(), vec![first_release.to_string()]);
            view
        };
        let graphs = neighbours(&edges(&[(2, 1), (8, 1)], true), 1, &mut random);
        assert_same(&Vec::from_iter(graphs.iter().map(run)), &job);
    }
}

#[test]
fn results_that_overflow_end_a_job_like_any_others() {
    let observer = Observer::new();
    let known = edges(&[(1, 2), (2, 3), (3, 4)], false);
    // Only known edges set the scale of each iteration, so this clique's scores grow without bound.
    let clique =
        Vec::from_iter((6..=VERTICES).flat_map(|from| (6..=VERTICES).map(move |to| (from, to))));
    let run = |graph: Vec<Edge>| {
        observer.supply("plain", &graph);
        observer.run("hits --data plain --iterations 250 --checkpoint-every 200 --epsilon 0", 2)
    };
    let [(no_error, view), (error, other_view)] =
        [known.clone(), [known, edges(&clique, false)].concat()].map(run);
    assert!(
        no_error.is_none() && error.as_ref().is_some_and(|error| error.contains("overflowed")),
        "{error:?}"
    );
    assert_same(&[view, other_view], "overflow");
    let kept = observer.cluster.sandbox.list(&Cluster::state("top", ""));
    assert!(!kept.iter().any(|name| name.ends_with(".key")), "{kept:?}");
}

#[test]
fn private_edges_that_cannot_be_used_end_a_job_like_any_others() {
    let observer = Observer::new();
    for (region, edges) in [("low", "1 2 1\n"), ("mid", "3 4 1\n"), ("top", "6 7 1\n")] {
        observer.cluster.sandbox.write(&format!("c/regions/{region}/plain.txt"), edges);
    }
    let run = |(private_edges, cause): (&str, Option<&str>)| {
        observer.cluster.sandbox.write("c/regions/top/mine.txt", private_edges);
        let job =
            "peel --data plain --metric dw --private mine --owner top --checkpoint-every never";
        let (error, view) = observer.run(job, 2);
        let is_as_expected = match cause {
            Some(cause) => error.as_ref().is_some_and(|error| error.contains(cause)),
            None => error.is_none(),
        };
        assert!(is_as_expected, "{error:?}");
        view
    };
    let cases = [
        ("", None),
        ("6 8 1\n", None),
        ("6 8 1e12\n", Some("too heavy")),
        ("6 8 -1\n", Some("cannot read")),
    ];
    assert_same(&cases.map(run), "private edges");
}
