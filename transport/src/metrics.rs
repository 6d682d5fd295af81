//! The Prometheus metric that the transport keeps itself.

use ::metrics::{counter, describe_counter};

const REFUSED_CALLERS: &str = "pregion_refused_callers_total";

/// Describes the counter, and starts it at 0.
#[doc(hidden)]
pub fn register_metrics() {
    describe_counter!(REFUSED_CALLERS, "Connections refused for their certificate or release.");
    counter!(REFUSED_CALLERS).increment(0);
}

pub(crate) fn count_refused_caller() {
    counter!(REFUSED_CALLERS).increment(1);
}
