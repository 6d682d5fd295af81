//! Link plans: which slots a link has, and in what order.
//!
//! Both ends know the edges between them, so each derives the same plan by itself, and a superstep
//! sends values with no ids. A slot is either *copied* from one source and spread over its edges by
//! the receiver, or *summed* by the sender for one target.

mod cover;

use std::borrow::Cow;

use pregion_graph::{Adjacency, Border, Crossing};
use serde::Deserialize;

use crate::Direction;
use crate::kernel::{Edges, Vertices};

/// In place of a slot, for a source that has none.
const SUMMED: u32 = u32::MAX;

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
    pub copied: Edges,
    pub summed: Edges,
    pub slots: usize,
    pub digest: blake3::Hash,
}

impl PlanEnd {
    /// From own vertices to the slots that go to the border's peer.
    pub fn sending(border: &Border, direction: Direction, kind: PlanKind, own: &Vertices) -> Self {
        let crossing = direction.sent_over(border);
        let plan = Plan::new(crossing, direction, kind);
        let (first_summed, slots) = (plan.copied_sources.len(), plan.slots());
        let index: Vec<_> = crossing.own_ends.iter().map(|&vertex| own.index(vertex)).collect();
        let copies = one_per_row(plan.copied_sources.iter().copied());
        let (sums, _) = plan
            .rows
            .selected(|_, source| (plan.slot_of[source as usize] == SUMMED).then_some(source));
        Self {
            copied: Edges::new(&copies, slots, &|row| row as u32, Some(&index)),
            summed: Edges::new(&sums, slots, &|row| (first_summed + row) as u32, Some(&index)),
            slots,
            digest: plan.digest,
        }
    }

    /// From the slots that come from the border's peer to own vertices.
    pub fn receiving(
        border: &Border,
        direction: Direction,
        kind: PlanKind,
        own: &Vertices,
    ) -> Self {
        let crossing = direction.received_over(border);
        let plan = Plan::new(crossing, direction, kind);
        let (first_summed, slots) = (plan.copied_sources.len(), plan.slots());
        let index = |target: u32| own.index(crossing.own_ends[target as usize]);
        let (spread, targets) = match kind {
            PlanKind::Edge => plan.rows.selected(|edge, _| Some(edge as u32)),
            _ => plan.rows.selected(|_, source| {
                Some(plan.slot_of[source as usize]).filter(|&slot| slot != SUMMED)
            }),
        };
        let sums = one_per_row(first_summed as u32..slots as u32);
        Self {
            copied: Edges::new(&spread, own.len(), &|row| index(targets[row]), None),
            summed: Edges::new(&sums, own.len(), &|row| index(plan.summed_targets[row]), None),
            slots,
            digest: plan.digest,
        }
    }
}

/// What both ends derive. Copied slots come first, then summed ones, each in the order of ids.
struct Plan<'a> {
    /// For each vertex that receives, those that send to it.
    rows: Cow<'a, Adjacency>,
    /// A slot that copies each source, unless its edges are summed.
    slot_of: Vec<u32>,
    copied_sources: Vec<u32>,
    summed_targets: Vec<u32>,
    digest: blake3::Hash,
}

impl<'a> Plan<'a> {
    fn new(crossing: &'a Crossing, direction: Direction, kind: PlanKind) -> Self {
        let (edges, sources) = (&crossing.edges, crossing.sources as usize);
        let (rows, sources) = match direction {
            Direction::Out => (Cow::Borrowed(edges), sources),
            Direction::In => (Cow::Owned(edges.transposed(sources)), edges.row_count()),
        };
        let copied_sources: Vec<u32> = match kind {
            PlanKind::Cover => {
                let is_covering = cover::covering_sources(&rows, sources);
                (0..sources as u32).filter(|&source| is_covering[source as usize]).collect()
            }
            PlanKind::Source => (0..sources as u32).collect(),
            PlanKind::Edge => rows.neighbours().to_vec(),
        };
        let mut slot_of = vec![SUMMED; sources];
        (0..).zip(&copied_sources).for_each(|(slot, &source)| slot_of[source as usize] = slot);
        let is_summed = |&target: &u32| {
            rows.row(target as usize).iter().any(|&source| slot_of[source as usize] == SUMMED)
        };
        let summed_targets = (0..rows.row_count() as u32).filter(is_summed).collect();

        let mut hasher = blake3::Hasher::new();
        hasher.update(&crossing.digest).update(&[direction as u8, kind as u8]);
        let digest = hasher.update(bytemuck::cast_slice(&copied_sources)).finalize();
        Self { rows, slot_of, copied_sources, summed_targets, digest }
    }

    fn slots(&self) -> usize {
        self.copied_sources.len() + self.summed_targets.len()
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
