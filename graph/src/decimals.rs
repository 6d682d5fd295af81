/// All of a graph's edges come to at most so many steps.
const TOTAL_STEPS: f64 = (1_u64 << 56) as f64;
/// A small graph leaves room for so many more edges as long as its longest, several times over.
const ROOM: f64 = (1 << 20) as f64;

/// Turns weights into whole steps of so many decimal places. Sums of weights as people write them
/// are then exact, and ties are real.
#[derive(Debug, Clone, Copy)]
pub struct Decimals(pub i32);

impl Decimals {
    /// The most that the weights of `edges` leave room for.
    pub fn of(edges: &crate::Adjacency) -> Self {
        let weights = (0..edges.row_count()).flat_map(|row| edges.edges(row)).map(|edge| edge.1);
        let (total, longest) = weights
            .fold((0.0, 0.0_f64), |(total, longest), weight| (total + weight, longest.max(weight)));
        let expected = if total > 0.0 { total.max(longest * ROOM) } else { ROOM };
        Self((TOTAL_STEPS / expected.min(f64::MAX)).log10().floor().min(300.0) as i32)
    }

    /// Rounded to the nearest.
    pub fn steps(self, weight: f64) -> u64 {
        (weight * 10_f64.powi(self.0)).round() as u64
    }

    /// In the graph's own units.
    pub fn distance(self, steps: u64) -> f64 {
        let power = 10_f64.powi(self.0.saturating_abs());
        if self.0 >= 0 { steps as f64 / power } else { steps as f64 * power }
    }
}
