use std::sync::Arc;

use pregion_graph::Shard;

use super::{Column, Combiner, Message, Nominal, Schedule, VertexProgram};
use crate::compute::{self, Compute, Setting};

type Start = dyn Fn(Shard, Arc<Setting>) -> Box<dyn Compute> + Send + Sync;

/// A vertex program of any type, with the kernels compiled for it.
pub struct Program {
    pub(crate) profile: Profile,
    pub(crate) start: Box<Start>,
}

/// What a program declares about itself.
#[derive(Debug, Clone)]
pub(crate) struct Profile {
    pub schedule: Schedule,
    pub columns: Vec<Column>,
    pub combiner: Combiner,
    pub width: usize,
    pub reads_each_message: bool,
    pub nominal: Option<Nominal>,
}

impl Program {
    /// Compiles the kernels for `program`.
    pub fn new<P: VertexProgram>(program: P) -> Self {
        let profile = Profile {
            schedule: program.schedule(),
            columns: program.columns(),
            combiner: P::COMBINER,
            width: program.message_width().clamp(1, P::Message::WIDTH),
            reads_each_message: P::READS_EACH_MESSAGE,
            nominal: program.nominal(),
        };
        let program = Arc::new(program);
        let start = move |shard, setting| compute::start(Arc::clone(&program), shard, setting);
        Self { profile, start: Box::new(start) }
    }

    /// Whether its messages add up, as a private pipeline needs.
    pub fn adds_up(&self) -> bool {
        self.profile.combiner == Combiner::Sum
    }

    /// Its iterations and phases.
    pub fn schedule(&self) -> &Schedule {
        &self.profile.schedule
    }
}
