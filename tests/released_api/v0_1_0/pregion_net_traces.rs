//! The public API of `pregion_net_traces`, as `packaging/released_api.py` wrote it down.

use pregion_net_traces::{Conditions, Shaper, Trace};
use pregion_tables::InputError;
use serde::Serialize;
use serde::de::Deserialize;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::time::Duration;

fn check_conditions() {
    let _ = |trace: Option<Trace>, delay: Duration, loss: f64| Conditions { trace, delay, loss };
    let _: fn(&Conditions) -> Option<f64> = Conditions::bytes_per_round_trip;
    fn traits(
        value: Conditions,
    ) -> impl Clone
    + Debug
    + Default
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_shaper() {
    let _: fn(Conditions, u64) -> Shaper = Shaper::new;
    let _: fn(&mut Shaper, Duration, usize) -> Option<Duration> = Shaper::arrival;
    fn traits(value: Shaper) -> impl Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_trace() {
    fn new(
        origin: impl Into<String>,
        intervals: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Trace, String> {
        Trace::new(origin, intervals)
    }
    let _: fn(f64) -> Result<Trace, String> = Trace::constant;
    let _: for<'this> fn(&'this Trace) -> &'this str = Trace::origin;
    let _: fn(&Trace) -> Duration = Trace::period;
    let _: fn(&Trace) -> f64 = Trace::mean_mbps;
    let _: fn(&Trace, usize) -> Vec<f64> = Trace::sampled_mbps;
    let _: fn(&Trace, Duration, Duration) -> f64 = Trace::capacity;
    let _: fn(&Trace, Duration, u64) -> Duration = Trace::finish;
    fn traits(
        value: Trace,
    ) -> impl Clone
    + Debug
    + PartialEq
    + RefUnwindSafe
    + Send
    + Serialize
    + Sync
    + Unpin
    + UnwindSafe
    + for<'de> Deserialize<'de> {
        value
    }
}

fn check_functions_and_constants() {
    const _: f64 = pregion_net_traces::MAX_MBPS;
    let _: fn(f64, u64) -> Result<Trace, String> = pregion_net_traces::fluctuating;
    let _: fn(&Path) -> Result<Trace, InputError> = pregion_net_traces::load;
    let _: fn(&Path, &[String]) -> Result<Trace, InputError> = pregion_net_traces::load_columns;
}
