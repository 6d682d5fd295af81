//! What each vertex receives over the edges that a lane may not read.
//!
//! A release gives the *shape* of those sums across vertices. Their *total* is known afresh in each
//! superstep, since what the hidden edges deliver is what vertices send along them. Scaling the
//! last shape to that total keeps a stale release useful.

use serde::{Deserialize, Serialize};

use super::TINY;
use super::regression::{self, Sample};
use crate::codec::{self, Malformed};

/// A lane's view of the hidden edges in one superstep, summed over the regions above the lane.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Traffic {
    edges: f64,
    /// The sum of the messages on them, and of those messages' sizes.
    flow: f64,
    size: f64,
    /// The same two sums for the shapes.
    shape_net: f64,
    shape_gross: f64,
}

impl Traffic {
    pub fn merge(&mut self, other: Self) {
        self.edges += other.edges;
        self.flow += other.flow;
        self.size += other.size;
        self.shape_net += other.shape_net;
        self.shape_gross += other.shape_gross;
    }

    /// The mean size of a message.
    pub fn unit(&self) -> f64 {
        self.size / (self.edges + TINY)
    }
}

/// What a lane knows of its region's vertices in one superstep.
pub(crate) struct Evidence<'a> {
    /// Each vertex's sum over the edges that the lane may read.
    pub sums: &'a [f64],
    /// Which value of the message this is about, and how many there are.
    pub part: (usize, usize),
    pub traffic: Traffic,
    /// The estimated hidden degrees in the sending direction.
    pub hidden_sending: &'a [f64],
    /// The degrees in the receiving direction, and their hidden part if that was released.
    pub receiving: &'a [f64],
    pub hidden_receiving: Option<&'a [f64]>,
}

impl Evidence<'_> {
    #[inline]
    fn seen(&self, vertex: usize) -> f64 {
        self.sums[vertex * self.part.1 + self.part.0]
    }
}

/// One lane's estimates for one phase and one value of the message.
#[derive(Default, Clone, Serialize, Deserialize)]
pub(crate) struct HiddenSums {
    #[serde(skip)]
    shape: Vec<f64>,
    net: f64,
    gross: f64,
    is_released: bool,
    own_flow: f64,
    /// The estimate is `factor · shape + shift · |shape|`.
    factor: f64,
    shift: f64,
}

impl HiddenSums {
    /// The estimate for each vertex, after [`Self::predict`].
    #[inline]
    pub fn estimates(&self) -> impl Fn(usize) -> f64 + Sync {
        let (shape, factor, shift) = (self.shape.as_slice(), self.factor, self.shift);
        move |vertex| shape.get(vertex).map_or(0.0, |shape| factor * shape + shift * shape.abs())
    }

    /// This region's part of the traffic, from each vertex's hidden degree, and the mean value and
    /// mean size of what its edges carry.
    pub fn traffic(
        &mut self,
        hidden_sending: &[f64],
        messages: impl Iterator<Item = (f64, f64)>,
    ) -> Traffic {
        let mut traffic =
            Traffic { shape_net: self.net, shape_gross: self.gross, ..Traffic::default() };
        for (&edges, (message, size)) in hidden_sending.iter().zip(messages) {
            let (message, size) = if size.is_finite() { (message, size) } else { (0.0, 0.0) };
            traffic.edges += edges;
            traffic.flow += edges * message;
            traffic.size += edges * size;
        }
        self.own_flow = traffic.flow;
        traffic
    }

    /// Brings the estimates up to date with this superstep's messages.
    pub fn predict(&mut self, evidence: &Evidence) {
        let Evidence { traffic, receiving, hidden_receiving, .. } = evidence;
        if self.is_released {
            return self.scale_to(
                traffic.flow,
                traffic.unit(),
                traffic.shape_net,
                traffic.shape_gross,
            );
        }
        // With no release yet, hidden edges are taken to bring what the visible ones do.
        let mean = traffic.flow / (traffic.edges + TINY);
        let guess = |vertex: usize| match hidden_receiving {
            Some(hidden) => {
                (evidence.seen(vertex) + mean) * hidden[vertex]
                    / (receiving[vertex] - hidden[vertex] + 1.0)
            }
            None => evidence.seen(vertex) + mean,
        };
        self.set_shape((0..receiving.len()).map(guess).collect());
        let total =
            hidden_receiving.map_or(self.own_flow, |hidden| mean * hidden.iter().sum::<f64>());
        self.scale_to(total, 1.0, self.net, self.gross);
    }

    /// Takes in a release, after [`Self::predict`]: each vertex's `noisy` sum in units of the
    /// `clip`, with noise of this `scale`.
    pub fn correct(
        &mut self,
        evidence: &Evidence,
        noisy: impl Fn(usize) -> f64,
        clip: f64,
        scale: f64,
    ) {
        let Evidence { traffic, hidden_sending, receiving, .. } = evidence;
        let unit = traffic.unit();
        if !(unit > 0.0 && clip.is_normal()) {
            return;
        }
        let (per_clip, estimate) = (1.0 / clip, self.estimates());
        let mut shape = regression::denoise(
            receiving.len(),
            #[inline(always)]
            move |vertex: usize| {
                let [guess, seen, unit] =
                    [estimate(vertex), evidence.seen(vertex), unit].map(|value| value * per_clip);
                let features =
                    [guess, seen, unit * receiving[vertex], unit * hidden_sending[vertex], unit];
                Sample { noisy: noisy(vertex), guess, features, variance: seen.abs() + guess.abs() }
            },
            scale,
        );
        let least = if traffic.flow < traffic.size { f64::MIN } else { 0.0 };
        shape.iter_mut().for_each(|sum| *sum = (*sum * (clip / unit)).max(least));

        // Other regions' new shapes arrive only with the next superstep, so this one keeps its total.
        let total = self.factor * self.net + self.shift * self.gross;
        self.set_shape(shape);
        self.is_released = true;
        self.scale_to(total, unit, self.net, self.gross);
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, self);
        codec::write_array(out, &self.shape);
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        *self = codec::read(input)?;
        codec::read_array(input).map(|shape| self.shape = shape)
    }

    fn set_shape(&mut self, shape: Vec<f64>) {
        (self.net, self.gross) =
            shape.iter().fold((0.0, 0.0), |(net, gross), s| (net + s, gross + s.abs()));
        self.shape = shape;
    }

    /// Makes shapes in units of `unit`, with these sums, add up to `total`. If none is negative,
    /// that is a plain rescaling.
    fn scale_to(&mut self, total: f64, unit: f64, net: f64, gross: f64) {
        self.factor = unit;
        self.shift = if gross > 0.0 { (total - unit * net) / gross } else { 0.0 };
    }
}
