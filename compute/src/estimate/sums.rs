//! Estimates what each vertex receives over the edges that are hidden from a lane.
//!
//! A release gives the *distribution* of those sums over the vertices. Their *total* is known afresh
//! in each superstep, since what the hidden edges deliver is what vertices send along them. Scaling
//! the last distribution to that total keeps a stale release useful.

use pregion_common::codec::{self, Malformed};
use serde::{Deserialize, Serialize};

use super::math::TINY;
use super::regression::{self, DataPoint};

/// The sum of some values, and the sum of their absolute values.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
struct Moments {
    sum: f64,
    absolute_sum: f64,
}

/// What a lane estimates to be sent along hidden edges in one superstep. Regions above the lane
/// exchange their parts, and add them up.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct HiddenFlow {
    edges: f64,
    /// Of the messages on those edges.
    messages: Moments,
    /// Of the regions' current distributions.
    distribution: Moments,
}

impl HiddenFlow {
    pub fn merge(&mut self, other: Self) {
        self.edges += other.edges;
        self.messages.sum += other.messages.sum;
        self.messages.absolute_sum += other.messages.absolute_sum;
        self.distribution.sum += other.distribution.sum;
        self.distribution.absolute_sum += other.distribution.absolute_sum;
    }

    /// The mean absolute value of a message.
    pub fn mean_magnitude(&self) -> f64 {
        self.messages.absolute_sum / (self.edges + TINY)
    }
}

/// What a lane knows of its region's vertices in one superstep, for one component of the message.
pub(crate) struct Observations<'a> {
    /// Each vertex's sum over the edges that the lane may read, with all its `components`.
    pub visible_sums: &'a [f64],
    pub component: usize,
    pub components: usize,
    pub flow: HiddenFlow,
    pub hidden_sending_degrees: &'a [f64],
    /// Visible and estimated together.
    pub receiving_degrees: &'a [f64],
    /// `None` unless degrees were released in the receiving direction too.
    pub hidden_receiving_degrees: Option<&'a [f64]>,
}

impl Observations<'_> {
    #[inline]
    fn visible_sum(&self, vertex: usize) -> f64 {
        self.visible_sums[vertex * self.components + self.component]
    }
}

/// One lane's estimates for one phase and one component of the message.
///
/// A vertex with the value `d` in the distribution has the estimate `factor · d + shift · |d|`.
#[derive(Default, Clone, Serialize, Deserialize)]
pub(crate) struct HiddenSums {
    #[serde(skip)]
    distribution: Vec<f64>,
    /// Of this region's distribution.
    moments: Moments,
    has_release: bool,
    /// What this region's vertices send along hidden edges in this superstep.
    own_flow: f64,
    factor: f64,
    shift: f64,
}

impl HiddenSums {
    /// The estimate for each vertex, after [`Self::predict`].
    #[inline]
    pub fn estimates(&self) -> impl Fn(usize) -> f64 + Sync {
        let &Self { factor, shift, .. } = self;
        let distribution = self.distribution.as_slice();
        move |vertex| distribution.get(vertex).map_or(0.0, |d| factor * d + shift * d.abs())
    }

    /// This region's part of the flow. `messages` gives, for each vertex, the mean and the mean
    /// absolute value of what its edges deliver.
    pub fn measure_flow(
        &mut self,
        hidden_sending_degrees: &[f64],
        messages: impl Iterator<Item = (f64, f64)>,
    ) -> HiddenFlow {
        let mut flow = HiddenFlow { distribution: self.moments, ..HiddenFlow::default() };
        for (&edges, (value, magnitude)) in hidden_sending_degrees.iter().zip(messages) {
            // A release counts a message that is not finite as zero.
            let (value, magnitude) =
                if magnitude.is_finite() { (value, magnitude) } else { (0.0, 0.0) };
            flow.edges += edges;
            flow.messages.sum += edges * value;
            flow.messages.absolute_sum += edges * magnitude;
        }
        self.own_flow = flow.messages.sum;
        flow
    }

    /// Brings the estimates up to date with this superstep's messages.
    pub fn predict(&mut self, observations: &Observations) {
        let flow = &observations.flow;
        if self.has_release {
            self.scale_to(flow.messages.sum, flow.mean_magnitude(), flow.distribution);
        } else {
            self.guess_from_visible_edges(observations);
        }
    }

    /// Takes a vertex's hidden edges to bring what its visible ones do, smoothed by one mean message.
    fn guess_from_visible_edges(&mut self, observations: &Observations) {
        let Observations { flow, receiving_degrees, hidden_receiving_degrees, .. } = observations;
        let mean_message = flow.messages.sum / (flow.edges + TINY);
        let guess = |vertex: usize| {
            let smoothed_sum = observations.visible_sum(vertex) + mean_message;
            let Some(hidden) = hidden_receiving_degrees else { return smoothed_sum };
            let visible_degree = receiving_degrees[vertex] - hidden[vertex];
            smoothed_sum * hidden[vertex] / (visible_degree + 1.0)
        };
        self.set_distribution((0..receiving_degrees.len()).map(guess).collect());
        let total = match hidden_receiving_degrees {
            Some(hidden) => mean_message * hidden.iter().sum::<f64>(),
            None => self.own_flow,
        };
        self.scale_to(total, 1.0, self.moments);
    }

    /// After [`Self::predict`], corrects the distribution by a release: each vertex's `noisy` sum,
    /// in units of the `clip`.
    pub fn correct(
        &mut self,
        observations: &Observations,
        noisy: impl Fn(usize) -> f64,
        clip: f64,
        noise_scale: f64,
    ) {
        let Observations { flow, hidden_sending_degrees, receiving_degrees, .. } = observations;
        let mean_magnitude = flow.mean_magnitude();
        if !(mean_magnitude > 0.0 && clip.is_normal()) {
            return;
        }
        let per_clip = 1.0 / clip;
        let estimate = self.estimates();
        let mut distribution = regression::denoise(
            receiving_degrees.len(),
            #[inline(always)]
            move |vertex: usize| {
                let guess = estimate(vertex) * per_clip;
                let visible = observations.visible_sum(vertex) * per_clip;
                let message = mean_magnitude * per_clip;
                let by_receiving = message * receiving_degrees[vertex];
                let by_sending = message * hidden_sending_degrees[vertex];
                DataPoint {
                    noisy: noisy(vertex),
                    guess,
                    features: [guess, visible, by_receiving, by_sending, message],
                    variance: visible.abs() + guess.abs(),
                }
            },
            noise_scale,
        );
        let has_negative_messages = flow.messages.sum < flow.messages.absolute_sum;
        let lower_bound = if has_negative_messages { f64::MIN } else { 0.0 };
        for sum in &mut distribution {
            *sum = (*sum * (clip / mean_magnitude)).max(lower_bound);
        }

        // Other regions' new distributions arrive only with the next superstep, so for this one the
        // region keeps its total.
        let total = self.factor * self.moments.sum + self.shift * self.moments.absolute_sum;
        self.set_distribution(distribution);
        self.has_release = true;
        self.scale_to(total, mean_magnitude, self.moments);
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, self);
        codec::write_array(out, &self.distribution);
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        *self = codec::read(input)?;
        self.distribution = codec::read_array(input)?;
        Ok(())
    }

    fn set_distribution(&mut self, distribution: Vec<f64>) {
        let mut moments = Moments::default();
        for value in &distribution {
            moments.sum += value;
            moments.absolute_sum += value.abs();
        }
        self.moments = moments;
        self.distribution = distribution;
    }

    /// Makes a distribution with these `moments`, in multiples of `unit`, add up to `total`. If no
    /// value is negative, that is a plain rescaling.
    fn scale_to(&mut self, total: f64, unit: f64, moments: Moments) {
        let Moments { sum, absolute_sum } = moments;
        self.factor = unit;
        self.shift = if absolute_sum > 0.0 { (total - unit * sum) / absolute_sum } else { 0.0 };
    }
}
