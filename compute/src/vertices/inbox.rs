use pregion_graph::Adjacency;

/// The uncombined messages on one set of edges, for programs that read them one by one.
#[derive(Clone, Copy)]
pub(crate) struct Inbox<'a> {
    /// For each vertex, the positions of its messages.
    pub rows: &'a Adjacency,
    /// The messages, of `width` values each.
    pub values: &'a [f64],
    pub width: usize,
    /// The combiner's identity, which fills a message that was not sent.
    pub identity: f64,
}

impl Inbox<'_> {
    #[inline]
    pub fn for_each_message(&self, vertex: usize, visit: &mut impl FnMut(&[f64], f64)) {
        for (position, weight) in self.rows.edges(vertex) {
            let message = &self.values[position as usize * self.width..][..self.width];
            if message.iter().any(|&value| value != self.identity) {
                visit(message, weight);
            }
        }
    }
}
