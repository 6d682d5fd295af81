//! When sums are released, and how far their messages are clipped.

use crate::privacy::Epsilon;
use crate::program::Schedule;

/// The clip over the mean message, when the noise has a scale of one clip.
const CLIP_FACTOR: f64 = 3.5;

/// The iterations in each of whose phases sums are released.
///
/// A larger budget buys more releases as well as better ones. They are spaced as the squares are,
/// since messages change most early on. Programs of several phases start with a poor guess at their
/// final messages, so their first release waits for two iterations.
pub(crate) fn release_iterations(
    schedule: &Schedule,
    epsilon: Epsilon,
    arcs_per_edge: u64,
) -> Vec<u32> {
    if epsilon.get() == 0.0 || schedule.iterations == 0 {
        return Vec::new();
    }
    let phases = schedule.phases.len();
    let first = if phases == 1 { 0 } else { 2.min(schedule.iterations - 1) };
    let span = u64::from(schedule.iterations - first);
    let epsilon_per_arc = epsilon.get() / arcs_per_edge as f64;
    let count = ((2.0 * epsilon_per_arc / phases as f64).sqrt() as u64).clamp(1, span);
    let offset = |k: u64| k.max(span * k * k / (count * count));
    (0..count).map(|k| first + offset(k) as u32).collect()
}

/// The clip for messages of this mean L1 norm, in a release that may spend `epsilon` on each arc.
/// A larger budget means less noise for each clip, so a wider clip then pays.
pub(crate) fn clip(mean_norm: f64, epsilon: f64) -> f64 {
    CLIP_FACTOR * mean_norm * epsilon.sqrt().sqrt()
}
