//! Prepares a search: filters the rows, and picks the order in which to match the pattern's
//! vertices.

use std::cmp::Reverse;

use super::compatibility::compatible_vertices;
use super::pattern::Pattern;
use super::succinct::SuccinctGraph;
use crate::bits::{self, members};

/// Rows per edge are compared as integers, after multiplying by this.
const SELECTIVITY_SCALE: usize = 1024;

pub(super) struct Plan {
    /// For each row, the set of the pattern's vertices that could map to it.
    pub compatible: Vec<u64>,
    /// False if some pattern vertex is compatible with no row, so that there is no match.
    pub is_feasible: bool,
    /// The matching order. Every vertex but the first is adjacent to an earlier one.
    pub order: Vec<OrderedVertex>,
}

/// One of the pattern's vertices, and how it depends on those before it. The sets are bits.
pub(super) struct OrderedVertex {
    pub vertex: usize,
    /// Its neighbours that come before it.
    pub parents: u64,
    /// Itself, its parents, their parents, and so on.
    pub ancestors: u64,
}

impl Plan {
    pub fn new(graph: SuccinctGraph, pattern: &Pattern) -> Self {
        let compatible = compatible_vertices(graph, pattern);
        let mut row_counts = vec![0; pattern.vertex_count()];
        for &vertices in &compatible {
            for vertex in members(vertices) {
                row_counts[vertex] += 1;
            }
        }
        let is_feasible = !row_counts.contains(&0);
        Self { compatible, is_feasible, order: matching_order(pattern, &row_counts) }
    }
}

/// The vertex that is greatest in the derived order is matched next.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// Leaves come last, since they multiply the partial matches and rule few out.
    is_inner: bool,
    /// Each parent beyond the first closes a cycle, which prunes the search.
    parent_count: u32,
    rows_per_edge: Reverse<usize>,
}

/// `row_counts` has the number of rows that each pattern vertex is compatible with.
fn matching_order(pattern: &Pattern, row_counts: &[usize]) -> Vec<OrderedVertex> {
    let priority = |vertex: usize, placed: u64| {
        let degree = pattern.degree(vertex).max(1);
        Priority {
            is_inner: degree > 1,
            parent_count: (pattern.neighbours[vertex] & placed).count_ones(),
            rows_per_edge: Reverse(SELECTIVITY_SCALE * row_counts[vertex] / degree),
        }
    };
    let mut order: Vec<OrderedVertex> = Vec::new();
    let mut placed = 0;
    let mut eligible = bits::set_of(0..pattern.vertex_count());
    while let Some(vertex) = members(eligible).max_by_key(|&vertex| priority(vertex, placed)) {
        let parents = pattern.neighbours[vertex] & placed;
        let mut ancestors = 1 << vertex;
        for earlier in &order {
            if bits::contains(parents, earlier.vertex) {
                ancestors |= earlier.ancestors;
            }
        }
        order.push(OrderedVertex { vertex, parents, ancestors });
        placed |= 1 << vertex;
        eligible = pattern.neighbours_of_set(placed) & !placed;
    }
    order
}
