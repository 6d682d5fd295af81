//! One run of the program, and the region's edges of one level, which carry its messages.

use std::sync::Arc;

use pregion_common::codec::{self, Malformed};
use pregion_graph::Adjacency;

use super::edges::LaneEdges;
use crate::direction::Direction;
use crate::estimate::WeightSample;
use crate::kernel::{MessageBuffer, Received, VertexStates};
use crate::pipeline::Batch;
use crate::privacy::{BoundedSums, Clip};
use crate::program::{Combiner, Message, VertexProgram};
use crate::region::context::RegionContext;
use crate::region::layout::EdgeLayouts;
use crate::vertices::{Degrees, Inbox, Vertices};

/// A summary of the edges that a lane may read: its own, and those of the lanes below it.
pub(super) struct VisibleEdges {
    /// In shard order.
    degrees: Degrees,
    weights: Option<WeightSample>,
}

impl VisibleEdges {
    pub fn none(vertices: usize, is_weighted: bool) -> Self {
        Self {
            degrees: Degrees::new(vertices, is_weighted),
            weights: is_weighted.then(WeightSample::default),
        }
    }
}

pub(super) struct Lane<P: VertexProgram> {
    pub states: VertexStates<P>,
    /// A few weights that stand for those that the lane may read, if edges have weights.
    pub typical_weights: Option<Vec<f64>>,
    /// The first error of a stage, kept until the results are collected.
    pub stage_error: Option<String>,
    pub program: Arc<P>,
    context: Arc<RegionContext>,
    vertices: Arc<Vertices>,
    layouts: EdgeLayouts<P>,
    edges: LaneEdges,
    /// Within this lane's own edges, and in shard order.
    own_degrees: Degrees,
    sums: MessageBuffer<P::Message>,
    superstep: u32,
}

impl<P: VertexProgram> Lane<P> {
    /// `visible` covers the lanes below, and gains this one's edges.
    pub fn new(
        program: &Arc<P>,
        context: &Arc<RegionContext>,
        vertices: &Arc<Vertices>,
        edges: LaneEdges,
        visible: &mut VisibleEdges,
    ) -> Self {
        let mut own_degrees = Degrees::new(vertices.len(), visible.weights.is_some());
        own_degrees.add_edges(edges.local.as_ref(), &edges.borders);
        visible.degrees.merge(&own_degrees);
        if let Some(sample) = &mut visible.weights {
            let borders = edges.borders.iter();
            sample.add(borders.flat_map(|border| [&border.outgoing.edges, &border.incoming.edges]));
        }

        let degrees = vertices.degrees_in_kernel_order(&visible.degrees);
        let no_edges = Adjacency::new(false);
        let local = edges.local.as_ref().unwrap_or(&no_edges);
        Self {
            states: VertexStates::new(Arc::clone(program), Arc::clone(vertices), degrees, false),
            typical_weights: visible.weights.as_ref().map(WeightSample::typical),
            layouts: EdgeLayouts::new(local, &edges.borders, edges.undirected, vertices, context),
            program: Arc::clone(program),
            context: Arc::clone(context),
            vertices: Arc::clone(vertices),
            edges,
            own_degrees,
            sums: MessageBuffer::new(vertices.len(), Combiner::Sum),
            superstep: 0,
            stage_error: None,
        }
    }

    pub fn phase(&self) -> usize {
        self.context.step(self.superstep).phase
    }

    pub fn phase_count(&self) -> usize {
        self.context.program.schedule.phases.len()
    }

    pub fn direction(&self) -> Direction {
        self.context.direction(self.superstep)
    }

    pub fn message_width(&self) -> usize {
        self.context.program.message_width
    }

    pub fn inboxes(&self) -> Vec<Inbox<'_>> {
        self.layouts.get(self.direction()).inboxes()
    }

    pub fn plan_digest(&self, border: usize) -> [u8; 32] {
        self.layouts.plan_digest(border)
    }

    /// What each vertex sent in this superstep.
    pub fn messages(&self) -> &[P::Message] {
        self.states.messages().values()
    }

    /// What each vertex has received so far in this superstep.
    pub fn sums(&self) -> &[P::Message] {
        self.sums.values()
    }

    pub fn send(&mut self, superstep: u32) -> P::Totals {
        self.superstep = superstep;
        self.sums.clear();
        self.states.send(self.context.step(superstep))
    }

    /// If a stage fails, the batch is empty and the job goes on. When a stage fails could depend on
    /// a protected edge, and every region would see the job end.
    pub fn write_batch(&mut self, border: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        let sender = &mut self.layouts.get_mut(self.direction()).senders[border];
        let messages = self.states.messages();
        let written =
            sender.write(&self.program, messages, &self.context, self.superstep, &mut bytes);
        if let Err(cause) = written {
            self.stage_error.get_or_insert(cause);
            let no_slots = MessageBuffer::<P::Message>::new(0, Combiner::Sum);
            Batch::from_slots(&no_slots, self.message_width()).write(&mut bytes);
        }
        bytes
    }

    pub fn write_release_inputs(&self, border: usize, floor_messages: &[P::Message]) -> Vec<u8> {
        let message_of = |vertex| floor_messages[self.vertices.index(vertex) as usize];
        self.edges.write_release_inputs(border, self.direction(), message_of)
    }

    pub fn gather_local(&mut self) {
        let local = &self.layouts.get(self.direction()).local;
        local.propagate(&*self.program, self.states.messages(), &mut self.sums);
    }

    /// Reads the rest of a peer's frame, and adds its batch to the sums.
    pub fn read(
        &mut self,
        border: usize,
        mut frame: &[u8],
        has_release_inputs: bool,
    ) -> Result<(), Malformed> {
        let direction = self.direction();
        let receiver = &mut self.layouts.get_mut(direction).receivers[border];
        receiver.read(&self.program, &mut frame, &self.context, self.superstep, &mut self.sums)?;
        if has_release_inputs {
            self.edges.read_release_inputs(border, direction, &mut frame)?;
        }
        codec::expect_end(frame)
    }

    /// Adds what each vertex received in the lanes below.
    pub fn add_sums(&mut self, sums_below: &[P::Message]) {
        for (sum, &below) in self.sums.dense_mut().iter_mut().zip(sums_below) {
            *sum = Combiner::Sum.combine(*sum, below);
        }
    }

    /// Updates each vertex from its sum and the `extra` that it is given. `inboxes_below` are for
    /// programs that read each message.
    pub fn apply(
        &mut self,
        totals: &P::Totals,
        extra: impl Fn(usize) -> P::Message + Sync,
        inboxes_below: &[Inbox],
    ) {
        let layout = self.layouts.get(self.direction());
        let sums = self.sums.values();
        let received = Received {
            totals,
            recipients: None,
            local_edges: self.edges.local.is_some().then_some(&layout.local),
            inboxes: &[inboxes_below, &layout.inboxes()].concat(),
        };
        self.states.apply(
            self.context.step(self.superstep),
            self.context.next_step(self.superstep),
            #[inline(always)]
            move |vertex| Combiner::Sum.combine(sums[vertex], extra(vertex)),
            received,
        );
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, &self.stage_error);
        self.states.save(out);
        self.layouts.save(out);
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        self.stage_error = codec::read(input)?;
        self.states.restore(input)?;
        self.layouts.restore(input)
    }

    /// For a release: each vertex's degree within this lane's own edges.
    pub fn count_edges(&self, direction: Direction) -> BoundedSums {
        BoundedSums::of_edge_counts(self.own_degrees.counts(direction))
    }

    /// For a release: the floor lane's messages summed over this lane's own edges. Each is first
    /// changed by its edge's weight, and then clipped.
    pub fn sum_clipped_messages(&self, floor_messages: &[P::Message], clip: Clip) -> BoundedSums {
        let width = self.message_width();
        let mut sums = BoundedSums::for_messages(self.vertices.len(), width);
        if self.context.hooks.as_ref().is_some_and(|hooks| hooks.skips_clip()) {
            sums = sums.without_clip();
        }
        let mut local_messages = Vec::new();
        if self.edges.local.is_some() {
            for &index in self.vertices.indices() {
                local_messages.extend(floor_messages[index as usize].values().iter().take(width));
            }
        }
        let along = |values: &mut [f64], weight| {
            let mut message = P::Message::splat(0.0);
            message.values_mut()[..width].copy_from_slice(values);
            values.copy_from_slice(&self.program.along(message, weight).values()[..width]);
        };
        self.edges.add_messages(&mut sums, self.direction(), &local_messages, clip, &along);
        sums
    }
}
