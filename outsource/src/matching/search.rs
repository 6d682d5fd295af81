//! Lists a pattern's matches in the published graph. This is the paper's PGP: backtracking directly
//! on the succinct graph, without decomposing the pattern.
//!
//! Every match is a shift of one whose first vertex is in column 0, so only those are listed.
//!
//! The search is pruned by *failing sets* (Han, Kim, Gu, Park and Han). A dead end returns the set
//! of the pattern's vertices whose images caused it. If a vertex is not in that set, no other image
//! for it could help, so the search backtracks past it.
//!
//! Each vertex tries its images in ascending order of rows. The client's check for repeats relies
//! on that.

use std::collections::HashMap;
use std::rc::Rc;

use super::pattern::Pattern;
use super::plan::{OrderedVertex, Plan};
use super::succinct::SuccinctGraph;
use crate::bits::{self, members};

/// Returned in place of a failing set after a match. It contains every vertex, so it prunes
/// nothing.
const FOUND_MATCH: u64 = u64::MAX;
/// A longer list of neighbours is filtered once for each pattern vertex, and the result is cached.
const MAX_UNCACHED_DEGREE: usize = 32;
/// Past so many words the cache is emptied, so that memory does not grow with the search.
const MAX_CACHE_WORDS: usize = 1 << 22;
/// About what an entry of the cache takes beside its list.
const CACHE_ENTRY_WORDS: usize = 32;
/// In neighbours visited.
const WORK_BETWEEN_POLLS: usize = 1 << 14;

/// Is called with each candidate, and returns whether the search should go on. It is also polled
/// with `None` now and then, so that it can stop a search that finds nothing.
pub type Visitor<'a> = &'a mut dyn FnMut(Option<&[u32]>) -> bool;

/// Lists the candidates for a connected `pattern`, and returns whether it got to the end.
pub fn search(graph: SuccinctGraph, pattern: &Pattern, visit: Visitor) -> bool {
    run_plan(graph, &Plan::new(graph, pattern), visit)
}

/// As [`search`], for a caller that needs to see the plan first.
pub(super) fn run_plan(graph: SuccinctGraph, plan: &Plan, visit: Visitor) -> bool {
    if !plan.is_feasible {
        return true;
    }
    let mut backtracker = Backtracker {
        graph,
        compatible: &plan.compatible,
        order: &plan.order,
        images: vec![0; plan.order.len()],
        cache: HashMap::new(),
        cache_words: 0,
        work_since_poll: 0,
        visit,
    };
    let first_vertex = plan.order[0].vertex;
    for (row, &compatible) in plan.compatible.iter().enumerate() {
        if bits::contains(compatible, first_vertex) {
            backtracker.images[first_vertex] = SuccinctGraph::vertex(row as u32, 0);
            if backtracker.extend(1).is_none() {
                return false;
            }
        }
    }
    true
}

struct Backtracker<'a, 'v> {
    graph: SuccinctGraph<'a>,
    compatible: &'a [u64],
    order: &'a [OrderedVertex],
    /// The partial match: the published vertex that each pattern vertex maps to.
    images: Vec<u32>,
    /// For a row and a pattern vertex, the row's neighbours that are compatible with the vertex.
    cache: HashMap<(u32, usize), Rc<[u32]>>,
    cache_words: usize,
    work_since_poll: usize,
    visit: Visitor<'v>,
}

impl Backtracker<'_, '_> {
    /// Completes the match of the first `depth` vertices in every possible way. Returns the failing
    /// set, or `None` if the visitor stopped the search.
    fn extend(&mut self, depth: usize) -> Option<u64> {
        let graph = self.graph;
        let order = self.order;
        let Some(&OrderedVertex { vertex, parents, ancestors }) = order.get(depth) else {
            return (self.visit)(Some(&self.images)).then_some(FOUND_MATCH);
        };

        // The image must be adjacent to those of all parents. The pivot has the fewest neighbours.
        let pivot = members(parents).min_by_key(|&parent| graph.degree(self.images[parent]))?;
        let other_parents = parents & !(1 << pivot);
        let pivot_row = SuccinctGraph::row(self.images[pivot]);
        let pivot_column = SuccinctGraph::column(self.images[pivot]);
        let cached;
        let mut neighbours = graph.neighbours.get(pivot_row);
        if neighbours.len() > MAX_UNCACHED_DEGREE {
            cached = self.compatible_neighbours(pivot_row, vertex);
            neighbours = &cached;
        }
        if !self.count_work(1 + neighbours.len()) {
            return None;
        }

        let mut failing_set = ancestors;
        for &neighbour in neighbours {
            let image = graph.shifted(neighbour, pivot_column);
            if !self.is_compatible(image, vertex)
                || !members(other_parents).all(|parent| graph.has_edge(image, self.images[parent]))
            {
                continue;
            }
            let conflict = order[..depth].iter().find(|other| self.images[other.vertex] == image);
            if let Some(other) = conflict {
                failing_set |= other.ancestors;
                continue;
            }
            self.images[vertex] = image;
            let child_failing_set = self.extend(depth + 1)?;
            if !bits::contains(child_failing_set, vertex) {
                // The dead end has nothing to do with this vertex, so its other images are skipped.
                let has_matched = failing_set == FOUND_MATCH;
                return Some(if has_matched { FOUND_MATCH } else { child_failing_set });
            }
            failing_set |= child_failing_set;
        }
        Some(failing_set)
    }

    /// Polls the visitor when that is due, and returns whether to go on.
    #[inline]
    fn count_work(&mut self, work: usize) -> bool {
        self.work_since_poll += work;
        if self.work_since_poll <= WORK_BETWEEN_POLLS {
            return true;
        }
        self.work_since_poll = 0;
        (self.visit)(None)
    }

    #[inline]
    fn is_compatible(&self, image: u32, vertex: usize) -> bool {
        bits::contains(self.compatible[SuccinctGraph::row(image) as usize], vertex)
    }

    fn compatible_neighbours(&mut self, row: u32, vertex: usize) -> Rc<[u32]> {
        if let Some(cached) = self.cache.get(&(row, vertex)) {
            return Rc::clone(cached);
        }
        if self.cache_words > MAX_CACHE_WORDS {
            self.cache = HashMap::new();
            self.cache_words = 0;
        }
        let neighbours = self.graph.neighbours.get(row);
        let filtered: Rc<[u32]> =
            neighbours.iter().copied().filter(|&image| self.is_compatible(image, vertex)).collect();
        self.work_since_poll += neighbours.len();
        self.cache_words += CACHE_ENTRY_WORDS + filtered.len();
        self.cache.insert((row, vertex), Rc::clone(&filtered));
        filtered
    }
}
