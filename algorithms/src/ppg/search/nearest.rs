//! The holders of a keyword that are nearest to one vertex.

use super::holders::Holders;
use super::oracle::DistanceOracle;
use super::searcher::Method;
use super::top_k::TopK;
use crate::ppg::distance::{Length, PathTo};

/// About what it costs, in edges, to estimate a holder's distance and to check the estimate.
const WORK_PER_HOLDER: usize = 64;

/// The `count` nearest `holders` below `limit`, nearest first. `start` is the oracle for distances
/// to the vertex that they are to be near.
///
/// Plain search finds a common keyword at once. It goes first, until it has spent as much as it
/// would cost to go through all the holders.
pub(super) fn nearest_holders(
    start: &mut DistanceOracle,
    holders: &Holders,
    count: usize,
    limit: Length,
) -> Vec<PathTo> {
    let max_work = match start.searcher.method {
        Method::Plain => usize::MAX,
        Method::Bounded => holders.len() * WORK_PER_HOLDER,
        Method::Sketch => return check_each_holder(start, holders, count, limit),
    };
    search_outward(start, holders, count, limit, max_work)
        .unwrap_or_else(|| check_each_holder(start, holders, count, limit))
}

/// Grows the ball around the start until it has enough holders. Gives up past `max_work`.
fn search_outward(
    start: &mut DistanceOracle,
    holders: &Holders,
    count: usize,
    limit: Length,
    max_work: usize,
) -> Option<Vec<PathTo>> {
    let wanted = count.min(holders.len());
    let ball = start.ball();
    let mut found = Vec::new();
    let mut seen = 0;
    loop {
        let (settled, others_at_least) = ball.settled();
        for &vertex in settled[seen..].iter().filter(|&&vertex| holders.contains(vertex)) {
            let length = ball.bound(vertex).lower();
            if length >= limit {
                return Some(found);
            }
            found.push(PathTo { length, vertex });
            if found.len() == wanted {
                return Some(found);
            }
        }
        if others_at_least >= limit {
            return Some(found);
        }
        if ball.work > max_work {
            return None;
        }
        seen = settled.len();
        ball.grow();
    }
}

/// The holders with the best estimates are measured first, so the rest need only be ruled out.
fn check_each_holder(
    start: &mut DistanceOracle,
    holders: &Holders,
    count: usize,
    limit: Length,
) -> Vec<PathTo> {
    let mut estimates: Vec<_> =
        holders.iter().map(|holder| (start.estimate(holder), holder)).collect();
    if count < estimates.len() {
        estimates.select_nth_unstable_by_key(count, |(estimate, _)| {
            estimate.map_or(Length::INFINITE, |path| path.length)
        });
    }
    let mut best = TopK::new(count, limit);
    for (estimate, holder) in estimates {
        let path = match start.searcher.method {
            Method::Sketch => estimate,
            Method::Bounded | Method::Plain => {
                start.nearest_exactly(holder, best.limit(), estimate)
            }
        };
        if let Some(path) = path {
            best.offer(path.length, holder);
        }
    }
    best.into_sorted().map(|(length, vertex)| PathTo { length, vertex }).collect()
}
