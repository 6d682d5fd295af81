//! Backward search: balls grow from all keywords at an equal cost, until no vertex that they have
//! not all reached could be among the best roots.
//!
//! Each keyword has two balls, one for each graph's holders. Lists here have the private one first.

use super::roots::{BestRoots, KeywordOracles};
use crate::ppg::distance::{Bound, Length, PathTo};
use crate::ppg::search::oracle::DistanceOracle;

/// The work that each ball may do in the first pass. Each later pass allows half as much again.
const FIRST_WORK: usize = 256;

pub(super) fn search(keywords: &mut [KeywordOracles], roots: &mut BestRoots, spans_both: bool) {
    let mut oracles: Vec<&mut DistanceOracle> = keywords
        .iter_mut()
        .flat_map(|KeywordOracles { private, public }| [private, public])
        .collect();
    let mut must_grow = vec![true; oracles.len()];
    // How many of each ball's vertices have been made candidates.
    let mut taken = vec![0; oracles.len()];
    // The vertices that have been reached, but neither offered nor ruled out.
    let mut candidates = Vec::new();
    let mut bounds = Vec::new();
    let mut max_work = FIRST_WORK;

    while must_grow.contains(&true) {
        for (index, oracle) in oracles.iter_mut().enumerate() {
            let ball = oracle.ball();
            while must_grow[index] && ball.work < max_work && ball.radius() < Length::INFINITE {
                ball.grow();
            }
            candidates.extend(&ball.reached()[taken[index]..]);
            taken[index] = ball.reached().len();
        }
        must_grow.fill(false);

        // Twice, since a root that is offered may rule out candidates that were judged before it.
        for is_last_time in [false, true] {
            candidates.retain(|&vertex| {
                bounds.clear();
                bounds.extend(oracles.iter().map(|oracle| oracle.bound(vertex)));
                if is_ruled_out(&bounds, roots) {
                    return false;
                }
                if is_complete(&bounds, spans_both) {
                    roots.offer(vertex, choose_legs(&bounds));
                    return false;
                }
                let is_candidate = !spans_both || has_leg_in_each_graph(&bounds, may_be_nearest);
                if is_candidate && is_last_time {
                    mark_balls_to_grow(&bounds, &mut must_grow);
                }
                is_candidate
            });
        }

        // One set of bounds stands for all the vertices that no ball has reached.
        bounds.clear();
        bounds.extend(oracles.iter_mut().map(|oracle| Bound::AtLeast(oracle.ball().horizon())));
        if !is_ruled_out(&bounds, roots)
            && (!spans_both || has_leg_in_each_graph(&bounds, may_be_nearest))
        {
            mark_balls_to_grow(&bounds, &mut must_grow);
        }
        max_work += max_work / 2;
    }
}

/// For each keyword, the bounds on the distance to its private holders and to its public ones.
#[inline]
fn by_keyword(bounds: &[Bound]) -> impl Iterator<Item = [Bound; 2]> {
    bounds.as_chunks().0.iter().copied()
}

/// Whether the lower bounds alone keep a vertex from being among the best roots.
#[inline]
fn is_ruled_out(bounds: &[Bound], roots: &BestRoots) -> bool {
    let legs = || by_keyword(bounds).map(|[private, public]| private.lower().min(public.lower()));
    legs().sum::<Length>() >= roots.score_limit() || legs().any(|leg| leg >= roots.leg_limit)
}

/// Whether every leg of a vertex is known, and it is known to qualify as a root.
#[inline]
fn is_complete(bounds: &[Bound], spans_both: bool) -> bool {
    let is_known =
        |[private, public]: [Bound; 2]| is_nearest(private, public) || is_nearest(public, private);
    by_keyword(bounds).all(is_known) && (!spans_both || has_leg_in_each_graph(bounds, is_nearest))
}

/// Whether the private holders win for some keyword, and the public ones for some, by the test
/// `wins`.
#[inline]
fn has_leg_in_each_graph(bounds: &[Bound], wins: impl Fn(Bound, Bound) -> bool) -> bool {
    by_keyword(bounds).any(|[private, public]| wins(private, public))
        && by_keyword(bounds).any(|[private, public]| wins(public, private))
}

/// The legs of a complete root. A tie goes to the public holder, except that the first goes to the
/// private one if no other leg ends in the private graph.
fn choose_legs(bounds: &[Bound]) -> Vec<PathTo> {
    let mut has_private_leg =
        by_keyword(bounds).any(|[private, public]| !is_nearest(public, private));
    let mut legs = Vec::new();
    for [private, public] in by_keyword(bounds) {
        let takes_private =
            !is_nearest(public, private) || (is_nearest(private, public) && !has_private_leg);
        has_private_leg |= takes_private;
        legs.extend(if takes_private { private.exact() } else { public.exact() });
    }
    legs
}

/// Marks each ball that has yet to settle a distance which could turn out to be a leg.
fn mark_balls_to_grow(bounds: &[Bound], must_grow: &mut [bool]) {
    for (index, &bound) in bounds.iter().enumerate() {
        let in_other_graph = bounds[index ^ 1];
        must_grow[index] |= bound.exact().is_none() && may_be_nearest(bound, in_other_graph);
    }
}

#[inline]
fn is_nearest(bound: Bound, other: Bound) -> bool {
    bound.exact().is_some_and(|path| path.length <= other.lower())
}

#[inline]
fn may_be_nearest(bound: Bound, other: Bound) -> bool {
    bound.lower() < Length::INFINITE
        && other.exact().is_none_or(|path| bound.lower() <= path.length)
}
