pub mod cluster;
pub mod command;
pub mod data;
pub mod graph_files;
pub mod hosted;
pub mod library;
pub mod programs;
pub mod serial;

use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(found.len(), expected.len());
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        let is_close = found == expected || (found - expected).abs() <= relative * expected.abs();
        assert!(is_close, "value {at} is {found}, not {expected}");
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<_> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// An algorithm's settings from JSON. What is left out keeps its default.
pub fn settings<A: pregion::Algorithm>(json: &str) -> A {
    serde_json::from_str(json).unwrap()
}

/// Gives up after two minutes, so that a broken test ends.
#[track_caller]
pub fn wait_until(mut has_happened: impl FnMut() -> bool) {
    for _ in 0..24_000 {
        if has_happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    panic!("it never happened");
}
