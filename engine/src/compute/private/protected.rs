//! A tier's edges one by one, as a release needs them. Vertices are in the shard's order.
//!
//! A release is summed by the region that receives. Senders ship the floor lane's messages, which
//! are public, so no protected sum ever meets a lossy stage.

use pregion_graph::{Adjacency, Border, Crossing};

use crate::codec::{self, Malformed};
use crate::{Direction, Message};

pub(super) struct TierEdges<M> {
    /// The edges within the region, which belong to the inside lane's tier.
    pub local: Option<Adjacency>,
    pub borders: Vec<Border>,
    pub undirected: bool,
    /// For each border, the message of each of the peer's vertices that sends over it.
    inputs: Vec<Vec<M>>,
}

impl<M: Message> TierEdges<M> {
    pub fn new(local: Option<Adjacency>, borders: Vec<Border>, undirected: bool) -> Self {
        Self { inputs: vec![Vec::new(); borders.len()], local, borders, undirected }
    }

    pub fn write_inputs(
        &self,
        peer: usize,
        direction: Direction,
        message: impl Fn(u32) -> M,
    ) -> Vec<u8> {
        let senders = &direction.sent_over(&self.borders[peer]).own_ends;
        let mut bytes = Vec::with_capacity(2 * M::WIDTH * senders.len());
        for &sender in senders {
            bytes.extend(message(sender).values().iter().flat_map(|&value| shortened(value)));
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
        let bytes = codec::take(frame, 2 * M::WIDTH * senders)?;
        self.inputs[peer].resize(senders, M::splat(0.0));
        let values: &mut [f64] = bytemuck::cast_slice_mut(&mut self.inputs[peer]);
        values
            .iter_mut()
            .zip(bytes.as_chunks().0)
            .for_each(|(value, &bytes)| *value = lengthened(bytes));
        Ok(())
    }

    /// Visits each edge's sending end, if that is in this region, with the edge's weight.
    pub fn for_each_sender(&self, direction: Direction, mut visit: impl FnMut(usize, Option<f64>)) {
        if let Some(local) = &self.local {
            for_each_edge(local, direction, |sender, _, weight| visit(sender, weight));
        }
        for Crossing { edges, own_ends, .. } in
            self.borders.iter().map(|border| direction.sent_over(border))
        {
            for_each_edge(edges, direction, |sender, _, weight| {
                visit(own_ends[sender] as usize, weight)
            });
        }
    }

    /// Visits each edge's receiving end, if that is in this region, with its message and weight.
    pub fn for_each_message(
        &self,
        direction: Direction,
        own_message: impl Fn(u32) -> M,
        mut visit: impl FnMut(usize, M, Option<f64>),
    ) {
        if let Some(local) = &self.local {
            let messages: Vec<_> = (0..local.row_count() as u32).map(own_message).collect();
            for_each_edge(local, direction, |sender, receiver, weight| {
                visit(receiver, messages[sender], weight)
            });
        }
        for (border, messages) in self.borders.iter().zip(&self.inputs) {
            let Crossing { edges, own_ends, .. } = direction.received_over(border);
            for_each_edge(edges, direction, |sender, receiver, weight| {
                visit(own_ends[receiver] as usize, messages[sender], weight);
            });
        }
    }
}

/// Visits each edge's sender, receiver and weight.
#[inline]
fn for_each_edge(
    edges: &Adjacency,
    direction: Direction,
    mut visit: impl FnMut(usize, usize, Option<f64>),
) {
    for target in 0..edges.row_count() {
        for (source, weight) in edges.edges(target) {
            let (sender, receiver) = match direction {
                Direction::Out => (source as usize, target),
                Direction::In => (target, source as usize),
            };
            visit(sender, receiver, edges.is_weighted().then_some(weight));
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
