//! All of a region's lanes, each behind the label that says who may see it.

use std::sync::Arc;

use pregion_dc_config::{Level, RegionId};
use pregion_graph::Shard;

use super::edges::LaneEdges;
use super::export::ExportLane;
use super::lane::{Lane, VisibleEdges};
use crate::privacy::labels::{Export, Inside, LinkPermit};
use crate::program::VertexProgram;
use crate::region::context::RegionContext;
use crate::vertices::{Degrees, Vertices};

pub(super) struct LaneStack<P: VertexProgram> {
    pub vertices: Arc<Vertices>,
    /// From the floor upward. There is at least one.
    pub exports: Vec<Export<ExportLane<P>>>,
    pub inside: Inside<Lane<P>>,
}

/// Which lane serves a peer.
pub(super) struct PeerLane {
    pub permit: LinkPermit,
    /// The lane that the link carries, counted from the floor.
    pub lane: usize,
    /// The peer's position among that lane's borders.
    pub border: usize,
}

impl PeerLane {
    /// One for each peer, in order.
    pub fn for_each_peer(context: &RegionContext) -> Vec<Self> {
        let levels = context.regions.levels();
        let mut borders_so_far = vec![0; levels.len()];
        let mut peers = Vec::new();
        for peer in context.regions.peers(context.region) {
            let lane = levels.partition_point(|&level| level < edge_level(context, peer));
            let permit = LinkPermit::between(&context.regions, context.region, peer);
            peers.push(Self { permit, lane, border: borders_so_far[lane] });
            borders_so_far[lane] += 1;
        }
        peers
    }
}

impl<P: VertexProgram> LaneStack<P> {
    pub fn new(program: &Arc<P>, shard: Shard, context: &Arc<RegionContext>) -> Self {
        let Shard { ids, data, local, mut borders, undirected, region, .. } = shard;
        let levels = context.regions.levels();

        // Numbering by any protected edge would change the order in which export lanes add floats.
        let floor_borders =
            borders.iter().filter(|border| edge_level(context, border.peer) == levels[0]);
        let mut floor_degrees = Degrees::new(ids.len(), false);
        floor_degrees.add_edges(None, floor_borders);
        let vertices = Arc::new(Vertices::new(ids, data, &floor_degrees, region, context.seed));

        let mut visible = VisibleEdges::none(vertices.len(), local.is_weighted());
        let mut next_lane = |level: Level, local| {
            let borders = borders
                .extract_if(.., |border| edge_level(context, border.peer) == level)
                .collect();
            let edges = LaneEdges::new(local, borders, undirected, context.program.message_width);
            Lane::new(program, context, &vertices, edges, &mut visible)
        };
        let mut exports = Vec::new();
        for &level in levels.iter().take_while(|&&level| level < context.level()) {
            exports.push(Export::new(level, ExportLane::new(next_lane(level, None), undirected)));
        }
        let inside = Inside::new(next_lane(context.level(), Some(local)));
        Self { vertices, exports, inside }
    }

    pub fn floor(&self) -> &ExportLane<P> {
        self.exports[0].get()
    }

    /// Computes a value from the lane that serves `peer`, and clears it for the peer's link.
    pub fn read_for<T>(&self, peer: &PeerLane, read: impl Fn(&Lane<P>) -> T) -> T {
        match &peer.permit {
            LinkPermit::Downward(permit) => {
                permit.send(self.exports[peer.lane].map(|export| read(&export.lane)))
            }
            LinkPermit::Trusted(permit) => permit.send(self.inside.map(read)),
        }
    }

    /// As [`Self::read_for`], for work that changes the lane.
    pub fn update_for<T>(&mut self, peer: &PeerLane, update: impl Fn(&mut Lane<P>) -> T) -> T {
        match &peer.permit {
            LinkPermit::Downward(permit) => {
                permit.send(self.exports[peer.lane].update(|export| update(&mut export.lane)))
            }
            LinkPermit::Trusted(permit) => permit.send(self.inside.update(update)),
        }
    }
}

/// The level of the edges between this region and `peer`.
fn edge_level(context: &RegionContext, peer: RegionId) -> Level {
    context.level().min(context.regions[peer].level)
}
