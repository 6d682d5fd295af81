//! The superstep of a region above the floor.
//!
//! A frame to a peer holds, in order:
//! 1. the floor lane's totals, which every lane reads;
//! 2. the hidden flow of each export lane below the link's lane;
//! 3. the batch of the link's lane;
//! 4. if sums are about to be released and the link is above the floor, that release's inputs.

use std::sync::Arc;

use pregion_common::codec::{self, Malformed};
use pregion_graph::{Ids, Shard};

use super::export::ExportLane;
use super::lane::Lane;
use super::releases::ReleasePlan;
use super::stack::{LaneStack, PeerLane};
use crate::privacy::Release;
use crate::privacy::labels::Export;
use crate::program::{Ending, VertexProgram};
use crate::region::context::RegionContext;
use crate::region::interface::{ComputeError, RegionCompute};
use crate::region::totals::PartialTotals;
use crate::vertices::Inbox;

pub(in crate::region) struct MultiLane<P: VertexProgram> {
    context: Arc<RegionContext>,
    lanes: LaneStack<P>,
    peers: Vec<PeerLane>,
    releases: ReleasePlan,
    superstep: u32,
    floor_totals: PartialTotals<P::Totals>,
}

impl<P: VertexProgram> MultiLane<P> {
    pub fn new(program: Arc<P>, shard: Shard, context: Arc<RegionContext>) -> Self {
        Self {
            releases: ReleasePlan::new(&context, shard.undirected, shard.mixed_direction),
            lanes: LaneStack::new(&program, shard, &context),
            peers: PeerLane::for_each_peer(&context),
            superstep: 0,
            floor_totals: PartialTotals::new(context.region),
            context,
        }
    }

    fn exchanges_release_inputs(&self, peer: usize) -> bool {
        self.peers[peer].lane > 0 && self.releases.has_sums_in(self.superstep)
    }
}

impl<P: VertexProgram> RegionCompute for MultiLane<P> {
    fn plan_digest(&self, peer: usize) -> [u8; 32] {
        let peer = &self.peers[peer];
        self.lanes.read_for(peer, |lane| lane.plan_digest(peer.border))
    }

    fn send(&mut self, superstep: u32) -> Result<(), ComputeError> {
        self.superstep = superstep;
        if superstep == 0 {
            self.releases.release_degrees(&mut self.lanes)?;
        }
        for export in &mut self.lanes.exports {
            export.get_mut().send(superstep);
        }
        self.lanes.inside.update(|lane| lane.send(superstep));
        Ok(())
    }

    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), ComputeError> {
        let has_release_inputs = self.exchanges_release_inputs(peer);
        let peer = &self.peers[peer];
        let lanes = &mut self.lanes;

        // The region always claims to be active, since when a job ends must not depend on an edge.
        let is_active = true;
        let totals = lanes.exports[0].map(|floor| codec::to_vec(&(is_active, &floor.totals)));
        frame.extend(peer.permit.send(totals));
        for export in &lanes.exports[..peer.lane] {
            frame.extend(peer.permit.send(export.map(ExportLane::write_flow)));
        }
        frame.extend(lanes.update_for(peer, |lane| lane.write_batch(peer.border)));
        if has_release_inputs {
            let floor_messages = lanes.floor().lane.messages();
            let inputs = |lane: &Lane<P>| lane.write_release_inputs(peer.border, floor_messages);
            frame.extend(lanes.read_for(peer, inputs));
        }
        Ok(())
    }

    fn gather_local(&mut self) {
        self.lanes.inside.update(Lane::gather_local);
    }

    fn read_frame(&mut self, peer: usize, mut frame: &[u8]) -> Result<(), Malformed> {
        let has_release_inputs = self.exchanges_release_inputs(peer);
        let peer = &self.peers[peer];
        let (_is_active, totals): (bool, _) = codec::read(&mut frame)?;
        self.floor_totals.push(totals);
        for export in &mut self.lanes.exports[..peer.lane] {
            export.get_mut().read_flow(&mut frame)?;
        }
        self.lanes.update_for(peer, |lane| lane.read(peer.border, frame, has_release_inputs))
    }

    fn apply(&mut self) -> Result<Option<Ending>, ComputeError> {
        let totals = self.floor_totals.finish(self.lanes.floor().totals.clone());
        for lane in 0..self.lanes.exports.len() {
            let (below, rest) = self.lanes.exports.split_at_mut(lane);
            rest[0].get_mut().predict(below.last().map(Export::get));
        }
        if self.releases.has_sums_in(self.superstep) {
            self.releases.release_sums(&mut self.lanes, self.superstep)?;
        }

        let LaneStack { exports, inside, .. } = &mut self.lanes;
        for lane in 0..exports.len() {
            let (below, rest) = exports.split_at_mut(lane);
            rest[0].get_mut().apply(&totals, &inboxes(below));
        }
        // By now the top export lane's sums include those of all lanes below it.
        let sums_below = exports[exports.len() - 1].get().lane.sums();
        let inboxes_below = inboxes(exports);
        inside.update(|lane| lane.apply(&totals, move |vertex| sums_below[vertex], &inboxes_below));
        Ok(None)
    }

    fn releases(&self) -> &[Release] {
        self.releases.made()
    }

    fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, &self.releases.made());
        for export in &self.lanes.exports {
            export.get().save(out);
        }
        let inside = self.lanes.inside.map(|lane| {
            let mut saved = Vec::new();
            lane.save(&mut saved);
            saved
        });
        out.extend(inside.for_own_region());
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), Malformed> {
        self.releases.restore(codec::read(&mut saved)?);
        for export in &mut self.lanes.exports {
            export.get_mut().restore(&mut saved)?;
        }
        let restored = self.lanes.inside.update(|lane| {
            let mut rest = saved;
            lane.restore(&mut rest)?;
            codec::expect_end(rest)
        });
        restored.for_own_region()
    }

    fn output(&mut self) -> Result<(&Ids, Vec<f64>), ComputeError> {
        let LaneStack { vertices, exports, inside } = &self.lanes;
        let rows = inside.map(|inside| {
            let mut lanes = exports.iter().map(|export| &export.get().lane).chain([inside]);
            match lanes.find_map(|lane| lane.stage_error.clone()) {
                Some(cause) => Err(ComputeError::Stage(cause)),
                None => Ok(inside.states.output(self.context.program.columns.len())),
            }
        });
        Ok((vertices.ids(), rows.for_master()?))
    }
}

fn inboxes<P: VertexProgram>(exports: &[Export<ExportLane<P>>]) -> Vec<Inbox<'_>> {
    exports.iter().flat_map(|export| export.get().lane.inboxes()).collect()
}
