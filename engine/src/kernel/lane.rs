//! One run of a program over a region's vertices: their states, and what they send.

use std::sync::Arc;

use super::scene::Scene;
use super::{Degrees, Edges, Field, Inbox, SPARSE_RATIO, Vertices, is_sparse, threads};
use crate::codec::{self, Malformed};
use crate::{Aggregator, Step, Vertex, VertexProgram};

/// Totals are summed per chunk and then over chunks, so this size is part of the result's bits.
const CHUNK: usize = 4096;

pub(crate) struct Lane<P: VertexProgram> {
    program: Arc<P>,
    vertices: Arc<Vertices>,
    degrees: Degrees,
    states: Vec<P::State>,
    is_active: Vec<bool>,
    /// The active vertices in order, while they are few.
    few_active: Option<Vec<u32>>,
    messages: Field<P::Message>,
    /// Whether vertices send from clipped states.
    clips: bool,
    /// The next superstep's totals, if its messages have been made already.
    sent_ahead: Option<P::Totals>,
}

impl<P: VertexProgram> Lane<P> {
    pub fn new(program: Arc<P>, vertices: Arc<Vertices>, degrees: Degrees, clips: bool) -> Self {
        let mut lane = Self {
            messages: Field::new(vertices.len(), P::COMBINER),
            degrees: Degrees::new(0, false),
            program,
            vertices,
            states: Vec::new(),
            is_active: Vec::new(),
            few_active: None,
            clips,
            sent_ahead: None,
        };
        lane.restart(degrees);
        lane
    }

    /// Starts again with other degrees, before the first superstep.
    pub fn restart(&mut self, degrees: Degrees) {
        let vertex = |index| Vertex {
            vertices: &self.vertices,
            degrees: degrees.view(),
            inboxes: &[],
            index,
        };
        let count = self.vertices.len();
        let init = |first: usize| {
            Vec::from_iter(
                (first..count.min(first + CHUNK)).map(|index| self.program.init(vertex(index))),
            )
        };
        let chunks = threads::map((0..count).step_by(CHUNK), init);
        self.states.clear();
        self.states.reserve_exact(count);
        chunks.into_iter().for_each(|chunk| self.states.extend(chunk));
        self.is_active =
            (0..count).map(|index| self.program.starts_active(vertex(index))).collect();
        self.degrees = degrees;
        self.list_active();
    }

    /// Appends all that lasts from one superstep to the next.
    pub fn save(&self, out: &mut Vec<u8>) {
        self.states.iter().zip(&self.is_active).for_each(|vertex| codec::write(out, &vertex));
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for (state, is_active) in self.states.iter_mut().zip(&mut self.is_active) {
            (*state, *is_active) = codec::read(input)?;
        }
        self.list_active();
        Ok(())
    }

    fn list_active(&mut self) {
        let active = self.is_active.iter().filter(|&&is_active| is_active).count();
        self.few_active = list_if_few(&self.is_active, active);
    }

    pub fn ids(&self) -> &pregion_graph::Ids {
        self.vertices.ids()
    }

    pub fn degrees(&self) -> &Degrees {
        &self.degrees
    }

    pub fn has_active(&self) -> bool {
        self.few_active.as_ref().is_none_or(|active| !active.is_empty())
    }

    /// What each vertex sent last.
    pub fn messages(&self) -> &Field<P::Message> {
        &self.messages
    }

    /// Has the active vertices send, and returns their totals.
    pub fn send(&mut self, step: Step) -> P::Totals {
        let Self { program, vertices, degrees, states, is_active, messages, clips, .. } = self;
        let (program, scene) =
            (&**program, Scene { vertices, degrees, inboxes: &[], clips: *clips });
        let sent_ahead = self.sent_ahead.take();
        if let Some(active) = &self.few_active {
            let mut totals = P::Totals::default();
            messages.clear();
            for &index in active {
                messages.add(
                    index,
                    scene.send(
                        program,
                        scene.vertex(index as usize),
                        &states[index as usize],
                        &mut totals,
                        step,
                    ),
                    P::COMBINER,
                );
            }
            return totals;
        }
        let totals = sent_ahead.unwrap_or_else(|| {
            let chunks = messages.dense().chunks_mut(CHUNK).zip((0..).step_by(CHUNK));
            merged(threads::map(chunks, |(messages, first)| {
                scene.send_all(
                    program,
                    first,
                    &states[first..],
                    &is_active[first..],
                    messages,
                    step,
                )
            }))
        });
        // Active vertices may have nothing to say, as when a search begins.
        messages.list_if_below(states.len() / SPARSE_RATIO);
        totals
    }

    /// Updates each vertex that is active or has `incoming(index)`. Only those in `reached`, if
    /// given, have any. The `local` edges and the `others` are for programs that read each message.
    ///
    /// If there is a `next` superstep, its messages may be made while the states are in the cache.
    pub fn apply(
        &mut self,
        (step, next): (Step, Option<Step>),
        totals: &P::Totals,
        reached: Option<&[u32]>,
        incoming: impl Fn(usize) -> P::Message + Sync,
        (local, others): (Option<&Edges>, &[Inbox]),
    ) {
        let Self {
            program, vertices, degrees, states, is_active, few_active, messages, clips, ..
        } = self;
        let is_dense = few_active.is_none() || reached.is_none();
        let next = next.filter(|_| few_active.is_none() && !P::READS_EACH_MESSAGE);
        let (outgoing, local) = match next {
            Some(_) => (messages.dense(), None),
            None => (
                &mut [][..],
                local
                    .filter(|_| P::READS_EACH_MESSAGE)
                    .map(|edges| Inbox::new::<P>(edges.rows(), messages)),
            ),
        };
        let inboxes = &[others, local.as_slice()].concat();
        let (program, scene) = (&**program, Scene { vertices, degrees, inboxes, clips: *clips });
        if let (false, Some(active)) = (is_dense, few_active.as_mut()) {
            active.extend(reached.unwrap_or_default());
            active.sort();
            active.dedup();
            active.retain(|&at| {
                let one = at as usize..at as usize + 1;
                scene.apply_all(
                    program,
                    one.start,
                    &mut states[one.clone()],
                    &mut is_active[one],
                    &incoming,
                    (totals, step),
                ) > 0
            });
            few_active
                .take_if(|active| !active.is_empty() && !is_sparse(active.len(), states.len()));
            return;
        }
        // A program that reads each message may work long on one vertex, so its chunks are small.
        let size = if P::READS_EACH_MESSAGE { CHUNK / 64 } else { CHUNK };
        let outgoing = outgoing.chunks_mut(size).chain(std::iter::repeat_with(Default::default));
        let chunks = states
            .chunks_mut(size)
            .zip(is_active.chunks_mut(size))
            .zip(outgoing)
            .zip((0..).step_by(size));
        let parts = threads::map(chunks, |(((states, is_active), outgoing), first)| {
            let active =
                scene.apply_all(program, first, states, is_active, &incoming, (totals, step));
            (
                active,
                next.map(|next| scene.send_all(program, first, states, is_active, outgoing, next)),
            )
        });
        *few_active = list_if_few(is_active, parts.iter().map(|part| part.0).sum());
        self.sent_ahead = next.map(|_| merged(parts.into_iter().filter_map(|part| part.1)));
    }

    /// A row of `columns` values for each vertex, in the shard's order.
    pub fn output(&self, columns: usize) -> Vec<f64> {
        let mut rows = vec![0.0; self.states.len() * columns];
        threads::map(
            rows.chunks_mut(CHUNK * columns).zip(self.vertices.indices().chunks(CHUNK)),
            |(rows, indices)| {
                let vertices = rows.chunks_exact_mut(columns).zip(indices);
                vertices.for_each(|(row, &index)| {
                    self.program.output(&self.states[index as usize], row)
                });
            },
        );
        rows
    }
}

fn merged<T: Aggregator>(parts: impl IntoIterator<Item = T>) -> T {
    let mut totals = T::default();
    parts.into_iter().for_each(|part| totals.merge(part));
    totals
}

fn list_if_few(is_active: &[bool], active: usize) -> Option<Vec<u32>> {
    let list = || {
        (0..).zip(is_active).filter(|(_, is_active)| **is_active).map(|(index, _)| index).collect()
    };
    (active == 0 || is_sparse(active, is_active.len())).then(list)
}
