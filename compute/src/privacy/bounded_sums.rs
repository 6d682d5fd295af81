//! Exact integer sums over edges, each of which adds a bounded amount to one vertex.
//!
//! Messages are turned into fixed-point integers, whose unit is a *step*. The sensitivity then holds
//! exactly, with no rounding error to account for.

/// A message as large as its clip counts for this many steps. With at most 2³¹ vertices, or even 2⁴²
/// repeated edges, a sum cannot overflow.
pub(super) const STEPS_PER_CLIP: i64 = 1 << 20;

/// `width` integers for each vertex. One arc moves them by at most `bound_per_arc`, in L1 norm.
pub(crate) struct BoundedSums {
    values: Vec<i64>,
    width: usize,
    bound_per_arc: i64,
}

/// The largest L1 norm that a vertex takes from one arc.
#[derive(Clone, Copy)]
pub(crate) struct Clip {
    steps_per_unit: f64,
}

impl Clip {
    pub fn new(norm: f64) -> Self {
        Self { steps_per_unit: STEPS_PER_CLIP as f64 / norm }
    }

    /// A message in steps, with an L1 norm of at most `bound`. One that is not finite counts as zero.
    #[inline]
    fn to_steps(self, message: &[f64], bound: i64) -> impl Iterator<Item = i64> {
        let norm = message.iter().map(|value| value.abs()).sum::<f64>() * self.steps_per_unit;
        // A vector is scaled down to keep its direction. For a scalar, the clamp below does that.
        let factor = if message.len() > 1 && norm > bound as f64 {
            self.steps_per_unit * (bound as f64 / norm)
        } else {
            self.steps_per_unit
        };
        // The bound holds by these integers alone, whatever the floats above did.
        let mut remaining = if norm.is_finite() { bound } else { 0 };
        message.iter().map(move |value| {
            let steps = ((value * factor) as i64).clamp(-remaining, remaining);
            remaining -= steps.abs();
            steps
        })
    }
}

impl BoundedSums {
    /// From each vertex's exact count of arcs.
    pub fn of_edge_counts(counts: &[f64]) -> Self {
        let values = counts.iter().map(|&count| count as i64).collect();
        Self { values, width: 1, bound_per_arc: 1 }
    }

    /// All zero, for summing clipped messages of `width` values.
    pub fn for_messages(vertices: usize, width: usize) -> Self {
        Self { values: vec![0; vertices * width], width, bound_per_arc: STEPS_PER_CLIP }
    }

    /// Adds one arc's message to `vertex`.
    #[inline]
    pub fn add(&mut self, vertex: usize, message: &[f64], clip: Clip) {
        let sums = &mut self.values[vertex * self.width..][..self.width];
        for (sum, steps) in sums.iter_mut().zip(clip.to_steps(message, self.bound_per_arc)) {
            *sum += steps;
        }
    }

    /// As [`Self::add`] for each sender and receiver that `edges` yields, where an edge leaves its
    /// sender's message as it is. Each message then needs clipping only once.
    pub fn add_edges(
        &mut self,
        messages: &[f64],
        clip: Clip,
        edges: impl Iterator<Item = (usize, usize)>,
    ) {
        let clipped = self.clip_all(messages, clip);
        let width = self.width;
        let sums = self.values.as_mut_slice();
        let mut add = |from: usize, to: usize| sums[to] += i64::from(clipped[from]);
        if width == 1 {
            edges.for_each(|(sender, receiver)| add(sender, receiver));
        } else {
            edges.for_each(|(sender, receiver)| {
                (0..width).for_each(|part| add(sender * width + part, receiver * width + part));
            });
        }
    }

    /// As [`Self::add_edges`], from each receiver and all its senders, which is quicker.
    pub fn add_rows<'a>(
        &mut self,
        messages: &[f64],
        clip: Clip,
        rows: impl Iterator<Item = (usize, &'a [u32])>,
    ) {
        let clipped = self.clip_all(messages, clip);
        let width = self.width;
        for (receiver, senders) in rows {
            for (part, sum) in self.values[receiver * width..][..width].iter_mut().enumerate() {
                let steps = |&sender: &u32| i64::from(clipped[sender as usize * width + part]);
                *sum += senders.iter().map(steps).sum::<i64>();
            }
        }
    }

    fn clip_all(&self, messages: &[f64], clip: Clip) -> Vec<i32> {
        let mut clipped = Vec::with_capacity(messages.len());
        for message in messages.chunks_exact(self.width) {
            clip.to_steps(message, self.bound_per_arc).for_each(|steps| clipped.push(steps as i32));
        }
        clipped
    }

    /// Adds the sums over other edges.
    pub fn merge(&mut self, other: &Self) {
        assert_eq!(self.values.len(), other.values.len());
        assert_eq!(self.bound_per_arc, other.bound_per_arc);
        self.values.iter_mut().zip(&other.values).for_each(|(sum, other)| *sum += other);
    }

    pub fn values(&self) -> &[i64] {
        &self.values
    }

    pub fn bound_per_arc(&self) -> i64 {
        self.bound_per_arc
    }

    /// Lets through a thousand times the clip, for the audit to catch.
    pub fn without_clip(self) -> Self {
        Self { bound_per_arc: STEPS_PER_CLIP << 10, ..self }
    }
}

#[cfg(test)]
mod tests {
    use proptest::num::f64::ANY;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_message_is_scaled_down_to_its_clip() {
        let clipped = |message: &[f64]| {
            let mut sums = BoundedSums::for_messages(1, message.len());
            sums.add(0, message, Clip::new(4.0));
            sums.values
                .iter()
                .map(|&sum| sum as f64 * 4.0 / STEPS_PER_CLIP as f64)
                .collect::<Vec<_>>()
        };
        assert_eq!(clipped(&[1.0, -2.0]), [1.0, -2.0]);
        assert_eq!(clipped(&[2.0, -6.0]), [1.0, -3.0]);
        assert_eq!(clipped(&[-9.0]), [-4.0]);
        assert_eq!(clipped(&[1.0, f64::INFINITY]), [0.0, 0.0]);
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]

        #[test]
        fn no_floats_take_an_edge_past_its_bound(message in prop::collection::vec(ANY, 1..5), limit in ANY) {
            let mut sums = BoundedSums::for_messages(2, message.len());
            sums.add(0, &message, Clip::new(limit));
            prop_assert!(sums.values.iter().map(|sum| sum.abs()).sum::<i64>() <= STEPS_PER_CLIP);
        }
    }
}
