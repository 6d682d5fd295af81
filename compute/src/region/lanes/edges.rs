//! A lane's edges one by one, as a release needs them. Vertices are in shard order.
//!
//! A release is summed by the region that receives. Senders ship the floor lane's messages, which
//! are public, as the release's *inputs*. So no release's sum ever meets a lossy stage.

use pregion_common::codec::{self, Malformed};
use pregion_graph::{Adjacency, Border};

use crate::direction::Direction;
use crate::privacy::{BoundedSums, Clip};
use crate::program::Message;

const BFLOAT16_BYTES: usize = 2;

pub(super) struct LaneEdges {
    /// The edges within the region. Only the inside lane has them.
    pub local: Option<Adjacency>,
    pub borders: Vec<Border>,
    pub undirected: bool,
    message_width: usize,
    /// For each border, the message of each of the peer's vertices that sends over it.
    release_inputs: Vec<Vec<f64>>,
}

/// Edges along which this region's vertices receive, with their senders' messages.
struct IncomingEdges<'a> {
    edges: &'a Adjacency,
    direction: Direction,
    messages: &'a [f64],
    /// The vertex for each receiver that `edges` lists, unless it lists the vertices themselves.
    receivers: Option<&'a [u32]>,
}

impl LaneEdges {
    pub fn new(
        local: Option<Adjacency>,
        borders: Vec<Border>,
        undirected: bool,
        message_width: usize,
    ) -> Self {
        let release_inputs = vec![Vec::new(); borders.len()];
        Self { local, borders, undirected, message_width, release_inputs }
    }

    pub fn write_release_inputs<M: Message>(
        &self,
        border: usize,
        direction: Direction,
        message_of: impl Fn(u32) -> M,
    ) -> Vec<u8> {
        let senders = &direction.sent_over(&self.borders[border]).own_ends;
        let mut bytes = Vec::with_capacity(BFLOAT16_BYTES * self.message_width * senders.len());
        for &sender in senders {
            let message = message_of(sender);
            let values = &message.values()[..self.message_width];
            bytes.extend(values.iter().flat_map(|&value| to_bfloat16(value)));
        }
        bytes
    }

    pub fn read_release_inputs(
        &mut self,
        border: usize,
        direction: Direction,
        frame: &mut &[u8],
    ) -> Result<(), Malformed> {
        let crossing = direction.received_over(&self.borders[border]);
        let senders = match direction {
            Direction::Out => crossing.sources as usize,
            Direction::In => crossing.edges.row_count(),
        };
        let bytes = codec::take(frame, BFLOAT16_BYTES * self.message_width * senders)?;
        self.release_inputs[border] =
            bytes.as_chunks().0.iter().copied().map(from_bfloat16).collect();
        Ok(())
    }

    /// Adds to `sums` the message on each edge along which this region receives. `local_messages` are
    /// those of the region's own vertices, and `along` changes a message by an edge's weight.
    pub fn add_messages(
        &self,
        sums: &mut BoundedSums,
        direction: Direction,
        local_messages: &[f64],
        clip: Clip,
        along: &dyn Fn(&mut [f64], f64),
    ) {
        let local = self.local.iter().map(|edges| IncomingEdges {
            edges,
            direction,
            messages: local_messages,
            receivers: None,
        });
        let remote = self.borders.iter().zip(&self.release_inputs).map(|(border, messages)| {
            let crossing = direction.received_over(border);
            let receivers = Some(&crossing.own_ends[..]);
            IncomingEdges { edges: &crossing.edges, direction, messages, receivers }
        });
        for incoming in local.chain(remote) {
            if incoming.edges.is_weighted() {
                incoming.add_weighted(sums, self.message_width, clip, along);
            } else {
                incoming.add_unweighted(sums, clip);
            }
        }
    }
}

impl IncomingEdges<'_> {
    #[inline]
    fn receiving_vertex(&self, receiver: usize) -> usize {
        self.receivers.map_or(receiver, |vertices| vertices[receiver] as usize)
    }

    #[inline]
    fn sender_and_receiver(&self, source: u32, target: usize) -> (usize, usize) {
        match self.direction {
            Direction::Out => (source as usize, self.receiving_vertex(target)),
            Direction::In => (target, self.receiving_vertex(source as usize)),
        }
    }

    fn add_unweighted(&self, sums: &mut BoundedSums, clip: Clip) {
        let targets = 0..self.edges.row_count();
        match self.direction {
            Direction::Out => {
                let row = |target| (self.receiving_vertex(target), self.edges.row(target));
                sums.add_rows(self.messages, clip, targets.map(row));
            }
            Direction::In => {
                let edges_into = |target| {
                    let sources = self.edges.row(target).iter();
                    sources.map(move |&source| self.sender_and_receiver(source, target))
                };
                sums.add_edges(self.messages, clip, targets.flat_map(edges_into));
            }
        }
    }

    fn add_weighted(
        &self,
        sums: &mut BoundedSums,
        width: usize,
        clip: Clip,
        along: &dyn Fn(&mut [f64], f64),
    ) {
        let mut message = vec![0.0; width];
        for target in 0..self.edges.row_count() {
            for (source, weight) in self.edges.edges(target) {
                let (sender, receiver) = self.sender_and_receiver(source, target);
                message.copy_from_slice(&self.messages[sender * width..][..width]);
                let was_sent = message.iter().any(|&value| value != 0.0);
                if was_sent {
                    along(&mut message, weight);
                    sums.add(receiver, &message, clip);
                }
            }
        }
    }
}

/// The top half of an `f32`. Each value is rounded on its own: under a scale shared by the batch,
/// one more edge could change the rounding of all the others.
fn to_bfloat16(value: f64) -> [u8; BFLOAT16_BYTES] {
    let rounded = (value as f32).to_bits().saturating_add(0x8000);
    ((rounded >> 16) as u16).to_le_bytes()
}

fn from_bfloat16(bytes: [u8; BFLOAT16_BYTES]) -> f64 {
    f32::from_bits(u32::from(u16::from_le_bytes(bytes)) << 16).into()
}
