use std::sync::Arc;

use pregion_graph::Adjacency;

use super::protected::TierEdges;
use crate::codec::{self, Malformed};
use crate::compute::Setting;
use crate::compute::routes::Routes;
use crate::kernel::{Degrees, Field, Lane, Vertices};
use crate::privacy::{Clip, Tally};
use crate::{Combiner, Direction, Message, Step, VertexProgram};

/// A region's edges of one level, and the lane that they carry.
pub(super) struct Tier<P: VertexProgram> {
    pub lane: Lane<P>,
    program: Arc<P>,
    setting: Arc<Setting>,
    vertices: Arc<Vertices>,
    routes: Routes<P>,
    edges: TierEdges<P::Message>,
    sums: Field<P::Message>,
    superstep: u32,
}

impl<P: VertexProgram> Tier<P> {
    /// `known` holds the degrees in the tiers below, and gains this one's.
    pub fn new(
        program: &Arc<P>,
        setting: &Arc<Setting>,
        vertices: &Arc<Vertices>,
        edges: TierEdges<P::Message>,
        known: &mut Degrees,
    ) -> Self {
        known.add(edges.local.as_ref(), &edges.borders);
        let none = Adjacency::new(false);
        let local = edges.local.as_ref().unwrap_or(&none);
        Self {
            lane: Lane::new(Arc::clone(program), Arc::clone(vertices), known.in_order_of(vertices)),
            routes: Routes::new(local, &edges.borders, edges.undirected, vertices, setting),
            program: Arc::clone(program),
            setting: Arc::clone(setting),
            vertices: Arc::clone(vertices),
            edges,
            sums: Field::new(vertices.len(), Combiner::Sum),
            superstep: 0,
        }
    }

    pub fn step(&self) -> (Step, Direction) {
        self.setting.step(self.superstep)
    }

    pub fn phases(&self) -> usize {
        self.setting.profile.schedule.phases.len()
    }

    pub fn plan_digest(&self, peer: usize) -> [u8; 32] {
        self.routes.digest(peer)
    }

    pub fn messages(&self) -> &[P::Message] {
        self.lane.messages().values()
    }

    /// What each vertex has received so far in this superstep.
    pub fn sums(&self) -> &[P::Message] {
        self.sums.values()
    }

    pub fn send(&mut self, superstep: u32) -> P::Totals {
        self.superstep = superstep;
        self.sums.clear();
        self.lane.send(self.step().0, false)
    }

    pub fn write_batch(&mut self, peer: usize) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let outlet = &mut self.routes.get(self.step().1).outlets[peer];
        outlet.write(
            &self.program,
            self.lane.messages(),
            &self.setting,
            self.superstep,
            &mut bytes,
        )?;
        Ok(bytes)
    }

    pub fn write_release_inputs(&self, peer: usize, floor_messages: &[P::Message]) -> Vec<u8> {
        self.edges.write_inputs(peer, self.step().1, |vertex| {
            floor_messages[self.vertices.index(vertex) as usize]
        })
    }

    pub fn gather_locally(&mut self) {
        self.routes.get(self.step().1).local.carry(
            &*self.program,
            self.lane.messages(),
            &mut self.sums,
        );
    }

    /// Reads a peer's batch, and gathers it.
    pub fn read(
        &mut self,
        peer: usize,
        mut frame: &[u8],
        has_release_inputs: bool,
    ) -> Result<(), Malformed> {
        let direction = self.step().1;
        let inlet = &mut self.routes.get(direction).inlets[peer];
        inlet.read(&mut frame)?;
        inlet.deliver(&self.program, &mut self.sums);
        if has_release_inputs {
            self.edges.read_inputs(peer, direction, &mut frame)?;
        }
        codec::expect_end(frame)
    }

    /// Adds what each vertex received in the tiers below.
    pub fn add_sums(&mut self, below: &[P::Message]) {
        self.sums
            .dense()
            .iter_mut()
            .zip(below)
            .for_each(|(sum, &more)| *sum = Combiner::Sum.combine(*sum, more));
    }

    /// Updates each vertex from its sum and `more`.
    pub fn apply(&mut self, totals: &P::Totals, more: impl Fn(usize) -> P::Message + Sync) {
        let (step, sums) = (self.step().0, self.sums.values());
        self.lane
            .apply(step, totals, None, |vertex| Combiner::Sum.combine(sums[vertex], more(vertex)));
    }

    pub fn tally_degrees(&self, direction: Direction) -> Tally {
        let mut tally = Tally::of_edges(self.vertices.len());
        self.edges.for_each_sender(direction, |vertex, _| tally.count(vertex));
        tally
    }

    /// Sums the floor lane's messages over this tier's edges, each transformed and then clipped.
    pub fn tally_messages(&self, floor_messages: &[P::Message], clip: Clip) -> Tally {
        let mut tally = Tally::of_messages(self.vertices.len(), P::Message::WIDTH);
        if self.setting.lab.as_ref().is_some_and(|lab| lab.skips_clip()) {
            tally = tally.without_clip();
        }
        let own = |vertex: u32| floor_messages[self.vertices.index(vertex) as usize];
        self.edges.for_each_message(self.step().1, own, |vertex, message, weight| {
            let is_sent = message != P::Message::splat(0.0);
            let carried = weight
                .filter(|_| is_sent)
                .map_or(message, |weight| self.program.along(message, weight));
            tally.add(vertex, carried.values(), clip);
        });
        tally
    }
}
