//! Searches what attackers saw for a test that tells the neighbours apart.

use rayon::prelude::*;

use super::attack::Seen;
use crate::Party;

/// How much of each frame is searched for a telling number. Totals and the first values lie there.
const SEARCHED_BYTES: usize = 128;

/// A number to read off what was seen.
#[derive(Clone, Copy)]
enum Feature {
    Evidence,
    FrameLength((Party, Party, usize)),
    /// The eight bytes of a frame that end at an offset. Whatever little-endian number ends there,
    /// these order runs as it does.
    Bytes((Party, Party, usize), usize),
}

impl Feature {
    fn read(self, seen: &Seen) -> f64 {
        let frame = |key| seen.frames.get(&key).map_or(&[][..], |frame| frame);
        match self {
            // Rounding lets equal evidence compare equal.
            Self::Evidence => (seen.evidence * 1e4).round(),
            Self::FrameLength(key) => frame(key).len() as f64,
            Self::Bytes(key, end) => {
                let bytes = frame(key).get(end.saturating_sub(8)..end).unwrap_or_default();
                bytes.iter().rev().fold(0.0, |number, &byte| number * 256.0 + f64::from(byte))
            }
        }
    }
}

/// An event that is likelier on one graph than on the other.
pub(super) struct Test {
    feature: Feature,
    /// The event is `sign · feature ≥ threshold`.
    sign: f64,
    threshold: f64,
    pub likely_graph: usize,
    promise: f64,
}

impl Test {
    /// The best test of the releases, and the best of the captures.
    pub fn best(training: &[Vec<Seen>; 2]) -> [Self; 2] {
        let features = training[0][0].frames.iter().flat_map(|(&key, frame)| {
            let ends = 1..=frame.len().min(SEARCHED_BYTES);
            ends.map(move |end| Feature::Bytes(key, end)).chain([Feature::FrameLength(key)])
        });
        let best_of = |features: Vec<Feature>| {
            let tests = features.into_par_iter().map(|feature| Self::best_on(feature, training));
            tests
                .max_by(|a, b| a.promise.total_cmp(&b.promise))
                .unwrap_or(Self::best_on(Feature::Evidence, training))
        };
        [best_of(vec![Feature::Evidence]), best_of(features.collect())]
    }

    fn best_on(feature: Feature, training: &[Vec<Seen>; 2]) -> Self {
        let labelled =
            |graph: usize| training[graph].iter().map(move |seen| (feature.read(seen), graph));
        let mut values: Vec<_> = labelled(0).chain(labelled(1)).collect();
        values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = Self {
            feature,
            sign: 1.0,
            threshold: f64::INFINITY,
            likely_graph: 0,
            promise: f64::MIN,
        };
        for sign in [1.0, -1.0] {
            values.reverse();
            let mut hits = [0.0_f64; 2];
            for equal in values.chunk_by(|a, b| a.0 == b.0) {
                equal.iter().for_each(|&(_, graph)| hits[graph] += 1.0);
                let likely_graph = usize::from(hits[1] > hits[0]);
                // The ratio of the counts, each three standard deviations worse than it looks.
                let (more, fewer) = (hits[likely_graph], hits[1 - likely_graph]);
                let promise = (more - 3.0 * more.sqrt()) / (fewer + 3.0 * fewer.sqrt() + 6.0);
                if promise > best.promise {
                    best =
                        Self { feature, sign, threshold: sign * equal[0].0, likely_graph, promise };
                }
            }
        }
        best
    }

    pub fn passes(&self, seen: &Seen) -> bool {
        self.sign * self.feature.read(seen) >= self.threshold
    }
}
