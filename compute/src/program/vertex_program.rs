use super::aggregator::Aggregator;
use super::context::{Step, Vertex};
use super::declarations::{Column, Control, Nominal, Schedule, Vote};
use super::message::{Combiner, Message};

/// A graph algorithm, told from one vertex's point of view.
///
/// In each superstep every active vertex [sends](Self::send) one message along all its edges and
/// [adds to the totals](Self::aggregate). The [master step](Self::master) may then end the job.
/// Otherwise each vertex [applies](Self::apply) what reached it.
///
/// Every method must be a pure function of its arguments.
pub trait VertexProgram: Send + Sync + 'static {
    /// What a vertex remembers. Checkpoints store it.
    type State: Clone + Send + Sync + serde::Serialize + serde::de::DeserializeOwned;
    /// What it sends: `f64`, or an array of them.
    type Message: Message;
    /// Pregel's aggregator: what is totalled over all active vertices, or `()` for nothing.
    type Totals: Aggregator;

    /// Pregel's combiner: how the messages to one vertex become one.
    const COMBINER: Combiner = Combiner::Sum;

    /// Whether `apply` also needs the messages [one by one](Vertex::for_each_message). A sender
    /// then never sums for a target, so a message crosses a link once for each vertex that sends.
    const READS_EACH_MESSAGE: bool = false;

    /// How many of a message's values are in use. The rest must be zero, and are not sent.
    fn message_width(&self) -> usize {
        Self::Message::WIDTH
    }

    /// How many iterations there are, and which way messages go in each phase of one.
    fn schedule(&self) -> Schedule;

    /// A vertex's first state.
    fn init(&self, vertex: Vertex) -> Self::State;

    /// Whether it takes part in the first superstep.
    fn starts_active(&self, _vertex: Vertex) -> bool {
        true
    }

    /// What an active vertex sends, if anything.
    fn send(&self, state: &Self::State, vertex: Vertex, step: Step) -> Option<Self::Message>;

    /// How an edge's weight changes a message. Called only if the graph has weights.
    fn along(&self, message: Self::Message, _weight: f64) -> Self::Message {
        message
    }

    /// Adds an active vertex's part to this superstep's totals.
    fn aggregate(
        &self,
        _totals: &mut Self::Totals,
        _state: &Self::State,
        _vertex: Vertex,
        _step: Step,
    ) {
    }

    /// The *master step*: decides from the totals whether to go on. Called only if the schedule
    /// [may stop early](Schedule::may_stop_early). Every region works this out for itself, so it
    /// costs no round trip.
    fn master(&self, _totals: &Self::Totals, _step: Step) -> Control {
        Control::Continue
    }

    /// Updates a vertex from its combined messages. A halted vertex is left alone unless they
    /// differ from the [identity](Combiner::identity).
    fn apply(
        &self,
        state: &mut Self::State,
        incoming: Self::Message,
        totals: &Self::Totals,
        vertex: Vertex,
        step: Step,
    ) -> Vote;

    /// The columns of the result.
    fn columns(&self) -> Vec<Column>;

    /// Fills in a vertex's row of the result, one value per column.
    fn output(&self, state: &Self::State, row: &mut [f64]);

    /// What the PGPregel paper's stages need to know. Without it, they refuse the program.
    fn nominal(&self) -> Option<Nominal> {
        None
    }

    /// The state to send from under a pipeline that perturbs: clipped, so that the
    /// [nominal](Self::nominal) sensitivity holds.
    fn clipped(&self, state: &Self::State) -> Self::State {
        state.clone()
    }
}
