//! Link plans: which values cross a link in each superstep, and in what order.
//!
//! Both ends know the edges between them, so each derives the same plan by itself, and a superstep
//! sends values with no vertex ids. A *slot* is a position in that list of values. It is either
//! *copied* from one source and spread over that source's edges by the receiver, or *summed* by the
//! sender for one target.

mod cover;

use std::borrow::Cow;

use pregion_graph::{Adjacency, Border, Crossing};
use serde::Deserialize;

use crate::direction::Direction;
use crate::kernel::{MessageBuffer, TiledEdges};
use crate::program::VertexProgram;
use crate::vertices::Vertices;

/// In place of a slot, for a source whose edges are summed.
const NO_SLOT: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum PlanKind {
    /// The fewest slots: a minimum vertex cover of the edges.
    #[default]
    Cover,
    /// A copied slot for each source.
    Source,
    /// A copied slot for each edge, as in plain Pregel.
    Edge,
}

/// One end of a link: the edges between the region's vertices and the link's slots.
pub(crate) struct PlanEnd {
    pub copied: TiledEdges,
    summed: TiledEdges,
    pub slots: usize,
    /// Equal at both ends, unless they hold different edges.
    pub digest: blake3::Hash,
}

impl PlanEnd {
    /// From the region's `own` vertices to the slots that go to the border's peer.
    pub fn sending(border: &Border, direction: Direction, kind: PlanKind, own: &Vertices) -> Self {
        let crossing = direction.sent_over(border);
        let plan = Plan::new(crossing, direction, kind);
        let slots = plan.slots();
        let first_summed = plan.copied_sources.len();
        let indices: Vec<_> = crossing.own_ends.iter().map(|&vertex| own.index(vertex)).collect();

        let copies = one_per_row(plan.copied_sources.iter().copied());
        let (sums, _) = plan.rows.selected(|_, source| plan.is_summed(source).then_some(source));
        let summed_slot = |row| (first_summed + row) as u32;
        Self {
            copied: TiledEdges::new(&copies, slots, &|row| row as u32, Some(&indices)),
            summed: TiledEdges::new(&sums, slots, &summed_slot, Some(&indices)),
            slots,
            digest: plan.digest,
        }
    }

    /// From the slots that come from the border's peer to the region's `own` vertices.
    pub fn receiving(
        border: &Border,
        direction: Direction,
        kind: PlanKind,
        own: &Vertices,
    ) -> Self {
        let crossing = direction.received_over(border);
        let plan = Plan::new(crossing, direction, kind);
        let slots = plan.slots();
        let first_summed = plan.copied_sources.len();
        let index = |target: u32| own.index(crossing.own_ends[target as usize]);

        let (copies, targets) = match kind {
            PlanKind::Edge => plan.rows.selected(|edge, _| Some(edge as u32)),
            PlanKind::Cover | PlanKind::Source => plan.rows.selected(|_, source| {
                Some(plan.slot_of[source as usize]).filter(|&slot| slot != NO_SLOT)
            }),
        };
        let sums = one_per_row(first_summed as u32..slots as u32);
        Self {
            copied: TiledEdges::new(&copies, own.len(), &|row| index(targets[row]), None),
            summed: TiledEdges::new(&sums, own.len(), &|row| index(plan.summed_targets[row]), None),
            slots,
            digest: plan.digest,
        }
    }

    /// Moves messages from vertices to slots at a sending end, or from slots to vertices at a
    /// receiving end.
    pub fn propagate<P: VertexProgram>(
        &self,
        program: &P,
        sources: &MessageBuffer<P::Message>,
        targets: &mut MessageBuffer<P::Message>,
    ) {
        self.copied.propagate(program, sources, targets);
        self.summed.propagate(program, sources, targets);
    }
}

/// What both ends derive. Copied slots come first, then summed ones, each in the order of ids.
struct Plan<'a> {
    /// For each vertex that receives, those that send to it.
    rows: Cow<'a, Adjacency>,
    /// For each source, a slot that copies it.
    slot_of: Vec<u32>,
    copied_sources: Vec<u32>,
    summed_targets: Vec<u32>,
    digest: blake3::Hash,
}

impl<'a> Plan<'a> {
    fn new(crossing: &'a Crossing, direction: Direction, kind: PlanKind) -> Self {
        let edges = &crossing.edges;
        let edge_sources = crossing.sources as usize;
        let (rows, sources) = match direction {
            Direction::Out => (Cow::Borrowed(edges), edge_sources),
            Direction::In => (Cow::Owned(edges.transposed(edge_sources)), edges.row_count()),
        };
        let copied_sources: Vec<u32> = match kind {
            PlanKind::Cover => {
                let is_covering = cover::covering_sources(&rows, sources);
                (0..sources as u32).filter(|&source| is_covering[source as usize]).collect()
            }
            PlanKind::Source => (0..sources as u32).collect(),
            PlanKind::Edge => rows.neighbours().to_vec(),
        };
        let mut slot_of = vec![NO_SLOT; sources];
        for (slot, &source) in (0..).zip(&copied_sources) {
            slot_of[source as usize] = slot;
        }
        let needs_sum = |&target: &u32| {
            rows.row(target as usize).iter().any(|&source| slot_of[source as usize] == NO_SLOT)
        };
        let summed_targets = (0..rows.row_count() as u32).filter(needs_sum).collect();

        let digest = blake3::Hasher::new()
            .update(&crossing.digest)
            .update(&[direction as u8, kind as u8])
            .update(bytemuck::cast_slice(&copied_sources))
            .finalize();
        Self { rows, slot_of, copied_sources, summed_targets, digest }
    }

    fn slots(&self) -> usize {
        self.copied_sources.len() + self.summed_targets.len()
    }

    fn is_summed(&self, source: u32) -> bool {
        self.slot_of[source as usize] == NO_SLOT
    }
}

fn one_per_row(neighbours: impl Iterator<Item = u32>) -> Adjacency {
    let mut rows = Adjacency::new(false);
    for neighbour in neighbours {
        rows.push(neighbour, 1.0);
        rows.end_row();
    }
    rows
}
