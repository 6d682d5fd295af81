//! Plain search: balls grow from all keywords at an equal cost, until no vertex that they have not
//! all reached could be among the best roots.

use super::{Roots, Sought};
use crate::ppg::search::ball::Bound;
use crate::ppg::search::length::Length;
use crate::ppg::search::target::Target;

const FIRST_WORK: usize = 256;

pub(super) fn search(sought: &mut [Sought], roots: &mut Roots, spans_both: bool) {
    let mut targets: Vec<_> =
        sought.iter_mut().flat_map(|Sought { own, public }| [own, public]).collect();
    let (mut seen, mut open) = (vec![0; targets.len()], Vec::new());
    let (mut is_needed, mut bounds) = (vec![true; targets.len()], Vec::new());
    let mut work = FIRST_WORK;
    while is_needed.contains(&true) {
        for ((target, seen), is_needed) in targets.iter_mut().zip(&mut seen).zip(&mut is_needed) {
            let (ball, grows) = (target.ball(), std::mem::take(is_needed));
            while grows && ball.work < work && ball.radius() < Length::FAR {
                ball.grow();
            }
            open.extend(&ball.found()[std::mem::replace(seen, ball.found().len())..]);
        }
        // Twice, since roots that are complete may rule out those that were judged before them.
        for marks_needs in [false, true] {
            open.retain(|&vertex| {
                bounds.clear();
                bounds.extend(targets.iter().map(|target| target.bound(vertex)));
                let is_open = judge(Some(vertex), &bounds, roots, spans_both);
                if is_open && marks_needs {
                    mark_needs(&bounds, &mut is_needed);
                }
                is_open
            });
        }
        let unseen = |target: &mut &mut Target| Bound::AtLeast(target.ball().floor());
        let unseen = Vec::from_iter(targets.iter_mut().map(unseen));
        if judge(None, &unseen, roots, spans_both) {
            mark_needs(&unseen, &mut is_needed);
        }
        work += work / 2;
    }
}

/// Offers a vertex if all is known of it. Returns whether it needs more search.
#[inline]
fn judge(vertex: Option<u32>, bounds: &[Bound], roots: &mut Roots, spans_both: bool) -> bool {
    let pairs = bounds.as_chunks().0;
    let least = || pairs.iter().map(|[own, public]| own.least().min(public.least()));
    if least().sum::<Length>() >= roots.best.limit() || least().any(|leg| leg >= roots.beyond) {
        return false;
    }
    let for_both_sides = |holds: fn(Bound, Bound) -> bool| {
        !spans_both
            || (pairs.iter().any(|&[own, public]| holds(own, public))
                && pairs.iter().any(|&[own, public]| holds(public, own)))
    };
    let is_settled =
        |&[own, public]: &[Bound; 2]| is_nearest(own, public) || is_nearest(public, own);
    match vertex.filter(|_| pairs.iter().all(is_settled) && for_both_sides(is_nearest)) {
        Some(root) => {
            // Of the ties, the first shows its private vertex unless another leg is in that graph.
            let mut shows_own = pairs.iter().any(|&[own, public]| !is_nearest(public, own));
            let leg = |&[own, public]: &[Bound; 2]| {
                let takes_own = !is_nearest(public, own)
                    || (is_nearest(own, public) && !std::mem::replace(&mut shows_own, true));
                if takes_own { own } else { public }.exact()
            };
            roots.offer(root, pairs.iter().filter_map(leg).collect());
            false
        }
        None => for_both_sides(may_be_nearest),
    }
}

fn mark_needs(bounds: &[Bound], is_needed: &mut [bool]) {
    for (at, bound) in bounds.iter().enumerate() {
        is_needed[at] |= bound.exact().is_none() && may_be_nearest(*bound, bounds[at ^ 1]);
    }
}

#[inline]
fn is_nearest(side: Bound, other: Bound) -> bool {
    side.exact().is_some_and(|reach| reach.length <= other.least())
}

#[inline]
fn may_be_nearest(side: Bound, other: Bound) -> bool {
    side.least() < Length::FAR && other.exact().is_none_or(|reach| side.least() <= reach.length)
}
