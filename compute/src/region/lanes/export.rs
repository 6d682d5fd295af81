//! A lane that may not read the edges above its level, and uses estimates in their place.

use pregion_common::codec::{self, Malformed};

use super::lane::Lane;
use crate::direction::Direction;
use crate::estimate::{self, HiddenFlow, HiddenSums, Observations};
use crate::program::{Message, VertexProgram};
use crate::vertices::Inbox;

/// Each *component* of a message, which is one of its `f64` values, is estimated on its own.
pub(super) struct ExportLane<P: VertexProgram> {
    pub lane: Lane<P>,
    /// This region's part of the lane's totals in this superstep.
    pub totals: P::Totals,
    undirected: bool,
    /// The estimated hidden degrees, for each direction in which they were released.
    hidden_degrees: [Option<Vec<f64>>; 2],
    /// By phase, and then by component.
    hidden_sums: Vec<Vec<HiddenSums>>,
    /// By component: this region's part of the flow in this superstep.
    own_flow: Vec<HiddenFlow>,
    /// By component: that part, and the peers' parts so far.
    total_flow: Vec<HiddenFlow>,
}

/// What an edge of a typical weight makes of a message.
struct TypicalDelivery<M> {
    mean: M,
    mean_magnitude: M,
}

impl<P: VertexProgram> ExportLane<P> {
    pub fn new(lane: Lane<P>, undirected: bool) -> Self {
        let by_component = vec![HiddenSums::default(); lane.message_width()];
        Self {
            hidden_sums: vec![by_component; lane.phase_count()],
            lane,
            totals: P::Totals::default(),
            undirected,
            hidden_degrees: [None, None],
            own_flow: Vec::new(),
            total_flow: Vec::new(),
        }
    }

    /// Estimates the hidden degrees from their noisy releases, and initialises the vertices again.
    pub fn learn_degrees(&mut self, releases: &[(Direction, Vec<f64>)], noise_scale: f64) {
        let visible = self.lane.states.degrees();
        let mut estimated = visible.clone();
        let mean_weight = match &self.lane.typical_weights {
            Some(weights) => weights.iter().sum::<f64>() / weights.len() as f64,
            None => 1.0,
        };
        // With one phase, an error in 1/degree feeds straight back; over two, it mostly cancels.
        let harmonic = self.lane.phase_count() == 1;
        for &(direction, ref noisy) in releases {
            let same = visible.counts(direction);
            let opposite = visible.counts(direction.reversed());
            let hidden = estimate::hidden_degrees(noisy, same, opposite, noise_scale, harmonic);
            let also_reversed = self.undirected.then(|| direction.reversed());
            for direction in [direction].into_iter().chain(also_reversed) {
                estimated.add_estimates(direction, &hidden, mean_weight);
                self.hidden_degrees[direction as usize] = Some(hidden.clone());
            }
        }
        self.lane.states.initialise(estimated);
    }

    pub fn send(&mut self, superstep: u32) {
        self.totals = self.lane.send(superstep);
        self.own_flow = self.measure_flow();
        self.total_flow.clone_from(&self.own_flow);
    }

    /// What this region's vertices are estimated to send along hidden edges, by component.
    fn measure_flow(&mut self) -> Vec<HiddenFlow> {
        let Some(degrees) = &self.hidden_degrees[self.lane.direction() as usize] else {
            return Vec::new();
        };
        let messages = self.lane.messages();
        let deliveries = self.lane.typical_weights.as_ref().map(|weights| {
            let deliver = |&message| TypicalDelivery::of(&*self.lane.program, message, weights);
            Vec::from_iter(messages.iter().map(deliver))
        });

        let mut flows = Vec::new();
        for (component, sums) in self.hidden_sums[self.lane.phase()].iter_mut().enumerate() {
            let value = |message: &P::Message| message.values()[component];
            flows.push(match &deliveries {
                Some(deliveries) => {
                    let values = deliveries
                        .iter()
                        .map(|delivery| (value(&delivery.mean), value(&delivery.mean_magnitude)));
                    sums.measure_flow(degrees, values)
                }
                None => {
                    let values = messages.iter().map(value).map(|value| (value, value.abs()));
                    sums.measure_flow(degrees, values)
                }
            });
        }
        flows
    }

    pub fn write_flow(&self) -> Vec<u8> {
        self.own_flow.iter().flat_map(codec::to_vec).collect()
    }

    pub fn read_flow(&mut self, frame: &mut &[u8]) -> Result<(), Malformed> {
        for flow in &mut self.total_flow {
            flow.merge(codec::read(frame)?);
        }
        Ok(())
    }

    /// The mean L1 norm of the messages on hidden edges.
    pub fn mean_message_norm(&self) -> f64 {
        self.total_flow.iter().map(HiddenFlow::mean_magnitude).sum()
    }

    /// Adds the sums of the lane `below`, and estimates the hidden ones.
    pub fn predict(&mut self, below: Option<&Self>) {
        if let Some(below) = below {
            self.lane.add_sums(below.lane.sums());
        }
        self.for_each_component(|sums, observations| sums.predict(observations));
    }

    /// Corrects the estimates by a release: `noisy` hidden sums, in units of the `clip`.
    pub fn learn_sums(&mut self, noisy: &[f64], clip: f64, noise_scale: f64) {
        let width = self.lane.message_width();
        self.for_each_component(|sums, observations| {
            let component = observations.component;
            let noisy = |vertex| noisy[vertex * width + component];
            sums.correct(observations, noisy, clip, noise_scale);
        });
    }

    pub fn apply(&mut self, totals: &P::Totals, inboxes_below: &[Inbox]) {
        let components = &self.hidden_sums[self.lane.phase()];
        // Most messages have one component, whose estimator the loop can then keep in registers.
        let first = components.first().map(HiddenSums::estimates);
        self.lane.apply(
            totals,
            #[inline(always)]
            move |vertex| {
                let mut estimate = P::Message::splat(0.0);
                estimate.values_mut()[0] = first.as_ref().map_or(0.0, |first| first(vertex));
                let values = estimate.values_mut().iter_mut().zip(components);
                for (value, sums) in values.take(P::Message::WIDTH).skip(1) {
                    *value = sums.estimates()(vertex);
                }
                estimate
            },
            inboxes_below,
        );
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        self.lane.states.degrees().save(out);
        self.lane.save(out);
        for degrees in &self.hidden_degrees {
            codec::write(out, &degrees.is_some());
            if let Some(degrees) = degrees {
                codec::write_array(out, degrees);
            }
        }
        self.hidden_sums.iter().flatten().for_each(|sums| sums.save(out));
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        let mut degrees = self.lane.states.degrees().clone();
        degrees.restore(input)?;
        self.lane.states.initialise(degrees);
        self.lane.restore(input)?;
        let vertices = self.lane.messages().len();
        for degrees in &mut self.hidden_degrees {
            let were_released: bool = codec::read(input)?;
            *degrees = were_released.then(|| codec::read_array_of(input, vertices)).transpose()?;
        }
        self.hidden_sums.iter_mut().flatten().try_for_each(|sums| sums.restore(input))
    }

    fn for_each_component(&mut self, visit: impl Fn(&mut HiddenSums, &Observations)) {
        let sending = self.lane.direction();
        let receiving = sending.reversed();
        let Some(hidden_sending_degrees) = &self.hidden_degrees[sending as usize] else { return };
        let components = self.hidden_sums[self.lane.phase()].iter_mut().zip(&self.total_flow);
        for (component, (sums, &flow)) in components.enumerate() {
            let observations = Observations {
                visible_sums: bytemuck::cast_slice(self.lane.sums()),
                component,
                components: P::Message::WIDTH,
                flow,
                hidden_sending_degrees,
                receiving_degrees: self.lane.states.degrees().counts(receiving),
                hidden_receiving_degrees: self.hidden_degrees[receiving as usize].as_deref(),
            };
            visit(sums, &observations);
        }
    }
}

impl<M: Message> TypicalDelivery<M> {
    fn of<P: VertexProgram<Message = M>>(program: &P, message: M, weights: &[f64]) -> Self {
        let zero = M::splat(0.0);
        let mut delivery = Self { mean: zero, mean_magnitude: zero };
        if message == zero {
            return delivery;
        }
        let count = weights.len() as f64;
        for &weight in weights {
            for (component, value) in program.along(message, weight).values().iter().enumerate() {
                delivery.mean.values_mut()[component] += value / count;
                delivery.mean_magnitude.values_mut()[component] += value.abs() / count;
            }
        }
        delivery
    }
}
