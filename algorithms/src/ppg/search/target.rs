//! Exact distances from many vertices to one set, by searches that meet in the middle.
//!
//! The ball around the set is shared by all of them. It grows only as fast as their own searches
//! spend work, so one question costs a two-sided search, and very many cost one plain search.

use std::cell::OnceCell;

use super::ball::{Ball, Bound};
use super::guide::Guide;
use super::holders::Holders;
use super::length::{Length, Reach};
use super::{Method, PrivateDistances, Searcher};

/// About what an estimate costs, in edges, the first time that its guide is needed included.
const ESTIMATE_WORK: usize = 256;

pub(super) struct Target<'a> {
    pub searcher: &'a Searcher<'a>,
    pub holders: Holders<'a>,
    partial: Option<PrivateDistances>,
    guide: OnceCell<Guide<'a>>,
    /// Not started until that pays, since a common keyword has many sources.
    ball: Option<Ball<'a>>,
    /// The work of all searches toward it.
    probed: usize,
}

impl<'a> Target<'a> {
    /// `partial` has private distances to some of `holders`, if PEVAL found any.
    pub fn new(
        searcher: &'a Searcher<'a>,
        holders: Holders<'a>,
        partial: Option<PrivateDistances>,
    ) -> Self {
        Self { searcher, holders, partial, guide: OnceCell::new(), ball: None, probed: 0 }
    }

    pub fn vertex(searcher: &'a Searcher<'a>, vertex: u32) -> Self {
        Self::new(
            searcher,
            Holders::new(None, [vertex]),
            Some(searcher.private.distances_to_vertex(Some(vertex))),
        )
    }

    pub fn ball(&mut self) -> &mut Ball<'a> {
        self.ball.get_or_insert_with(|| Ball::new(&self.searcher.network, self.holders.iter()))
    }

    /// What is known without any more search.
    #[inline]
    pub fn bound(&self, vertex: u32) -> Bound {
        match &self.ball {
            Some(ball) => ball.bound(vertex),
            None if self.holders.contains(vertex) => Bound::Exact(Reach::at(vertex)),
            None if self.holders.is_empty() => Bound::AtLeast(Length::FAR),
            None => Bound::AtLeast(self.searcher.network.spread.shortest),
        }
    }

    /// A real path, but perhaps not the shortest.
    pub fn estimate(&self, vertex: u32) -> Option<Reach> {
        let guide = || {
            let partial = self
                .partial
                .clone()
                .unwrap_or_else(|| self.searcher.private.distances_to_vertex(None));
            Guide::new(self.searcher, &self.holders, &partial)
        };
        self.guide.get_or_init(guide).estimate(vertex)
    }

    /// The nearest holder below `limit`, as the searcher's method finds it.
    pub fn nearest(&mut self, vertex: u32, limit: Length) -> Option<Reach> {
        match self.searcher.method {
            Method::Sketch => self.estimate(vertex).filter(|reach| reach.length < limit),
            _ => self.nearest_exactly(vertex, limit, None),
        }
    }

    /// `known` is a path that has been found already.
    pub fn nearest_exactly(
        &mut self,
        vertex: u32,
        limit: Length,
        known: Option<Reach>,
    ) -> Option<Reach> {
        let known = known.filter(|reach| reach.length < limit);
        match self.bound(vertex) {
            Bound::Exact(reach) => (reach.length < limit).then_some(reach),
            Bound::AtLeast(least) if least >= known.map_or(limit, |reach| reach.length) => known,
            Bound::AtLeast(_) => self.search([vertex], limit, known),
        }
    }

    /// The holder that is nearest to any of `sources`, if it is below `limit`.
    pub fn search(
        &mut self,
        sources: impl IntoIterator<Item = u32>,
        limit: Length,
        known: Option<Reach>,
    ) -> Option<Reach> {
        let mut probe = Ball::new(&self.searcher.network, sources);
        let mut best = Meeting { limit, reach: None };
        best.offer(known);
        probe.found().iter().for_each(|&source| best.offer(self.get(source)));
        let mut to_estimate = probe
            .found()
            .first()
            .copied()
            .filter(|_| known.is_none() && self.searcher.method == Method::Bounded);
        // An unseen path has an edge between the two searches' rims.
        while probe.floor() + self.ball.as_ref().map_or(Length::ZERO, Ball::radius) < best.limit {
            let ahead = probe.work_ahead();
            if let Some(source) = to_estimate.take_if(|_| ahead > ESTIMATE_WORK) {
                best.offer(self.estimate(source));
            } else if self.ball.as_ref().map_or(self.holders.len(), Ball::work_ahead)
                <= self.probed + ahead
            {
                self.ball().grow_where(|vertex, reach| {
                    best.offer_and_admit(probe.get(vertex).map(|back| reach.further(back.length)))
                });
            } else {
                probe.grow_where(|vertex, back| {
                    best.offer_and_admit(self.get(vertex).map(|reach| reach.further(back.length)))
                });
            }
        }
        self.probed += probe.work;
        best.reach
    }

    #[inline]
    fn get(&self, vertex: u32) -> Option<Reach> {
        match &self.ball {
            Some(ball) => ball.get(vertex),
            None => self.holders.contains(vertex).then(|| Reach::at(vertex)),
        }
    }
}

/// The shortest path so far.
struct Meeting {
    limit: Length,
    reach: Option<Reach>,
}

impl Meeting {
    #[inline]
    fn offer(&mut self, path: Option<Reach>) {
        if let Some(reach) = path.filter(|reach| reach.length < self.limit) {
            (self.limit, self.reach) = (reach.length, path);
        }
    }

    #[inline]
    fn offer_and_admit(&mut self, path: Option<Reach>) -> bool {
        self.offer(path);
        true
    }
}
