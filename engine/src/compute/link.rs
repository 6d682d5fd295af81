//! The two ends of a link, each with its plan and a value for every slot.

use std::collections::BTreeMap;

use pregion_dc_config::RegionId;

use super::Setting;
use crate::codec::{self, Malformed};
use crate::kernel::{Field, Inbox};
use crate::plan::PlanEnd;
use crate::{Batch, Combiner, Hop, VertexProgram};

pub(crate) struct Outlet<P: VertexProgram> {
    pub plan: PlanEnd,
    pub noise_scale: Option<f64>,
    to: RegionId,
    slots: Field<P::Message>,
}

impl<P: VertexProgram> Outlet<P> {
    pub fn new(plan: PlanEnd, to: RegionId) -> Self {
        Self { slots: Field::new(plan.slots, P::COMBINER), plan, to, noise_scale: None }
    }

    /// Fills the slots from the vertices' `messages`, runs the pipeline, and appends the batch.
    pub fn write(
        &mut self,
        program: &P,
        messages: &Field<P::Message>,
        setting: &Setting,
        superstep: u32,
        frame: &mut Vec<u8>,
    ) -> Result<(), String> {
        self.slots.clear();
        self.plan.copied.carry(program, messages, &mut self.slots);
        self.plan.summed.carry(program, messages, &mut self.slots);
        self.slots.settle();
        if P::COMBINER != Combiner::Sum {
            // Many slots may be empty, and a listed one takes half as many bytes again.
            self.slots.list_if_below(self.plan.slots * 2 / 3);
        }

        let mut batch = Batch::from_field(&self.slots, setting.profile.width);
        let mut hop = Hop::new(setting, self.to, superstep, &batch);
        for stage in setting.pipeline.link(setting.region, self.to).stages.iter() {
            stage.apply(&mut batch, &mut hop)?;
            hop.stage += 1;
            if batch.is_held() {
                break;
            }
        }
        if hop.noise_scale > self.noise_scale {
            self.noise_scale = hop.noise_scale;
        }
        batch.write(frame);
        Ok(())
    }
}

pub(crate) struct Inlet<P: VertexProgram> {
    pub plan: PlanEnd,
    /// For each phase that uses this end, since a held batch must be that phase's own.
    slots: BTreeMap<usize, Field<P::Message>>,
    phase: usize,
}

impl<P: VertexProgram> Inlet<P> {
    pub fn new(plan: PlanEnd) -> Self {
        Self { plan, slots: BTreeMap::new(), phase: 0 }
    }

    /// Reads a batch into the slots, and combines them into the vertices' `sums`.
    pub fn receive(
        &mut self,
        program: &P,
        frame: &mut &[u8],
        (setting, superstep): (&Setting, u32),
        sums: &mut Field<P::Message>,
    ) -> Result<(), Malformed> {
        self.phase = setting.step(superstep).0.phase;
        let slots = self
            .slots
            .entry(self.phase)
            .or_insert_with(|| Field::new(self.plan.slots, P::COMBINER));
        Batch::read(frame, self.plan.slots, setting.profile.width)?.into_field(slots, P::COMBINER);
        self.plan.copied.carry(program, slots, sums);
        self.plan.summed.carry(program, slots, sums);
        Ok(())
    }

    /// Appends the last batches, which a later one may call for again.
    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, &self.slots.len());
        for (phase, slots) in &self.slots {
            codec::write(out, phase);
            slots.save(out);
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for _ in 0..codec::read::<usize>(input)? {
            let (phase, mut slots) =
                (codec::read(input)?, Field::new(self.plan.slots, P::COMBINER));
            slots.restore(input)?;
            self.slots.insert(phase, slots);
        }
        Ok(())
    }

    /// The last batch's messages, edge by edge.
    pub fn inbox(&self) -> Option<Inbox<'_>> {
        self.slots.get(&self.phase).map(|slots| Inbox::new::<P>(self.plan.copied.rows(), slots))
    }
}
