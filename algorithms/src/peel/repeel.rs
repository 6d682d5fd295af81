//! The greedy order of a public and a private graph together, as a patch on the public order
//! (Algorithm 6 of PPG, after Spade by Jiang et al.).
//!
//! Added edges only make vertices heavier, so a vertex can only move later. One that is heavier than
//! it was when its turn comes waits, and so makes its later neighbours heavier, until it is the lightest.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use pregion_graph::{Graph, Ids};

use super::greedy::Key;
use super::weigh::Scale;
use super::{Community, Mass, Metric, PublicOrder};
use crate::ppg::Index;

/// A public vertex's position or, past all those, a private vertex's number.
type Node = usize;
/// Orders vertices as their ids would be: by the next public vertex, and then by private number.
type Tie = (u32, u32);

enum Piece {
    Unchanged(Range<usize>),
    Moved { node: Node, weight: u64 },
}

/// The order in which a public and a private graph peel together.
pub struct Repeeled<'a> {
    index: &'a Index,
    order: PublicOrder<'a>,
    private_ids: &'a Ids,
    pieces: Vec<Piece>,
    densest: Mass,
}

impl Index {
    /// Peels the public graph joined with `private`, which must be undirected. The time taken
    /// depends on how many vertices move, not on the size of the public graph.
    pub fn repeel<'a>(
        &'a self,
        metric: Metric,
        private: &'a Graph,
    ) -> Result<Repeeled<'a>, String> {
        let order = self.order(metric);
        let found: Vec<_> = private.ids().iter().map(|id| self.find(id)).collect();
        let degrees: Vec<_> = found
            .iter()
            .map(|found| found.map_or(0, |vertex| self.degrees()[vertex as usize]))
            .collect();
        let scale = Scale {
            metric,
            bipartite: self.is_bipartite(),
            steps_per_unit: order.steps_per_unit(),
        };
        let weighed = scale.weigh(private, &degrees)?;

        let mut merge = Merge::new(order);
        let node = |vertex: usize| {
            found[vertex].map_or(self.vertex_count() + vertex, |public| {
                order.positions[public as usize] as usize
            })
        };
        for (vertex, found) in found.iter().enumerate() {
            for (other, weight) in weighed.incoming().edges(vertex) {
                let (here, there) = (node(vertex), node(other as usize));
                if !order.edges(here.min(there)).any(|(later, _)| later == here.max(there)) {
                    merge.link(here, there, weight as u64);
                }
            }
            if let Err(next_public) = *found {
                let weight = weighed.incoming().edges(vertex).map(|edge| edge.1 as u64).sum();
                merge.wait(node(vertex), weight, (next_public, vertex as u32));
            }
        }
        let pieces = merge.run();
        Ok(Repeeled {
            index: self,
            order,
            private_ids: private.ids(),
            densest: densest(order, &pieces),
            pieces,
        })
    }
}

impl Repeeled<'_> {
    /// The density of the densest set that was ever left.
    pub fn density(&self) -> f64 {
        self.densest.density(self.order.steps_per_unit())
    }

    /// How many of the private graph's vertices are not in the public one.
    pub fn new_vertices(&self) -> usize {
        self.private_ids.iter().filter(|id| self.index.find(id).is_err()).count()
    }

    /// That set. Of several that are equally dense, it is the largest.
    pub fn community(&self) -> Community {
        let mut vertices: Vec<_> =
            self.order().rev().take(self.densest.size as usize).map(str::to_owned).collect();
        vertices.sort_by(|a, b| Ids::compare(a.as_bytes(), b.as_bytes()));
        Community { density: self.density(), vertices }
    }

    /// Every vertex's id, in the order of peeling.
    pub fn order(&self) -> impl DoubleEndedIterator<Item = &str> {
        let nodes = self.pieces.iter().flat_map(|piece| match piece {
            Piece::Unchanged(stretch) => stretch.clone(),
            Piece::Moved { node, .. } => *node..node + 1,
        });
        nodes.map(|node| match self.order.vertices.get(node) {
            Some(&vertex) => self.index.id(vertex),
            None => self.private_ids.get(node - self.order.vertices.len()),
        })
    }
}

/// Walks the public order, and merges the waiting vertices into it.
struct Merge<'a> {
    order: PublicOrder<'a>,
    next: usize,
    /// Each node's private edges, and its public edges to earlier nodes that have waited.
    links: HashMap<Node, Vec<(Node, u64)>>,
    /// The positions still to come that have links.
    marked: BinaryHeap<Reverse<usize>>,
    waiting: HashMap<Node, (u64, Tie)>,
    /// The waiting nodes, along with outdated entries for them.
    lightest: BinaryHeap<Reverse<((u64, Tie), Node)>>,
    pieces: Vec<Piece>,
}

impl<'a> Merge<'a> {
    fn new(order: PublicOrder<'a>) -> Self {
        let (links, marked, waiting, lightest, pieces) = Default::default();
        Self { order, next: 0, links, marked, waiting, lightest, pieces }
    }

    fn link(&mut self, node: Node, other: Node, weight: u64) {
        let links = self.links.entry(node).or_default();
        if links.is_empty() && node < self.order.vertices.len() {
            self.marked.push(Reverse(node));
        }
        links.push((other, weight));
    }

    fn wait(&mut self, node: Node, weight: u64, tie: Tie) {
        self.waiting.insert(node, (weight, tie));
        self.lightest.push(Reverse(((weight, tie), node)));
    }

    fn run(mut self) -> Vec<Piece> {
        let end = self.order.vertices.len();
        loop {
            while self
                .lightest
                .peek()
                .is_some_and(|Reverse((key, node))| self.waiting.get(node) != Some(key))
            {
                self.lightest.pop();
            }
            let marked = self.marked.peek().map_or(end, |marked| marked.0.max(self.next));
            let lightest = self.lightest.peek().map(|entry| entry.0);
            let heavier = lightest.and_then(|(lightest, _)| {
                let is_heavier = |(weight, vertex): Key| (weight, (vertex, u32::MAX)) > lightest;
                self.order.first_where(self.next..end.min(marked + 1), is_heavier)
            });
            self.keep_until(heavier.unwrap_or(marked));
            match lightest {
                Some(((weight, _), node)) if heavier.is_some() || marked == end => {
                    self.remove(node, weight)
                }
                None if marked == end => return self.pieces,
                _ => self.take_turn(),
            }
        }
    }

    fn keep_until(&mut self, end: usize) {
        match self.pieces.last_mut() {
            Some(Piece::Unchanged(stretch)) if stretch.end == self.next => stretch.end = end,
            _ if self.next < end => self.pieces.push(Piece::Unchanged(self.next..end)),
            _ => {}
        }
        self.next = end;
    }

    /// Deals with the marked vertex whose turn it is.
    fn take_turn(&mut self) {
        self.marked.pop();
        let node = self.next;
        let is_left = |other: &Node| {
            (node..self.order.vertices.len()).contains(other) || self.waiting.contains_key(other)
        };
        let links = self.links.get(&node).into_iter().flatten();
        let extra = links
            .filter(|(other, _)| is_left(other))
            .fold(0_u64, |sum, link| sum.saturating_add(link.1));
        if extra == 0 {
            return self.keep_until(node + 1);
        }
        let (weight, vertex) = self.order.key(node);
        self.wait(node, weight.saturating_add(extra), (vertex, u32::MAX));
        self.order.edges(node).for_each(|(later, weight)| self.link(later, node, weight));
        self.next += 1;
    }

    fn remove(&mut self, node: Node, weight: u64) {
        self.waiting.remove(&node);
        self.pieces.push(Piece::Moved { node, weight });
        for (other, edge) in
            self.order.edges(node).chain(self.links.remove(&node).unwrap_or_default())
        {
            if let Some(&(weight, tie)) = self.waiting.get(&other) {
                self.wait(other, weight.saturating_sub(edge), tie);
            }
        }
    }
}

/// The densest suffix. A good guess comes first, so that the search can skip nearly everything.
fn densest(order: PublicOrder, pieces: &[Piece]) -> Mass {
    let (mut best, mut tail, mut stretches) = (Mass::default(), Mass::default(), Vec::new());
    for piece in pieces.iter().rev() {
        match piece {
            Piece::Moved { weight, .. } => tail = tail.plus(*weight, 1),
            Piece::Unchanged(stretch) => {
                best = best.max(order.before(order.likely_start(stretch)..stretch.end, tail));
                stretches.push((stretch, tail));
                tail = order.before(stretch.clone(), tail);
            }
        }
        best = best.max(tail);
    }
    stretches.into_iter().for_each(|(stretch, tail)| order.improve(stretch, tail, &mut best));
    best
}
