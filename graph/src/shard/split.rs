//! Cuts a graph into one shard per region.

use pregion_dc_config::{RegionId, Regions};
use rayon::prelude::*;

use super::{Border, Crossing, Shard};
use crate::{Adjacency, Graph, Ids, Placement};

/// The edges from one region into another, with each end numbered within its region.
struct Inflow {
    edges: Adjacency,
    targets: Vec<u32>,
}

impl Graph {
    /// One shard for each of `regions`, in order.
    ///
    /// # Panics
    /// If `placement` was made for another graph or for more regions.
    pub fn into_shards(self, placement: &Placement, regions: &Regions) -> Vec<Shard> {
        let Self { ids: all_ids, incoming, undirected, data, .. } = self;
        let shard = |region, ids, data, local, borders| Shard {
            region,
            undirected,
            ids,
            data,
            local,
            borders,
        };
        if regions.count() == 1 {
            return vec![shard(RegionId(0), all_ids, data, incoming, Vec::new())];
        }
        assert_eq!(placement.regions().len(), all_ids.len(), "the placement is another graph's");

        let mut ids = vec![Ids::default(); regions.count()];
        let mut members = vec![Vec::new(); regions.count()];
        let mut own_numbers = Vec::with_capacity(all_ids.len());
        for (vertex, region) in placement.regions().iter().enumerate() {
            own_numbers.push((region.0, ids[region.index()].len() as u32));
            ids[region.index()].push(all_ids.get(vertex));
            members[region.index()].push(vertex as u32);
        }
        let inflows = |(to, own): (usize, &Vec<u32>)| {
            inflows(&incoming, &own_numbers, regions.count(), to, own)
        };
        let by_receiver: Vec<_> = members.par_iter().enumerate().map(inflows).collect();
        drop(incoming);

        // By receiver and then by sender: the crossing as the sender and as the receiver holds it.
        let (locals, mut crossings): (Vec<_>, Vec<Vec<_>>) =
            (by_receiver.into_par_iter().enumerate())
                .map(|(to, mut inflows)| {
                    let local = std::mem::replace(&mut inflows[to].edges, Adjacency::new(false));
                    let cross = |(from, inflow): (usize, Inflow)| {
                        (from != to).then(|| inflow.into_crossings(&ids[from], &ids[to])).unzip()
                    };
                    (local, inflows.into_par_iter().enumerate().map(cross).collect())
                })
                .unzip();

        let assemble = |((region, ids), local): ((RegionId, Ids), Adjacency)| {
            let borders = regions.ids().filter_map(|peer| {
                let outgoing = crossings[peer.index()][region.index()].0.take()?;
                let incoming = crossings[region.index()][peer.index()].1.take()?;
                Some(Border { peer, outgoing, incoming })
            });
            shard(region, ids, data.of(&members[region.index()]), local, borders.collect())
        };
        regions.ids().zip(ids).zip(locals).map(assemble).collect()
    }
}

/// The edges into region `to` from each region. Only those from itself keep their empty rows.
fn inflows(
    incoming: &Adjacency,
    own_numbers: &[(u8, u32)],
    regions: usize,
    to: usize,
    members: &[u32],
) -> Vec<Inflow> {
    let empty = |_| Inflow { edges: Adjacency::new(incoming.is_weighted()), targets: Vec::new() };
    let mut inflows: Vec<_> = (0..regions).map(empty).collect();
    for (target, &vertex) in (0..).zip(members) {
        for (source, weight) in incoming.edges(vertex as usize) {
            let (from, source) = own_numbers[source as usize];
            inflows[usize::from(from)].edges.push(source, weight);
        }
        for (from, inflow) in inflows.iter_mut().enumerate() {
            if from == to {
                inflow.edges.end_row();
            } else if inflow.edges.end_row_if_used() {
                inflow.targets.push(target);
            }
        }
    }
    inflows
}

impl Inflow {
    fn into_crossings(self, sender: &Ids, receiver: &Ids) -> (Crossing, Crossing) {
        let Self { mut edges, targets } = self;
        let mut compact = vec![0; sender.len()];
        edges.neighbours.iter().for_each(|&source| compact[source as usize] = 1);
        let used: Vec<u32> =
            (0..sender.len() as u32).filter(|&v| compact[v as usize] == 1).collect();
        (0..).zip(&used).for_each(|(number, &source)| compact[source as usize] = number);
        edges.neighbours.iter_mut().for_each(|source| *source = compact[*source as usize]);

        let mut hasher = blake3::Hasher::new();
        for (ids, ends) in [(sender, &used), (receiver, &targets)] {
            let lines: String =
                ends.iter().flat_map(|&end| [ids.get(end as usize), "\n"]).collect();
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
