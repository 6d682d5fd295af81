use std::sync::Arc;

use pregion_graph::Adjacency;

use super::protected::TierEdges;
use crate::codec::{self, Malformed};
use crate::compute::Setting;
use crate::compute::routes::Routes;
use crate::estimate::WeightSample;
use crate::kernel::{Degrees, Field, Inbox, Lane, Vertices};
use crate::privacy::{Clip, Tally};
use crate::{Batch, Combiner, Direction, Message, Step, VertexProgram};

/// What the tiers so far show, in the shard's order.
pub(super) struct Known {
    pub degrees: Degrees,
    pub weights: Option<WeightSample>,
}

/// A region's edges of one level, and the lane that they carry.
pub(super) struct Tier<P: VertexProgram> {
    pub lane: Lane<P>,
    /// A few weights like those that the lane may read, if edges have weights.
    pub typical_weights: Option<Vec<f64>>,
    /// The first error of a stage, kept until the results are collected.
    pub failure: Option<String>,
    pub program: Arc<P>,
    setting: Arc<Setting>,
    vertices: Arc<Vertices>,
    routes: Routes<P>,
    edges: TierEdges,
    /// In this tier alone, and in the shard's order.
    degrees: Degrees,
    sums: Field<P::Message>,
    superstep: u32,
}

impl<P: VertexProgram> Tier<P> {
    /// `known` covers the tiers below, and gains this one.
    pub fn new(
        program: &Arc<P>,
        setting: &Arc<Setting>,
        vertices: &Arc<Vertices>,
        edges: TierEdges,
        known: &mut Known,
    ) -> Self {
        let mut degrees = Degrees::new(vertices.len(), known.weights.is_some());
        degrees.add(edges.local.as_ref(), &edges.borders);
        known.degrees.merge(&degrees);
        if let Some(sample) = &mut known.weights {
            sample.add(
                edges
                    .borders
                    .iter()
                    .flat_map(|border| [&border.outgoing.edges, &border.incoming.edges]),
            );
        }
        let none = Adjacency::new(false);
        let local = edges.local.as_ref().unwrap_or(&none);
        Self {
            lane: Lane::new(
                Arc::clone(program),
                Arc::clone(vertices),
                known.degrees.in_order_of(vertices),
                false,
            ),
            typical_weights: known.weights.as_ref().map(WeightSample::typical),
            routes: Routes::new(local, &edges.borders, edges.undirected, vertices, setting),
            program: Arc::clone(program),
            setting: Arc::clone(setting),
            vertices: Arc::clone(vertices),
            edges,
            degrees,
            sums: Field::new(vertices.len(), Combiner::Sum),
            superstep: 0,
            failure: None,
        }
    }

    pub fn step(&self) -> (Step, Direction) {
        self.setting.step(self.superstep)
    }

    pub fn phases(&self) -> usize {
        self.setting.profile.schedule.phases.len()
    }

    pub fn width(&self) -> usize {
        self.setting.profile.width
    }

    pub fn inboxes(&self) -> Vec<Inbox<'_>> {
        self.routes.get(self.step().1).inboxes()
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
        self.lane.send(self.step().0)
    }

    /// A stage that fails must not end the job, since when it fails could depend on a protected edge.
    pub fn write_batch(&mut self, peer: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        let outlet = &mut self.routes.get_mut(self.step().1).outlets[peer];
        if let Err(cause) = outlet.write(
            &self.program,
            self.lane.messages(),
            &self.setting,
            self.superstep,
            &mut bytes,
        ) {
            self.failure.get_or_insert(cause);
            Batch::from_field(&Field::<P::Message>::new(0, Combiner::Sum), self.width())
                .write(&mut bytes);
        }
        bytes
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
        let inlet = &mut self.routes.get_mut(direction).inlets[peer];
        inlet.receive(
            &self.program,
            &mut frame,
            (&self.setting, self.superstep),
            &mut self.sums,
        )?;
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

    /// Updates each vertex from its sum and `more`. The tiers `below` are for programs that read
    /// each message.
    pub fn apply(
        &mut self,
        totals: &P::Totals,
        more: impl Fn(usize) -> P::Message + Sync,
        below: &[Inbox],
    ) {
        let (steps, direction, sums) =
            (self.setting.steps(self.superstep), self.step().1, self.sums.values());
        let route = self.routes.get(direction);
        let local = self.edges.local.as_ref().map(|_| &route.local);

        self.lane.apply(
            steps,
            totals,
            None,
            #[inline(always)]
            move |vertex| Combiner::Sum.combine(sums[vertex], more(vertex)),
            (local, &[below, &route.inboxes()].concat()),
        );
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, &self.failure);
        self.lane.save(out);
        self.routes.save(out);
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        self.failure = codec::read(input)?;
        self.lane.restore(input)?;
        self.routes.restore(input)
    }

    pub fn tally_degrees(&self, direction: Direction) -> Tally {
        Tally::of_edges(self.degrees.counts(direction))
    }

    /// Sums the floor lane's messages over this tier's edges, each transformed and then clipped.
    pub fn tally_messages(&self, floor_messages: &[P::Message], clip: Clip) -> Tally {
        let mut tally = Tally::of_messages(self.vertices.len(), self.width());
        if self.setting.lab.as_ref().is_some_and(|lab| lab.skips_clip()) {
            tally = tally.without_clip();
        }
        let width = self.width();
        let mut own = Vec::new();
        for &index in
            &self.vertices.indices()[..self.edges.local.as_ref().map_or(0, Adjacency::row_count)]
        {
            own.extend(floor_messages[index as usize].values().iter().take(width));
        }
        let along = |values: &mut [f64], weight| {
            let mut message = P::Message::splat(0.0);
            message.values_mut()[..width].copy_from_slice(values);
            values.copy_from_slice(&self.program.along(message, weight).values()[..width]);
        };
        self.edges.tally(&mut tally, self.step().1, &own, clip, &along);
        tally
    }
}
