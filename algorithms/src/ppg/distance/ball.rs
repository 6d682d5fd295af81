//! A shortest-path search that can be paused: breadth first if all edges are equally long, and else
//! Dijkstra's.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::joined_graph::JoinedGraph;
use super::length::Length;
use super::path::{PackedPath, PathTo};

/// How many vertices ahead a breadth-first search prefetches.
const LOOKAHEAD: usize = 8;

thread_local! {
    /// Buffers as long as the graph are reused, so that a small search costs little.
    static BUFFER_POOL: RefCell<Vec<Buffers>> = const { RefCell::new(Vec::new()) };
}

/// The vertices within some distance of a set of sources. It grows one vertex at a time.
pub(crate) struct Ball<'a> {
    graph: &'a JoinedGraph<'a>,
    buffers: Buffers,
    /// How many vertices have been expanded, which is to have their edges followed.
    expanded: usize,
    /// The distance and the number of the vertex to expand next, which is the nearest of the
    /// others.
    next: Option<(Length, u32)>,
    /// The sum of [`JoinedGraph::cost`] so far.
    pub work: usize,
}

#[derive(Default)]
struct Buffers {
    /// A bit for each vertex, which fits the cache where the labels do not.
    is_reached: Vec<u64>,
    /// For each vertex that has been reached, the shortest path so far to a source.
    labels: Vec<PackedPath>,
    /// The vertices in the order that they were reached. Breadth first, this is also the queue.
    reached: Vec<u32>,
    /// Only for Dijkstra's: the vertices whose distance is final, and the priority queue.
    settled: Vec<u32>,
    queue: BinaryHeap<Reverse<(Length, u32)>>,
}

/// What is known of a distance.
#[derive(Clone, Copy)]
pub(crate) enum Bound {
    Exact(PathTo),
    AtLeast(Length),
}

impl Bound {
    pub fn lower(self) -> Length {
        match self {
            Self::Exact(path) => path.length,
            Self::AtLeast(length) => length,
        }
    }

    pub fn exact(self) -> Option<PathTo> {
        match self {
            Self::Exact(path) => Some(path),
            Self::AtLeast(_) => None,
        }
    }
}

impl<'a> Ball<'a> {
    pub fn new(graph: &'a JoinedGraph<'a>, sources: impl IntoIterator<Item = u32>) -> Self {
        let mut buffers = BUFFER_POOL.with_borrow_mut(Vec::pop).unwrap_or_default();
        if buffers.labels.len() < graph.vertex_count {
            // With room for the next private graph.
            let capacity = graph.vertex_count + graph.vertex_count / 64;
            buffers.labels = vec![[0; 3]; capacity];
            buffers.is_reached = vec![0; capacity.div_ceil(64)];
        }
        let mut ball = Self { graph, buffers, expanded: 0, next: None, work: 0 };
        for source in sources {
            if !ball.has_reached(source) {
                ball.set_label(source, PathTo::itself(source));
            }
        }
        ball.work = ball.buffers.reached.len();
        ball.choose_next();
        ball
    }

    /// The shortest path so far from `vertex` to a source.
    #[inline]
    pub fn path_from(&self, vertex: u32) -> Option<PathTo> {
        self.has_reached(vertex).then(|| self.label(vertex))
    }

    /// Every vertex that is nearer than this has been expanded.
    #[inline]
    pub fn radius(&self) -> Length {
        self.next.map_or(Length::INFINITE, |(distance, _)| distance)
    }

    /// No path that is still to be found is shorter than this.
    #[inline]
    pub fn horizon(&self) -> Length {
        self.radius() + self.graph.stats.shortest
    }

    /// What is known so far of the distance from `vertex` to the sources.
    #[inline]
    pub fn bound(&self, vertex: u32) -> Bound {
        let horizon = self.horizon();
        match self.path_from(vertex) {
            Some(path) if path.length <= horizon => Bound::Exact(path),
            _ => Bound::AtLeast(horizon),
        }
    }

    /// The work that there will have been once the ball has grown again.
    #[inline]
    pub fn work_after_growing(&self) -> usize {
        self.work + self.next.map_or(0, |(_, vertex)| self.graph.cost(vertex))
    }

    /// Every vertex that has been reached.
    pub fn reached(&self) -> &[u32] {
        &self.buffers.reached
    }

    /// The vertices whose distance is final, nearest first, and how far any other must be.
    pub fn settled(&self) -> (&[u32], Length) {
        if self.graph.stats.is_uniform() {
            (&self.buffers.reached, self.horizon())
        } else {
            (&self.buffers.settled, self.radius())
        }
    }

    /// Expands one more vertex.
    pub fn grow(&mut self) {
        self.grow_where(|_, _| true);
    }

    /// Expands one more vertex. Each neighbour that gets a shorter path is shown to `admits`, which
    /// may prune it.
    #[inline]
    pub fn grow_where(&mut self, mut admits: impl FnMut(u32, PathTo) -> bool) {
        let Some((_, vertex)) = self.next else { return };
        let graph = self.graph;
        let from = self.label(vertex);
        let is_uniform = graph.stats.is_uniform();
        graph.for_each_edge(
            vertex,
            #[inline(always)]
            |neighbour, length| {
                let path = from.extended(length);
                // Breadth first, the first path to a vertex is a shortest one.
                let is_shorter = !self.has_reached(neighbour)
                    || (!is_uniform && path.length < self.label(neighbour).length);
                if is_shorter && admits(neighbour, path) {
                    self.set_label(neighbour, path);
                }
            },
        );
        self.expanded += 1;
        self.work += graph.cost(vertex);
        self.choose_next();
    }

    #[inline]
    fn has_reached(&self, vertex: u32) -> bool {
        self.buffers.is_reached[vertex as usize / 64] >> (vertex % 64) & 1 == 1
    }

    /// Only for a vertex that has been reached. Others have labels left over from earlier searches.
    #[inline(always)]
    fn label(&self, vertex: u32) -> PathTo {
        PathTo::unpack(self.buffers.labels[vertex as usize])
    }

    #[inline(always)]
    fn set_label(&mut self, vertex: u32, path: PathTo) {
        if !self.has_reached(vertex) {
            self.buffers.is_reached[vertex as usize / 64] |= 1 << (vertex % 64);
            self.buffers.reached.push(vertex);
        }
        self.buffers.labels[vertex as usize] = path.pack();
        if !self.graph.stats.is_uniform() {
            self.buffers.queue.push(Reverse((path.length, vertex)));
        }
    }

    #[inline]
    fn choose_next(&mut self) {
        self.next = if self.graph.stats.is_uniform() {
            self.next_breadth_first()
        } else {
            self.next_by_dijkstra()
        };
    }

    #[inline]
    fn next_breadth_first(&self) -> Option<(Length, u32)> {
        let reached = &self.buffers.reached;
        // Each vertex is two dependent cache misses: where its edges start, and then the edges.
        if let Some(&later) = reached.get(self.expanded + 2 * LOOKAHEAD) {
            self.prefetch_vertex(later);
        }
        if let Some(&soon) = reached.get(self.expanded + LOOKAHEAD) {
            prefetch(self.graph.neighbours.get(soon).as_ptr());
        }
        let &vertex = reached.get(self.expanded)?;
        Some((self.label(vertex).length, vertex))
    }

    #[inline]
    fn next_by_dijkstra(&mut self) -> Option<(Length, u32)> {
        loop {
            let Reverse((distance, vertex)) = self.buffers.queue.pop()?;
            let is_stale = distance != self.label(vertex).length;
            if is_stale {
                continue;
            }
            self.buffers.settled.push(vertex);
            if let Some(&Reverse((_, soon))) = self.buffers.queue.peek() {
                self.prefetch_vertex(soon);
            }
            return Some((distance, vertex));
        }
    }

    #[inline(always)]
    fn prefetch_vertex(&self, vertex: u32) {
        prefetch(&self.buffers.labels[vertex as usize]);
        prefetch(self.graph.neighbours.start(vertex));
    }
}

impl Drop for Ball<'_> {
    /// Clears only what the search touched, and returns the buffers to the pool.
    fn drop(&mut self) {
        let mut buffers = std::mem::take(&mut self.buffers);
        for vertex in buffers.reached.drain(..) {
            buffers.is_reached[vertex as usize / 64] = 0;
        }
        buffers.settled.clear();
        buffers.queue.clear();
        BUFFER_POOL.with_borrow_mut(|pool| pool.push(buffers));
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
pub(super) fn release_buffers() {
    BUFFER_POOL.take();
}
