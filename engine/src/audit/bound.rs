//! Turns how often a test is right into a lower bound on ε.

/// How often something happened.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rate {
    pub hits: usize,
    pub runs: usize,
}

/// ε-privacy means that no event is over e^ε times likelier on one graph than on its neighbour.
/// This is the least ε that fits the two rates. It is too high with a chance of at most `risk`.
pub(super) fn epsilon_at_least(likely: Rate, unlikely: Rate, risk: f64) -> f64 {
    (likely.confidence_limit(0.0, risk / 2.0) / unlikely.confidence_limit(1.0, risk / 2.0))
        .ln()
        .max(0.0)
}

impl Rate {
    /// The chance furthest `toward` 0 or 1 that Chernoff's bound cannot rule out at this `risk`.
    fn confidence_limit(self, toward: f64, risk: f64) -> f64 {
        let observed = self.hits as f64 / self.runs as f64;
        // One outcome's part of the Kullback-Leibler divergence.
        let term = |observed: f64, chance: f64| {
            if observed == 0.0 { 0.0 } else { observed * (observed / chance).ln() }
        };
        let is_plausible = |chance| {
            (term(observed, chance) + term(1.0 - observed, 1.0 - chance)) * self.runs as f64
                <= -risk.ln()
        };
        let mut plausible = observed;
        let mut ruled_out = toward;
        for _ in 0..32 {
            let middle = plausible.midpoint(ruled_out);
            if is_plausible(middle) {
                plausible = middle;
            } else {
                ruled_out = middle;
            }
        }
        ruled_out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_match_their_closed_forms() {
        let rate = |hits| Rate { hits, runs: 1000 };
        // With no hit at all, (1 − p)ⁿ = risk.
        assert!((rate(0).confidence_limit(1.0, 0.01) - (1.0 - 0.01_f64.powf(1e-3))).abs() < 1e-8);
        assert_eq!(epsilon_at_least(rate(500), rate(480), 0.01), 0.0);
        let many = |hits| Rate { hits, runs: 100_000_000 };
        assert!(
            (epsilon_at_least(many(40_000_000), many(10_000_000), 0.01) - 4_f64.ln()).abs() < 2e-3
        );
    }
}
