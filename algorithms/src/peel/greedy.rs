//! Greedy peeling from scratch: always the lightest vertex, and of equals the one with the first
//! id.

use super::weigh::Weighed;

/// A vertex's weight among those left, and its number. The least key is peeled first.
pub(super) type PeelKey = (u64, u32);

impl Weighed {
    /// The vertices in the order of peeling. Each is its weight in steps when it was removed, and
    /// its number.
    pub fn greedy_order(&self) -> Vec<(u64, u32)> {
        let edges = self.graph.incoming();
        let vertices = self.vertex_weights.len();
        let initial_weight = |vertex: usize| {
            let of_edges: f64 = edges.edges(vertex).map(|(_, weight)| weight).sum();
            (self.vertex_weights[vertex] + of_edges) as u64
        };
        let mut queue = PeelQueue::new((0..vertices).map(initial_weight).collect());
        let mut order = Vec::with_capacity(vertices);
        while let Some((weight, vertex)) = queue.pop() {
            order.push((weight, vertex));
            for (neighbour, edge_weight) in edges.edges(vertex as usize) {
                queue.decrease(neighbour, edge_weight as u64);
            }
        }
        order
    }
}

// The heap positions of vertices that are not in the heap.
const UNTOUCHED: u32 = u32::MAX;
const REMOVED: u32 = u32::MAX - 1;
/// How many children a node of the heap has.
const ARITY: usize = 4;

/// A priority queue with decrease-key. A vertex waits in a sorted list until its weight first
/// falls, and only then enters the heap, which keeps that small.
struct PeelQueue {
    /// Every vertex by its initial key, the lightest last. Those that have left it are skipped.
    untouched: Vec<PeelKey>,
    initial_weights: Vec<u64>,
    heap: Vec<PeelKey>,
    heap_positions: Vec<u32>,
}

impl PeelQueue {
    fn new(weights: Vec<u64>) -> Self {
        let mut untouched: Vec<PeelKey> = weights.iter().copied().zip(0..).collect();
        untouched.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            untouched,
            heap_positions: vec![UNTOUCHED; weights.len()],
            initial_weights: weights,
            heap: Vec::new(),
        }
    }

    fn pop(&mut self) -> Option<PeelKey> {
        while let Some(&(_, vertex)) = self.untouched.last()
            && self.heap_positions[vertex as usize] != UNTOUCHED
        {
            self.untouched.pop();
        }
        let beats_heap = |key: &mut PeelKey| self.heap.first().is_none_or(|top| *key < *top);
        let (weight, vertex) = self.untouched.pop_if(beats_heap).or_else(|| self.pop_heap())?;
        self.heap_positions[vertex as usize] = REMOVED;
        Some((weight, vertex))
    }

    fn decrease(&mut self, vertex: u32, by: u64) {
        let position = match self.heap_positions[vertex as usize] {
            REMOVED => return,
            UNTOUCHED => {
                self.heap.push((self.initial_weights[vertex as usize], vertex));
                self.heap.len() - 1
            }
            position => position as usize,
        };
        let (weight, _) = self.heap[position];
        self.sift_up(position, (weight - by, vertex));
    }

    fn pop_heap(&mut self) -> Option<PeelKey> {
        if self.heap.is_empty() {
            return None;
        }
        let top = self.heap.swap_remove(0);
        if let Some(&key) = self.heap.first() {
            self.sift_down(0, key);
        }
        Some(top)
    }

    fn sift_up(&mut self, mut position: usize, key: PeelKey) {
        while position > 0 {
            let parent = (position - 1) / ARITY;
            if key >= self.heap[parent] {
                break;
            }
            self.put(position, self.heap[parent]);
            position = parent;
        }
        self.put(position, key);
    }

    fn sift_down(&mut self, mut position: usize, key: PeelKey) {
        loop {
            let first_child = position * ARITY + 1;
            let children = first_child..self.heap.len().min(first_child + ARITY);
            match children.min_by_key(|&child| self.heap[child]) {
                Some(child) if self.heap[child] < key => {
                    self.put(position, self.heap[child]);
                    position = child;
                }
                _ => break,
            }
        }
        self.put(position, key);
    }

    fn put(&mut self, position: usize, key: PeelKey) {
        let (_, vertex) = key;
        self.heap[position] = key;
        self.heap_positions[vertex as usize] = position as u32;
    }
}
