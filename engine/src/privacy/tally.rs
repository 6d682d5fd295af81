//! Exact integer sums over edges, each of which adds a bounded amount to one vertex.

/// A message as large as its clip counts for this much. With at most 2³¹ vertices, or even 2⁴²
/// repeated edges, a sum cannot overflow.
pub(crate) const STEPS_PER_CLIP: i64 = 1 << 20;

/// `width` integers for each vertex. One edge moves them by at most `per_edge`, in L1 norm.
pub(crate) struct Tally {
    sums: Vec<i64>,
    width: usize,
    per_edge: i64,
}

/// The largest L1 norm that a vertex takes from one edge.
#[derive(Clone, Copy)]
pub(crate) struct Clip {
    steps_per_unit: f64,
}

impl Clip {
    pub fn new(limit: f64) -> Self {
        Self { steps_per_unit: STEPS_PER_CLIP as f64 / limit }
    }

    /// A message as integers with an L1 norm of at most `most`. One that is not finite counts as zero.
    #[inline]
    fn steps(self, message: &[f64], most: i64) -> impl Iterator<Item = i64> {
        let size = message.iter().map(|value| value.abs()).sum::<f64>() * self.steps_per_unit;
        let factor = match message {
            [_, _, ..] if size > most as f64 => self.steps_per_unit * (most as f64 / size),
            _ => self.steps_per_unit,
        };
        // The bound holds by these integers alone, whatever the floats above did.
        let mut left = if size.is_finite() { most } else { 0 };
        message.iter().map(move |value| {
            let part = ((value * factor) as i64).clamp(-left, left);
            left -= part.abs();
            part
        })
    }
}

impl Tally {
    /// From each vertex's exact count of edges.
    pub fn of_edges(counts: &[f64]) -> Self {
        Self { sums: counts.iter().map(|&count| count as i64).collect(), width: 1, per_edge: 1 }
    }

    /// For summing clipped messages of `width` values.
    pub fn of_messages(vertices: usize, width: usize) -> Self {
        Self { sums: vec![0; vertices * width], width, per_edge: STEPS_PER_CLIP }
    }

    /// Adds one edge's message to `vertex`.
    #[inline]
    pub fn add(&mut self, vertex: usize, message: &[f64], clip: Clip) {
        let sums = &mut self.sums[vertex * self.width..][..self.width];
        sums.iter_mut()
            .zip(clip.steps(message, self.per_edge))
            .for_each(|(sum, part)| *sum += part);
    }

    /// As [`Self::add`] for each sender and receiver that `edges` yields, where an edge leaves its
    /// sender's message as it is. Each message is then clipped only once.
    pub fn add_all(
        &mut self,
        messages: &[f64],
        clip: Clip,
        edges: impl Iterator<Item = (usize, usize)>,
    ) {
        let parts = self.clipped(messages, clip);
        let (sums, width) = (self.sums.as_mut_slice(), self.width);
        let mut add = |sender: usize, receiver: usize| sums[receiver] += i64::from(parts[sender]);
        match width {
            1 => edges.for_each(|(sender, receiver)| add(sender, receiver)),
            _ => edges.for_each(|(sender, receiver)| {
                (0..width).for_each(|at| add(sender * width + at, receiver * width + at))
            }),
        }
    }

    /// As [`Self::add_all`] for each receiver and its senders, which is quicker.
    pub fn add_rows<'a>(
        &mut self,
        messages: &[f64],
        clip: Clip,
        rows: impl Iterator<Item = (usize, &'a [u32])>,
    ) {
        let (parts, width) = (self.clipped(messages, clip), self.width);
        for (receiver, senders) in rows {
            for (at, sum) in self.sums[receiver * width..][..width].iter_mut().enumerate() {
                *sum += senders
                    .iter()
                    .map(|&sender| i64::from(parts[sender as usize * width + at]))
                    .sum::<i64>();
            }
        }
    }

    fn clipped(&self, messages: &[f64], clip: Clip) -> Vec<i32> {
        let mut parts = Vec::with_capacity(messages.len());
        for message in messages.chunks_exact(self.width) {
            clip.steps(message, self.per_edge).for_each(|part| parts.push(part as i32));
        }
        parts
    }

    /// Adds the sums over other edges.
    pub fn merge(&mut self, other: &Self) {
        assert_eq!((self.sums.len(), self.per_edge), (other.sums.len(), other.per_edge));
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, other)| *sum += other);
    }

    pub fn sums(&self) -> &[i64] {
        &self.sums
    }

    pub fn per_edge(&self) -> i64 {
        self.per_edge
    }

    /// Lets through a thousand times the clip, for the audit to catch.
    pub fn without_clip(self) -> Self {
        Self { per_edge: STEPS_PER_CLIP << 10, ..self }
    }
}

#[cfg(test)]
mod tests {
    use proptest::num::f64::ANY;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_message_is_scaled_down_to_its_clip() {
        let sums = |message: &[f64]| {
            let mut tally = Tally::of_messages(1, message.len());
            tally.add(0, message, Clip::new(4.0));
            tally
                .sums
                .iter()
                .map(|&sum| sum as f64 * 4.0 / STEPS_PER_CLIP as f64)
                .collect::<Vec<_>>()
        };
        assert_eq!(sums(&[1.0, -2.0]), [1.0, -2.0]);
        assert_eq!(sums(&[2.0, -6.0]), [1.0, -3.0]);
        assert_eq!(sums(&[-9.0]), [-4.0]);
        assert_eq!(sums(&[1.0, f64::INFINITY]), [0.0, 0.0]);
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]

        #[test]
        fn no_floats_take_an_edge_past_its_bound(message in prop::collection::vec(ANY, 1..5), limit in ANY) {
            let mut tally = Tally::of_messages(2, message.len());
            tally.add(0, &message, Clip::new(limit));
            prop_assert!(tally.sums.iter().map(|sum| sum.abs()).sum::<i64>() <= STEPS_PER_CLIP);
        }
    }
}
