//! The holders of a keyword that are nearest to one vertex.

use super::Method;
use super::best::Best;
use super::holders::Holders;
use super::length::{Length, Reach};
use super::target::Target;

/// About what it costs, in edges, to estimate a holder's distance and to check the estimate.
const WORK_PER_HOLDER: usize = 64;

/// The `count` nearest `holders` below `limit`, nearest first.
///
/// Plain search finds a common keyword at once. It goes first, until it has spent as much as it
/// would cost to go through all the holders.
pub(super) fn nearest(
    centre: &mut Target,
    holders: &Holders,
    count: usize,
    limit: Length,
) -> Vec<Reach> {
    let found = match centre.searcher.method {
        Method::Plain => outward(centre, holders, count, limit, usize::MAX),
        Method::Bounded => outward(centre, holders, count, limit, holders.len() * WORK_PER_HOLDER),
        Method::Sketch => None,
    };
    found.unwrap_or_else(|| inward(centre, holders, count, limit))
}

/// Gives up past `most_work`.
fn outward(
    centre: &mut Target,
    holders: &Holders,
    count: usize,
    limit: Length,
    most_work: usize,
) -> Option<Vec<Reach>> {
    let (ball, mut found, mut seen) = (centre.ball(), Vec::new(), 0);
    loop {
        let (vertices, rest) = ball.nearest();
        for &vertex in vertices[seen..].iter().filter(|&&vertex| holders.contains(vertex)) {
            let length = ball.bound(vertex).least();
            found.extend((length < limit).then_some(Reach { length, vertex }));
            if length >= limit || found.len() == count.min(holders.len()) {
                return Some(found);
            }
        }
        if rest >= limit {
            return Some(found);
        }
        (ball.work <= most_work).then_some(())?;
        seen = vertices.len();
        ball.grow();
    }
}

/// The holders with the best estimates are checked first, so the rest need only be ruled out.
fn inward(centre: &mut Target, holders: &Holders, count: usize, limit: Length) -> Vec<Reach> {
    let mut estimates =
        Vec::from_iter(holders.iter().map(|holder| (centre.estimate(holder), holder)));
    let first = count.min(estimates.len());
    if first < estimates.len() {
        estimates.select_nth_unstable_by_key(first, |(estimate, _)| {
            estimate.map_or(Length::FAR, |reach| reach.length)
        });
    }
    let mut best = Best::new(count, limit);
    for (known, holder) in estimates {
        let reach = match centre.searcher.method {
            Method::Sketch => known,
            _ => centre.nearest_exactly(holder, best.limit(), known),
        };
        reach.into_iter().for_each(|reach| best.offer(reach.length, holder));
    }
    best.into_sorted().map(|(length, vertex)| Reach { length, vertex }).collect()
}
