//! What the tests of several modules share.

use proptest::test_runner::{Config, RngSeed};

/// Settings under which a property test tries the same `cases` on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(cases) }
}
