//! The states of a region's vertices in one run of a program, and the messages that they send.

use std::sync::Arc;

use pregion_common::codec::{self, Malformed};
use pregion_graph::Ids;

use super::chunk::{ChunkContext, StepTotals};
use super::sparsity::{SPARSE_RATIO, is_sparse};
use super::{MessageBuffer, TiledEdges};
use crate::parallel;
use crate::program::{Aggregator, Step, VertexProgram};
use crate::vertices::{Degrees, Inbox, Vertices};

/// Totals are summed within each chunk and then over chunks, so this size shows in a result's bits.
const CHUNK: usize = 4096;
/// A program that reads each message may work long on one vertex, so its chunks are smaller.
const SMALL_CHUNK: usize = 64;

/// Every array is in kernel order.
pub(crate) struct VertexStates<P: VertexProgram> {
    program: Arc<P>,
    vertices: Arc<Vertices>,
    degrees: Degrees,
    states: Vec<P::State>,
    is_active: Vec<bool>,
    /// The active vertices in rising order, while they are few.
    frontier: Option<Vec<u32>>,
    messages: MessageBuffer<P::Message>,
    /// Whether vertices send from [clipped](VertexProgram::clipped) states.
    clips: bool,
    /// The next superstep's totals, if `messages` already holds that superstep's messages.
    next_totals: Option<P::Totals>,
}

/// What reached a region's vertices in one superstep, besides their combined messages.
pub(crate) struct Received<'a, T> {
    /// The totals over all regions.
    pub totals: &'a T,
    /// The vertices that have a message, if they are few.
    pub recipients: Option<&'a [u32]>,
    /// For programs that read each message: the edges that carry these vertices' own messages.
    pub local_edges: Option<&'a TiledEdges>,
    /// For programs that read each message: all other messages.
    pub inboxes: &'a [Inbox<'a>],
}

impl<P: VertexProgram> VertexStates<P> {
    pub fn new(program: Arc<P>, vertices: Arc<Vertices>, degrees: Degrees, clips: bool) -> Self {
        let mut states = Self {
            messages: MessageBuffer::new(vertices.len(), P::COMBINER),
            degrees: Degrees::new(0, false),
            program,
            vertices,
            states: Vec::new(),
            is_active: Vec::new(),
            frontier: None,
            clips,
            next_totals: None,
        };
        states.initialise(degrees);
        states
    }

    /// Gives every vertex its first state, from these degrees. Call it only before any superstep.
    pub fn initialise(&mut self, degrees: Degrees) {
        let count = self.vertices.len();
        let program = &*self.program;
        let context = ChunkContext {
            vertices: &self.vertices,
            degrees: &degrees,
            inboxes: &[],
            clips: false,
        };
        let chunks = parallel::map((0..count).step_by(CHUNK), |first| {
            let indices = first..count.min(first + CHUNK);
            Vec::from_iter(indices.map(|index| program.init(context.vertex(index))))
        });
        self.states.clear();
        self.states.reserve_exact(count);
        for chunk in chunks {
            self.states.extend(chunk);
        }
        self.is_active =
            (0..count).map(|index| program.starts_active(context.vertex(index))).collect();
        self.degrees = degrees;
        self.rebuild_frontier();
    }

    /// Appends all that lasts from one superstep to the next.
    pub fn save(&self, out: &mut Vec<u8>) {
        for state_and_activity in self.states.iter().zip(&self.is_active) {
            codec::write(out, &state_and_activity);
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for (state, is_active) in self.states.iter_mut().zip(&mut self.is_active) {
            (*state, *is_active) = codec::read(input)?;
        }
        self.rebuild_frontier();
        Ok(())
    }

    pub fn ids(&self) -> &Ids {
        self.vertices.ids()
    }

    pub fn degrees(&self) -> &Degrees {
        &self.degrees
    }

    pub fn has_active(&self) -> bool {
        self.frontier.as_ref().is_none_or(|frontier| !frontier.is_empty())
    }

    /// What each vertex sent last.
    pub fn messages(&self) -> &MessageBuffer<P::Message> {
        &self.messages
    }

    /// Has the active vertices send, and returns their totals.
    pub fn send(&mut self, step: Step) -> P::Totals {
        let totals_if_sent = self.next_totals.take();
        if self.frontier.is_some() {
            return self.send_sparse(step);
        }
        let totals = totals_if_sent.unwrap_or_else(|| self.send_dense(step));
        // Active vertices may send nothing, as when a search begins.
        self.messages.make_sparse_below(self.states.len() / SPARSE_RATIO);
        totals
    }

    fn send_sparse(&mut self, step: Step) -> P::Totals {
        let Self { program, vertices, degrees, states, frontier, messages, clips, .. } = self;
        let context = ChunkContext { vertices, degrees, inboxes: &[], clips: *clips };
        let mut totals = P::Totals::default();
        messages.clear();
        for &index in frontier.iter().flatten() {
            let vertex = context.vertex(index as usize);
            let message =
                context.send(&**program, vertex, &states[index as usize], &mut totals, step);
            messages.add(index, message, P::COMBINER);
        }
        totals
    }

    fn send_dense(&mut self, step: Step) -> P::Totals {
        let Self { program, vertices, degrees, states, is_active, messages, clips, .. } = self;
        let context = ChunkContext { vertices, degrees, inboxes: &[], clips: *clips };
        let chunks = messages.dense_mut().chunks_mut(CHUNK).zip((0..).step_by(CHUNK));
        merged(parallel::map(chunks, |(messages, first)| {
            let states = &states[first..];
            context.send_all(&**program, first, states, &is_active[first..], messages, step)
        }))
    }

    /// Updates each vertex that is active or has a `combined` message. `next` is the superstep after this one,
    /// if the schedule has one.
    pub fn apply(
        &mut self,
        step: Step,
        next: Option<Step>,
        combined: impl Fn(usize) -> P::Message + Sync,
        received: Received<P::Totals>,
    ) {
        match (self.frontier.take(), received.recipients) {
            (Some(mut frontier), Some(recipients)) => {
                frontier.extend(recipients);
                // The stable sort is quick on two sorted runs.
                frontier.sort();
                frontier.dedup();
                self.apply_sparse(frontier, step, combined, received);
            }
            (frontier, _) => {
                // Sending ahead overwrites the messages, which some programs are still reading.
                let sends_ahead = frontier.is_none() && !P::READS_EACH_MESSAGE;
                self.apply_dense(step, next.filter(|_| sends_ahead), combined, received);
            }
        }
    }

    /// Visits only the `candidates`, on this thread.
    fn apply_sparse(
        &mut self,
        mut candidates: Vec<u32>,
        step: Step,
        combined: impl Fn(usize) -> P::Message + Sync,
        received: Received<P::Totals>,
    ) {
        let Self { program, vertices, degrees, states, is_active, messages, clips, .. } = self;
        let inboxes = &all_inboxes::<P>(received.inboxes, received.local_edges, messages);
        let context = ChunkContext { vertices, degrees, inboxes, clips: *clips };
        candidates.retain(|&index| {
            let index = index as usize;
            let active_count = context.apply_all(
                &**program,
                index,
                &mut states[index..=index],
                &mut is_active[index..=index],
                &combined,
                StepTotals { step, totals: received.totals },
            );
            active_count > 0
        });
        self.frontier = is_sparse(candidates.len(), self.states.len()).then_some(candidates);
    }

    /// Visits every vertex, in parallel. Each chunk also makes its messages for the `next`
    /// superstep, if that is given, while its states are still in the cache.
    fn apply_dense(
        &mut self,
        step: Step,
        next: Option<Step>,
        combined: impl Fn(usize) -> P::Message + Sync,
        received: Received<P::Totals>,
    ) {
        let Self { program, vertices, degrees, states, is_active, messages, clips, .. } = self;
        let program = &**program;
        let (next_messages, inboxes) = match next {
            Some(_) => (messages.dense_mut(), received.inboxes.to_vec()),
            None => {
                (&mut [][..], all_inboxes::<P>(received.inboxes, received.local_edges, messages))
            }
        };
        let context = ChunkContext { vertices, degrees, inboxes: &inboxes, clips: *clips };
        let totals = received.totals;

        let size = if P::READS_EACH_MESSAGE { SMALL_CHUNK } else { CHUNK };
        let next_messages =
            next_messages.chunks_mut(size).chain(std::iter::repeat_with(Default::default));
        let chunks = states
            .chunks_mut(size)
            .zip(is_active.chunks_mut(size))
            .zip(next_messages)
            .zip((0..).step_by(size));
        let results = parallel::map(chunks, |(((states, is_active), next_messages), first)| {
            let step = StepTotals { step, totals };
            let active_count =
                context.apply_all(program, first, states, is_active, &combined, step);
            let next_totals = next.map(|next| {
                context.send_all(program, first, states, is_active, next_messages, next)
            });
            (active_count, next_totals)
        });

        let active_count = results.iter().map(|(active_count, _)| active_count).sum();
        self.frontier = frontier_if_sparse(&self.is_active, active_count);
        let chunk_totals = results.into_iter().filter_map(|(_, totals)| totals);
        self.next_totals = next.map(|_| merged(chunk_totals));
    }

    /// A row of `columns` values for each vertex, in shard order.
    pub fn output(&self, columns: usize) -> Vec<f64> {
        let mut rows = vec![0.0; self.states.len() * columns];
        let chunks = rows.chunks_mut(CHUNK * columns).zip(self.vertices.indices().chunks(CHUNK));
        parallel::map(chunks, |(rows, indices)| {
            for (row, &index) in rows.chunks_exact_mut(columns).zip(indices) {
                self.program.output(&self.states[index as usize], row);
            }
        });
        rows
    }

    fn rebuild_frontier(&mut self) {
        let active_count = self.is_active.iter().filter(|&&is_active| is_active).count();
        self.frontier = frontier_if_sparse(&self.is_active, active_count);
    }
}

/// The `remote` inboxes, and then the region's own `messages` along its `local_edges`.
fn all_inboxes<'a, P: VertexProgram>(
    remote: &[Inbox<'a>],
    local_edges: Option<&'a TiledEdges>,
    messages: &'a MessageBuffer<P::Message>,
) -> Vec<Inbox<'a>> {
    let mut inboxes = remote.to_vec();
    if P::READS_EACH_MESSAGE {
        inboxes.extend(local_edges.map(|edges| messages.inbox(edges.by_target())));
    }
    inboxes
}

fn merged<T: Aggregator>(parts: impl IntoIterator<Item = T>) -> T {
    let mut totals = T::default();
    for part in parts {
        totals.merge(part);
    }
    totals
}

fn frontier_if_sparse(is_active: &[bool], active_count: usize) -> Option<Vec<u32>> {
    let active = (0..).zip(is_active).filter(|(_, is_active)| **is_active).map(|(index, _)| index);
    is_sparse(active_count, is_active.len()).then(|| active.collect())
}
