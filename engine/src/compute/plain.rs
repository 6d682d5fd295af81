//! One lane that reads every edge and goes on every link.

use std::sync::Arc;

use pregion_graph::{Ids, Shard};

use super::routes::Routes;
use super::{Compute, Parts, Setting};
use crate::codec::{self, Malformed};
use crate::kernel::{Degrees, Field, Lane, Vertices};
use crate::{Control, Ending, Release, VertexProgram};

pub(super) struct Plain<P: VertexProgram> {
    program: Arc<P>,
    setting: Arc<Setting>,
    routes: Routes<P>,
    lane: Lane<P>,
    sums: Field<P::Message>,
    superstep: u32,
    own_totals: P::Totals,
    totals: Parts<P::Totals>,
    is_any_peer_active: bool,
}

impl<P: VertexProgram> Plain<P> {
    pub fn new(program: Arc<P>, shard: Shard, setting: Arc<Setting>) -> Self {
        let mut degrees = Degrees::new(shard.ids.len(), shard.local.is_weighted());
        degrees.add(Some(&shard.local), &shard.borders);
        let vertices = Arc::new(Vertices::new(
            shard.ids,
            shard.data,
            &degrees,
            shard.region,
            setting.job.seed,
        ));
        let degrees = degrees.in_order_of(&vertices);
        let routes =
            Routes::new(&shard.local, &shard.borders, shard.undirected, &vertices, &setting);
        // The lane takes the memory that the edges leave.
        drop((shard.local, shard.borders));
        Self {
            routes,
            sums: Field::new(vertices.len(), P::COMBINER),
            lane: Lane::new(Arc::clone(&program), vertices, degrees, setting.pipeline.clips()),
            totals: Parts::new(setting.region),
            program,
            setting,
            superstep: 0,
            own_totals: P::Totals::default(),
            is_any_peer_active: false,
        }
    }
}

impl<P: VertexProgram> Compute for Plain<P> {
    fn plan_digest(&self, peer: usize) -> [u8; 32] {
        self.routes.digest(peer)
    }

    fn begin(&mut self, superstep: u32) -> Result<(), String> {
        self.superstep = superstep;
        self.is_any_peer_active = false;
        self.own_totals = self.lane.send(self.setting.step(superstep).0);
        Ok(())
    }

    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), String> {
        codec::write(frame, &(self.lane.has_active(), &self.own_totals));
        let outlet = &mut self.routes.get_mut(self.setting.step(self.superstep).1).outlets[peer];
        outlet.write(&self.program, self.lane.messages(), &self.setting, self.superstep, frame)
    }

    fn work_locally(&mut self) {
        self.sums.clear();
        let route = self.routes.get(self.setting.step(self.superstep).1);
        route.local.carry(&*self.program, self.lane.messages(), &mut self.sums);
    }

    fn read_frame(&mut self, peer: usize, mut frame: &[u8]) -> Result<(), Malformed> {
        let (is_active, totals): (bool, _) = codec::read(&mut frame)?;
        self.is_any_peer_active |= is_active;
        self.totals.push(totals);
        let inlet = &mut self.routes.get_mut(self.setting.step(self.superstep).1).inlets[peer];
        inlet.receive(
            &self.program,
            &mut frame,
            (&self.setting, self.superstep),
            &mut self.sums,
        )?;
        codec::expect_end(frame)
    }

    fn apply(&mut self) -> Result<Option<Ending>, String> {
        let totals = self.totals.merge(std::mem::take(&mut self.own_totals));
        let (step, direction) = self.setting.step(self.superstep);
        if !self.lane.has_active() && !self.is_any_peer_active {
            return Ok(Some(Ending::Halted));
        }
        if self.setting.profile.schedule.may_stop_early
            && self.program.master(&totals, step) == Control::Stop
        {
            return Ok(Some(Ending::Converged));
        }
        self.sums.settle();
        let sums = self.sums.values();
        let route = self.routes.get(direction);
        self.lane.apply(
            self.setting.steps(self.superstep),
            &totals,
            self.sums.sparse(),
            move |vertex| sums[vertex],
            (Some(&route.local), &route.inboxes()),
        );
        Ok(None)
    }

    fn noise_scale(&self, peer: usize) -> Option<f64> {
        self.routes.noise_scale(peer)
    }

    fn releases(&self) -> &[Release] {
        &[]
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.lane.save(out);
        self.routes.save(out);
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), Malformed> {
        self.lane.restore(&mut saved)?;
        self.routes.restore(&mut saved)?;
        codec::expect_end(saved)
    }

    fn output(&mut self) -> Result<(&Ids, Vec<f64>), String> {
        Ok((self.lane.ids(), self.lane.output(self.setting.profile.columns.len())))
    }
}
