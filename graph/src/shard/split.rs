//! Cuts a graph into one shard per region.

use pregion_dc_config::{RegionId, Regions};
use rayon::prelude::*;

use super::{Border, Crossing, Shard};
use crate::ranked_set::RankedSet;
use crate::{Adjacency, Graph, Ids, Placement};

/// The edges from one region into another. Sources still have their numbers in the whole graph.
struct Inflow {
    edges: Adjacency,
    /// For each row, its vertex's number within its region.
    targets: Vec<u32>,
}

/// One region's vertices.
struct Members {
    ids: Ids,
    numbers: Vec<u32>,
    set: RankedSet,
}

impl Graph {
    /// One shard for each of `regions`, in order.
    ///
    /// # Panics
    /// If `placement` was made for another graph or for more regions.
    pub fn into_shards(self, placement: &Placement, regions: &Regions) -> Vec<Shard> {
        let Self { ids: all_ids, incoming, undirected, mixed_direction, data, .. } = self;
        let shard = |region, ids, data, local, borders| Shard {
            region,
            undirected,
            mixed_direction,
            ids,
            data,
            local,
            borders,
        };
        if regions.count() == 1 {
            return vec![shard(RegionId(0), all_ids, data, incoming, Vec::new())];
        }
        let (homes, count) = (placement.regions(), all_ids.len());
        assert_eq!(homes.len(), count, "the placement is another graph's");

        let mut numbers = vec![Vec::new(); regions.count()];
        (0..).zip(homes).for_each(|(vertex, region)| numbers[region.index()].push(vertex));
        let members = |numbers: Vec<u32>| {
            let mut ids = Ids::default();
            numbers.iter().for_each(|&vertex| ids.push(all_ids.get(vertex as usize)));
            Members { ids, set: RankedSet::new(&numbers, count), numbers }
        };
        let members: Vec<_> = numbers.into_par_iter().map(members).collect();
        let inflows = |(to, own): (usize, &Members)| {
            inflows(&incoming, homes, regions.count(), to, &own.numbers)
        };
        let by_receiver: Vec<_> =
            members.par_iter().with_max_len(1).enumerate().map(inflows).collect();
        drop((incoming, all_ids));

        // By receiver and then by sender: the crossing as the sender and as the receiver holds it.
        let (locals, mut crossings): (Vec<_>, Vec<Vec<_>>) = (by_receiver
            .into_par_iter()
            .enumerate())
        .map(|(to, mut inflows)| {
            let mut local = std::mem::replace(&mut inflows[to].edges, Adjacency::new(false));
            renumber(&mut local, &members[to].set);
            let cross = |(from, inflow): (usize, Inflow)| {
                (from != to)
                    .then(|| inflow.into_crossings(&members[from], &members[to].ids, count))
                    .unzip()
            };
            (local, inflows.into_par_iter().enumerate().map(cross).collect())
        })
        .unzip();

        let assemble = |((region, own), local): ((RegionId, Members), Adjacency)| {
            let borders = regions.ids().filter_map(|peer| {
                let outgoing = crossings[peer.index()][region.index()].0.take()?;
                let incoming = crossings[region.index()][peer.index()].1.take()?;
                Some(Border { peer, outgoing, incoming })
            });
            shard(region, own.ids, data.of(&own.numbers), local, borders.collect())
        };
        regions.ids().zip(members).zip(locals).map(assemble).collect()
    }
}

/// The edges into region `to` from each region. Only those from itself keep their empty rows.
fn inflows(
    incoming: &Adjacency,
    homes: &[RegionId],
    regions: usize,
    to: usize,
    members: &[u32],
) -> Vec<Inflow> {
    let rows = || members.iter().map(|&vertex| incoming.row(vertex as usize));
    // A loop of its own lets these cache misses overlap.
    let mut senders = Vec::with_capacity(rows().map(<[u32]>::len).sum());
    rows().for_each(|row| senders.extend(row.iter().map(|&source| homes[source as usize])));
    let mut counts = vec![0; regions];
    senders.iter().for_each(|sender| counts[sender.index()] += 1);
    let empty = |count| {
        let mut edges = Adjacency::new(incoming.is_weighted());
        edges.neighbours.reserve_exact(count);
        edges.weights.iter_mut().for_each(|weights| weights.reserve_exact(count));
        Inflow { edges, targets: Vec::new() }
    };

    let (mut inflows, mut senders) =
        (Vec::from_iter(counts.into_iter().map(empty)), senders.as_slice());
    for (target, &vertex) in (0..).zip(members) {
        let (row, mut used) = (incoming.row(vertex as usize), 0_u64);
        let own_senders = senders.split_off(..row.len()).unwrap_or_default();
        for (&source, sender) in row.iter().zip(own_senders) {
            inflows[sender.index()].edges.neighbours.push(source);
            used |= 1 << sender.0;
        }
        for (&weight, sender) in
            incoming.weights(vertex as usize).unwrap_or_default().iter().zip(own_senders)
        {
            inflows[sender.index()]
                .edges
                .weights
                .iter_mut()
                .for_each(|weights| weights.push(weight));
        }
        used |= 1 << to;
        while used != 0 {
            let inflow = &mut inflows[used.trailing_zeros() as usize];
            inflow.edges.end_row();
            inflow.targets.push(target);
            used &= used - 1;
        }
    }
    inflows
}

/// Numbers each source by its rank among `sources`.
fn renumber(edges: &mut Adjacency, sources: &RankedSet) {
    edges.neighbours.iter_mut().for_each(|source| *source = sources.rank(*source).unwrap_or(0));
}

impl Inflow {
    fn into_crossings(
        self,
        sender: &Members,
        receiver: &Ids,
        vertices: usize,
    ) -> (Crossing, Crossing) {
        let Self { mut edges, targets } = self;
        let used = RankedSet::new(&edges.neighbours, vertices);
        renumber(&mut edges, &used);
        let used: Vec<u32> = used.iter().filter_map(|source| sender.set.rank(source)).collect();

        let mut hasher = blake3::Hasher::new();
        for (ids, ends) in [(&sender.ids, &used), (receiver, &targets)] {
            let mut lines = String::new();
            for &end in ends {
                lines.push_str(ids.get(end as usize));
                lines.push('\n');
            }
            hasher.update(&(lines.len() as u64).to_le_bytes()).update(lines.as_bytes());
        }
        hasher.update(bytemuck::cast_slice(&edges.offsets));
        hasher.update(bytemuck::cast_slice(&edges.neighbours));
        hasher.update(bytemuck::cast_slice(edges.weights.as_deref().unwrap_or_default()));
        let (digest, sources) = (hasher.finalize().into(), used.len() as u32);
        let at_sender = Crossing { edges: edges.clone(), sources, own_ends: used, digest };
        (at_sender, Crossing { edges, sources, own_ends: targets, digest })
    }
}
