//! What both of Blinks's searches ask their distances of, and give their roots to.

use std::collections::HashSet;

use crate::ppg::distance::{Length, PathTo};
use crate::ppg::search::holders::Holders;
use crate::ppg::search::oracle::DistanceOracle;
use crate::ppg::search::private::PrivateDistances;
use crate::ppg::search::searcher::Searcher;
use crate::ppg::search::top_k::TopK;

/// Distances to a keyword's holders in the private graph, and to those in the public one. Portals
/// are among both.
pub(super) struct KeywordOracles<'a> {
    pub private: DistanceOracle<'a>,
    pub public: DistanceOracle<'a>,
}

impl<'a> KeywordOracles<'a> {
    pub fn new(
        searcher: &'a Searcher<'a>,
        holders: &Holders<'a>,
        partial: &PrivateDistances,
    ) -> Self {
        let private = searcher.private_holders(holders);
        let public = holders.filter_others(|vertex| searcher.is_public(vertex));
        Self {
            private: DistanceOracle::new(searcher, private, Some(partial.clone())),
            public: DistanceOracle::new(searcher, public, None),
        }
    }

    /// Portals count twice.
    pub fn holder_count(&self) -> usize {
        self.private.holders.len() + self.public.holders.len()
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Root {
    pub vertex: u32,
    /// One for each keyword.
    pub legs: Vec<PathTo>,
}

/// The best distinct roots so far.
pub(super) struct BestRoots {
    best: TopK<Root>,
    offered: HashSet<u32>,
    /// Every leg must be shorter than this.
    pub leg_limit: Length,
}

impl BestRoots {
    pub fn new(top: usize, leg_limit: Length) -> Self {
        Self { best: TopK::new(top, Length::INFINITE), offered: HashSet::new(), leg_limit }
    }

    /// What a root's score must now be below in order to be kept.
    #[inline]
    pub fn score_limit(&self) -> Length {
        self.best.limit()
    }

    pub fn offer(&mut self, vertex: u32, legs: Vec<PathTo>) {
        let score = legs.iter().map(|leg| leg.length).sum();
        if score < self.score_limit()
            && legs.iter().all(|leg| leg.length < self.leg_limit)
            && self.offered.insert(vertex)
        {
            self.best.offer(score, Root { vertex, legs });
        }
    }

    /// Each root after its score, best first.
    pub fn into_sorted(self) -> impl Iterator<Item = (Length, Root)> {
        self.best.into_sorted()
    }
}
