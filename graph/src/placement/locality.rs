//! A placement with few crossing edges, by restreamed linear deterministic greedy partitioning
//! (Stanton and Kliot, KDD 2012; Nishimura and Ugander, KDD 2013).
//!
//! In each pass the regions start empty. Each vertex in turn joins the region that has most of its
//! neighbours, discounted by how full that region is. A neighbour that has not had its turn counts
//! where the last pass left it.

use pregion_dc_config::{RegionId, Regions};

use super::Placement;
use crate::adjacency::Adjacency;
use crate::graph::Graph;
use crate::hashing::hashed_fraction;

const PASSES: usize = 5;

impl Placement {
    /// Places the vertices so that few edges cross between regions. No region gets more than its
    /// share of them, rounded up. Weights and directions play no part.
    ///
    /// Where a vertex goes depends on the edges, so a run with this placement claims no guarantee.
    pub fn by_locality(graph: &Graph, regions: &Regions, seed: u64) -> Self {
        let vertices = graph.ids.len();
        let neighbours = Neighbours::of(graph);
        let key = blake3::derive_key("pregion locality 1", &seed.to_le_bytes());
        let first = (hashed_fraction(&key, "first vertex") * vertices as f64) as usize;
        let order = neighbours.breadth_first_order(first);

        let mut homes: Vec<Option<RegionId>> = vec![None; vertices];
        let mut neighbours_in = vec![0_u64; regions.count()];
        for _ in 0..PASSES {
            let mut loads = Loads::empty(regions, vertices);
            for &vertex in &order {
                neighbours_in.fill(0);
                for neighbour in neighbours.around(vertex) {
                    if let Some(home) = homes[neighbour as usize] {
                        neighbours_in[home.index()] += 1;
                    }
                }
                homes[vertex as usize] = Some(loads.add_to_best(&neighbours_in));
            }
        }
        let homes: Vec<_> = homes.into_iter().flatten().collect();
        Self { depends_on_edges: true, ..homes.into() }
    }
}

/// A graph's edges, from either end.
struct Neighbours<'a> {
    incoming: &'a Adjacency,
    /// `None` if `incoming` already lists each edge at both ends.
    outgoing: Option<Adjacency>,
}

impl<'a> Neighbours<'a> {
    fn of(graph: &'a Graph) -> Self {
        let outgoing = (!graph.undirected).then(|| graph.incoming.transposed(graph.ids.len()));
        Self { incoming: &graph.incoming, outgoing }
    }

    fn around(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let row = vertex as usize;
        let targets = self.outgoing.as_ref().map_or(&[][..], |outgoing| outgoing.row(row));
        let both = self.incoming.row(row).iter().chain(targets).copied();
        both.filter(move |&neighbour| neighbour != vertex)
    }

    /// In this order, all but one vertex of each component have a neighbour before them.
    fn breadth_first_order(&self, first: usize) -> Vec<u32> {
        let vertices = self.incoming.row_count();
        let mut order = Vec::with_capacity(vertices);
        let mut is_seen = vec![false; vertices];
        let mut visited = 0;
        for root in (first..vertices).chain(0..first) {
            if !std::mem::replace(&mut is_seen[root], true) {
                order.push(root as u32);
            }
            while let Some(&vertex) = order.get(visited) {
                visited += 1;
                for neighbour in self.around(vertex) {
                    if !std::mem::replace(&mut is_seen[neighbour as usize], true) {
                        order.push(neighbour);
                    }
                }
            }
        }
        order
    }
}

/// How many vertices each region has been given in this pass, and how many it may have.
struct Loads {
    taken: Vec<f64>,
    capacities: Vec<f64>,
}

impl Loads {
    fn empty(regions: &Regions, vertices: usize) -> Self {
        let total: f64 = regions.iter().map(|region| region.share).sum();
        let capacity = |share: f64| (share / total * vertices as f64).ceil();
        Self {
            taken: vec![0.0; regions.count()],
            capacities: regions.iter().map(|region| capacity(region.share)).collect(),
        }
    }

    /// Ties go to the emptiest region. A full one scores (0, 0), so any with room beats it.
    fn add_to_best(&mut self, neighbours_in: &[u64]) -> RegionId {
        let mut best = 0;
        let mut best_score = (0.0, 0.0);
        for (region, &neighbours) in neighbours_in.iter().enumerate() {
            let capacity = self.capacities[region];
            let room = (capacity - self.taken[region]) / capacity.max(1.0);
            let score = (neighbours as f64 * room, room);
            if score > best_score {
                best = region;
                best_score = score;
            }
        }
        self.taken[best] += 1.0;
        RegionId(best as u8)
    }
}
