//! Searches what attackers saw for a test that tells the two graphs apart.

use rayon::prelude::*;

use super::attack::{FrameId, Observation};

/// How much of each frame is searched for a number that tells the graphs apart. Totals and the first
/// values lie there.
const SEARCHED_BYTES: usize = 128;

/// A number to read off an observation.
#[derive(Clone, Copy)]
enum Feature {
    LikelihoodRatio,
    FrameLength(FrameId),
    /// The eight bytes of a frame that end at an offset. Whatever little-endian number ends there,
    /// these order runs as it does.
    Bytes(FrameId, usize),
}

impl Feature {
    fn read(self, observation: &Observation) -> f64 {
        let frame = |id| observation.frames.get(&id).map_or(&[][..], |frame| frame);
        match self {
            // Rounding lets equal ratios compare equal.
            Self::LikelihoodRatio => (observation.log_likelihood_ratio * 1e4).round(),
            Self::FrameLength(id) => frame(id).len() as f64,
            Self::Bytes(id, end) => {
                let bytes = frame(id).get(end.saturating_sub(8)..end).unwrap_or_default();
                bytes.iter().rev().fold(0.0, |number, &byte| number * 256.0 + f64::from(byte))
            }
        }
    }
}

/// An event that is likelier on one graph than on the other.
pub(super) struct Distinguisher {
    feature: Feature,
    /// The event is `sign · feature ≥ threshold`.
    sign: f64,
    threshold: f64,
    pub likely_graph: usize,
    /// A cautious estimate of the ratio of its chances on the two graphs.
    score: f64,
}

impl Distinguisher {
    /// The best test of the releases, and the best of the captures.
    pub fn best(training: &[Vec<Observation>; 2]) -> [Self; 2] {
        let features = training[0][0].frames.iter().flat_map(|(&id, frame)| {
            let ends = 1..=frame.len().min(SEARCHED_BYTES);
            ends.map(move |end| Feature::Bytes(id, end)).chain([Feature::FrameLength(id)])
        });
        let best_of = |features: Vec<Feature>| {
            let tests = features.into_par_iter().map(|feature| Self::best_on(feature, training));
            tests
                .max_by(|a, b| a.score.total_cmp(&b.score))
                .unwrap_or(Self::best_on(Feature::LikelihoodRatio, training))
        };
        [best_of(vec![Feature::LikelihoodRatio]), best_of(features.collect())]
    }

    fn best_on(feature: Feature, training: &[Vec<Observation>; 2]) -> Self {
        let labelled = |graph: usize| {
            training[graph].iter().map(move |observation| (feature.read(observation), graph))
        };
        let mut values: Vec<_> = labelled(0).chain(labelled(1)).collect();
        values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut best =
            Self { feature, sign: 1.0, threshold: f64::INFINITY, likely_graph: 0, score: f64::MIN };
        for sign in [1.0, -1.0] {
            values.reverse();
            let mut hits = [0.0_f64; 2];
            for equal in values.chunk_by(|a, b| a.0 == b.0) {
                equal.iter().for_each(|&(_, graph)| hits[graph] += 1.0);
                let likely_graph = usize::from(hits[1] > hits[0]);
                // The ratio of the counts, each three standard deviations worse than it looks.
                let more = hits[likely_graph];
                let fewer = hits[1 - likely_graph];
                let score = (more - 3.0 * more.sqrt()) / (fewer + 3.0 * fewer.sqrt() + 6.0);
                if score > best.score {
                    best =
                        Self { feature, sign, threshold: sign * equal[0].0, likely_graph, score };
                }
            }
        }
        best
    }

    pub fn passes(&self, observation: &Observation) -> bool {
        self.sign * self.feature.read(observation) >= self.threshold
    }
}
