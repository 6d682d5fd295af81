//! Puts the regions' shards back together.

use pregion_dc_config::{Duplicates, RegionId};

use super::Shard;
use crate::adjacency::Adjacency;
use crate::edge::{Edge, Shape, Weight};
use crate::graph::Graph;
use crate::ids::Ids;
use crate::placement::Placement;
use crate::vertex_data::VertexData;

impl Placement {
    /// Merges the ids of all regions into one list, and says where each is. `Err` is an id, and two
    /// regions that both hold it.
    pub fn merging(by_region: &[&Ids]) -> Result<(Ids, Self), (String, [RegionId; 2])> {
        let mut all = Vec::new();
        for (region, ids) in (0..).map(RegionId).zip(by_region) {
            all.extend(ids.iter().map(|id| (id, region)));
        }
        // The stable sort is a merge sort, which makes use of the runs that are in order already.
        all.sort_by(|(a, _), (b, _)| Ids::compare(a.as_bytes(), b.as_bytes()));
        for (&(id, region), &(next_id, next_region)) in all.iter().zip(all.iter().skip(1)) {
            if id == next_id {
                return Err((id.to_owned(), [region, next_region]));
            }
        }
        let mut ids = Ids::default();
        let mut regions = Vec::with_capacity(all.len());
        for (id, region) in all {
            ids.push(id);
            regions.push(region);
        }
        Ok((ids, regions.into()))
    }
}

impl Graph {
    /// The graph that has these `shards`, one for each region in order, and its placement.
    pub fn from_shards(shards: &[Shard]) -> Result<(Self, Placement), String> {
        let ids_by_region: Vec<_> = shards.iter().map(|shard| &shard.ids).collect();
        let (ids, placement) =
            Placement::merging(&ids_by_region).map_err(|_| "two regions hold the same vertex")?;

        // For each region, the number in the whole graph of each of its vertices.
        let mut numbers = vec![Vec::new(); shards.len()];
        let mut data = VertexData::default();
        for (vertex, region) in (0..).zip(placement.regions()) {
            let in_shard = numbers[region.index()].len();
            data.push(shards[region.index()].data.get(in_shard).iter().copied());
            numbers[region.index()].push(vertex);
        }
        let graph = if shards.iter().any(|shard| shard.local.is_weighted()) {
            join_edges::<f64>(ids, shards, &numbers)
        } else {
            join_edges::<()>(ids, shards, &numbers)
        };
        let graph = graph.ok_or("the regions' shards do not fit together")?;
        let undirected = shards.iter().all(|shard| shard.undirected);
        let mixed_direction = shards.iter().any(|shard| shard.mixed_direction);
        let duplicates =
            shards.iter().find_map(|shard| shard.duplicates).unwrap_or(Duplicates::First);
        Ok((Self { undirected, mixed_direction, duplicates, data, ..graph }, placement))
    }
}

/// `None` if the shards are out of order, or if two disagree on the edges between them.
fn join_edges<W: Weight>(ids: Ids, shards: &[Shard], numbers: &[Vec<u32>]) -> Option<Graph> {
    if shards.iter().enumerate().any(|(index, shard)| shard.region.index() != index) {
        return None;
    }
    let in_whole_graph = |region: RegionId, vertices: &[u32]| -> Vec<u32> {
        vertices.iter().map(|&vertex| numbers[region.index()][vertex as usize]).collect()
    };
    let mut chunks = Vec::new();
    for (shard, own) in shards.iter().zip(numbers) {
        chunks.push(list_edges::<W>(&shard.local, own, own));
        for border in &shard.borders {
            let peer_borders = &shards.get(border.peer.index())?.borders;
            let sent = &peer_borders.iter().find(|other| other.peer == shard.region)?.outgoing;
            let received = &border.incoming;
            if sent.digest != received.digest || sent.sources != received.sources {
                return None;
            }
            let sources = in_whole_graph(border.peer, &sent.own_ends);
            let targets = in_whole_graph(shard.region, &received.own_ends);
            chunks.push(list_edges(&received.edges, &sources, &targets));
        }
    }
    Some(Graph::from_chunks(ids, chunks, Shape::VERBATIM))
}

/// The edges of `rows`, with neighbours renumbered by `sources`, and rows by `targets`.
fn list_edges<W: Weight>(rows: &Adjacency, sources: &[u32], targets: &[u32]) -> Vec<Edge<W>> {
    let mut edges = Vec::with_capacity(rows.edge_count());
    for (row, &target) in targets.iter().enumerate() {
        for (source, weight) in rows.edges(row) {
            edges.push(Edge { source: sources[source as usize], target, weight: W::new(weight) });
        }
    }
    edges
}
