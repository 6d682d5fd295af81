//! What the server can tell of sums of two hops, from their order alone.

use std::collections::BTreeMap;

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

/// The paper's answer: one candidate each for `count` vertices, in the order that it guesses.
pub(super) fn guessed(candidates: &[Candidate], count: usize) -> Vec<Candidate> {
    let mut best = BTreeMap::new();
    for candidate in candidates {
        let known = best.entry(candidate.vertex).or_insert(candidate);
        if !seems_no_longer(known, candidate) {
            *known = candidate;
        }
    }
    // Guesses are not transitive, so this is no sort that the library would do.
    let mut nearest: Vec<Candidate> = Vec::new();
    for candidate in best.into_values() {
        nearest
            .insert(nearest.partition_point(|known| seems_no_longer(known, candidate)), *candidate);
        nearest.truncate(count);
    }
    nearest
}

/// The paper's Algorithm 7.
fn seems_no_longer(one: &Candidate, other: &Candidate) -> bool {
    let ([a, b], [c, d]) = (ordered(one), ordered(other));
    match (a.compare(c).is_le(), b.compare(d).is_le()) {
        (true, true) => true,
        (false, false) => false,
        (true, false) => !is_outer_longer([a, b], [c, d]),
        (false, true) => is_outer_longer([c, d], [a, b]),
    }
}

fn ordered(Candidate { hops: [first, second], .. }: &Candidate) -> [&Entry; 2] {
    if first.compare(second).is_le() { [first, second] } else { [second, first] }
}

/// For a ≤ c ≤ d ≤ b: whether the halves show that a + b is the greater sum.
fn is_outer_longer([a, b]: [&Entry; 2], [c, d]: [&Entry; 2]) -> bool {
    d.compare_with_half(b).is_le()
        || (a.compare_with_half(d).is_ge() && c.compare_with_half(b).is_le())
}
