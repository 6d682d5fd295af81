//! Builds the alignment table, which decides the vertices that become each other's twins.
//!
//! Every edge is copied to all k columns, so the fewest are added if the columns look alike and few
//! edges run between them. The graph is therefore partitioned into k blocks, and vertices at the
//! same position in a breadth-first search of their blocks share a row.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::fmt::Display;

use pregion_common::Error;
use pregion_graph::Adjacency;
use rand::RngExt;

use crate::secret::Secret;

/// Fills the cells of a row that has fewer than k real vertices.
pub(super) const PADDING: u32 = u32::MAX;
/// With fewer, METIS may end up with an empty block, and then it prints to standard output.
const MIN_VERTICES_PER_BLOCK: usize = 32;

pub(super) struct AlignmentTable {
    /// The number of columns.
    pub k: usize,
    /// The vertex in each cell, row by row.
    pub cells: Vec<u32>,
}

impl AlignmentTable {
    /// Twins always have the same type, which `types` gives for each vertex.
    ///
    /// They also have the same label `groups` wherever there are enough such vertices. A row is
    /// published with the groups of all its vertices, so mixing them would multiply the server's
    /// candidates by k for each of a pattern's vertices.
    pub fn new(
        edges: &Adjacency,
        types: &[Option<u32>],
        groups: &[Vec<u32>],
        k: usize,
    ) -> Result<Self, Error> {
        let blocks = partition(edges, k)?;
        let class = |vertex: usize| (types[vertex], &groups[vertex]);
        let class_and_block = |vertex: usize| (class(vertex), blocks[vertex]);

        // The sorts are stable, so a rank counts in breadth-first order within a class and a block.
        let mut order = breadth_first_order(edges, &blocks);
        order.sort_by_key(|&vertex| class_and_block(vertex));
        let mut ranks = vec![0; order.len()];
        for vertices in order.chunk_by(|&a, &b| class_and_block(a) == class_and_block(b)) {
            for (rank, &vertex) in vertices.iter().enumerate() {
                ranks[vertex] = rank;
            }
        }
        order.sort_by_key(|&vertex| (class(vertex), ranks[vertex]));

        let mut cells = Vec::new();
        for same_type in order.chunk_by_mut(|&a, &b| types[a] == types[b]) {
            for row in same_type.chunks_mut(k) {
                row.sort_by_key(|&vertex| blocks[vertex]);
                cells.extend(row.iter().map(|&vertex| vertex as u32));
                cells.extend(std::iter::repeat_n(PADDING, k - row.len()));
            }
        }
        Ok(Self { k, cells })
    }

    /// Shuffles the rows, and rotates each by a random number of columns. A published id then says
    /// nothing of blocks, degrees or padding, and each copy of an edge is as likely to be the real
    /// one.
    pub fn shuffled(self, secret: &Secret) -> Self {
        let k = self.k;
        let mut rng = secret.rng("turns", 0);
        let mut cells = Vec::with_capacity(self.cells.len());
        for row in secret.permutation("rows", self.cells.len() / k) {
            let row = &self.cells[row as usize * k..][..k];
            let (front, back) = row.split_at(rng.random_range(0..k));
            cells.extend_from_slice(back);
            cells.extend_from_slice(front);
        }
        Self { k, cells }
    }

    /// For each row, the column and the number of each of its real vertices.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (u32, usize)>> {
        self.cells.chunks(self.k).map(|row| {
            let real_cells = row.iter().enumerate().filter(|&(_, &vertex)| vertex != PADDING);
            real_cells.map(|(column, &vertex)| (column as u32, vertex as usize))
        })
    }
}

/// The block of each vertex, from a k-way partition that cuts few edges.
fn partition(edges: &Adjacency, k: usize) -> Result<Vec<metis::Idx>, Error> {
    let vertex_count = edges.row_count();
    let mut blocks: Vec<_> = (0..vertex_count).map(|vertex| (vertex % k) as metis::Idx).collect();
    if vertex_count < MIN_VERTICES_PER_BLOCK * k || edges.edge_count() == 0 {
        return Ok(blocks);
    }
    let mut offsets = vec![0];
    for vertex in 0..vertex_count {
        offsets.push(offsets[vertex] + edges.row(vertex).len() as metis::Idx);
    }
    let neighbours = bytemuck::cast_slice(edges.neighbours());
    let graph = metis::Graph::new(1, k as metis::Idx, &offsets, neighbours).map_err(metis_error)?;
    graph.part_kway(&mut blocks).map_err(metis_error)?;
    Ok(blocks)
}

fn metis_error(cause: impl Display) -> Error {
    Error::System(format!("cannot partition the graph: {cause}"))
}

/// Each search stays within its block, and starts at the unvisited vertex of the highest degree.
fn breadth_first_order(edges: &Adjacency, blocks: &[metis::Idx]) -> Vec<usize> {
    let mut roots: Vec<usize> = (0..blocks.len()).collect();
    roots.sort_by_key(|&vertex| Reverse(edges.row(vertex).len()));
    let mut is_visited = vec![false; blocks.len()];
    let mut order = Vec::new();
    let mut queue = VecDeque::new();
    for root in roots {
        if is_visited[root] {
            continue;
        }
        is_visited[root] = true;
        queue.push_back(root);
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            for &next in edges.row(vertex) {
                let next = next as usize;
                if blocks[next] == blocks[root] && !is_visited[next] {
                    is_visited[next] = true;
                    queue.push_back(next);
                }
            }
        }
    }
    order
}
