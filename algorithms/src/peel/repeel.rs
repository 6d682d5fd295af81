//! The greedy order of a public and a private graph together, as a patch on the public order
//! (Algorithm 6 of PPG, after Spade by Jiang et al.).
//!
//! Added edges only make vertices heavier, so a vertex can only move later. One that is heavier
//! than it was when its turn comes is *deferred* until it is the lightest. Meanwhile it makes its
//! later neighbours heavier, which may defer them too.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use pregion_graph::store::Names;
use pregion_graph::{Graph, Ids};

use super::density::{Community, Density};
use super::greedy::PeelKey;
use super::metric::Metric;
use super::order::PublicOrder;
use super::weigh::Scale;

/// A vertex of the joined graph: a public vertex's position in the public order, or the number of
/// public vertices plus a private vertex's number.
type Node = usize;

/// What an index holds of a public graph for one metric.
#[derive(Clone, Copy)]
pub(crate) struct PeeledPublicGraph<'a> {
    pub ids: Names<'a>,
    pub degrees: &'a [u32],
    pub order: PublicOrder<'a>,
    pub metric: Metric,
    pub bipartite: bool,
}

/// A piece of the new order.
enum Segment {
    /// Positions of the public order, whose vertices weigh what they did.
    Unchanged(Range<usize>),
    /// A deferred vertex, and its weight when it was removed.
    Moved { node: Node, weight: u64 },
}

/// The order in which a public and a private graph peel together.
pub struct Repeeled<'a> {
    public: PeeledPublicGraph<'a>,
    private_ids: &'a Ids,
    segments: Vec<Segment>,
    densest: Density,
}

impl<'a> PeeledPublicGraph<'a> {
    pub fn repeel(self, private: &'a Graph) -> Result<Repeeled<'a>, String> {
        let order = self.order;
        // For each private vertex its public number, or else that of the next public id.
        let found: Vec<_> = private.ids().iter().map(|id| self.ids.find(id)).collect();
        let degrees: Vec<_> = found
            .iter()
            .map(|found| found.map_or(0, |vertex| self.degrees[vertex as usize]))
            .collect();
        let scale = Scale {
            metric: self.metric,
            bipartite: self.bipartite,
            steps_per_unit: order.steps_per_unit(),
        };
        let weighed = scale.weigh(private, &degrees)?;

        let node_of = |vertex: usize| match found[vertex] {
            Ok(public) => order.positions[public as usize] as usize,
            Err(_) => self.degrees.len() + vertex,
        };
        let is_public_edge =
            |a: Node, b: Node| order.later_edges(a.min(b)).any(|(later, _)| later == a.max(b));
        let mut merge = Merge::new(order);
        for (vertex, &found) in found.iter().enumerate() {
            let node = node_of(vertex);
            let edges = || weighed.incoming().edges(vertex);
            for (neighbour, weight) in edges() {
                let neighbour = node_of(neighbour as usize);
                if !is_public_edge(node, neighbour) {
                    merge.add_extra_edge(node, neighbour, weight as u64);
                }
            }
            // A vertex that is not public has no turn of its own, so it starts out deferred.
            if let Err(next_public) = found {
                let weight = edges().map(|(_, weight)| weight as u64).sum();
                let key = JoinedKey { weight, next_public, private_number: vertex as u32 };
                merge.defer(node, key);
            }
        }
        let segments = merge.run();
        let densest = densest_suffix(order, &segments);
        Ok(Repeeled { public: self, private_ids: private.ids(), segments, densest })
    }
}

impl Repeeled<'_> {
    /// The density of the densest set that was ever left.
    pub fn density(&self) -> f64 {
        self.densest.in_units(self.public.order.steps_per_unit())
    }

    /// The densest set that was ever left. Of several that are equally dense, it is the largest.
    pub fn community(&self) -> Community {
        let mut vertices: Vec<_> =
            self.order().rev().take(self.densest.size as usize).map(str::to_owned).collect();
        vertices.sort_by(|a, b| Ids::compare(a.as_bytes(), b.as_bytes()));
        Community { density: self.density(), vertices }
    }

    /// How many of the private graph's vertices are not in the public one.
    pub fn new_vertices(&self) -> usize {
        self.private_ids.iter().filter(|id| self.public.ids.find(id).is_err()).count()
    }

    /// Every vertex's id, in the order of peeling.
    pub fn order(&self) -> impl DoubleEndedIterator<Item = &str> {
        let nodes = self.segments.iter().flat_map(|segment| match segment {
            Segment::Unchanged(range) => range.clone(),
            Segment::Moved { node, .. } => *node..node + 1,
        });
        let public_vertices = self.public.order.vertices;
        nodes.map(|node| match public_vertices.get(node) {
            Some(&vertex) => self.public.ids.get(vertex),
            None => self.private_ids.get(node - public_vertices.len()),
        })
    }
}

/// Orders the vertices of the joined graph by weight, and then as their ids would be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct JoinedKey {
    weight: u64,
    /// The number of the first public vertex whose id is not before this one's.
    next_public: u32,
    /// For a public vertex `u32::MAX`, which puts it after the private ones that precede it.
    private_number: u32,
}

impl JoinedKey {
    fn of_public((weight, vertex): PeelKey) -> Self {
        Self { weight, next_public: vertex, private_number: u32::MAX }
    }
}

/// Walks the public order, and merges the deferred vertices into it.
struct Merge<'a> {
    order: PublicOrder<'a>,
    /// The first position of the public order that has not had its turn.
    next: usize,
    /// The edges that the public order did not count at a node's turn: its private edges, and its
    /// public edges to earlier nodes that were deferred.
    extra_edges: HashMap<Node, Vec<(Node, u64)>>,
    /// The positions still to come that have extra edges.
    affected: BinaryHeap<Reverse<usize>>,
    /// The current key of each deferred node.
    deferred: HashMap<Node, JoinedKey>,
    /// The deferred nodes, lightest first. An entry whose key has since changed is stale.
    queue: BinaryHeap<Reverse<(JoinedKey, Node)>>,
    segments: Vec<Segment>,
}

impl<'a> Merge<'a> {
    fn new(order: PublicOrder<'a>) -> Self {
        Self {
            order,
            next: 0,
            extra_edges: HashMap::new(),
            affected: BinaryHeap::new(),
            deferred: HashMap::new(),
            queue: BinaryHeap::new(),
            segments: Vec::new(),
        }
    }

    fn add_extra_edge(&mut self, node: Node, neighbour: Node, weight: u64) {
        let edges = self.extra_edges.entry(node).or_default();
        if edges.is_empty() && node < self.order.vertices.len() {
            self.affected.push(Reverse(node));
        }
        edges.push((neighbour, weight));
    }

    /// Defers a node, or changes the key of one that is deferred already.
    fn defer(&mut self, node: Node, key: JoinedKey) {
        self.deferred.insert(node, key);
        self.queue.push(Reverse((key, node)));
    }

    fn lightest_deferred(&mut self) -> Option<(JoinedKey, Node)> {
        while let Some(&Reverse((key, node))) = self.queue.peek() {
            if self.deferred.get(&node) == Some(&key) {
                return Some((key, node));
            }
            self.queue.pop();
        }
        None
    }

    /// Copies the public order up to the next event, deals with that, and repeats. An event is the
    /// turn of an affected vertex, or a public vertex that is heavier than a deferred one.
    fn run(mut self) -> Vec<Segment> {
        let end = self.order.vertices.len();
        loop {
            let next_affected = match self.affected.peek() {
                Some(&Reverse(position)) => position.max(self.next),
                None => end,
            };
            let lightest = self.lightest_deferred();
            let next_heavier = lightest.and_then(|(lightest, _)| {
                let range = self.next..end.min(next_affected + 1);
                self.order.first_where(range, |key| JoinedKey::of_public(key) > lightest)
            });
            self.copy_until(next_heavier.unwrap_or(next_affected));
            match lightest {
                Some((key, node)) if next_heavier.is_some() || next_affected == end => {
                    self.remove_deferred(node, key.weight);
                }
                None if next_affected == end => return self.segments,
                _ => self.visit_affected(),
            }
        }
    }

    fn copy_until(&mut self, end: usize) {
        match self.segments.last_mut() {
            Some(Segment::Unchanged(range)) if range.end == self.next => range.end = end,
            _ if self.next < end => self.segments.push(Segment::Unchanged(self.next..end)),
            _ => {}
        }
        self.next = end;
    }

    /// It is the turn of a vertex with extra edges. It is deferred if any leads to a vertex still
    /// left.
    fn visit_affected(&mut self) {
        self.affected.pop();
        let node = self.next;
        let mut extra_weight = 0_u64;
        for (neighbour, weight) in self.extra_edges.get(&node).into_iter().flatten() {
            let is_still_to_come = (node..self.order.vertices.len()).contains(neighbour);
            if is_still_to_come || self.deferred.contains_key(neighbour) {
                extra_weight = extra_weight.saturating_add(*weight);
            }
        }
        if extra_weight == 0 {
            self.copy_until(node + 1);
            return;
        }
        let (weight, vertex) = self.order.key(node);
        self.defer(node, JoinedKey::of_public((weight.saturating_add(extra_weight), vertex)));
        for (later, weight) in self.order.later_edges(node) {
            self.add_extra_edge(later, node, weight);
        }
        self.next += 1;
    }

    fn remove_deferred(&mut self, node: Node, weight: u64) {
        self.deferred.remove(&node);
        self.segments.push(Segment::Moved { node, weight });
        let extra_edges = self.extra_edges.remove(&node).unwrap_or_default();
        for (neighbour, edge_weight) in self.order.later_edges(node).chain(extra_edges) {
            if let Some(&key) = self.deferred.get(&neighbour) {
                self.defer(
                    neighbour,
                    JoinedKey { weight: key.weight.saturating_sub(edge_weight), ..key },
                );
            }
        }
    }
}

/// A first pass makes a good guess, so that the search in the second can skip nearly everything.
fn densest_suffix(order: PublicOrder, segments: &[Segment]) -> Density {
    let mut best = Density::default();
    let mut tail = Density::default();
    let mut to_search = Vec::new();
    for segment in segments.iter().rev() {
        match segment {
            Segment::Moved { weight, .. } => tail = tail.plus(*weight, 1),
            Segment::Unchanged(range) => {
                let guess = order.prepend(order.likely_densest_start(range)..range.end, tail);
                best = best.max(guess);
                to_search.push((range, tail));
                tail = order.prepend(range.clone(), tail);
            }
        }
        best = best.max(tail);
    }
    for (range, tail) in to_search {
        order.search_densest(range, tail, &mut best);
    }
    best
}
