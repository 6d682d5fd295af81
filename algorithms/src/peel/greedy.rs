//! Peeling from scratch: always the lightest vertex, and of equals the one with the first id.

use super::Weighed;

/// A vertex's weight among those left, and its number.
pub(super) type Key = (u64, u32);

impl Weighed {
    /// Every vertex's number in the order of peeling, after its weight in steps when it went.
    pub fn greedy_order(&self) -> Vec<(u64, u32)> {
        let edges = self.graph.incoming();
        let weight =
            |vertex: usize| self.own[vertex] + edges.edges(vertex).map(|edge| edge.1).sum::<f64>();
        let mut queue =
            Queue::new((0..self.own.len()).map(|vertex| weight(vertex) as u64).collect());
        let mut order = Vec::with_capacity(self.own.len());
        while let Some((weight, vertex)) = queue.pop() {
            order.push((weight, vertex));
            edges
                .edges(vertex as usize)
                .for_each(|(other, weight)| queue.lower(other, weight as u64));
        }
        order
    }
}

const UNTOUCHED: u32 = u32::MAX;
const GONE: u32 = u32::MAX - 1;
const CHILDREN: usize = 4;

/// Vertices wait in a sorted list until their weight first falls, which keeps the heap small.
struct Queue {
    /// The lightest last.
    untouched: Vec<Key>,
    first_weights: Vec<u64>,
    heap: Vec<Key>,
    places: Vec<u32>,
}

impl Queue {
    fn new(weights: Vec<u64>) -> Self {
        let mut untouched: Vec<Key> = weights.iter().copied().zip(0..).collect();
        untouched.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            untouched,
            places: vec![UNTOUCHED; weights.len()],
            first_weights: weights,
            heap: Vec::new(),
        }
    }

    fn pop(&mut self) -> Option<Key> {
        while self.untouched.pop_if(|key| self.places[key.1 as usize] != UNTOUCHED).is_some() {}
        let lightest =
            match self.untouched.pop_if(|key| self.heap.first().is_none_or(|top| *key < *top)) {
                Some(key) => key,
                None if self.heap.is_empty() => return None,
                None => {
                    let top = self.heap.swap_remove(0);
                    self.sink_top();
                    top
                }
            };
        self.places[lightest.1 as usize] = GONE;
        Some(lightest)
    }

    fn lower(&mut self, vertex: u32, by: u64) {
        let mut at = match self.places[vertex as usize] {
            GONE => return,
            UNTOUCHED => {
                self.heap.push((self.first_weights[vertex as usize], vertex));
                self.heap.len() - 1
            }
            at => at as usize,
        };
        let key = (self.heap[at].0 - by, vertex);
        while at > 0 && key < self.heap[(at - 1) / CHILDREN] {
            self.put(at, self.heap[(at - 1) / CHILDREN]);
            at = (at - 1) / CHILDREN;
        }
        self.put(at, key);
    }

    fn sink_top(&mut self) {
        let (Some(&key), mut at) = (self.heap.first(), 0) else { return };
        let children =
            |at: usize, length: usize| at * CHILDREN + 1..length.min((at + 1) * CHILDREN + 1);
        while let Some(child) = children(at, self.heap.len()).min_by_key(|&child| self.heap[child])
            && self.heap[child] < key
        {
            self.put(at, self.heap[child]);
            at = child;
        }
        self.put(at, key);
    }

    fn put(&mut self, at: usize, key: Key) {
        self.heap[at] = key;
        self.places[key.1 as usize] = at as u32;
    }
}
