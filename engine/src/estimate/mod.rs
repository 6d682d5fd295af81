//! What an export lane makes of the noisy releases, and when they are made.
//!
//! All of this is post-processing: it reads only what its lane may read, so a mistake here costs
//! accuracy and never privacy. The rules have no scale of their own, and know of a program only
//! its schedule.

mod degrees;
mod regression;
mod sums;
mod weights;

pub(crate) use self::degrees::hidden_degrees;
pub(crate) use self::sums::{Evidence, HiddenSums, Traffic};
pub(crate) use self::weights::WeightSample;
use crate::{Epsilon, Schedule};

/// The clip in mean messages, when noise has a scale of one clip.
const CLIP_FACTOR: f64 = 3.5;
/// Keeps divisions finite.
const TINY: f64 = 1e-300;

/// The iterations in each of whose phases sums are released.
///
/// A larger budget buys more releases as well as better ones. They lie closer together early on,
/// while messages still change most. Programs of several phases start with a poor guess at their
/// final messages, so they get two iterations' grace.
pub(crate) fn release_iterations(
    schedule: &Schedule,
    epsilon: Epsilon,
    has_two_arcs: bool,
) -> Vec<u32> {
    if epsilon.get() == 0.0 || schedule.iterations == 0 {
        return Vec::new();
    }
    let phases = schedule.phases.len();
    let first = if phases == 1 { 0 } else { 2.min(schedule.iterations - 1) };
    let span = u64::from(schedule.iterations - first);
    let per_arc = epsilon.get() / if has_two_arcs { 2.0 } else { 1.0 };
    let count = ((2.0 * per_arc / phases as f64).sqrt() as u64).clamp(1, span);
    (0..count).map(|at| first + at.max(span * at * at / (count * count)) as u32).collect()
}

/// The clip for messages of the mean size `unit`, in a release that may spend `epsilon` per tally.
/// With less noise to hide in, less need be cut off.
pub(crate) fn clip(unit: f64, epsilon: f64) -> f64 {
    CLIP_FACTOR * unit * epsilon.sqrt().sqrt()
}

/// ⌊log₂ value⌋ of a positive value, without the cost of a logarithm.
fn floor_log2(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}
