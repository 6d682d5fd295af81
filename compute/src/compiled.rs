use std::sync::Arc;

use pregion_graph::{Graph, Ids, Placement, Shard};

use crate::direction::Direction;
use crate::program::{
    Column, Combiner, Handover, Input, Message, ProgramInfo, Schedule, VertexProgram,
};
use crate::region::{self, HandoverCompute, RegionCompute, RegionContext, Solve};

pub(crate) type StartRegion =
    dyn Fn(Shard, Arc<RegionContext>) -> Box<dyn RegionCompute> + Send + Sync;

/// A vertex program with its type erased, and the kernel compiled for it.
pub struct Program {
    pub(crate) info: ProgramInfo,
    pub(crate) start: Box<StartRegion>,
}

impl Program {
    /// Compiles the kernel for `program`.
    pub fn new<P: VertexProgram>(program: P) -> Self {
        let info = ProgramInfo {
            schedule: program.schedule(),
            columns: program.columns(),
            combiner: P::COMBINER,
            message_width: program.message_width().clamp(1, P::Message::WIDTH),
            reads_each_message: P::READS_EACH_MESSAGE,
            nominal: program.nominal(),
            unprotectable: None,
            input: Input::default(),
            named_vertices: Vec::new(),
            handover: None,
        };
        let program = Arc::new(program);
        let start = move |shard, context| region::start(Arc::clone(&program), shard, context);
        Self { info, start: Box::new(start) }
    }

    /// A job of one superstep, in which regions send their shards in place of messages.
    ///
    /// The owner then calls `solve` with the whole graph, its placement and the private edges, and
    /// gets back the result's vertices and their rows. A region takes part only with data that its
    /// policy marks as public.
    pub fn after_handover(
        handover: Handover,
        columns: Vec<Column>,
        solve: impl Fn(Graph, &Placement, &Graph) -> Result<(Ids, Vec<f64>), String>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let info = ProgramInfo {
            schedule: Schedule::new(1, [Direction::Out]),
            columns,
            // No message is sent. This keeps away the pipelines that need sums.
            combiner: Combiner::Min,
            message_width: 1,
            reads_each_message: false,
            nominal: None,
            unprotectable: None,
            input: Input::default(),
            named_vertices: Vec::new(),
            handover: Some(handover),
        };
        let solve: Arc<Solve> = Arc::new(solve);
        let start = move |shard, context| -> Box<dyn RegionCompute> {
            Box::new(HandoverCompute::new(Arc::clone(&solve), shard, context))
        };
        Self { info, start: Box::new(start) }
    }

    /// Has every pipeline that would spend a budget refuse this program, for this `reason`.
    #[doc(hidden)]
    pub fn unprotectable(mut self, reason: &'static str) -> Self {
        self.info.unprotectable = Some(reason);
        self
    }

    /// Whether it has the sum combiner, as a private pipeline needs.
    pub fn adds_up(&self) -> bool {
        self.info.combiner == Combiner::Sum
    }

    /// What kind of graph it runs on.
    pub fn input(&self) -> Input {
        self.info.input
    }

    /// The ids in its settings that must be vertices of the graph.
    pub fn named_vertices(&self) -> &[String] {
        &self.info.named_vertices
    }

    /// Its iterations and phases.
    pub fn schedule(&self) -> &Schedule {
        &self.info.schedule
    }

    #[doc(hidden)]
    pub fn info(&self) -> &ProgramInfo {
        &self.info
    }
}
