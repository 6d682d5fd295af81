//! A lane that may not read the edges above its level, and makes do with estimates of them.

use super::tier::Tier;
use crate::codec::{self, Malformed};
use crate::estimate::{self, Evidence, HiddenSums, Traffic};
use crate::kernel::Inbox;
use crate::{Direction, Message, VertexProgram};

pub(super) struct ExportLane<P: VertexProgram> {
    pub tier: Tier<P>,
    /// This region's part of the lane's totals in this superstep.
    pub totals: P::Totals,
    undirected: bool,
    /// The estimated hidden degrees, for each direction in which they were released.
    hidden_degrees: [Option<Vec<f64>>; 2],
    /// By phase, then by value of the message.
    hidden_sums: Vec<Vec<HiddenSums>>,
    /// By value of the message: this region's part, and all parts so far in this superstep.
    own_traffic: Vec<Traffic>,
    traffic: Vec<Traffic>,
}

impl<P: VertexProgram> ExportLane<P> {
    pub fn new(tier: Tier<P>, undirected: bool) -> Self {
        Self {
            hidden_sums: vec![vec![HiddenSums::default(); tier.width()]; tier.phases()],
            tier,
            totals: P::Totals::default(),
            undirected,
            hidden_degrees: [None, None],
            own_traffic: Vec::new(),
            traffic: Vec::new(),
        }
    }

    /// Takes in each direction's noisy hidden degrees, and starts the lane afresh from them.
    pub fn learn_degrees(&mut self, releases: &[(Direction, Vec<f64>)], scale: f64) {
        let known = self.tier.lane.degrees();
        let mut whole = known.clone();
        let weight = self
            .tier
            .typical_weights
            .as_ref()
            .map_or(1.0, |all| all.iter().sum::<f64>() / all.len() as f64);
        for (direction, noisy) in releases {
            let (along, against) = (known.counts(*direction), known.counts(direction.reversed()));
            // With one phase, an error in 1/degree feeds straight back; over two, it mostly cancels.
            let hidden =
                estimate::hidden_degrees(noisy, along, against, scale, self.tier.phases() == 1);
            for direction in
                std::iter::once(*direction).chain(self.undirected.then(|| direction.reversed()))
            {
                whole.add_estimates(direction, &hidden, weight);
                self.hidden_degrees[direction as usize] = Some(hidden.clone());
            }
        }
        self.tier.lane.restart(whole);
    }

    pub fn send(&mut self, superstep: u32) {
        self.totals = self.tier.send(superstep);
        let (step, direction) = self.tier.step();
        self.own_traffic.clear();
        if let Some(hidden) = &self.hidden_degrees[direction as usize] {
            let Tier { program, typical_weights, .. } = &self.tier;
            let carried = typical_weights.as_ref().map(|weights| {
                Vec::from_iter(
                    self.tier
                        .messages()
                        .iter()
                        .map(|&message| typically_carried(&**program, message, weights)),
                )
            });
            for (part, sums) in self.hidden_sums[step.phase].iter_mut().enumerate() {
                let value = |message: &P::Message| message.values()[part];
                self.own_traffic.push(match &carried {
                    Some(carried) => sums.traffic(
                        hidden,
                        carried.iter().map(|(mean, size)| (value(mean), value(size))),
                    ),
                    None => sums.traffic(
                        hidden,
                        self.tier.messages().iter().map(|m| (value(m), value(m).abs())),
                    ),
                });
            }
        }
        self.traffic.clone_from(&self.own_traffic);
    }

    pub fn write_traffic(&self) -> Vec<u8> {
        self.own_traffic.iter().flat_map(codec::to_vec).collect()
    }

    pub fn read_traffic(&mut self, frame: &mut &[u8]) -> Result<(), Malformed> {
        self.traffic
            .iter_mut()
            .try_for_each(|traffic| codec::read(frame).map(|part| traffic.merge(part)))
    }

    /// The mean L1 norm of the messages on hidden edges.
    pub fn unit(&self) -> f64 {
        self.traffic.iter().map(Traffic::unit).sum()
    }

    /// Adds the sums of the lane `below`, and estimates the hidden ones.
    pub fn predict(&mut self, below: Option<&Self>) {
        if let Some(below) = below {
            self.tier.add_sums(below.tier.sums());
        }
        self.for_each_part(|sums, evidence, _| sums.predict(evidence));
    }

    /// Takes in noisy hidden sums, in units of the `clip`.
    pub fn learn_sums(&mut self, noisy: &[f64], clip: f64, scale: f64) {
        let width = self.tier.width();
        self.for_each_part(|sums, evidence, part| {
            sums.correct(evidence, |vertex| noisy[vertex * width + part], clip, scale);
        });
    }

    pub fn apply(&mut self, totals: &P::Totals, below: &[Inbox]) {
        let hidden = &self.hidden_sums[self.tier.step().0.phase];
        // Most messages are one number, and the loop over vertices can keep its part in registers.
        let first = hidden.first().map(HiddenSums::estimates);
        self.tier.apply(
            totals,
            #[inline(always)]
            move |vertex| {
                let mut estimate = P::Message::splat(0.0);
                estimate.values_mut()[0] = first.as_ref().map_or(0.0, |first| first(vertex));
                for (value, sums) in
                    estimate.values_mut().iter_mut().zip(hidden).take(P::Message::WIDTH).skip(1)
                {
                    *value = sums.estimates()(vertex);
                }
                estimate
            },
            below,
        );
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        self.tier.lane.degrees().save(out);
        self.tier.save(out);
        for hidden in &self.hidden_degrees {
            codec::write(out, &hidden.is_some());
            hidden.iter().for_each(|degrees| codec::write_array(out, degrees));
        }
        self.hidden_sums.iter().flatten().for_each(|sums| sums.save(out));
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        let mut degrees = self.tier.lane.degrees().clone();
        degrees.restore(input)?;
        self.tier.lane.restart(degrees);
        self.tier.restore(input)?;
        let vertices = self.tier.messages().len();
        for hidden in &mut self.hidden_degrees {
            let is_known: bool = codec::read(input)?;
            *hidden = is_known.then(|| codec::read_array_of(input, vertices)).transpose()?;
        }
        self.hidden_sums.iter_mut().flatten().try_for_each(|sums| sums.restore(input))
    }

    /// Each value of the message is estimated on its own.
    fn for_each_part(&mut self, visit: impl Fn(&mut HiddenSums, &Evidence, usize)) {
        let (step, direction) = self.tier.step();
        let Some(hidden_sending) = &self.hidden_degrees[direction as usize] else { return };
        for (part, (sums, &traffic)) in
            self.hidden_sums[step.phase].iter_mut().zip(&self.traffic).enumerate()
        {
            let evidence = Evidence {
                sums: bytemuck::cast_slice(self.tier.sums()),
                part: (part, P::Message::WIDTH),
                traffic,
                hidden_sending,
                receiving: self.tier.lane.degrees().counts(direction.reversed()),
                hidden_receiving: self.hidden_degrees[direction.reversed() as usize].as_deref(),
            };
            visit(sums, &evidence, part);
        }
    }
}

/// The mean of what edges of these `weights` make of a message, and its mean size.
fn typically_carried<P: VertexProgram>(
    program: &P,
    message: P::Message,
    weights: &[f64],
) -> (P::Message, P::Message) {
    let nothing = P::Message::splat(0.0);
    let (mut mean, mut size) = (nothing, nothing);
    for &weight in weights.iter().filter(|_| message != nothing) {
        for (part, value) in program.along(message, weight).values().iter().enumerate() {
            mean.values_mut()[part] += value / weights.len() as f64;
            size.values_mut()[part] += value.abs() / weights.len() as f64;
        }
    }
    (mean, size)
}
