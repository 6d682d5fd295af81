//! The filtering step before a search: which of the pattern's vertices could map to which rows.
//!
//! Twins have the same groups and the same structure, so one test serves all k vertices of a row.

use super::pattern::Pattern;
use super::succinct::SuccinctGraph;
use crate::bits::{members, set_of};

/// Later passes remove little, and the search copes with what is left.
const MAX_REFINEMENT_PASSES: usize = 4;

/// For each row, the set of the pattern's vertices that could map to it, as bits.
///
/// A pattern vertex is *compatible* with a row that has its groups and at least its degree,
/// provided that each of its neighbours is compatible with some neighbour of the row.
pub fn compatible_vertices(graph: SuccinctGraph, pattern: &Pattern) -> Vec<u64> {
    let mut compatible = filter_by_groups_and_degree(graph, pattern);
    refine_by_neighbours(graph, pattern, &mut compatible);
    compatible
}

fn filter_by_groups_and_degree(graph: SuccinctGraph, pattern: &Pattern) -> Vec<u64> {
    // With this index, a row is tested only against the vertices whose first group it has.
    let mut by_first_group = vec![0_u64; graph.group_count as usize];
    let mut without_groups = 0;
    for (vertex, groups) in pattern.groups.iter().enumerate() {
        let Some(&first) = groups.first() else {
            without_groups |= 1 << vertex;
            continue;
        };
        // A client may name a group that does not exist.
        if let Some(vertices) = by_first_group.get_mut(first as usize) {
            *vertices |= 1 << vertex;
        }
    }

    let compatible_with = |row: u32| {
        let row_groups = graph.groups.get(row);
        let mut with_first_group = without_groups;
        for &group in row_groups {
            with_first_group |= by_first_group[group as usize];
        }
        set_of(members(with_first_group).filter(|&vertex| {
            let mut other_groups = pattern.groups[vertex].iter().skip(1);
            other_groups.all(|group| row_groups.binary_search(group).is_ok())
                && graph.neighbours.span(row).len() >= pattern.degree(vertex)
        }))
    };
    (0..graph.groups.count() as u32).map(compatible_with).collect()
}

/// Removes a pattern vertex from a row if one of its neighbours has nowhere to go beside that row.
fn refine_by_neighbours(graph: SuccinctGraph, pattern: &Pattern, compatible: &mut [u64]) {
    let mut live_rows: Vec<usize> =
        (0..compatible.len()).filter(|&row| compatible[row] != 0).collect();
    for _ in 0..MAX_REFINEMENT_PASSES {
        let mut has_changed = false;
        live_rows.retain(|&row| {
            let mut unsupported = pattern.neighbours_of_set(compatible[row]);
            for &neighbour in graph.neighbours.get(row as u32) {
                unsupported &= !compatible[SuccinctGraph::row(neighbour) as usize];
                if unsupported == 0 {
                    return true;
                }
            }
            has_changed |= unsupported != 0;
            compatible[row] &= !pattern.neighbours_of_set(unsupported);
            compatible[row] != 0
        });
        if !has_changed {
            break;
        }
    }
}
