//! Cuts a graph into one shard per region.

use pregion_dc_config::{RegionId, Regions};
use rayon::prelude::*;

use super::{Border, Crossing, Shard};
use crate::adjacency::Adjacency;
use crate::graph::Graph;
use crate::ids::Ids;
use crate::placement::Placement;
use crate::ranked_set::{RankedSet, set_bits};

/// One region's vertices.
struct Members {
    ids: Ids,
    /// Their numbers in the whole graph.
    numbers: Vec<u32>,
    /// The same numbers. A vertex's rank here is its number within the region.
    set: RankedSet,
}

/// The edges from one region into another, or into itself.
struct EdgeGroup {
    /// Sources still have their numbers in the whole graph.
    edges: Adjacency,
    /// For each row, its vertex's number within its region.
    targets: Vec<u32>,
}

/// All the edges into one region, numbered as shards hold them.
struct EdgesInto {
    local: Adjacency,
    /// The crossing from each region, as that region holds it. `None` for the region itself.
    as_sent: Vec<Option<Crossing>>,
    /// The same crossings, as this region holds them.
    as_received: Vec<Option<Crossing>>,
}

impl Graph {
    /// One shard for each of `regions`, in order.
    ///
    /// # Panics
    /// If `placement` was made for another graph or for more regions.
    pub fn into_shards(self, placement: &Placement, regions: &Regions) -> Vec<Shard> {
        let Self { ids, incoming, undirected, mixed_direction, duplicates, data, .. } = self;
        let duplicates = Some(duplicates);
        if regions.count() == 1 {
            return vec![Shard {
                region: RegionId(0),
                undirected,
                mixed_direction,
                duplicates,
                ids,
                data,
                local: incoming,
                borders: Vec::new(),
            }];
        }
        let region_of = placement.regions();
        let vertices = ids.len();
        assert_eq!(region_of.len(), vertices, "the placement is another graph's");

        let members = Members::of_each_region(&ids, region_of, regions.count());
        let groups_by_receiver: Vec<_> = (0..regions.count())
            .into_par_iter()
            .with_max_len(1)
            .map(|receiver| group_by_sender(&incoming, region_of, &members, receiver))
            .collect();
        // The whole graph goes before the crossings are copied, which lowers the peak of memory.
        drop((incoming, ids));
        let mut edges_into: Vec<_> = groups_by_receiver
            .into_par_iter()
            .enumerate()
            .map(|(receiver, groups)| EdgesInto::new(receiver, groups, &members, vertices))
            .collect();

        let mut shards = Vec::new();
        for (region, own) in regions.ids().zip(members) {
            let mut borders = Vec::new();
            for peer in regions.peers(region) {
                let outgoing = edges_into[peer.index()].as_sent[region.index()].take();
                let incoming = edges_into[region.index()].as_received[peer.index()].take();
                if let (Some(outgoing), Some(incoming)) = (outgoing, incoming) {
                    borders.push(Border { peer, outgoing, incoming });
                }
            }
            shards.push(Shard {
                region,
                undirected,
                mixed_direction,
                duplicates,
                data: data.subset(&own.numbers),
                ids: own.ids,
                local: take_edges(&mut edges_into[region.index()].local),
                borders,
            });
        }
        shards
    }
}

impl Members {
    fn of_each_region(all_ids: &Ids, region_of: &[RegionId], regions: usize) -> Vec<Self> {
        let mut numbers_by_region = vec![Vec::new(); regions];
        for (vertex, region) in (0..).zip(region_of) {
            numbers_by_region[region.index()].push(vertex);
        }
        numbers_by_region.into_par_iter().map(|numbers| Self::new(all_ids, numbers)).collect()
    }

    fn new(all_ids: &Ids, numbers: Vec<u32>) -> Self {
        let mut ids = Ids::default();
        for &vertex in &numbers {
            ids.push(all_ids.get(vertex as usize));
        }
        Self { ids, set: RankedSet::new(&numbers, all_ids.len()), numbers }
    }
}

/// The edges into `receiver`, as one group for each region that they come from. Only the group from
/// the receiver itself keeps its empty rows.
fn group_by_sender(
    incoming: &Adjacency,
    region_of: &[RegionId],
    members: &[Members],
    receiver: usize,
) -> Vec<EdgeGroup> {
    let own = &members[receiver].numbers;
    let rows = || own.iter().map(|&vertex| incoming.row(vertex as usize));
    // Each edge's sender is looked up in a loop of its own, which lets the cache misses overlap.
    let mut senders = Vec::with_capacity(rows().map(<[u32]>::len).sum());
    for row in rows() {
        senders.extend(row.iter().map(|&source| region_of[source as usize]));
    }
    let mut edge_counts = vec![0; members.len()];
    for sender in &senders {
        edge_counts[sender.index()] += 1;
    }
    let mut groups = Vec::new();
    for count in edge_counts {
        let edges = Adjacency::with_capacity(incoming.is_weighted(), count);
        groups.push(EdgeGroup { edges, targets: Vec::new() });
    }

    let mut senders = senders.as_slice();
    for (target, &vertex) in (0..).zip(own) {
        let row = incoming.row(vertex as usize);
        let row_senders = senders.split_off(..row.len()).unwrap_or_default();
        // A bit for each group that gets a row for this target. There are at most 64 regions.
        let mut touched = 1_u64 << receiver;
        for (&source, sender) in row.iter().zip(row_senders) {
            groups[sender.index()].edges.neighbours.push(source);
            touched |= 1 << sender.0;
        }
        let row_weights = incoming.weights(vertex as usize).unwrap_or_default();
        for (&weight, sender) in row_weights.iter().zip(row_senders) {
            if let Some(weights) = &mut groups[sender.index()].edges.weights {
                weights.push(weight);
            }
        }
        for sender in set_bits(touched) {
            let group = &mut groups[sender as usize];
            group.edges.end_row();
            group.targets.push(target);
        }
    }
    groups
}

impl EdgesInto {
    fn new(
        receiver: usize,
        mut groups: Vec<EdgeGroup>,
        members: &[Members],
        vertices: usize,
    ) -> Self {
        let mut local = take_edges(&mut groups[receiver].edges);
        renumber_sources(&mut local, &members[receiver].set);
        let (as_sent, as_received) = groups
            .into_par_iter()
            .enumerate()
            .map(|(sender, group)| {
                if sender == receiver {
                    return (None, None);
                }
                let (sent, received) =
                    group.into_crossings(&members[sender], &members[receiver], vertices);
                (Some(sent), Some(received))
            })
            .unzip();
        Self { local, as_sent, as_received }
    }
}

impl EdgeGroup {
    /// The crossing as the sender holds it, and as the receiver does.
    fn into_crossings(
        self,
        sender: &Members,
        receiver: &Members,
        vertices: usize,
    ) -> (Crossing, Crossing) {
        let Self { mut edges, targets } = self;
        let source_set = RankedSet::new(&edges.neighbours, vertices);
        renumber_sources(&mut edges, &source_set);
        let sources: Vec<u32> =
            source_set.iter().filter_map(|source| sender.set.rank(source)).collect();

        let mut hasher = blake3::Hasher::new();
        hash_ids(&mut hasher, &sender.ids, &sources);
        hash_ids(&mut hasher, &receiver.ids, &targets);
        hasher.update(bytemuck::cast_slice(&edges.offsets));
        hasher.update(bytemuck::cast_slice(&edges.neighbours));
        hasher.update(bytemuck::cast_slice(edges.weights.as_deref().unwrap_or_default()));
        let digest = hasher.finalize().into();

        let count = sources.len() as u32;
        let sent = Crossing { edges: edges.clone(), sources: count, own_ends: sources, digest };
        let received = Crossing { edges, sources: count, own_ends: targets, digest };
        (sent, received)
    }
}

/// Numbers each source by its rank among `sources`.
fn renumber_sources(edges: &mut Adjacency, sources: &RankedSet) {
    for source in &mut edges.neighbours {
        *source = sources.rank(*source).unwrap_or(0);
    }
}

fn hash_ids(hasher: &mut blake3::Hasher, ids: &Ids, vertices: &[u32]) {
    let mut lines = String::new();
    for &vertex in vertices {
        lines.push_str(ids.get(vertex as usize));
        lines.push('\n');
    }
    hasher.update(&(lines.len() as u64).to_le_bytes());
    hasher.update(lines.as_bytes());
}

fn take_edges(edges: &mut Adjacency) -> Adjacency {
    std::mem::replace(edges, Adjacency::new(false))
}
