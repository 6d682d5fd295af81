//! Exact distances from many vertices to one set, by bidirectional search.
//!
//! All the searches share the ball around the set. It grows only as fast as their own balls spend
//! work, so one question costs a bidirectional search, and very many cost one plain search.

use std::cell::OnceCell;

use super::estimator::Estimator;
use super::holders::Holders;
use super::private::PrivateDistances;
use super::searcher::{Method, Searcher};
use crate::ppg::distance::{Ball, Bound, Length, PathTo};

/// About what an estimate costs in edges, with building the estimator. A search that is cheaper
/// than this does without.
const ESTIMATE_WORK: usize = 256;

/// Tells any vertex its nearest one of a set of holders.
pub(super) struct DistanceOracle<'a> {
    pub searcher: &'a Searcher<'a>,
    pub holders: Holders<'a>,
    partial: Option<PrivateDistances>,
    estimator: OnceCell<Estimator<'a>>,
    /// The ball around the holders. It is started only once that pays, since they may be many.
    shared_ball: Option<Ball<'a>>,
    /// The work of all searches toward the holders so far.
    forward_work: usize,
}

impl<'a> DistanceOracle<'a> {
    /// `partial` has private distances to some of `holders`, if PEVAL found any.
    pub fn new(
        searcher: &'a Searcher<'a>,
        holders: Holders<'a>,
        partial: Option<PrivateDistances>,
    ) -> Self {
        Self {
            searcher,
            holders,
            partial,
            estimator: OnceCell::new(),
            shared_ball: None,
            forward_work: 0,
        }
    }

    pub fn to_vertex(searcher: &'a Searcher<'a>, vertex: u32) -> Self {
        let partial = searcher.private.distances_to_vertex(Some(vertex));
        Self::new(searcher, Holders::single(vertex), Some(partial))
    }

    /// The ball around the holders, which is started if need be.
    pub fn ball(&mut self) -> &mut Ball<'a> {
        self.shared_ball.get_or_insert_with(|| Ball::new(&self.searcher.graph, self.holders.iter()))
    }

    /// What is known without any more search.
    #[inline]
    pub fn bound(&self, vertex: u32) -> Bound {
        match &self.shared_ball {
            Some(ball) => ball.bound(vertex),
            None if self.holders.contains(vertex) => Bound::Exact(PathTo::itself(vertex)),
            None if self.holders.is_empty() => Bound::AtLeast(Length::INFINITE),
            None => Bound::AtLeast(self.searcher.graph.stats.shortest),
        }
    }

    /// A real path, but perhaps not the shortest.
    pub fn estimate(&self, vertex: u32) -> Option<PathTo> {
        let estimator = self.estimator.get_or_init(|| {
            let no_distances = || self.searcher.private.distances_to_vertex(None);
            let partial = self.partial.clone().unwrap_or_else(no_distances);
            Estimator::new(self.searcher, &self.holders, &partial)
        });
        estimator.estimate(vertex)
    }

    /// The nearest holder below `limit`, as the searcher's method finds it.
    pub fn nearest(&mut self, vertex: u32, limit: Length) -> Option<PathTo> {
        match self.searcher.method {
            Method::Sketch => self.estimate(vertex).filter(|path| path.length < limit),
            Method::Bounded | Method::Plain => self.nearest_exactly(vertex, limit, None),
        }
    }

    /// The nearest holder below `limit`, whatever the method. `known` is a path to beat.
    pub fn nearest_exactly(
        &mut self,
        vertex: u32,
        limit: Length,
        known: Option<PathTo>,
    ) -> Option<PathTo> {
        let known = known.filter(|path| path.length < limit);
        let to_beat = known.map_or(limit, |path| path.length);
        match self.bound(vertex) {
            Bound::Exact(path) => (path.length < limit).then_some(path),
            Bound::AtLeast(lower) if lower >= to_beat => known,
            Bound::AtLeast(_) => self.search([vertex], limit, known),
        }
    }

    /// The holder that is nearest to any of `sources`, if it is below `limit`.
    pub fn search(
        &mut self,
        sources: impl IntoIterator<Item = u32>,
        limit: Length,
        known: Option<PathTo>,
    ) -> Option<PathTo> {
        let mut forward = Ball::new(&self.searcher.graph, sources);
        let mut best = BestPath { limit, path: None };
        best.offer(known);
        for &source in forward.reached() {
            best.offer(self.known_path(source));
        }
        let may_estimate = known.is_none() && self.searcher.method == Method::Bounded;
        let mut source_to_estimate = forward.reached().first().copied().filter(|_| may_estimate);

        // A path that has not been seen must leave one ball, cross an edge and enter the other.
        while forward.horizon() + self.shared_radius() < best.limit {
            let work = forward.work_after_growing();
            if let Some(source) = source_to_estimate.take_if(|_| work > ESTIMATE_WORK) {
                best.offer(self.estimate(source));
            } else if self.shared_work_after_growing() <= self.forward_work + work {
                self.ball().grow_where(|vertex, to_holder| {
                    best.offer(
                        forward.path_from(vertex).map(|back| to_holder.extended(back.length)),
                    );
                    true
                });
            } else {
                forward.grow_where(|vertex, back| {
                    best.offer(self.known_path(vertex).map(|path| path.extended(back.length)));
                    true
                });
            }
        }
        self.forward_work += forward.work;
        best.path
    }

    #[inline]
    fn shared_radius(&self) -> Length {
        self.shared_ball.as_ref().map_or(Length::ZERO, Ball::radius)
    }

    #[inline]
    fn shared_work_after_growing(&self) -> usize {
        self.shared_ball.as_ref().map_or(self.holders.len(), Ball::work_after_growing)
    }

    /// The shortest path to a holder that has been found so far.
    #[inline]
    fn known_path(&self, vertex: u32) -> Option<PathTo> {
        match &self.shared_ball {
            Some(ball) => ball.path_from(vertex),
            None => self.holders.contains(vertex).then(|| PathTo::itself(vertex)),
        }
    }
}

/// The shortest path so far, and what another must be shorter than.
struct BestPath {
    limit: Length,
    path: Option<PathTo>,
}

impl BestPath {
    #[inline]
    fn offer(&mut self, offered: Option<PathTo>) {
        if let Some(path) = offered
            && path.length < self.limit
        {
            self.limit = path.length;
            self.path = offered;
        }
    }
}
