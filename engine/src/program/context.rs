use crate::kernel::{Degrees, Vertices};

/// The vertex that a program is looking at.
///
/// A degree is 0 or at least 1. Under a private pipeline it may be an estimate, and so a fraction.
#[derive(Clone, Copy)]
pub struct Vertex<'a> {
    pub(crate) vertices: &'a Vertices,
    pub(crate) degrees: &'a Degrees,
    pub(crate) index: usize,
}

impl<'a> Vertex<'a> {
    /// Its id, as in the input.
    pub fn id(self) -> &'a str {
        self.vertices.id(self.index)
    }

    /// How many edges leave it.
    #[inline]
    pub fn out_degree(self) -> f64 {
        self.degrees.outgoing[self.index]
    }

    /// How many edges reach it.
    #[inline]
    pub fn in_degree(self) -> f64 {
        self.degrees.incoming[self.index]
    }
}

/// Where the job stands.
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
