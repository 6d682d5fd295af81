//! The two ends of a link, each with its plan and a value for every slot.

use pregion_dc_config::RegionId;

use super::Setting;
use crate::codec::Malformed;
use crate::kernel::Field;
use crate::plan::PlanEnd;
use crate::{Batch, Hop, Message, VertexProgram};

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

        let mut batch = Batch::from_field(&self.slots);
        let to = self.to;
        let mut hop = Hop {
            setting,
            to,
            superstep,
            stage: 0,
            sampling_rate: 1.0,
            gain: 1.0,
            noise_scale: None,
        };
        for stage in setting.pipeline.link(setting.region, to).stages.iter() {
            stage.apply(&mut batch, &mut hop)?;
            hop.stage += 1;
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
    slots: Field<P::Message>,
}

impl<P: VertexProgram> Inlet<P> {
    pub fn new(plan: PlanEnd) -> Self {
        Self { slots: Field::new(plan.slots, P::COMBINER), plan }
    }

    /// Reads a batch into the slots.
    pub fn read(&mut self, frame: &mut &[u8]) -> Result<(), Malformed> {
        Batch::read(frame, self.plan.slots, P::Message::WIDTH)?
            .into_field(&mut self.slots, P::COMBINER);
        Ok(())
    }

    /// Combines the slots into the vertices' `sums`.
    pub fn deliver(&self, program: &P, sums: &mut Field<P::Message>) {
        self.plan.copied.carry(program, &self.slots, sums);
        self.plan.summed.carry(program, &self.slots, sums);
    }
}
