use std::sync::Arc;

use pregion_graph::{Graph, Ids, Placement, Shard};

use super::{Column, Combiner, Direction, Message, Nominal, Schedule, VertexProgram};
use crate::Input;
use crate::compute::{self, Compute, Gatherer, Setting, Solve};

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
    pub input: Input,
    pub named_vertices: Vec<String>,
    pub handover: Option<Handover>,
}

/// Says that every region hands its shard to one, which joins them with edges of its own.
#[derive(Debug, Clone)]
pub struct Handover {
    /// That region's name.
    pub owner: String,
    /// What it calls those edges.
    pub private_edges: String,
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
            input: Input::default(),
            named_vertices: Vec::new(),
            handover: None,
        };
        let program = Arc::new(program);
        let start = move |shard, setting| compute::start(Arc::clone(&program), shard, setting);
        Self { profile, start: Box::new(start) }
    }

    /// A job of one superstep, in which shards cross instead of messages. The owner then has `solve`
    /// make vertices and their rows from the whole graph, its placement and the private edges.
    /// A region takes part only with data that its policy marks as public.
    pub fn after_handover(
        handover: Handover,
        columns: Vec<Column>,
        solve: impl Fn(Graph, &Placement, &Graph) -> Result<(Ids, Vec<f64>), String>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let profile = Profile {
            schedule: Schedule::new(1, [Direction::Out]),
            columns,
            combiner: Combiner::Min,
            width: 1,
            reads_each_message: false,
            nominal: None,
            input: Input::default(),
            named_vertices: Vec::new(),
            handover: Some(handover),
        };
        let solve: Arc<Solve> = Arc::new(solve);
        let start = move |shard, setting| -> Box<dyn Compute> {
            Box::new(Gatherer::new(Arc::clone(&solve), shard, setting))
        };
        Self { profile, start: Box::new(start) }
    }

    /// Whether its messages add up, as a private pipeline needs.
    pub fn adds_up(&self) -> bool {
        self.profile.combiner == Combiner::Sum
    }

    /// What kind of graph it runs on.
    pub fn input(&self) -> Input {
        self.profile.input
    }

    /// The ids in its settings that must be vertices of the graph.
    pub fn named_vertices(&self) -> &[String] {
        &self.profile.named_vertices
    }

    /// Its iterations and phases.
    pub fn schedule(&self) -> &Schedule {
        &self.profile.schedule
    }
}
