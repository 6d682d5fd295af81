//! A shard's edges, laid out for each direction that a program sends in.

use pregion_common::codec::{self, Malformed};
use pregion_graph::{Adjacency, Border};
use rayon::prelude::*;

use super::context::RegionContext;
use super::link::{LinkReceiver, LinkSender};
use crate::direction::Direction;
use crate::kernel::TiledEdges;
use crate::plan::PlanEnd;
use crate::program::VertexProgram;
use crate::vertices::{Inbox, Vertices};

pub(super) struct EdgeLayouts<P: VertexProgram> {
    /// One for each direction in use. If edges are undirected, one serves both.
    layouts: Vec<EdgeLayout<P>>,
    undirected: bool,
    /// Whether a batch can outlast its superstep, and so belongs in checkpoints.
    holds_batches: bool,
}

pub(super) struct EdgeLayout<P: VertexProgram> {
    direction: Direction,
    /// The edges with both ends in the region.
    pub local: TiledEdges,
    /// One for each border.
    pub senders: Vec<LinkSender<P>>,
    /// One for each border.
    pub receivers: Vec<LinkReceiver<P>>,
}

impl<P: VertexProgram> EdgeLayouts<P> {
    pub fn new(
        local: &Adjacency,
        borders: &[Border],
        undirected: bool,
        vertices: &Vertices,
        context: &RegionContext,
    ) -> Self {
        let mut layouts = Vec::new();
        for direction in context.program.schedule.directions(undirected) {
            let local = tile_local_edges(local, direction, vertices);
            let mut layout =
                EdgeLayout { direction, local, senders: Vec::new(), receivers: Vec::new() };
            let plans = plan_links(borders, direction, vertices, context);
            for ((sending, receiving), border) in plans.into_iter().zip(borders) {
                layout.senders.push(LinkSender::new(sending, border.peer));
                layout.receivers.push(LinkReceiver::new(receiving));
            }
            layouts.push(layout);
        }
        Self { layouts, undirected, holds_batches: context.pipeline.holds_batches() }
    }

    pub fn get(&self, direction: Direction) -> &EdgeLayout<P> {
        &self.layouts[self.position(direction)]
    }

    pub fn get_mut(&mut self, direction: Direction) -> &mut EdgeLayout<P> {
        let position = self.position(direction);
        &mut self.layouts[position]
    }

    fn position(&self, direction: Direction) -> usize {
        self.layouts.iter().position(|layout| layout.direction == direction).unwrap_or(0)
    }

    /// A hash of all plans shared with `peer`.
    pub fn plan_digest(&self, peer: usize) -> [u8; 32] {
        let mut digests: Vec<[u8; 32]> = Vec::new();
        for layout in &self.layouts {
            digests.push(layout.senders[peer].plan.digest.into());
            digests.push(layout.receivers[peer].plan.digest.into());
        }
        // What this end sends, the other receives. Sorted, the two lists are equal.
        digests.sort_unstable();
        let mut hasher = blake3::Hasher::new();
        hasher.update(&[self.undirected.into()]).update(digests.as_flattened()).finalize().into()
    }

    pub fn noise_scale(&self, peer: usize) -> Option<f64> {
        let scales = self.layouts.iter().filter_map(|layout| layout.senders.get(peer)?.noise_scale);
        scales.reduce(f64::max)
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        for layout in &self.layouts {
            for sender in &layout.senders {
                codec::write(out, &sender.noise_scale);
            }
            if self.holds_batches {
                layout.receivers.iter().for_each(|receiver| receiver.save(out));
            }
        }
    }

    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for layout in &mut self.layouts {
            for sender in &mut layout.senders {
                sender.noise_scale = codec::read(input)?;
            }
            if self.holds_batches {
                layout.receivers.iter_mut().try_for_each(|receiver| receiver.restore(input))?;
            }
        }
        Ok(())
    }
}

impl<P: VertexProgram> EdgeLayout<P> {
    /// What came from the peers edge by edge, if the program reads each message.
    pub fn inboxes(&self) -> Vec<Inbox<'_>> {
        if !P::READS_EACH_MESSAGE {
            return Vec::new();
        }
        self.receivers.iter().filter_map(LinkReceiver::inbox).collect()
    }
}

// These two take no program, so that they are compiled only once.

fn tile_local_edges(local: &Adjacency, direction: Direction, vertices: &Vertices) -> TiledEdges {
    let rows = match direction {
        Direction::Out => local,
        Direction::In => &local.transposed(vertices.len()),
    };
    let target_of = |row| vertices.index(row as u32);
    TiledEdges::new(rows, vertices.len(), &target_of, Some(vertices.indices()))
}

/// The sending and the receiving end for each border.
fn plan_links(
    borders: &[Border],
    direction: Direction,
    vertices: &Vertices,
    context: &RegionContext,
) -> Vec<(PlanEnd, PlanEnd)> {
    let both_ends = |border: &Border| {
        let outgoing = context.pipeline.link(context.region, border.peer).plan;
        let incoming = context.pipeline.link(border.peer, context.region).plan;
        rayon::join(
            || PlanEnd::sending(border, direction, outgoing, vertices),
            || PlanEnd::receiving(border, direction, incoming, vertices),
        )
    };
    borders.par_iter().map(both_ends).collect()
}
