//! The innermost loops: those that call a program for each vertex of a chunk.
//!
//! Each is a function of its own, and takes the program as an argument. The compiler then knows that
//! writing a state changes neither the program nor the context, and keeps both in registers.

use crate::program::{Step, Vertex, VertexProgram, Vote};
use crate::vertices::{Degrees, Inbox, Vertices};

/// What is the same for every vertex of a chunk.
pub(super) struct ChunkContext<'a> {
    pub vertices: &'a Vertices,
    pub degrees: &'a Degrees,
    pub inboxes: &'a [Inbox<'a>],
    /// Whether vertices send from [clipped](VertexProgram::clipped) states.
    pub clips: bool,
}

/// The superstep whose messages are being applied, and its totals.
pub(super) struct StepTotals<'a, T> {
    pub step: Step,
    pub totals: &'a T,
}

impl ChunkContext<'_> {
    #[inline]
    pub fn vertex(&self, index: usize) -> Vertex<'_> {
        Vertex {
            vertices: self.vertices,
            degrees: self.degrees.view(),
            inboxes: self.inboxes,
            index,
        }
    }

    /// Returns one active vertex's message, and adds its part to `totals`.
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

    /// Fills in the `messages` of the vertices from index `first` on, and returns their totals.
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
        let mut totals = P::Totals::default();
        let vertex = self.vertex(first);
        let chunk = messages.iter_mut().zip(states).zip(is_active).zip(first..);
        for (((message, state), &is_active), index) in chunk {
            *message = if is_active {
                self.send(program, Vertex { index, ..vertex }, state, &mut totals, step)
            } else {
                P::COMBINER.identity()
            };
        }
        totals
    }

    /// Updates the vertices from index `first` on, and returns how many are then active.
    #[inline(never)]
    pub fn apply_all<P: VertexProgram>(
        &self,
        program: &P,
        first: usize,
        states: &mut [P::State],
        is_active: &mut [bool],
        incoming: &impl Fn(usize) -> P::Message,
        StepTotals { step, totals }: StepTotals<P::Totals>,
    ) -> usize {
        let vertex = self.vertex(first);
        let stays_active = |state: &mut P::State, incoming, index| {
            program.apply(state, incoming, totals, Vertex { index, ..vertex }, step) == Vote::Active
        };
        // Unlike `all`, this has no branch and is vectorised.
        let are_all_active = is_active.iter().fold(true, |all, &is_active| all & is_active);
        let chunk = states.iter_mut().zip(is_active).zip(first..);
        let mut active_count = 0;
        if are_all_active {
            // This spares the test for a message, which is hard to predict.
            for ((state, is_active), index) in chunk {
                *is_active = stays_active(state, incoming(index), index);
                active_count += usize::from(*is_active);
            }
        } else {
            for ((state, is_active), index) in chunk {
                let incoming = incoming(index);
                let takes_part = *is_active || incoming != P::COMBINER.identity();
                *is_active = takes_part && stays_active(state, incoming, index);
                active_count += usize::from(*is_active);
            }
        }
        active_count
    }
}
