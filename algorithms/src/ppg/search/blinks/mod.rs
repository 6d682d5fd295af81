//! The distinct-root query of He, Wang, Yang and Yu's Blinks.
//!
//! A root's *leg* for a keyword is its shortest path to a holder of that keyword. Its score is the
//! sum of the legs' lengths.

mod anchored;
mod backward;
mod roots;

use self::roots::{BestRoots, KeywordOracles};
use super::answer::{Answers, Tree};
use super::private::{Private, PrivateDistances};
use super::query::Terms;
use super::searcher::{Method, Searcher};
use crate::ppg::distance::{Length, PathTo};
use crate::ppg::framework::PublicPrivate;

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
        let terms = &self.0;
        terms.answer_with(searcher, |holders, distance_limit| {
            let mut keywords: Vec<_> = holders
                .iter()
                .zip(partial)
                .map(|(holders, partial)| KeywordOracles::new(searcher, holders, partial))
                .collect();
            let mut roots = BestRoots::new(terms.top, distance_limit);
            if terms.spans_both && searcher.method != Method::Plain {
                anchored::search(searcher, &mut keywords, &mut roots);
            } else {
                backward::search(&mut keywords, &mut roots, terms.spans_both);
            }
            let best = roots.into_sorted();
            Ok(best
                .map(|(score, root)| to_answer(searcher, score, root.vertex, &root.legs))
                .collect())
        })
    }
}

fn to_answer(searcher: &Searcher, score: Length, root: u32, legs: &[PathTo]) -> Tree {
    // A leg to a vertex that only the private graph has was found by search, whatever the method.
    let is_exact = |leg: &PathTo| {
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
