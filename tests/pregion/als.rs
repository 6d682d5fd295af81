use pregion::algorithms::{Als, Recommender};
use pregion::{Graph, Regions, generate};
use serde_json::json;

use crate::support::cluster::Cluster;
use crate::support::command::Sandbox;
use crate::support::library::{Trial, five_aws, regions};
use crate::support::{assert_close, serial, settings};

fn als(json: serde_json::Value, graph: &Graph, regions: &Regions, pipeline: &str) -> Trial {
    Trial::new(&settings::<Als>(&json.to_string()), graph, regions, pipeline)
}

/// Each vertex's bias and factors.
fn models(trial: &Trial) -> Vec<Vec<f64>> {
    let scores = trial.scores();
    (0..trial.graph.ids().len()).map(|vertex| scores.row(vertex)[1..].to_vec()).collect()
}

#[test]
fn iterations_match_a_serial_solve() {
    let ratings = generate::ratings(150, 1500, 1).unwrap();
    let graph = Graph::from_ratings(120, 30, &ratings);
    let by_vertex: Vec<_> = ratings
        .iter()
        .map(|&(user, item, stars)| (user as usize, 120 + item as usize, stars))
        .collect();
    for (rank, regions, pipeline) in [
        (3, regions(&[1]), "exact"),
        (3, five_aws(), "exact"),
        (12, five_aws(), "pregel"),
        (40, five_aws(), "exact"),
    ] {
        let after = |iterations| {
            models(&als(
                json!({ "rank": rank, "lambda": 0.5, "iterations": iterations }),
                &graph,
                &regions,
                pipeline,
            ))
        };
        // The first factors are random, so the serial solve takes over after one iteration.
        let mut expected = after(1);
        (1..5).for_each(|_| serial::als_iteration(&mut expected, &by_vertex, 120, 0.5));
        let (found, expected) = (after(5).concat(), expected.concat());
        assert!(
            found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-9),
            "rank {rank}"
        );
        assert!(expected.iter().filter(|value| value.abs() > 0.01).count() > expected.len() / 2);
    }
}

#[test]
fn factors_cross_once_for_each_vertex_and_link() {
    let everyone_rates_everything: Vec<_> =
        (0..40 * 30).map(|at| (at / 30, at % 30, f64::from(at % 5))).collect();
    let graph = Graph::from_ratings(0, 0, &everyone_rates_everything);
    let trial = als(json!({ "rank": 4, "iterations": 1 }), &graph, &regions(&[1, 1]), "exact");
    let bytes = trial.placed((0..70).map(|vertex| u8::from(vertex >= 40))).payload_bytes();
    let values = 70 * (1 + 4) * 8;
    assert!((values..values + 120).contains(&bytes), "{bytes}");
}

#[test]
fn with_no_rating_at_the_floor_users_keep_their_own_means() {
    let graph = Graph::from_ratings(0, 0, &[(0, 0, 5.0), (0, 1, 4.0), (1, 0, 2.0), (1, 1, 1.0)]);
    let trial = als(json!({ "lambda": 1e-3, "rank": 1 }), &graph, &regions(&[1, 2]), "private")
        .placed([1; 4]);
    let scores = trial.scores();
    let model = Recommender::new(&scores, "0..9".parse().unwrap());
    let predictions =
        [(0, 2), (0, 3), (1, 2), (1, 3)].map(|(user, item)| model.predict(Some(user), Some(item)));
    assert_close(&predictions, &[5.0, 4.0, 2.0, 1.0], 0.01);
    assert_close(&[model.predict(None, None)], &[3.0], 1e-9);
}

#[test]
fn any_lambda_gives_finite_factors_or_a_refusal() {
    let graph = Graph::from_ratings(0, 0, &[(0, 0, 5.0), (0, 1, 1e9), (1, 1, -1e9)]);
    for pipeline in [
        "exact",
        "private",
        "private-full",
        "pgpregel",
        "pregel-dp",
        "monarch",
        "monarch-dp",
        "pals",
    ] {
        for lambda in [1e-6, 1e300] {
            let found = models(&als(json!({ "lambda": lambda }), &graph, &five_aws(), pipeline));
            assert!(found.concat().iter().all(|value| value.is_finite()), "{pipeline}, {lambda}");
        }
    }
    assert!(als(json!({ "lambda": 0 }), &graph, &five_aws(), "exact").simulation().is_err());
}

#[test]
fn a_run_scores_cold_rows_and_recommends_unrated_items() {
    let sandbox = Sandbox::new()
        .with("train.csv", "user,item,rating\n5,5,5\n5,6,1\n7,5,4\n7,8,4\n9,6,2\n")
        .with("test.csv", "user,item,rating\n9,5,4\n5,new,3\nnew,6,2\nnew,new,3\n");
    let report = sandbox
        .run("als --graph train.csv --test test.csv --rank 2 --pipeline exact --recommend 1");
    assert_eq!(
        (&report["accuracy"]["test_rows"], &report["accuracy"]["cold_rows"]),
        (&json!(4), &json!(3))
    );

    let text = sandbox.read("out/scores.csv");
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["vertex", "region", "side", "mean", "bias", "f1", "f2"]);
    assert_eq!([1, 4].map(|row| (rows[row][0], rows[row][2])), [("5", "user"), ("5", "item")]);
    let value = |row: usize, column: usize| rows[row][3 + column].parse::<f64>().unwrap();
    let known =
        3.2 + value(3, 1) + value(4, 1) + value(3, 2) * value(4, 2) + value(3, 3) * value(4, 3);
    let errors = [known - 4.0, 3.2 + value(1, 1) - 3.0, 3.2 + value(5, 1) - 2.0, 3.2 - 3.0];
    let rmse = (errors.iter().map(|error| error * error).sum::<f64>() / 4.0).sqrt();
    assert!((report["accuracy"]["rmse"].as_f64().unwrap() - rmse).abs() < 1e-12);

    let recommended = sandbox.read("out/recommendations.csv");
    let picks: Vec<_> = recommended.lines().map(|line| line.rsplit_once(',').unwrap().0).collect();
    assert_eq!(picks, ["user,position,item", "5,1,8", "7,1,6", "9,1,8"]);

    sandbox.refuses("run als --graph train.csv --lambda 0", "--lambda");
    sandbox.refuses("run als --graph train.csv --rank 500", "--rank");
    sandbox.refuses("run als --graph train.csv --rating-range 5..1", "--rating-range");
    sandbox.refuses("run als --graph train.csv --test gone.csv", "gone.csv: no such file");
}

#[test]
fn held_out_items_are_not_recommended() {
    // Each user has rated all items but the one of its own number.
    let pairs = (0..8).flat_map(|user| (0..8).map(move |item| (user, item)));
    let row = |(user, item)| format!("u{user},i{item},{}\n", (user + 2 * item) % 5 + 1);
    let rows = String::from_iter(pairs.filter(|(user, item)| user != item).map(row));
    let sandbox = Sandbox::new().with("r.csv", format!("user,item,rating\n{rows}"));
    for kind in ["", "--implicit"] {
        let report = sandbox
            .run(&format!("als {kind} --graph r.csv --holdout 0.3 --recommend 3 --in-process"));
        assert!(report["accuracy"]["test_rows"].as_u64().unwrap() > 8);
        let recommended = sandbox.read("out/recommendations.csv");
        let picks = recommended.lines().skip(1).map(|line| line.rsplit_once(',').unwrap().0);
        assert!(picks.eq((0..8).map(|user| format!("u{user},1,i{user}"))), "{recommended}");
    }
}

#[test]
fn equal_ratings_are_refused_except_on_a_cluster() {
    let rows = String::from_iter((0..30).map(|row| format!("u{},i{},1\n", row % 5, row % 7)));
    let mut cluster = Cluster::new();
    cluster.sandbox.write("r.csv", format!("user,item,rating\n{rows}"));
    cluster.sandbox.refuses("run als --graph r.csv", "every rating is 1");
    cluster.sandbox.refuses("run als --graph r.csv --pipeline exact", "--implicit");

    // There one protected rating would decide whether the job runs.
    cluster.partition("--graph r.csv --ratings");
    cluster.start_all();
    cluster.sandbox.succeeds(&Cluster::master("als"));
}

#[test]
fn a_private_run_learns_from_generated_ratings() {
    let sandbox = Sandbox::new();
    sandbox.succeeds("generate ratings --vertices 1500 --edges 60000 --out r.csv");
    let accuracy = |pipeline| {
        sandbox.run(&format!("als --graph r.csv --pipeline {pipeline} --noise-seed 1"))["accuracy"]
            .take()
    };
    let (private, monarch) = (accuracy("private"), accuracy("monarch"));
    let errors = [&private["exact_rmse"], &private["rmse"], &monarch["rmse"]]
        .map(|rmse| rmse.as_f64().unwrap());
    // The generator's own noise and rounding come to 0.42.
    assert!(errors.is_sorted() && (0.42..0.6).contains(&errors[0]), "{errors:?}");
}
