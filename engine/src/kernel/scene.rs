//! The loops that call a program for each vertex of a chunk.

use super::{Degrees, Inbox, Vertices};
use crate::{Step, Vertex, VertexProgram, Vote};

/// What every vertex of a chunk sees. The loops are functions of their own, so that the compiler
/// knows that what they write changes none of this.
pub(super) struct Scene<'a, P: VertexProgram> {
    pub program: &'a P,
    pub vertices: &'a Vertices,
    pub degrees: &'a Degrees,
    pub inboxes: &'a [Inbox<'a>],
    pub clips: bool,
}

impl<P: VertexProgram> Scene<'_, P> {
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
    pub fn send(
        &self,
        vertex: Vertex,
        state: &P::State,
        totals: &mut P::Totals,
        step: Step,
    ) -> P::Message {
        let state = if self.clips { &self.program.clipped(state) } else { state };
        self.program.aggregate(totals, state, vertex, step);
        self.program.send(state, vertex, step).unwrap_or(P::COMBINER.identity())
    }

    #[inline(never)]
    pub fn send_all(
        &self,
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
                true => self.send(Vertex { index, ..vertex }, state, &mut totals, step),
                false => P::COMBINER.identity(),
            };
        }
        totals
    }

    /// Returns how many are active afterwards.
    #[inline(never)]
    pub fn apply_all(
        &self,
        first: usize,
        states: &mut [P::State],
        is_active: &mut [bool],
        incoming: &impl Fn(usize) -> P::Message,
        totals: &P::Totals,
        step: Step,
    ) -> usize {
        let (mut active, vertex) = (0, self.vertex(first));
        for ((state, is_active), index) in states.iter_mut().zip(is_active).zip(first..) {
            let incoming = incoming(index);
            if *is_active || incoming != P::COMBINER.identity() {
                *is_active =
                    self.program.apply(state, incoming, totals, Vertex { index, ..vertex }, step)
                        == Vote::Active;
                active += usize::from(*is_active);
            }
        }
        active
    }
}
