//! Peeling in rounds, on edges that have not been weighed. The first supersteps find out what
//! [`Weighed`](super::Weighed) and [`Thresholds`] take from the whole graph.

use pregion_compute::{Column, Direction, Max, Schedule, Side, Step, Vertex, VertexProgram, Vote};
use serde::{Deserialize, Deserializer, Serialize};

use super::rounds::{self, Peel};
use super::weigh::Scale;
use super::{Metric, PeelShards, Thresholds};

const FIND_DEGREES: u32 = 0;
const FIND_WEIGHTS: u32 = 1;
const FIND_SCALE: u32 = 2;
/// Also the first superstep of peeling itself.
const FIND_THRESHOLDS: u32 = 3;

pub(super) struct SurveyAndPeel(pub PeelShards);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct State {
    /// One more than its degree, and negative for an item. This is what it sends.
    tag: f64,
    /// The weight of its loop, which counts for nothing.
    own_loop: Option<f64>,
    /// Its part of a sum over the whole graph, and of a maximum.
    finding: (f64, f64),
    steps_per_unit: f64,
    #[serde(deserialize_with = "rising")]
    thresholds: Option<Thresholds>,
    peeling: rounds::State,
}

/// A checkpoint with any other thresholds is refused, since peeling would never end.
fn rising<'de, D: Deserializer<'de>>(saved: D) -> Result<Option<Thresholds>, D::Error> {
    let thresholds = Option::<Thresholds>::deserialize(saved)?;
    thresholds.map(Thresholds::check).transpose().map_err(serde::de::Error::custom)
}

impl SurveyAndPeel {
    fn own_weight(&self, vertex: Vertex) -> f64 {
        if self.0.metric == Metric::Fd { vertex.data().iter().sum() } else { 0.0 }
    }

    /// Visits the weight, in units, of each edge on which a tag came.
    fn for_each_edge(
        &self,
        state: &State,
        vertex: Vertex,
        is_sending: bool,
        mut visit: impl FnMut(f64),
    ) {
        let scale =
            Scale { metric: self.0.metric, bipartite: self.0.bipartite, steps_per_unit: 1.0 };
        let mut own_loop = state.own_loop.filter(|_| is_sending);
        vertex.for_each_message(|tag, weight| {
            if own_loop.take_if(|own| (state.tag, *own) == (tag[0], weight)).is_none() {
                let tags = [state.tag.max(tag[0]), state.tag.min(tag[0])];
                let degree = |end: usize| (tags[end].abs() as u32).saturating_sub(1);
                visit(scale.units([0, 1], weight, degree));
            }
        });
    }
}

impl VertexProgram for SurveyAndPeel {
    type State = State;
    type Message = f64;
    /// The findings, and the totals of peeling.
    type Totals = ((f64, Max), (f64, Max));
    const READS_EACH_MESSAGE: bool = true;

    fn schedule(&self) -> Schedule {
        Schedule::new(u32::MAX, [Direction::Out])
    }

    fn init(&self, _: Vertex) -> State {
        State::default()
    }

    fn send(&self, state: &State, vertex: Vertex, step: Step) -> Option<f64> {
        match step.iteration {
            FIND_DEGREES => Some(vertex.number() + 1.0),
            _ => {
                (step.iteration < FIND_THRESHOLDS || state.peeling.is_going()).then_some(state.tag)
            }
        }
    }

    fn aggregate(
        &self,
        ((sum, Max(most)), peeling): &mut Self::Totals,
        state: &State,
        _: Vertex,
        _: Step,
    ) {
        (*sum, *most) = (*sum + state.finding.0, most.max(state.finding.1));
        state.peeling.add_to(peeling);
    }

    fn apply(
        &self,
        state: &mut State,
        _: f64,
        &((sum, Max(most)), peeling): &Self::Totals,
        vertex: Vertex,
        step: Step,
    ) -> Vote {
        let own = self.own_weight(vertex);
        match step.iteration {
            FIND_DEGREES => {
                let mut tag = 1.0;
                vertex.for_each_message(|sender, weight| {
                    match sender[0] == vertex.number() + 1.0 {
                        true => state.own_loop = Some(weight),
                        false => tag += 1.0,
                    }
                });
                let is_item =
                    self.0.bipartite && matches!(Side::of(vertex.id()), Some((Side::Item, _)));
                state.tag = if is_item { -tag } else { tag };
            }
            FIND_WEIGHTS => {
                let (mut total, mut heaviest) = (own, own);
                self.for_each_edge(state, vertex, true, |units| {
                    (total, heaviest) = (total + units / 2.0, heaviest.max(units))
                });
                state.finding = (total, heaviest);
            }
            FIND_SCALE => {
                state.steps_per_unit = Scale::steps_per_unit(sum, most);
                let (mut weight, mut lightest) = (0.0, f64::INFINITY);
                let mut add = |units: f64| {
                    let steps = (units * state.steps_per_unit).round();
                    weight += steps;
                    lightest = if steps > 0.0 { lightest.min(steps) } else { lightest };
                };
                add(own);
                self.for_each_edge(state, vertex, true, add);
                (state.peeling, state.finding) = (rounds::State::new(weight), (0.0, -lightest));
            }
            _ => {
                // Weights are whole steps, whatever a peer says.
                let lightest = Some(-most).filter(|steps| (1.0..f64::INFINITY).contains(steps));
                let found = || Thresholds::for_graph(lightest, step.vertices as usize, self.0.eta);
                let thresholds = *state.thresholds.get_or_insert_with(found);
                let (mut lost, is_sending) = (0.0, state.peeling.is_going());
                self.for_each_edge(state, vertex, is_sending, |units| {
                    lost += (units * state.steps_per_unit).round()
                });
                return Peel(thresholds).apply(&mut state.peeling, lost, &peeling, vertex, step);
            }
        }
        Vote::Active
    }

    fn columns(&self) -> Vec<Column> {
        super::on_shards::columns()
    }

    fn output(&self, state: &State, row: &mut [f64]) {
        row.copy_from_slice(&[
            state.peeling.round.into(),
            state.peeling.weight,
            state.steps_per_unit,
        ]);
    }
}
