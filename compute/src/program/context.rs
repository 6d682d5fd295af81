use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::direction::Direction;
use crate::vertices::{DegreeView, Inbox, Vertices};

/// The vertex that a program is called for.
///
/// A degree is 0 or at least 1. Under a private pipeline degrees and weights may be estimates, and
/// are estimated only for the directions in which the program sends.
#[derive(Clone, Copy)]
pub struct Vertex<'a> {
    pub(crate) vertices: &'a Vertices,
    pub(crate) degrees: DegreeView<'a>,
    pub(crate) inboxes: &'a [Inbox<'a>],
    pub(crate) index: usize,
}

impl<'a> Vertex<'a> {
    /// Its id, as in the input. In a graph of ratings it starts with `user:` or `item:`.
    pub fn id(self) -> &'a str {
        self.vertices.id(self.index)
    }

    /// The numbers that [the graph](pregion_graph::Graph::with_data) gives it to start from.
    /// A private pipeline takes them to be public.
    pub fn data(self) -> &'a [f64] {
        self.vertices.data(self.index)
    }

    /// A whole number that no other vertex has. It depends on the placement.
    pub fn number(self) -> f64 {
        self.vertices.number(self.index)
    }

    /// Uniform numbers in [0, 1) that follow from the job's seed and the id alone.
    pub fn random(self) -> impl Iterator<Item = f64> + use<> {
        let seed = blake3::keyed_hash(&self.vertices.random_key, self.id().as_bytes());
        ChaCha8Rng::from_seed(seed.into()).random_iter()
    }

    /// How many edges leave it.
    #[inline]
    pub fn out_degree(self) -> f64 {
        self.degrees.counts[Direction::Out as usize][self.index]
    }

    /// How many edges reach it.
    #[inline]
    pub fn in_degree(self) -> f64 {
        self.degrees.counts[Direction::In as usize][self.index]
    }

    /// The total weight of the edges that leave it. With no weights, each edge weighs 1.
    #[inline]
    pub fn out_weight(self) -> f64 {
        self.degrees.weights[Direction::Out as usize][self.index]
    }

    /// The total weight of the edges that reach it.
    #[inline]
    pub fn in_weight(self) -> f64 {
        self.degrees.weights[Direction::In as usize][self.index]
    }

    /// Visits each message of this superstep as it was sent, with its edge's weight.
    ///
    /// There are any only in `apply`, and only if the program
    /// [asks for them](crate::VertexProgram::READS_EACH_MESSAGE). A private pipeline may leave some
    /// out; the combined message and the degree then make up for them with estimates.
    #[inline]
    pub fn for_each_message(self, mut visit: impl FnMut(&[f64], f64)) {
        self.inboxes.iter().for_each(|inbox| inbox.for_each_message(self.index, &mut visit));
    }
}

/// Which superstep a program is called in.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The iteration, from 0.
    pub iteration: u32,
    /// The phase within it, from 0.
    pub phase: usize,
    /// How many vertices the whole graph has.
    pub vertices: f64,
}
