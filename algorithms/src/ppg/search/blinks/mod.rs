//! The distinct-root query of He, Wang, Yang and Yu's Blinks.

mod anchored;
mod backward;

use std::collections::HashSet;

use super::best::Best;
use super::holders::Holders;
use super::length::{Length, Reach};
use super::target::Target;
use super::{Answers, Method, Private, PrivateDistances, Searcher, Terms, Tree};
use crate::ppg::PublicPrivate;

/// The roots with the least sum of distances to their nearest vertex for each keyword.
///
/// A root spans both graphs if one such vertex is in the private graph and one in the public graph.
/// A portal counts for both, and so does a tie.
#[derive(Debug, Clone)]
pub struct Blinks(pub Terms);

impl PublicPrivate<Private, Searcher<'_>> for Blinks {
    type Partial = Vec<PrivateDistances>;
    type Answer = Answers<Tree>;

    fn peval(&self, private: &Private) -> Result<Self::Partial, String> {
        self.0.peval(private)
    }

    fn inceval(
        &self,
        partial: &Self::Partial,
        searcher: &Searcher,
    ) -> Result<Answers<Tree>, String> {
        searcher.answer_terms(&self.0, |holders, beyond| {
            let sought = |(holders, partial): (_, &PrivateDistances)| {
                Sought::new(searcher, holders, partial)
            };
            let mut sought = Vec::from_iter(holders.iter().zip(partial).map(sought));
            let mut roots =
                Roots { best: Best::new(self.0.top, Length::FAR), taken: HashSet::new(), beyond };
            match searcher.method {
                Method::Bounded | Method::Sketch if self.0.spans_both => {
                    anchored::search(searcher, &mut sought, &mut roots)
                }
                _ => backward::search(&mut sought, &mut roots, self.0.spans_both),
            }
            Ok(roots
                .best
                .into_sorted()
                .map(|(score, (root, legs))| tree(searcher, score, root, &legs))
                .collect())
        })
    }
}

/// A keyword's holders in the private graph and in the public one. Portals are among both.
struct Sought<'a> {
    own: Target<'a>,
    public: Target<'a>,
}

impl<'a> Sought<'a> {
    fn new(searcher: &'a Searcher<'a>, holders: &Holders<'a>, partial: &PrivateDistances) -> Self {
        Self {
            own: Target::new(searcher, searcher.own(holders), Some(partial.clone())),
            public: Target::new(
                searcher,
                holders.retaining(|vertex| searcher.is_public(vertex)),
                None,
            ),
        }
    }
}

struct Roots {
    best: Best<(u32, Vec<Reach>)>,
    taken: HashSet<u32>,
    /// The least length that is too long for a leg.
    beyond: Length,
}

impl Roots {
    fn offer(&mut self, root: u32, legs: Vec<Reach>) {
        let score = legs.iter().map(|leg| leg.length).sum();
        if score < self.best.limit()
            && legs.iter().all(|leg| leg.length < self.beyond)
            && self.taken.insert(root)
        {
            self.best.offer(score, (root, legs));
        }
    }
}

fn tree(searcher: &Searcher, score: Length, root: u32, legs: &[Reach]) -> Tree {
    // A leg to a vertex that only the private graph has was found by search, whatever the method.
    let is_exact = |leg: &Reach| {
        !searcher.is_public(leg.vertex) || searcher.is_exact([root, leg.vertex], leg.length)
    };
    Tree {
        root: searcher.id(root),
        score: searcher.distance(score),
        vertices: legs.iter().map(|leg| searcher.id(leg.vertex)).collect(),
        distances: legs.iter().map(|leg| searcher.distance(leg.length)).collect(),
        exact: legs.iter().map(is_exact).collect(),
        sides: searcher.sides(legs.iter().map(|leg| leg.vertex).chain([root])),
    }
}
