//! The alignment table: rows of k vertices that become each other's twins.

use std::cmp::Reverse;
use std::collections::VecDeque;

use pregion_engine::Error;
use pregion_graph::Adjacency;

/// In place of a vertex, where a row is padded.
pub(super) const PADDING: u32 = u32::MAX;
/// Below so many vertices a block, METIS may find a block empty, and then prints to standard output.
const FEWEST_PER_BLOCK: usize = 32;

/// Returns the rows, one after another. `kinds` are the vertices' types, which twins must share.
///
/// Twins also share their `groups` wherever there are enough such vertices. A row has all of its
/// vertices' groups, so mixing them would multiply the server's candidates by k for each pattern vertex.
pub(super) fn table(
    edges: &Adjacency,
    kinds: &[Option<u32>],
    groups: &[Vec<u32>],
    k: usize,
) -> Result<Vec<u32>, Error> {
    let blocks = partition(edges, k)?;
    let class = |vertex: usize| (kinds[vertex], &groups[vertex]);
    let mut order = breadth_first(edges, &blocks);
    order.sort_by_key(|&vertex| (class(vertex), blocks[vertex]));
    let mut ranks = vec![0; order.len()];
    for run in order.chunk_by(|&a, &b| (class(a), blocks[a]) == (class(b), blocks[b])) {
        run.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex] = rank);
    }
    order.sort_by_key(|&vertex| (class(vertex), ranks[vertex]));

    let mut table = Vec::new();
    for row in order.chunk_by_mut(|&a, &b| kinds[a] == kinds[b]).flat_map(|kind| kind.chunks_mut(k))
    {
        row.sort_by_key(|&vertex| blocks[vertex]);
        table.extend(
            row.iter().map(|&vertex| vertex as u32).chain(std::iter::repeat(PADDING)).take(k),
        );
    }
    Ok(table)
}

fn partition(edges: &Adjacency, k: usize) -> Result<Vec<metis::Idx>, Error> {
    let count = edges.row_count();
    let mut blocks = Vec::from_iter((0..count).map(|vertex| (vertex % k) as metis::Idx));
    if count >= FEWEST_PER_BLOCK * k && edges.edge_count() > 0 {
        let mut starts = vec![0];
        (0..count)
            .for_each(|vertex| starts.push(starts[vertex] + edges.row(vertex).len() as metis::Idx));
        let failed = |cause: &dyn std::fmt::Display| {
            Error::System(format!("cannot partition the graph: {cause}"))
        };
        let graph = metis::Graph::new(
            1,
            k as metis::Idx,
            &starts,
            bytemuck::cast_slice(edges.neighbours()),
        );
        graph
            .map_err(|cause| failed(&cause))?
            .part_kway(&mut blocks)
            .map_err(|cause| failed(&cause))?;
    }
    Ok(blocks)
}

/// Within each block, from its vertices of the highest degree.
fn breadth_first(edges: &Adjacency, blocks: &[metis::Idx]) -> Vec<usize> {
    let mut roots = Vec::from_iter(0..blocks.len());
    roots.sort_by_key(|&vertex| Reverse(edges.row(vertex).len()));
    let (mut is_seen, mut order, mut queue) =
        (vec![false; blocks.len()], Vec::new(), VecDeque::new());
    for root in roots {
        let mut is_new = |vertex: &usize| {
            blocks[*vertex] == blocks[root] && !std::mem::replace(&mut is_seen[*vertex], true)
        };
        queue.extend(Some(root).filter(&mut is_new));
        while let Some(vertex) = queue.pop_front() {
            order.push(vertex);
            queue.extend(edges.row(vertex).iter().map(|&next| next as usize).filter(&mut is_new));
        }
    }
    order
}
