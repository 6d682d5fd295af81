//! The owner's check that the published graph has the anonymity that was asked for.
//!
//! It shares no step with the code that built the graph. It expands all k columns, and it measures
//! each earth mover's distance by simulating the transport, where the builder uses a closed form.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::alignment::PADDING;
use super::attributed::Label;
use super::original::{OriginalGraph, PublishedLabel};
use super::succinct::SuccinctGraph;
use crate::folders::layout::server_section;
use crate::folders::{OwnerFolder, ServerFolder};

/// Allows for rounding, and for the tolerance that the builder gives t.
const DISTANCE_TOLERANCE: f64 = 1e-8;

/// A property that the published graph lacks.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Violation {
    #[error("it holds more than the succinct graph")]
    ExtraSections,
    #[error("it has another k or size than the owner chose")]
    WrongSize,
    #[error("shifting its columns is no automorphism of a simple undirected graph")]
    NotAutomorphic,
    #[error("the order of its lists could say something")]
    UnsortedLists,
    #[error("a vertex is missing from the alignment table, or is in it twice")]
    InvalidTable,
    #[error("a real edge is missing")]
    MissingEdge,
    #[error("a row's labels are not its vertices' groups")]
    WrongGroups,
    #[error("a group of {attribute} is too small, or further than t = {t}")]
    WeakGroup { attribute: String, t: f64 },
}

/// Returns a sentence for each property that holds, or the first violation.
pub(crate) fn verify(owner: &OwnerFolder, server: &ServerFolder) -> Result<Vec<String>, Violation> {
    let original = OriginalGraph::of(owner);
    if server.store.arrays().count() != server_section::SCHEME_DATA + SuccinctGraph::SECTION_COUNT {
        return Err(Violation::ExtraSections);
    }
    let mut findings = vec![check_structure(original, SuccinctGraph::of(server))?];
    findings.extend(check_generalisation(original)?);
    Ok(findings)
}

fn check_structure(original: OriginalGraph, published: SuccinctGraph) -> Result<String, Violation> {
    let k = original.k;
    let row_count = published.neighbours.count();
    let cell_count = original.table.len();
    if published.k != k || row_count * k as usize != cell_count {
        return Err(Violation::WrongSize);
    }
    let expanded = ExpandedGraph::new(published);
    if !expanded.is_automorphic() {
        return Err(Violation::NotAutomorphic);
    }
    let is_sorted =
        |row| published.neighbours.get(row).is_sorted() && published.groups.get(row).is_sorted();
    if !(0..row_count as u32).all(is_sorted) {
        return Err(Violation::UnsortedLists);
    }
    let cell_of = cell_of_each_vertex(original)?;
    check_real_edges(original, &expanded, &cell_of)?;
    check_row_groups(original, published, &cell_of)?;
    Ok(format!(
        "each of {cell_count} vertices has {} twin(s), over {} edges that include all real ones",
        k - 1,
        expanded.edge_count()
    ))
}

/// All columns of the published graph. A vertex is numbered by its cell, as `row * k + column`.
struct ExpandedGraph {
    k: u32,
    /// Each list is sorted.
    neighbours: Vec<Vec<u32>>,
}

impl ExpandedGraph {
    fn new(published: SuccinctGraph) -> Self {
        let k = published.k;
        let mut neighbours = Vec::new();
        for row in 0..published.neighbours.count() as u32 {
            for column in 0..k {
                let shifted_cell = |&stored: &u32| {
                    SuccinctGraph::row(stored) * k + (SuccinctGraph::column(stored) + column) % k
                };
                let mut cells: Vec<u32> =
                    published.neighbours.get(row).iter().map(shifted_cell).collect();
                cells.sort_unstable();
                neighbours.push(cells);
            }
        }
        Self { k, neighbours }
    }

    fn has_edge(&self, from: u32, to: u32) -> bool {
        self.neighbours[from as usize].binary_search(&to).is_ok()
    }

    fn edge_count(&self) -> usize {
        self.neighbours.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// Whether it is simple and undirected, and a shift by one column maps it onto itself.
    fn is_automorphic(&self) -> bool {
        let next_twin = |cell: u32| cell / self.k * self.k + (cell + 1) % self.k;
        self.neighbours.par_iter().enumerate().all(|(from, neighbours)| {
            let from = from as u32;
            let has_no_duplicates = neighbours.is_sorted_by(|a, b| a < b);
            has_no_duplicates
                && neighbours.iter().all(|&to| {
                    to != from
                        && self.has_edge(to, from)
                        && self.has_edge(next_twin(to), next_twin(from))
                })
        })
    }
}

/// Inverts the alignment table.
fn cell_of_each_vertex(original: OriginalGraph) -> Result<BTreeMap<u32, u32>, Violation> {
    let mut cell_of = BTreeMap::new();
    for (cell, &vertex) in original.table.iter().enumerate() {
        if vertex != PADDING && cell_of.insert(vertex, cell as u32).is_some() {
            return Err(Violation::InvalidTable);
        }
    }
    if cell_of.len() != original.edges.count() {
        return Err(Violation::InvalidTable);
    }
    Ok(cell_of)
}

fn check_real_edges(
    original: OriginalGraph,
    expanded: &ExpandedGraph,
    cell_of: &BTreeMap<u32, u32>,
) -> Result<(), Violation> {
    for (&vertex, &cell) in cell_of {
        for neighbour in original.edges.get(vertex) {
            if !expanded.has_edge(cell, cell_of[neighbour]) {
                return Err(Violation::MissingEdge);
            }
        }
    }
    Ok(())
}

/// Checks that each row is published with the groups of its real vertices, and no others.
fn check_row_groups(
    original: OriginalGraph,
    published: SuccinctGraph,
    cell_of: &BTreeMap<u32, u32>,
) -> Result<(), Violation> {
    let mut groups_by_row = vec![BTreeSet::new(); published.neighbours.count()];
    for (&vertex, &cell) in cell_of {
        let row = (cell / original.k) as usize;
        for &label in original.vertex_labels.get(vertex) {
            groups_by_row[row].insert(original.published_label(label).group);
        }
    }
    for (row, groups) in groups_by_row.iter().enumerate() {
        if !groups.iter().eq(published.groups.get(row as u32)) {
            return Err(Violation::WrongGroups);
        }
    }
    Ok(())
}

/// Checks that each group is large enough, is within t, and belongs to one attribute alone.
fn check_generalisation(original: OriginalGraph) -> Result<Vec<String>, Violation> {
    let mut attributes: BTreeMap<_, Vec<(Label, PublishedLabel)>> = BTreeMap::new();
    for number in 0..original.label_count() {
        let label = original.label(number);
        let labels = attributes.entry((label.kind.clone(), label.attribute.clone())).or_default();
        labels.push((label, original.published_label(number)));
    }

    let mut findings = Vec::new();
    let mut seen_groups = BTreeSet::new();
    for mut labels in attributes.into_values() {
        labels.sort_by(|(a, _), (b, _)| a.compare_values(b));
        let mut positions_by_group: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (position, (_, published)) in labels.iter().enumerate() {
            positions_by_group.entry(published.group).or_default().push(position);
        }

        let (first_label, PublishedLabel { is_numeric, t, .. }) = &labels[0];
        let attribute = first_label.describe_attribute();
        let min_size = labels.len().min(original.group_size as usize);
        let mut max_distance = 0.0_f64;
        for (&group, positions) in &positions_by_group {
            let distance = earth_movers_distance(positions, labels.len(), *is_numeric);
            max_distance = max_distance.max(distance);
            let is_unshared = seen_groups.insert(group);
            let is_within_t = max_distance <= t + DISTANCE_TOLERANCE;
            if !is_unshared || positions.len() < min_size || !is_within_t {
                return Err(Violation::WeakGroup { attribute, t: *t });
            }
        }
        if !first_label.is_type() {
            findings.push(format!(
                "{attribute}: {} group(s), at a distance of at most {max_distance:.4}",
                positions_by_group.len()
            ));
        }
    }
    Ok(findings)
}

/// The earth mover's distance from the uniform distribution on the positions in `group` to that on
/// all `label_count` positions. If they are ordered, the first and the last are 1 apart; if not,
/// any two are.
pub(super) fn earth_movers_distance(group: &[usize], label_count: usize, is_ordered: bool) -> f64 {
    // To keep masses whole, each member supplies `label_count` and each position takes
    // `group.len()`.
    let total_mass = (group.len() * label_count) as f64;
    if !is_ordered {
        // A member keeps what its own position takes, and moves the rest a distance of 1.
        return (group.len() * (label_count - group.len())) as f64 / total_mass;
    }
    // On a line, it is optimal to fill the positions from the left.
    let mut demand = vec![group.len(); label_count];
    let mut to = 0;
    let mut work = 0.0;
    for &from in group {
        let mut supply = label_count;
        while supply > 0 {
            let moved = supply.min(demand[to]);
            work += (moved * from.abs_diff(to)) as f64 / (label_count - 1).max(1) as f64;
            supply -= moved;
            demand[to] -= moved;
            if demand[to] == 0 {
                to += 1;
            }
        }
    }
    work / total_mass
}
