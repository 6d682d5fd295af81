//! Builds the index for subgraph matching: generalises the labels, and makes the graph
//! k-automorphic.

use pregion_common::Error;
use pregion_graph::Adjacency;
use pregion_graph::store::Store;

use super::alignment::AlignmentTable;
use super::anonymity::Anonymity;
use super::attributed::Attributed;
use super::generalise::Generalisation;
use super::original::OriginalGraph;
use super::succinct::SuccinctGraph;
use crate::folders::Outsourced;
use crate::folders::layout::server_section;
use crate::scheme::Scheme;

impl Outsourced {
    /// Builds an anonymised graph for [subgraph matching](crate::Client::matches).
    pub fn matching(graph: &Attributed, anonymity: &Anonymity) -> Result<Self, Error> {
        let normalised = graph.normalised();
        let graph = normalised.as_ref().unwrap_or(graph);
        anonymity.check(graph)?;
        let k = anonymity.k as usize;
        let mut built = Self::begin(Scheme::Match, &graph.ids)?;

        let generalisation = Generalisation::new(graph, anonymity, &built.secret)?;
        let vertices = 0..graph.ids.len();
        let types: Vec<_> = vertices.clone().map(|vertex| graph.type_of(vertex)).collect();
        let groups: Vec<_> =
            vertices.map(|vertex| groups_of(vertex, graph, &generalisation)).collect();
        let table = AlignmentTable::new(&graph.edges, &types, &groups, k)?.shuffled(&built.secret);

        let store = &mut built.server_store;
        publish(store, &graph.edges, &table, &groups, generalisation.group_count);
        let published = SuccinctGraph::read(store, server_section::SCHEME_DATA);
        let edge_count = published.neighbours.values().len() * k / 2;

        built.facts = generalisation.facts;
        built.facts.push(format!(
            "with k = {k}, the published graph has {} vertices and {edge_count} edges",
            table.cells.len()
        ));
        let group_size = anonymity.group_size as u32;
        let labels = &generalisation.labels;
        OriginalGraph::write(&mut built.owner_store, graph, table, group_size, labels);
        Ok(built.finish())
    }
}

fn groups_of(vertex: usize, graph: &Attributed, generalisation: &Generalisation) -> Vec<u32> {
    let labels = graph.vertex_labels.row(vertex);
    sorted_set(labels.iter().map(|&label| generalisation.labels[label as usize].group).collect())
}

#[derive(Clone, Copy, Default)]
struct Cell {
    row: u32,
    column: u32,
}

/// Writes the published graph in the sections that [`SuccinctGraph::read`] reads.
fn publish(
    store: &mut Store,
    edges: &Adjacency,
    table: &AlignmentTable,
    groups: &[Vec<u32>],
    group_count: u32,
) {
    let k = table.k as u32;
    let mut cell_of = vec![Cell::default(); edges.row_count()];
    for (row, twins) in table.rows().enumerate() {
        for (column, vertex) in twins {
            cell_of[vertex] = Cell { row: row as u32, column };
        }
    }

    store.push(vec![k, group_count]);
    // Each edge is copied to every column, and only the copy that starts in column 0 is stored.
    store.push_each(table.rows().map(|twins| {
        let mut neighbours = Vec::new();
        for (column, vertex) in twins {
            for &neighbour in edges.row(vertex) {
                let cell = cell_of[neighbour as usize];
                neighbours.push(SuccinctGraph::vertex(cell.row, (cell.column + k - column) % k));
            }
        }
        sorted_set(neighbours)
    }));
    // Twins must look alike, so each gets the groups of all of them.
    store.push_each(
        table.rows().map(|twins| {
            sorted_set(twins.flat_map(|(_, vertex)| &groups[vertex]).copied().collect())
        }),
    );
}

fn sorted_set(mut numbers: Vec<u32>) -> Vec<u32> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
