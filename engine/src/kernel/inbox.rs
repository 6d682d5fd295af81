use pregion_graph::Adjacency;

use super::Field;
use crate::{Message, VertexProgram};

/// The messages on one set of edges, for programs that read them one by one.
#[derive(Clone, Copy)]
pub(crate) struct Inbox<'a> {
    rows: &'a Adjacency,
    messages: &'a [f64],
    width: usize,
    /// What every value of a message is if none was sent.
    nothing: f64,
}

impl<'a> Inbox<'a> {
    /// `rows` lists, for each vertex, positions in `messages`.
    pub fn new<P: VertexProgram>(rows: &'a Adjacency, messages: &'a Field<P::Message>) -> Self {
        let messages = bytemuck::cast_slice(messages.values());
        Self { rows, messages, width: P::Message::WIDTH, nothing: P::COMBINER.identity() }
    }

    #[inline]
    pub fn for_each_message(&self, vertex: usize, visit: &mut impl FnMut(&[f64], f64)) {
        for (source, weight) in self.rows.edges(vertex) {
            let message = &self.messages[source as usize * self.width..][..self.width];
            if message.iter().any(|&value| value != self.nothing) {
                visit(message, weight);
            }
        }
    }
}
