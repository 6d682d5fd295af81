//! The program run once, on all of a region's edges. Every link carries that run's messages.
//!
//! This serves every pipeline without lanes, and regions of the lowest level under one with them.

use std::sync::Arc;

use pregion_common::codec::{self, Malformed};
use pregion_graph::{Ids, Shard};

use super::context::RegionContext;
use super::interface::{ComputeError, RegionCompute};
use super::layout::EdgeLayouts;
use super::totals::PartialTotals;
use crate::kernel::{MessageBuffer, Received, VertexStates};
use crate::program::{Control, Ending, VertexProgram};
use crate::vertices::{Degrees, Vertices};

pub(super) struct SingleLane<P: VertexProgram> {
    program: Arc<P>,
    context: Arc<RegionContext>,
    layouts: EdgeLayouts<P>,
    states: VertexStates<P>,
    superstep: u32,
    /// Each vertex's combined message so far in this superstep.
    sums: MessageBuffer<P::Message>,
    own_totals: P::Totals,
    totals: PartialTotals<P::Totals>,
    is_any_peer_active: bool,
}

impl<P: VertexProgram> SingleLane<P> {
    pub fn new(program: Arc<P>, shard: Shard, context: Arc<RegionContext>) -> Self {
        let Shard { ids, data, local, borders, undirected, region, .. } = shard;
        let mut degrees = Degrees::new(ids.len(), local.is_weighted());
        degrees.add_edges(Some(&local), &borders);
        let vertices = Arc::new(Vertices::new(ids, data, &degrees, region, context.seed));
        let degrees = vertices.degrees_in_kernel_order(&degrees);
        let layouts = EdgeLayouts::new(&local, &borders, undirected, &vertices, &context);
        // The states can then take the memory that the shard's edges leave.
        drop((local, borders));
        Self {
            layouts,
            sums: MessageBuffer::new(vertices.len(), P::COMBINER),
            states: VertexStates::new(
                Arc::clone(&program),
                vertices,
                degrees,
                context.pipeline.clips(),
            ),
            totals: PartialTotals::new(region),
            program,
            context,
            superstep: 0,
            own_totals: P::Totals::default(),
            is_any_peer_active: false,
        }
    }
}

impl<P: VertexProgram> RegionCompute for SingleLane<P> {
    fn plan_digest(&self, peer: usize) -> [u8; 32] {
        self.layouts.plan_digest(peer)
    }

    fn send(&mut self, superstep: u32) -> Result<(), ComputeError> {
        self.superstep = superstep;
        self.is_any_peer_active = false;
        self.own_totals = self.states.send(self.context.step(superstep));
        Ok(())
    }

    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), ComputeError> {
        codec::write(frame, &(self.states.has_active(), &self.own_totals));
        let layout = self.layouts.get_mut(self.context.direction(self.superstep));
        layout.senders[peer]
            .write(&self.program, self.states.messages(), &self.context, self.superstep, frame)
            .map_err(ComputeError::Stage)
    }

    fn gather_local(&mut self) {
        self.sums.clear();
        let layout = self.layouts.get(self.context.direction(self.superstep));
        layout.local.propagate(&*self.program, self.states.messages(), &mut self.sums);
    }

    fn read_frame(&mut self, peer: usize, mut frame: &[u8]) -> Result<(), Malformed> {
        let (is_active, totals): (bool, _) = codec::read(&mut frame)?;
        self.is_any_peer_active |= is_active;
        self.totals.push(totals);
        let layout = self.layouts.get_mut(self.context.direction(self.superstep));
        let receiver = &mut layout.receivers[peer];
        receiver.read(&self.program, &mut frame, &self.context, self.superstep, &mut self.sums)?;
        codec::expect_end(frame)
    }

    fn apply(&mut self) -> Result<Option<Ending>, ComputeError> {
        let totals = self.totals.finish(std::mem::take(&mut self.own_totals));
        let step = self.context.step(self.superstep);
        if !self.states.has_active() && !self.is_any_peer_active {
            return Ok(Some(Ending::Halted));
        }
        if self.context.program.schedule.has_master_step()
            && self.program.master(&totals, step) == Control::Stop
        {
            return Ok(Some(Ending::Converged));
        }

        self.sums.finish_adding();
        let sums = self.sums.values();
        let layout = self.layouts.get(self.context.direction(self.superstep));
        let received = Received {
            totals: &totals,
            recipients: self.sums.used_positions(),
            local_edges: Some(&layout.local),
            inboxes: &layout.inboxes(),
        };
        let next = self.context.next_step(self.superstep);
        self.states.apply(step, next, move |vertex| sums[vertex], received);
        Ok(None)
    }

    fn noise_scale(&self, peer: usize) -> Option<f64> {
        self.layouts.noise_scale(peer)
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.states.save(out);
        self.layouts.save(out);
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), Malformed> {
        self.states.restore(&mut saved)?;
        self.layouts.restore(&mut saved)?;
        codec::expect_end(saved)
    }

    fn output(&mut self) -> Result<(&Ids, Vec<f64>), ComputeError> {
        Ok((self.states.ids(), self.states.output(self.context.program.columns.len())))
    }
}
