//! The paths that the order of their hops does not rule out.

use super::entry::Entry;

/// A path to a vertex with the keyword: to a centre, and on from it.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub vertex: u32,
    pub hops: [Entry; 2],
}

/// Keeps each candidate unless k other vertices have one that is no longer in either hop.
/// Candidates must come in the order of their first hops.
pub(super) struct Front {
    pub count: usize,
    /// The k vertices with the shortest second hops so far, in that order.
    shortest: Vec<(u32, Entry)>,
    pub candidates: Vec<Candidate>,
}

impl Front {
    pub fn new(count: usize) -> Self {
        Self { count, shortest: Vec::new(), candidates: Vec::new() }
    }

    /// Returns false if no longer second hop could be kept either.
    pub fn offer(&mut self, candidate: Candidate) -> bool {
        let Candidate { vertex, hops: [_, second] } = candidate;
        let is_shorter = |(_, known): &(u32, Entry)| known.compare(&second).is_lt();
        if self.shortest.get(self.count - 1).is_some_and(is_shorter) {
            return false;
        }
        if let Some(at) = self.shortest.iter().position(|known| known.0 == vertex) {
            if is_shorter(&self.shortest[at]) {
                return true;
            }
            self.shortest.remove(at);
        }
        self.shortest.insert(self.shortest.partition_point(is_shorter), (vertex, second));
        self.shortest.truncate(self.count);
        self.candidates.push(candidate);
        true
    }
}
