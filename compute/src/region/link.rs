//! The two ends of a link, each with its plan and a message for every slot.

use std::collections::BTreeMap;

use pregion_common::codec::{self, Malformed};
use pregion_dc_config::RegionId;

use super::context::RegionContext;
use crate::kernel::MessageBuffer;
use crate::pipeline::Batch;
use crate::plan::PlanEnd;
use crate::program::{Combiner, VertexProgram};
use crate::vertices::Inbox;

pub(super) struct LinkSender<P: VertexProgram> {
    pub plan: PlanEnd,
    /// The largest scale at which a stage has added noise.
    pub noise_scale: Option<f64>,
    to: RegionId,
    slots: MessageBuffer<P::Message>,
}

impl<P: VertexProgram> LinkSender<P> {
    pub fn new(plan: PlanEnd, to: RegionId) -> Self {
        Self { slots: MessageBuffer::new(plan.slots, P::COMBINER), plan, to, noise_scale: None }
    }

    /// Fills the slots from the vertices' `messages`, runs the pipeline, and appends the batch to
    /// `frame`. An error is a stage's.
    pub fn write(
        &mut self,
        program: &P,
        messages: &MessageBuffer<P::Message>,
        context: &RegionContext,
        superstep: u32,
        frame: &mut Vec<u8>,
    ) -> Result<(), String> {
        self.slots.clear();
        self.plan.propagate(program, messages, &mut self.slots);
        self.slots.finish_adding();
        if P::COMBINER != Combiner::Sum {
            // A listed slot takes 12 bytes and not 8, so listing pays below two thirds of them.
            self.slots.make_sparse_below(self.plan.slots * 2 / 3);
        }

        let mut batch = Batch::from_slots(&self.slots, context.program.message_width);
        let stages = context.pipeline.link(context.region, self.to);
        let noise_scale = stages.apply(&mut batch, context.link_to(self.to), superstep)?;
        if noise_scale > self.noise_scale {
            self.noise_scale = noise_scale;
        }
        batch.write(frame);
        Ok(())
    }
}

pub(super) struct LinkReceiver<P: VertexProgram> {
    pub plan: PlanEnd,
    /// The last batch of each phase, which the `hold` stage may tell the receiver to use again.
    slots_by_phase: BTreeMap<usize, MessageBuffer<P::Message>>,
    /// The phase of the last batch.
    phase: usize,
}

impl<P: VertexProgram> LinkReceiver<P> {
    pub fn new(plan: PlanEnd) -> Self {
        Self { plan, slots_by_phase: BTreeMap::new(), phase: 0 }
    }

    /// Reads a batch from the front of `frame` into the slots, and combines those into the
    /// vertices' `sums`.
    pub fn read(
        &mut self,
        program: &P,
        frame: &mut &[u8],
        context: &RegionContext,
        superstep: u32,
        sums: &mut MessageBuffer<P::Message>,
    ) -> Result<(), Malformed> {
        self.phase = context.step(superstep).phase;
        let slots = self
            .slots_by_phase
            .entry(self.phase)
            .or_insert_with(|| MessageBuffer::new(self.plan.slots, P::COMBINER));
        let batch = Batch::read(frame, self.plan.slots, context.program.message_width)?;
        batch.into_slots(slots, P::COMBINER);
        self.plan.propagate(program, slots, sums);
        Ok(())
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, &self.slots_by_phase.len());
        for (phase, slots) in &self.slots_by_phase {
            codec::write(out, phase);
            slots.save(out);
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        let phases: usize = codec::read(input)?;
        for _ in 0..phases {
            let phase = codec::read(input)?;
            let mut slots = MessageBuffer::new(self.plan.slots, P::COMBINER);
            slots.restore(input)?;
            self.slots_by_phase.insert(phase, slots);
        }
        Ok(())
    }

    /// The last batch's messages, edge by edge.
    pub fn inbox(&self) -> Option<Inbox<'_>> {
        let slots = self.slots_by_phase.get(&self.phase)?;
        Some(slots.inbox(self.plan.copied.by_target()))
    }
}
