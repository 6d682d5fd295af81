//! The loops that call a program for each vertex of a chunk.

use super::{Degrees, Inbox, Vertices};
use crate::{Step, Vertex, VertexProgram, Vote};

/// What every vertex of a chunk sees. The loops are functions of their own, and take the program as an
/// argument, so that the compiler knows that what they write changes neither.
pub(super) struct Scene<'a> {
    pub vertices: &'a Vertices,
    pub degrees: &'a Degrees,
    pub inboxes: &'a [Inbox<'a>],
    pub clips: bool,
}

impl Scene<'_> {
    #[inline]
    pub fn vertex(&self, index: usize) -> Vertex<'_> {
        Vertex {
            vertices: self.vertices,
            degrees: self.degrees.view(),
            inboxes: self.inboxes,
            index,
        }
    }

    #[inline(always)]
    pub fn send<P: VertexProgram>(
        &self,
        program: &P,
        vertex: Vertex,
        state: &P::State,
        totals: &mut P::Totals,
        step: Step,
    ) -> P::Message {
        let state = if self.clips { &program.clipped(state) } else { state };
        program.aggregate(totals, state, vertex, step);
        program.send(state, vertex, step).unwrap_or(P::COMBINER.identity())
    }

    #[inline(never)]
    pub fn send_all<P: VertexProgram>(
        &self,
        program: &P,
        first: usize,
        states: &[P::State],
        is_active: &[bool],
        messages: &mut [P::Message],
        step: Step,
    ) -> P::Totals {
        let (mut totals, vertex) = (P::Totals::default(), self.vertex(first));
        for (((message, state), &is_active), index) in
            messages.iter_mut().zip(states).zip(is_active).zip(first..)
        {
            *message = match is_active {
                true => self.send(program, Vertex { index, ..vertex }, state, &mut totals, step),
                false => P::COMBINER.identity(),
            };
        }
        totals
    }

    /// Returns how many are active afterwards.
    #[inline(never)]
    pub fn apply_all<P: VertexProgram>(
        &self,
        program: &P,
        first: usize,
        states: &mut [P::State],
        is_active: &mut [bool],
        incoming: &impl Fn(usize) -> P::Message,
        (totals, step): (&P::Totals, Step),
    ) -> usize {
        let vertex = self.vertex(first);
        let apply = |state: &mut P::State, incoming, index| {
            program.apply(state, incoming, totals, Vertex { index, ..vertex }, step) == Vote::Active
        };
        // Then there is no need to ask who has a message, which is hard to predict.
        let are_all_active = is_active.iter().fold(true, |all, &is_active| all & is_active);
        let (vertices, mut active) = (states.iter_mut().zip(is_active).zip(first..), 0);
        if are_all_active {
            for ((state, is_active), index) in vertices {
                *is_active = apply(state, incoming(index), index);
                active += usize::from(*is_active);
            }
        } else {
            for ((state, is_active), index) in vertices {
                let incoming = incoming(index);
                *is_active = (*is_active || incoming != P::COMBINER.identity())
                    && apply(state, incoming, index);
                active += usize::from(*is_active);
            }
        }
        active
    }
}
