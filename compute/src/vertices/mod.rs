//! What a vertex program can learn about a vertex: its id, its degrees and its messages.

mod degrees;
mod inbox;
mod order;

pub(crate) use degrees::{DegreeView, Degrees};
pub(crate) use inbox::Inbox;
pub(crate) use order::Vertices;
