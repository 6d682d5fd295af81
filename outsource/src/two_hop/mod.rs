//! 2-hop labelling (Cohen, Halperin, Kaplan and Zwick), in the clear. The `nearest` and `reach`
//! schemes encrypt its labels.
//!
//! Each vertex gets two lists of *centres*: its *out-label* has centres that it reaches, and its
//! *in-label* has centres that reach it. There is a path from u to v if and only if u's out-label
//! and v's in-label share a centre. In labels with distances, a shortest path goes through one of
//! the shared centres.

mod bit_matrix;
mod condensation;
mod distance;
mod labels;
mod reachability;

pub(crate) use self::condensation::Condensation;
pub(crate) use self::distance::{Hop, distance_labels};
pub(crate) use self::labels::TwoHopLabels;
pub(crate) use self::reachability::reachability_labels;
