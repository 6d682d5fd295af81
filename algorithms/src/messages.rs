//! Ways of making and using messages that several programs share.

use pregion_compute::Vote;

/// Lowers `value` to `offered` if that is less. The vertex then stays active to tell its
/// neighbours, and otherwise has nothing new to say.
#[inline]
pub(crate) fn relax(value: &mut f64, offered: f64) -> Vote {
    if offered < *value {
        *value = offered;
        Vote::Active
    } else {
        Vote::Halt
    }
}

/// Each edge's equal part of `value`, or 0 for a vertex with no edges.
#[inline]
pub(crate) fn per_edge(value: f64, degree: f64) -> f64 {
    // Choosing the divisor needs no branch, where choosing the result would often be mispredicted.
    value / if degree > 0.0 { degree } else { f64::INFINITY }
}
