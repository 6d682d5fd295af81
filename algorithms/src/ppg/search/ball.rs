//! A search for shortest paths that can be paused: breadth first if all edges are equally long,
//! and else Dijkstra's.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::length::{Length, PackedReach, Reach};
use super::network::Network;

/// How many vertices ahead a breadth-first search asks for memory.
const LOOKAHEAD: usize = 8;

thread_local! {
    /// Arrays as long as the graph, kept so that a small search costs little.
    static SPARE: RefCell<Vec<Arrays>> = const { RefCell::new(Vec::new()) };
}

pub(super) struct Ball<'a> {
    network: &'a Network<'a>,
    arrays: Arrays,
    /// How many vertices have had their edges followed.
    expanded: usize,
    /// The nearest of the others.
    next: Option<(Length, u32)>,
    /// The sum of [`Network::cost`] so far.
    pub work: usize,
}

#[derive(Default)]
struct Arrays {
    /// A bit for each vertex, which fits the cache where the labels do not.
    is_found: Vec<u64>,
    /// For each vertex that is found, the nearest source so far.
    labels: Vec<PackedReach>,
    found: Vec<u32>,
    /// Not needed breadth first, where vertices are found in order.
    settled: Vec<u32>,
    queue: BinaryHeap<Reverse<(Length, u32)>>,
}

/// What is known of a distance.
#[derive(Clone, Copy)]
pub(super) enum Bound {
    Exact(Reach),
    AtLeast(Length),
}

impl Bound {
    pub fn least(self) -> Length {
        match self {
            Self::Exact(reach) => reach.length,
            Self::AtLeast(length) => length,
        }
    }

    pub fn exact(self) -> Option<Reach> {
        match self {
            Self::Exact(reach) => Some(reach),
            Self::AtLeast(_) => None,
        }
    }
}

impl<'a> Ball<'a> {
    pub fn new(network: &'a Network<'a>, sources: impl IntoIterator<Item = u32>) -> Self {
        let mut arrays = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        if arrays.labels.len() < network.vertex_count {
            // With room for the next private graph.
            let room = network.vertex_count + network.vertex_count / 64;
            (arrays.labels, arrays.is_found) = (vec![[0; 3]; room], vec![0; room.div_ceil(64)]);
        }
        let mut ball = Self { network, arrays, expanded: 0, next: None, work: 0 };
        for source in sources {
            if !ball.has(source) {
                ball.label(source, Reach::at(source));
            }
        }
        ball.work = ball.arrays.found.len();
        ball.advance();
        ball
    }

    #[inline]
    pub fn has(&self, vertex: u32) -> bool {
        self.arrays.is_found[vertex as usize / 64] >> (vertex % 64) & 1 == 1
    }

    /// The nearest source that has reached `vertex` so far.
    #[inline]
    pub fn get(&self, vertex: u32) -> Option<Reach> {
        self.has(vertex).then(|| Reach::unpacked(self.arrays.labels[vertex as usize]))
    }

    /// Every vertex that is nearer has had its edges followed.
    #[inline]
    pub fn radius(&self) -> Length {
        self.next.map_or(Length::FAR, |next| next.0)
    }

    /// No path that is still to be found is shorter.
    #[inline]
    pub fn floor(&self) -> Length {
        self.radius() + self.network.spread.shortest
    }

    #[inline]
    pub fn bound(&self, vertex: u32) -> Bound {
        let floor = self.floor();
        self.get(vertex)
            .filter(|reach| reach.length <= floor)
            .map_or(Bound::AtLeast(floor), Bound::Exact)
    }

    /// The work that there will have been after the next step.
    #[inline]
    pub fn work_ahead(&self) -> usize {
        self.work + self.next.map_or(0, |next| self.network.cost(next.1))
    }

    /// Every vertex with a label.
    pub fn found(&self) -> &[u32] {
        &self.arrays.found
    }

    /// Vertices by rising distance, and how far any other must be.
    pub fn nearest(&self) -> (&[u32], Length) {
        match self.network.spread.is_uniform() {
            true => (&self.arrays.found, self.floor()),
            false => (&self.arrays.settled, self.radius()),
        }
    }

    pub fn grow(&mut self) {
        self.grow_where(|_, _| true);
    }

    /// Follows the edges of one more vertex. Each better label is kept if `admits` says so.
    #[inline]
    pub fn grow_where(&mut self, mut admits: impl FnMut(u32, Reach) -> bool) {
        let Some((_, vertex)) = self.next else { return };
        let (network, from) = (self.network, Reach::unpacked(self.arrays.labels[vertex as usize]));
        let is_uniform = network.spread.is_uniform();
        network.for_each_edge(
            vertex,
            #[inline(always)]
            |to, length| {
                let reach = from.further(length);
                let is_better = !self.has(to)
                    || (!is_uniform
                        && reach.length < Reach::unpacked(self.arrays.labels[to as usize]).length);
                if is_better && admits(to, reach) {
                    self.label(to, reach);
                }
            },
        );
        (self.expanded, self.work) = (self.expanded + 1, self.work + network.cost(vertex));
        self.advance();
    }

    #[inline(always)]
    fn label(&mut self, vertex: u32, reach: Reach) {
        if !self.has(vertex) {
            self.arrays.is_found[vertex as usize / 64] |= 1 << (vertex % 64);
            self.arrays.found.push(vertex);
        }
        self.arrays.labels[vertex as usize] = reach.packed();
        if !self.network.spread.is_uniform() {
            self.arrays.queue.push(Reverse((reach.length, vertex)));
        }
    }

    #[inline]
    fn advance(&mut self) {
        let Arrays { labels, found, settled, queue, .. } = &mut self.arrays;
        let current = |vertex: u32| (Reach::unpacked(labels[vertex as usize]).length, vertex);
        if self.network.spread.is_uniform() {
            self.next = found.get(self.expanded).copied().map(current);
            // Each vertex is two dependent cache misses, which are fetched in two stages.
            if let Some(&later) = found.get(self.expanded + 2 * LOOKAHEAD) {
                prefetch(&labels[later as usize]);
                prefetch(self.network.neighbours.start(later));
            }
            if let Some(&soon) = found.get(self.expanded + LOOKAHEAD) {
                prefetch(self.network.neighbours.get(soon).as_ptr());
            }
        } else {
            self.next = std::iter::from_fn(|| Some(queue.pop()?.0))
                .find(|&entry| entry == current(entry.1));
            settled.extend(self.next.map(|next| next.1));
            if let Some(&Reverse((_, soon))) = queue.peek() {
                prefetch(&labels[soon as usize]);
                prefetch(self.network.neighbours.start(soon));
            }
        }
    }
}

impl Drop for Ball<'_> {
    fn drop(&mut self) {
        let mut arrays = std::mem::take(&mut self.arrays);
        arrays.found.drain(..).for_each(|vertex| arrays.is_found[vertex as usize / 64] = 0);
        arrays.settled.clear();
        arrays.queue.clear();
        SPARE.with_borrow_mut(|spare| spare.push(arrays));
    }
}

#[inline(always)]
fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch is only a hint, whatever the address, and every x86-64 has it.
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0)
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Gives back the memory that this thread's searches have kept.
pub(super) fn release_spares() {
    SPARE.take();
}
