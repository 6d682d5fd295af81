//! One run of a program over a region's vertices: their states, and what they send.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Degrees, Edges, Field, Inbox, SPARSE_RATIO, Vertices, is_sparse};
use crate::codec::{self, Malformed};
use crate::{Aggregator, Step, Vertex, VertexProgram, Vote};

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
}

impl<P: VertexProgram> Lane<P> {
    pub fn new(program: Arc<P>, vertices: Arc<Vertices>, degrees: Degrees) -> Self {
        let mut lane = Self {
            messages: Field::new(vertices.len(), P::COMBINER),
            degrees: Degrees::new(0, false),
            program,
            vertices,
            states: Vec::new(),
            is_active: Vec::new(),
            few_active: None,
        };
        lane.restart(degrees);
        lane
    }

    /// Starts again with other degrees, before the first superstep.
    pub fn restart(&mut self, degrees: Degrees) {
        let vertex =
            |index| Vertex { vertices: &self.vertices, degrees: &degrees, inboxes: &[], index };
        let all = (0..self.vertices.len()).into_par_iter().with_min_len(CHUNK).map(vertex);
        self.states = all.clone().map(|vertex| self.program.init(vertex)).collect();
        self.is_active = all.map(|vertex| self.program.starts_active(vertex)).collect();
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

    /// Has the active vertices send, from clipped states if `clip`, and returns their totals.
    pub fn send(&mut self, step: Step, clip: bool) -> P::Totals {
        let Self { program, vertices, degrees, states, is_active, .. } = self;
        let nothing = P::COMBINER.identity();
        let send = |index: usize, totals: &mut P::Totals| {
            let vertex = Vertex { vertices, degrees, inboxes: &[], index };
            let state = if clip { &program.clipped(&states[index]) } else { &states[index] };
            program.aggregate(totals, state, vertex, step);
            program.send(state, vertex, step).unwrap_or(nothing)
        };
        let mut totals = P::Totals::default();
        if let Some(active) = &self.few_active {
            self.messages.clear();
            for &index in active {
                self.messages.add(index, send(index as usize, &mut totals), P::COMBINER);
            }
            return totals;
        }
        let send_chunk = |(chunk, messages): (usize, &mut [P::Message])| {
            let mut totals = P::Totals::default();
            for (index, message) in (chunk * CHUNK..).zip(messages) {
                *message = if is_active[index] { send(index, &mut totals) } else { nothing };
            }
            totals
        };
        let chunks = self.messages.dense().par_chunks_mut(CHUNK).enumerate();
        chunks.map(send_chunk).collect::<Vec<_>>().into_iter().for_each(|part| totals.merge(part));
        // Active vertices may have nothing to say, as when a search begins.
        self.messages.list_if_below(states.len() / SPARSE_RATIO);
        totals
    }

    /// Updates each vertex that is active or has `incoming(index)`. Only those in `reached`, if
    /// given, have any. The `local` edges and the `others` are for programs that read each message.
    pub fn apply(
        &mut self,
        step: Step,
        totals: &P::Totals,
        reached: Option<&[u32]>,
        incoming: impl Fn(usize) -> P::Message + Sync,
        (local, others): (Option<&Edges>, &[Inbox]),
    ) {
        let Self { program, vertices, degrees, states, is_active, few_active, messages } = self;
        let local = local
            .filter(|_| P::READS_EACH_MESSAGE)
            .map(|edges| Inbox::new::<P>(edges.rows(), messages));
        let inboxes = &[others, local.as_slice()].concat();
        let nothing = P::COMBINER.identity();
        let apply = |index: usize, state: &mut P::State, is_active: &mut bool| {
            let incoming = incoming(index);
            if *is_active || incoming != nothing {
                let vertex = Vertex { vertices, degrees, inboxes, index };
                *is_active = program.apply(state, incoming, totals, vertex, step) == Vote::Active;
            }
            *is_active
        };
        if let (Some(active), Some(reached)) = (few_active.as_mut(), reached) {
            active.extend(reached);
            active.sort();
            active.dedup();
            active.retain(|&at| {
                apply(at as usize, &mut states[at as usize], &mut is_active[at as usize])
            });
            few_active
                .take_if(|active| !active.is_empty() && !is_sparse(active.len(), states.len()));
            return;
        }
        let apply_chunk =
            |(chunk, (states, is_active)): (usize, (&mut [P::State], &mut [bool]))| {
                let vertices = (chunk * CHUNK..).zip(states.iter_mut().zip(is_active));
                vertices
                    .map(|(index, (state, flag))| usize::from(apply(index, state, flag)))
                    .sum::<usize>()
            };
        let chunks = states.par_chunks_mut(CHUNK).zip(is_active.par_chunks_mut(CHUNK));
        let active = chunks.enumerate().map(apply_chunk).sum();
        *few_active = list_if_few(is_active, active);
    }

    /// A row of `columns` values for each vertex, in the shard's order.
    pub fn output(&self, columns: usize) -> Vec<f64> {
        let mut rows = vec![0.0; self.states.len() * columns];
        rows.par_chunks_mut(columns).enumerate().with_min_len(CHUNK).for_each(|(vertex, row)| {
            self.program.output(&self.states[self.vertices.index(vertex as u32) as usize], row);
        });
        rows
    }
}

fn list_if_few(is_active: &[bool], active: usize) -> Option<Vec<u32>> {
    let list = || {
        (0..).zip(is_active).filter(|(_, is_active)| **is_active).map(|(index, _)| index).collect()
    };
    (active == 0 || is_sparse(active, is_active.len())).then(list)
}
