//! What the fuzz targets have found.

use pregion_engine::{Error, Outcome, Party};
use pregion_graph::{Graph, Shape};

use crate::jobs::{SmallJob, alter_under_hash};
use crate::samples::{JOBS, job};

fn sample(algorithm: &str) -> &'static SmallJob {
    JOBS.iter().find(|sample| sample.job.algorithm == algorithm).expect("there is one of each")
}

/// Where the bytes of `value` lie in `bytes`.
fn offsets_of(bytes: &[u8], value: f64) -> Vec<usize> {
    (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&value.to_le_bytes())).collect()
}

/// Puts `new` for each `old`, and says whether there was any.
fn replace(bytes: &mut [u8], old: f64, new: f64) -> bool {
    let offsets = offsets_of(bytes, old);
    offsets.iter().for_each(|&at| bytes[at..at + 8].copy_from_slice(&new.to_le_bytes()));
    !offsets.is_empty()
}

#[test]
fn peeling_ends_whatever_numbers_a_peer_sends() {
    let survey = sample("peel-shards");
    // Each frame of a superstep starts with its kind, its number, a flag and four totals.
    let survey_maximum = 3 + 8..3 + 16;
    for false_value in [0.0, 5.0, f64::NAN] {
        let mut altered_tags = 0;
        let outcome = survey.with_altered_frames(|sent, frame| {
            if sent.from != Party::Master && sent.to != Party::Master && frame[0] == 1 {
                // A vertex of degree 3 sends the tag 4.
                altered_tags += usize::from(replace(frame, 4.0, false_value));
                if frame[1] == 3 {
                    frame[survey_maximum.clone()].copy_from_slice(&false_value.to_le_bytes());
                }
            }
        });
        assert!(altered_tags > 0 && outcome.is_ok());
    }
}

#[test]
fn peeling_ends_on_a_weight_that_is_no_number() {
    let peel = sample("peel");
    let (_, weight) = peel.shards[0].local.edges(0).next().expect("an edge from 3 to 0");
    let outcome = peel.with_altered_shard(0, |bytes| assert!(replace(bytes, weight, f64::NAN)));
    let error = outcome.and_then(|outcome| outcome.scores(&peel.placement)).unwrap_err();
    assert!(error.to_string().contains("the column share"), "{error}");
}

#[test]
fn a_checkpoint_whose_thresholds_do_not_rise_is_skipped() {
    let survey = sample("peel-shards");
    let scores = |outcome: Result<Outcome, Error>| outcome?.scores(&survey.placement);
    // Thresholds are known from the fourth superstep on, and this job's grow by a factor of 2.
    let outcome = survey.with_altered_files(5, 0, ".checkpoint", |bytes| {
        alter_under_hash(bytes, |body| {
            // The next byte is the count of rounds for each threshold.
            for at in offsets_of(body, 2.0) {
                body[at + 8] = if body[at + 8] == 5 { 0 } else { body[at + 8] };
            }
        });
    });
    assert!(outcome.as_ref().is_ok_and(|outcome| outcome.recoveries.len() > 1), "{outcome:?}");
    assert_eq!(scores(outcome), scores(survey.with_altered_frames(|_, _| ())));
}

#[test]
fn paths_behind_a_negative_cycle_have_no_least_length() {
    let edges = [(0, 1, 1.0), (1, 2, 1.0), (2, 1, -2.0), (2, 3, 1.0), (0, 4, -1.0)];
    let graph = Graph::from_weighted_edges(6, &edges, Shape::DIRECTED);
    let paths = job("sssp", r#"{"source":"0"}"#, "exact", &graph);
    let scores = paths.with_altered_frames(|_, _| ()).unwrap().scores(&paths.placement).unwrap();
    let endless = f64::NEG_INFINITY;
    assert_eq!(scores.column(0), [0.0, endless, endless, endless, -1.0, f64::INFINITY]);
}
