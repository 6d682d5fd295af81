//! How an export lane estimates the edges that are hidden from it, and when releases are made.
//!
//! All of this is post-processing: it reads only what its lane may read, so a mistake here costs
//! accuracy and never privacy. The rules do not depend on the scale of the messages, and know
//! nothing of a program but its schedule.

mod degrees;
mod math;
mod regression;
mod schedule;
mod sums;
mod weights;

pub(crate) use self::degrees::hidden_degrees;
pub(crate) use self::schedule::{clip, release_iterations};
pub(crate) use self::sums::{HiddenFlow, HiddenSums, Observations};
pub(crate) use self::weights::WeightSample;
