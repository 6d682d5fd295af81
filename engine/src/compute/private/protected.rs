//! A tier's edges one by one, as a release needs them. Vertices are in the shard's order.
//!
//! A release is summed by the region that receives. Senders ship the floor lane's messages, which
//! are public, so no release's sum ever meets a lossy stage.

use pregion_graph::{Adjacency, Border, Crossing};

use crate::codec::{self, Malformed};
use crate::privacy::{Clip, Tally};
use crate::{Direction, Message};

pub(super) struct TierEdges {
    /// The edges within the region, which belong to the inside lane's tier.
    pub local: Option<Adjacency>,
    pub borders: Vec<Border>,
    pub undirected: bool,
    width: usize,
    /// For each border, the message of each of the peer's vertices that sends over it.
    inputs: Vec<Vec<f64>>,
}

impl TierEdges {
    pub fn new(
        local: Option<Adjacency>,
        borders: Vec<Border>,
        undirected: bool,
        width: usize,
    ) -> Self {
        Self { inputs: vec![Vec::new(); borders.len()], local, borders, undirected, width }
    }

    pub fn write_inputs<M: Message>(
        &self,
        peer: usize,
        direction: Direction,
        message: impl Fn(u32) -> M,
    ) -> Vec<u8> {
        let senders = &direction.sent_over(&self.borders[peer]).own_ends;
        let mut bytes = Vec::with_capacity(2 * self.width * senders.len());
        for &sender in senders {
            bytes.extend(
                message(sender).values()[..self.width].iter().flat_map(|&value| shortened(value)),
            );
        }
        bytes
    }

    pub fn read_inputs(
        &mut self,
        peer: usize,
        direction: Direction,
        frame: &mut &[u8],
    ) -> Result<(), Malformed> {
        let Crossing { edges, sources, .. } = direction.received_over(&self.borders[peer]);
        let senders =
            if direction == Direction::Out { *sources as usize } else { edges.row_count() };
        let bytes = codec::take(frame, 2 * self.width * senders)?;
        self.inputs[peer] = bytes.as_chunks().0.iter().map(|&bytes| lengthened(bytes)).collect();
        Ok(())
    }

    /// Adds each edge that ends in this region. `own` holds the messages of the region's vertices,
    /// and `along` changes a message by a weight.
    pub fn tally(
        &self,
        tally: &mut Tally,
        direction: Direction,
        own: &[f64],
        clip: Clip,
        along: &dyn Fn(&mut [f64], f64),
    ) {
        let crossings =
            self.borders.iter().map(|border| direction.received_over(border)).zip(&self.inputs);
        let crossings = crossings
            .map(|(crossing, messages)| (&crossing.edges, &messages[..], Some(&crossing.own_ends)));
        for (edges, messages, own_ends) in
            self.local.iter().map(|local| (local, own, None)).chain(crossings)
        {
            let ends = |source: u32, target: usize| {
                let (sender, receiver) = match direction {
                    Direction::Out => (source as usize, target),
                    Direction::In => (target, source as usize),
                };
                (sender, own_ends.map_or(receiver, |own_ends| own_ends[receiver] as usize))
            };
            let targets = 0..edges.row_count();
            if !edges.is_weighted() {
                let row =
                    |target| edges.row(target).iter().map(move |&source| ends(source, target));
                match direction {
                    Direction::Out => tally.add_rows(
                        messages,
                        clip,
                        targets.map(|target| (ends(0, target).1, edges.row(target))),
                    ),
                    Direction::In => tally.add_all(messages, clip, targets.flat_map(row)),
                }
                continue;
            }
            let mut carried = vec![0.0; self.width];
            for target in targets {
                for (source, weight) in edges.edges(target) {
                    let (sender, receiver) = ends(source, target);
                    carried.copy_from_slice(&messages[sender * self.width..][..self.width]);
                    if carried.iter().any(|&value| value != 0.0) {
                        along(&mut carried, weight);
                        tally.add(receiver, &carried, clip);
                    }
                }
            }
        }
    }
}

/// The top half of an `f32`. Each value is rounded on its own: under a scale shared by the batch,
/// one more edge could change the rounding of all the others.
fn shortened(value: f64) -> [u8; 2] {
    (((value as f32).to_bits().saturating_add(0x8000) >> 16) as u16).to_le_bytes()
}

fn lengthened(bytes: [u8; 2]) -> f64 {
    f32::from_bits(u32::from(u16::from_le_bytes(bytes)) << 16).into()
}
