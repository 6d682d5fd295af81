//! Puts the regions' parts back together.

use pregion_dc_config::RegionId;

use super::Shard;
use crate::build::{Edge, Weight};
use crate::{Adjacency, Graph, Ids, Placement, Shape, VertexData};

impl Placement {
    /// The ids of all regions in one list, and where each is. `Err` is an id, and two regions that
    /// both hold it.
    pub fn merging(by_region: &[&Ids]) -> Result<(Ids, Self), (String, [RegionId; 2])> {
        let mut all = Vec::new();
        for (region, ids) in (0..).map(RegionId).zip(by_region) {
            all.extend(ids.iter().map(|id| (id, region)));
        }
        // This sort finds the runs that are in order already.
        all.sort_by(|a, b| Ids::compare(a.0.as_bytes(), b.0.as_bytes()));
        if let Some(pair) = all.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err((pair[0].0.to_owned(), [pair[0].1, pair[1].1]));
        }
        let mut ids = Ids::default();
        all.iter().for_each(|(id, _)| ids.push(id));
        Ok((ids, Vec::from_iter(all.into_iter().map(|(_, region)| region)).into()))
    }
}

impl Graph {
    /// The graph that has these `shards`, one for each region in order, and its placement.
    pub fn from_shards(shards: &[Shard]) -> Result<(Self, Placement), String> {
        let (ids, placement) =
            Placement::merging(&Vec::from_iter(shards.iter().map(|shard| &shard.ids)))
                .map_err(|_| "two regions hold the same vertex")?;
        let (mut numbers, mut data) = (vec![Vec::new(); shards.len()], VertexData::default());
        for (vertex, region) in (0..).zip(placement.regions()) {
            let own = &mut numbers[region.index()];
            data.push(shards[region.index()].data.get(own.len()).iter().copied());
            own.push(vertex);
        }
        let graph = match shards.iter().any(|shard| shard.local.is_weighted()) {
            true => joined::<f64>(ids, shards, &numbers),
            false => joined::<()>(ids, shards, &numbers),
        };
        let graph = graph.ok_or("the regions' shards do not fit together")?;
        let undirected = shards.iter().all(|shard| shard.undirected);
        let mixed_direction = shards.iter().any(|shard| shard.mixed_direction);
        Ok((Self { undirected, mixed_direction, data, ..graph }, placement))
    }
}

/// `numbers` gives each region's vertices their numbers in the whole.
fn joined<W: Weight>(ids: Ids, shards: &[Shard], numbers: &[Vec<u32>]) -> Option<Graph> {
    let renumbered = |rows: &Adjacency, sources: &[u32], targets: &[u32]| -> Vec<_> {
        let row = |(row, &target)| {
            let edge = move |(source, weight): (u32, f64)| Edge {
                source: sources[source as usize],
                target,
                weight: W::new(weight),
            };
            rows.edges(row).map(edge)
        };
        targets.iter().enumerate().flat_map(row).collect()
    };
    let ends = |region: RegionId, own_ends: &[u32]| -> Vec<_> {
        own_ends.iter().map(|&end| numbers[region.index()][end as usize]).collect()
    };
    let mut parts = Vec::new();
    for (at, shard) in shards.iter().enumerate() {
        (shard.region.index() == at).then_some(())?;
        parts.push(renumbered(&shard.local, &numbers[at], &numbers[at]));
        for border in &shard.borders {
            let theirs = &shards.get(border.peer.index())?.borders;
            let sent = &theirs.iter().find(|other| other.peer == shard.region)?.outgoing;
            let received = &border.incoming;
            (sent.digest == received.digest && sent.sources == received.sources).then_some(())?;
            (shards[border.peer.index()].region == border.peer).then_some(())?;
            let sources = ends(border.peer, &sent.own_ends);
            parts.push(renumbered(
                &received.edges,
                &sources,
                &ends(shard.region, &received.own_ends),
            ));
        }
    }
    Some(Graph::from_parts(ids, parts, Shape { undirected: false, keep_duplicates: true }))
}
