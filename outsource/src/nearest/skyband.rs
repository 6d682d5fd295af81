//! Prunes paths by the order of their hops alone, since the server cannot add two hops.
//!
//! One path *dominates* another if it is no longer in either hop. A path that is dominated by paths
//! to k other vertices cannot be among the k nearest. Those that remain are known as the k-skyband.

use super::entry::Entry;

/// A path from the start, through a centre, to a vertex with the keyword.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// Tells the targets of one query apart. It is not the vertex's real number.
    pub target: u32,
    pub hops: [Entry; 2],
}

/// Candidates must be offered in ascending order of their first hops. Every earlier one is then no
/// longer in the first hop, and only second hops need to be compared.
pub(super) struct Skyband {
    pub k: usize,
    /// The k targets with the shortest second hops so far, nearest first.
    nearest: Vec<SecondHop>,
    pub candidates: Vec<Candidate>,
}

struct SecondHop {
    target: u32,
    entry: Entry,
}

impl Skyband {
    pub fn new(k: usize) -> Self {
        Self { k, nearest: Vec::new(), candidates: Vec::new() }
    }

    /// Keeps `candidate` unless it is dominated. Returns false if k targets dominate it, in which
    /// case there is no use in offering any with a longer second hop.
    pub fn offer(&mut self, candidate: Candidate) -> bool {
        let Candidate { target, hops: [_, entry] } = candidate;
        let dominates = |earlier: &SecondHop| earlier.entry.compare(&entry).is_lt();
        if self.nearest.get(self.k - 1).is_some_and(dominates) {
            return false;
        }
        if let Some(position) = self.nearest.iter().position(|earlier| earlier.target == target) {
            if dominates(&self.nearest[position]) {
                return true;
            }
            self.nearest.remove(position);
        }
        let position = self.nearest.partition_point(dominates);
        self.nearest.insert(position, SecondHop { target, entry });
        self.nearest.truncate(self.k);
        self.candidates.push(candidate);
        true
    }
}
