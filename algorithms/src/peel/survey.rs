//! Peeling in rounds, on edges that have not been weighed. The first supersteps survey the graph
//! for what [`Weighed`](super::Weighed) and [`Thresholds`] would take from the whole of it.
//!
//! An edge's weight can depend on the degrees of both its ends. So a vertex sends its *tag*, which
//! encodes its degree and its side, and each receiver works out the weight of the edge itself.

use pregion_compute::{
    Aggregator, Column, Direction, Max, Schedule, Step, Vertex, VertexProgram, Vote,
};
use pregion_graph::Side;
use serde::{Deserialize, Deserializer, Serialize};

use super::metric::Metric;
use super::rounds::{PeelProgram, PeelState, PeelTotals};
use super::thresholds::Thresholds;
use super::weigh::Scale;

// The supersteps of the survey. Peeling follows them.
const FIND_DEGREES: u32 = 0;
const FIND_WEIGHTS: u32 = 1;
const FIND_SCALE: u32 = 2;

pub(super) const STEPS_PER_UNIT_COLUMN: usize = 2;

/// Shares are in steps, so each row also says how many steps make a unit.
pub(super) fn columns() -> Vec<Column> {
    ["round", "share", "steps_per_unit"].map(Column::value).into()
}

pub(super) struct SurveyProgram {
    pub metric: Metric,
    pub bipartite: bool,
    pub eta: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SurveyState {
    /// One more than its degree, so that it is never 0, and negated for an item.
    tag: f64,
    /// The weight of its self-loop, if it has one. That edge is left out.
    self_loop: Option<f64>,
    /// What it adds to the survey's sum, and to its maximum.
    sum_part: f64,
    max_part: f64,
    steps_per_unit: f64,
    #[serde(deserialize_with = "deserialize_thresholds")]
    thresholds: Option<Thresholds>,
    peeling: PeelState,
}

/// Refuses a checkpoint whose thresholds do not rise, since peeling would never end.
fn deserialize_thresholds<'de, D: Deserializer<'de>>(
    saved: D,
) -> Result<Option<Thresholds>, D::Error> {
    let thresholds = Option::<Thresholds>::deserialize(saved)?;
    thresholds.map(Thresholds::checked).transpose().map_err(serde::de::Error::custom)
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct SurveyTotals {
    /// After [`FIND_WEIGHTS`], the graph's total weight in units.
    sum: f64,
    /// After [`FIND_WEIGHTS`], the heaviest weight in units. After [`FIND_SCALE`], the lightest
    /// positive one in steps, negated.
    max: Max,
    peeling: PeelTotals,
}

impl Aggregator for SurveyTotals {
    fn merge(&mut self, other: Self) {
        self.sum += other.sum;
        self.max.merge(other.max);
        self.peeling.merge(other.peeling);
    }
}

impl SurveyProgram {
    fn vertex_weight(&self, vertex: Vertex) -> f64 {
        if self.metric == Metric::Fd { vertex.data().iter().sum() } else { 0.0 }
    }

    /// Visits the weight, in units, of each edge on which a tag arrived. If the vertex `has_sent`
    /// its own, one of the messages is from its self-loop, and is skipped.
    fn for_each_edge(
        &self,
        state: &SurveyState,
        vertex: Vertex,
        has_sent: bool,
        mut visit: impl FnMut(f64),
    ) {
        let scale = Scale { metric: self.metric, bipartite: self.bipartite, steps_per_unit: 1.0 };
        let mut self_loop = state.self_loop.filter(|_| has_sent);
        vertex.for_each_message(|message, weight| {
            let sender_tag = message[0];
            // Any message with the same tag and weight will do, since it weighs the same.
            if sender_tag == state.tag && self_loop == Some(weight) {
                self_loop = None;
                return;
            }
            // An item's tag is negative, which makes it the second end, as `edge_units` expects.
            let tags = [state.tag.max(sender_tag), state.tag.min(sender_tag)];
            let degree = |end: usize| (tags[end].abs() as u32).saturating_sub(1);
            visit(scale.edge_units([0, 1], weight, degree));
        });
    }

    /// Each vertex has sent its number plus one, by which it recognises a self-loop.
    fn find_degree(&self, state: &mut SurveyState, vertex: Vertex) {
        let mut tag = 1.0;
        vertex.for_each_message(|message, weight| {
            if message[0] == vertex.number() + 1.0 {
                state.self_loop = Some(weight);
            } else {
                tag += 1.0;
            }
        });
        let is_item = self.bipartite && matches!(Side::of(vertex.id()), Some((Side::Item, _)));
        state.tag = if is_item { -tag } else { tag };
    }

    /// Finds the vertex's part of the total weight, and its heaviest weight.
    fn find_weights(&self, state: &mut SurveyState, vertex: Vertex) {
        let mut total = self.vertex_weight(vertex);
        let mut heaviest = total;
        self.for_each_edge(state, vertex, true, |units| {
            total += units / 2.0;
            heaviest = heaviest.max(units);
        });
        state.sum_part = total;
        state.max_part = heaviest;
    }

    /// Settles the scale, and with it the vertex's weight and its lightest weight, in steps.
    fn find_scale(&self, state: &mut SurveyState, totals: &SurveyTotals, vertex: Vertex) {
        state.steps_per_unit = Scale::steps_per_unit(totals.sum, totals.max.0);
        let mut weight = 0.0;
        let mut lightest = f64::INFINITY;
        let mut add = |units: f64| {
            let steps = (units * state.steps_per_unit).round();
            weight += steps;
            if steps > 0.0 {
                lightest = lightest.min(steps);
            }
        };
        add(self.vertex_weight(vertex));
        self.for_each_edge(state, vertex, true, add);
        state.peeling = PeelState::new(weight);
        state.sum_part = 0.0;
        state.max_part = -lightest;
    }

    /// One superstep of peeling. The first also settles the thresholds.
    fn peel(
        &self,
        state: &mut SurveyState,
        totals: &SurveyTotals,
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        let thresholds = *state.thresholds.get_or_insert_with(|| {
            // A positive weight is at least one step, whatever a peer says.
            let lightest = Some(-totals.max.0).filter(|steps| (1.0..f64::INFINITY).contains(steps));
            Thresholds::for_graph(lightest, step.vertices as usize, self.eta)
        });
        let mut lost = 0.0;
        self.for_each_edge(state, vertex, state.peeling.is_leaving(), |units| {
            lost += (units * state.steps_per_unit).round();
        });
        PeelProgram { thresholds }.apply(&mut state.peeling, lost, &totals.peeling, vertex, step)
    }
}

impl VertexProgram for SurveyProgram {
    type State = SurveyState;
    type Message = f64;
    type Totals = SurveyTotals;
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::Out])
    }

    fn init(&self, _: Vertex) -> SurveyState {
        SurveyState::default()
    }

    fn send(&self, state: &SurveyState, vertex: Vertex, step: Step) -> Option<f64> {
        match step.iteration {
            FIND_DEGREES => Some(vertex.number() + 1.0),
            FIND_WEIGHTS | FIND_SCALE => Some(state.tag),
            _ => state.peeling.is_leaving().then_some(state.tag),
        }
    }

    fn aggregate(&self, totals: &mut SurveyTotals, state: &SurveyState, _: Vertex, _: Step) {
        totals.sum += state.sum_part;
        totals.max.merge(Max(state.max_part));
        state.peeling.add_to(&mut totals.peeling);
    }

    fn apply(
        &self,
        state: &mut SurveyState,
        _: f64,
        totals: &SurveyTotals,
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        match step.iteration {
            FIND_DEGREES => self.find_degree(state, vertex),
            FIND_WEIGHTS => self.find_weights(state, vertex),
            FIND_SCALE => self.find_scale(state, totals, vertex),
            _ => return self.peel(state, totals, vertex, step),
        }
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        columns()
    }

    fn output(&self, state: &SurveyState, row: &mut [f64]) {
        let PeelState { round, weight: share, .. } = state.peeling;
        row.copy_from_slice(&[round.into(), share, state.steps_per_unit]);
    }
}
