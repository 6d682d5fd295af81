//! ALS on implicit feedback.

use pregion::algorithms::{Als, Recommender};
use pregion::{Error, Graph, Guarantee, Regions, Runner, generate};
use serde_json::json;

use crate::support::cluster::Cluster;
use crate::support::command::Sandbox;
use crate::support::library::{Trial, five_aws, regions};
use crate::support::{assert_close, serial, settings};

fn implicit(mut json: serde_json::Value) -> Als {
    json["implicit"] = true.into();
    settings(&json.to_string())
}

fn factors(als: &Als, graph: &Graph, regions: &Regions, pipeline: &str) -> Vec<Vec<f64>> {
    let scores = Trial::new(als, graph, regions, pipeline).scores();
    (0..graph.ids().len()).map(|vertex| scores.row(vertex)[1..].to_vec()).collect()
}

/// Two groves of 12 users and 12 trees each. A user visits all but two trees of its own grove, up to
/// three times, and each visit is a row.
fn visits() -> Vec<String> {
    let pairs = (0..24).flat_map(|user| (2..12).map(move |step| (user, step)));
    let rows = pairs.flat_map(|(user, step)| {
        let tree = user / 12 * 12 + (user + step) % 12;
        vec![format!("u{user},t{tree}"); 1 + step % 3]
    });
    rows.collect()
}

fn csv(header: &str, rows: &[String]) -> String {
    format!("{header}\n{}\n", rows.join("\n"))
}

#[test]
fn iterations_match_a_dense_solve_over_all_pairs() {
    let mut rows = generate::ratings(70, 500, 1).unwrap();
    rows.iter_mut().step_by(9).for_each(|row| row.2 = 0.0);
    // The last user and the last item have no edge.
    let graph = Graph::from_ratings(57, 15, &rows);
    let mut counts = vec![vec![0.0; 15]; 57];
    rows.iter().for_each(|&(user, item, count)| counts[user as usize][item as usize] = count);

    for (rank, regions, pipeline) in [
        (3, regions(&[1]), "exact"),
        (3, five_aws(), "exact"),
        (16, five_aws(), "pregel"),
        (17, regions(&[1, 2]), "exact"),
    ] {
        let after = |iterations| {
            let als = json!({ "rank": rank, "lambda": 0.5, "alpha": 7, "iterations": iterations });
            factors(&implicit(als), &graph, &regions, pipeline)
        };
        let mut expected = after(0);
        (0..4).for_each(|_| serial::implicit_als_iteration(&mut expected, &counts, 7.0, 0.5));
        let (found, expected) = (after(4).concat(), expected.concat());
        assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9), "rank {rank}");
        assert!(expected.iter().filter(|value| value.abs() > 0.01).count() > expected.len() / 2);
    }
}

#[test]
fn the_number_of_regions_changes_only_rounding() {
    let graph = Graph::from_ratings(0, 0, &generate::ratings(600, 9000, 2).unwrap());
    let [one, five] = [regions(&[1]), five_aws()]
        .map(|regions| factors(&implicit(json!({})), &graph, &regions, "exact").concat());
    assert!(one.iter().zip(&five).all(|(a, b)| (a - b).abs() < 1e-9));
    assert!(one.iter().any(|value| value.abs() > 0.1));
}

#[test]
fn pipelines_that_spend_a_budget_refuse_it() {
    let graph = Graph::from_ratings(0, 0, &[(0, 0, 1.0), (1, 0, 2.0), (1, 1, 1.0)]);
    let als = implicit(json!({}));
    let one_noisy_pair = "[[pair]]\nfrom = 'tokyo'\nto = 'paris'\nstages = [{ stage = 'perturb' }]";
    let presets = ["private", "private-full", "pgpregel", "pregel-dp", "monarch-dp", "pals"];
    for pipeline in presets.into_iter().chain(["lanes = true", one_noisy_pair]) {
        let refusal = Trial::new(&als, &graph, &five_aws(), pipeline).simulation().err();
        let names_the_reason =
            matches!(&refusal, Some(Error::Refused(cause)) if cause.contains("Gram matrices"));
        assert!(names_the_reason, "{pipeline}: {refusal:?}");
    }

    let by_default = Runner::new(graph.clone()).run(&als).unwrap();
    assert_eq!(by_default.privacy.guarantee, Guarantee::None);
    assert!(by_default.privacy.statement[0].contains("nothing is protected"));
    let alone = Runner::new(graph).pipeline("monarch").unwrap().run(&als).unwrap();
    assert_eq!((alone.privacy.guarantee, alone.wan.payload_bytes), (Guarantee::Proved, 0));
}

#[test]
fn repeated_rows_add_up_in_any_order() {
    let mut rows = visits();
    let counted = rows.chunk_by(|a, b| a == b).map(|same| format!("{},{}", same[0], same.len()));
    let counted = csv("user,item,count", &Vec::from_iter(counted));
    rows.reverse();
    let sandbox = Sandbox::new().with("rows.csv", csv("user,item", &rows)).with("n.csv", counted);
    let scores = |file: &str| {
        sandbox.run(&format!("als --implicit --graph {file} --rank 2 --holdout 0 --in-process"));
        sandbox.read("out/scores.csv")
    };
    let from_rows = scores("rows.csv");
    assert!(from_rows.starts_with("vertex,region,side,count,f1,f2\n"), "{from_rows}");
    assert_eq!(from_rows, scores("n.csv"));
    assert_eq!(sandbox.scores(1), [21.0; 48]);
}

#[test]
fn rankings_are_scored_as_worked_out_by_hand() {
    // Each user's two unvisited trees of its own grove come first, and 12 of the other follow.
    let test = "user,item\nu0,t0\nu0,t1\nu0,t1\nu5,t5\nu5,t6\nu5,larch\nrowan,t3\nyew,t3\n";
    let sandbox = Sandbox::new().with("g.csv", csv("user,item", &visits())).with("t.csv", test);
    let job = "als --implicit --graph g.csv --test t.csv --rank 2 --in-process";
    let accuracy = &sandbox.run(job)["accuracy"];
    let two_hits = 1.0 + 1.0 / 3_f64.log2();
    let ndcg = (1.0 + two_hits / (two_hits + 0.5) + 0.0 + 0.0) / 4.0;
    let found = ["ndcg_at_10", "precision_at_10", "test_users", "test_rows", "cold_rows"]
        .map(|field| accuracy[field].as_f64().unwrap());
    assert_close(&found, &[ndcg, 4.0 / 7.0, 4.0, 7.0, 3.0], 1e-12);
    assert!(accuracy["rmse"].is_null() && accuracy["precision"].is_null());
    assert!(sandbox.read("out/report.html").contains("NDCG@10"));
    let summary = sandbox.succeeds(&format!("run {job}"));
    assert!(summary.contains("NDCG@10 0.4413, precision@10 0.5714"), "{summary}");
}

#[test]
fn users_are_offered_the_rest_of_their_grove() {
    let mut rows = Vec::from_iter(visits().iter().map(|row| format!("{row},1")));
    rows.push("rowan,t0,0".to_owned());
    let sandbox = Sandbox::new().with("g.csv", csv("user,item,count", &rows));
    sandbox.run("als --implicit --graph g.csv --rank 2 --holdout 0 --recommend 2 --in-process");
    let text = sandbox.read("out/recommendations.csv");
    let mut lines = text.lines();
    assert_eq!(lines.next(), Some("user,position,item,preference"));
    let number = |id: &str| id[1..].parse::<usize>().unwrap();
    let is_unvisited = |line: &str| {
        let fields = Vec::from_iter(line.split(','));
        let (user, tree) = (number(fields[0]), number(fields[2]));
        user / 12 == tree / 12 && (tree + 12 - user) % 12 < 2
    };
    assert_eq!(Vec::from_iter(lines.map(is_unvisited)), [true; 48]);
}

#[test]
fn a_recommender_predicts_the_dot_product() {
    let graph = Graph::from_ratings(0, 0, &[(0, 0, 30.0), (1, 1, 20.0), (1, 0, 10.0)]);
    let scores = Trial::new(&implicit(json!({ "rank": 1 })), &graph, &five_aws(), "exact").scores();
    let model = Recommender::new(&scores, "-9..9".parse().unwrap());
    assert_eq!(model.predict(Some(0), Some(3)), scores.row(0)[1] * scores.row(3)[1]);
    assert!(model.predict(Some(0), Some(3)) > 0.1 && model.predict(None, Some(3)) == 0.0);
}

#[test]
fn a_sweep_measures_what_a_run_does() {
    let grid = "algorithms = ['als --implicit --rank 2']\npipelines = ['exact']\nseeds = [3]\n\
                [settings]\nalpha = [5]\n[[graph]]\npath = 'g.csv'\n";
    let sandbox = Sandbox::new().with("g.csv", csv("user,item", &visits())).with("s.toml", grid);
    sandbox.succeeds("sweep s.toml --out swept");
    let results = sandbox.read("swept/results.csv");
    let report =
        sandbox.run("als --implicit --rank 2 --alpha 5 --graph g.csv --seed 3 --in-process");
    for metric in ["ndcg_at_10", "precision_at_10"] {
        let (_, rest) = results.split_once(&format!(",{metric},")).unwrap();
        let swept: f64 = rest.split(',').next().unwrap().parse().unwrap();
        assert!(swept > 0.5 && report["accuracy"][metric] == swept, "{metric}: {results}");
    }
}

#[test]
fn a_cluster_gives_the_same_model_where_its_sites_allow_exact() {
    let mut cluster = Cluster::new();
    cluster.sandbox.write("g.txt", csv("user,item", &visits()));
    cluster.partition("--graph g.txt --implicit");
    cluster.start_all();
    let job = "als --implicit --rank 3";
    let local = cluster.scores_of_run(&format!("{job} --graph g.txt --holdout 0"));
    assert!(cluster.collect(job) == local);

    cluster.set_site("mid", "pipelines = ['private']\nmax_epsilon = 20", "");
    cluster.start("mid");
    cluster.sandbox.refuses(&Cluster::master(job), "is not among its `pipelines`");
}

#[test]
fn settings_and_counts_that_make_no_sense_are_refused() {
    let sandbox = Sandbox::new()
        .with("g.csv", "user,item,count\nash,oak,2\nelm,oak,1\n")
        .with("minus.csv", "user,item,count\nash,oak,2\nelm,oak,-1\n")
        .with("zeros.csv", "user,item,count\nash,oak,0\nelm,oak,0\n");
    for (arguments, cause) in [
        ("--graph g.csv --alpha 2", "--alpha needs --implicit"),
        ("--graph g.csv --implicit --alpha=-1", "--alpha must be from 0"),
        ("--graph g.csv --implicit --rating-range 1..5", "no --rating-range"),
        ("--graph g.csv --implicit --keep-duplicates", "one count"),
        ("--graph g.csv --implicit --undirected", "--undirected"),
        ("--graph minus.csv --implicit", "-1 is negative"),
        ("--graph zeros.csv --implicit", "every count is 0"),
    ] {
        sandbox.refuses(&format!("run als {arguments}"), cause);
    }
}
