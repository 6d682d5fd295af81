//! Best-first search from the private graph.
//!
//! A root that spans both graphs has a leg that ends in the private graph, at its *anchor*. So the
//! search walks out from every possible anchor, and asks how far the other keywords are as it goes.
//! A walk ends where a public holder is nearer than the anchor, or where no root further on could
//! be among the best.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::roots::{BestRoots, KeywordOracles};
use crate::ppg::distance::{Bound, Length, PathTo};
use crate::ppg::search::query::MAX_QUERY_KEYWORDS;
use crate::ppg::search::searcher::Searcher;

/// A length for each keyword.
type Lengths = [Length; MAX_QUERY_KEYWORDS];

/// A walk from an anchor, which holds `keyword`, that has come as far as `vertex`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Walk {
    vertex: u32,
    keyword: usize,
    anchor: u32,
}

/// What is to be done with a walk when its turn comes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// Its legs are lower bounds, apart from the anchor's. Find the real ones.
    Measure,
    /// Follow its vertex's edges.
    Expand,
}

/// An entry of the queue. The order of the fields is the order of priority.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// No root at this vertex or further on has a lower score.
    lower_bound: Length,
    task: Task,
    /// The sum of the legs, so that the likeliest root of equals goes first.
    score: Length,
    walk: Walk,
    legs: Box<Lengths>,
}

struct AnchoredSearch<'a, 'b> {
    searcher: &'a Searcher<'a>,
    keywords: &'b mut [KeywordOracles<'a>],
    roots: &'b mut BestRoots,
    /// For each keyword, the sum of the distances between each two of the others.
    gaps: Lengths,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// Pairs of a vertex and an anchor's keyword.
    measured: HashSet<(u32, usize)>,
}

pub(super) fn search<'a>(
    searcher: &'a Searcher<'a>,
    keywords: &mut [KeywordOracles<'a>],
    roots: &mut BestRoots,
) {
    let gaps = gaps_between_keywords(searcher, keywords);
    let queue = BinaryHeap::new();
    AnchoredSearch { searcher, keywords, roots, gaps, queue, measured: HashSet::new() }.run();
}

impl AnchoredSearch<'_, '_> {
    fn run(&mut self) {
        for keyword in 0..self.keywords.len() {
            let anchors: Vec<_> = self.keywords[keyword].private.holders.iter().collect();
            for anchor in anchors {
                let walk = Walk { vertex: anchor, keyword, anchor };
                self.discover(walk, Lengths::default(), Length::ZERO);
            }
        }
        while let Some(Reverse(candidate)) = self.queue.pop()
            && candidate.lower_bound < self.roots.score_limit()
        {
            match candidate.task {
                Task::Expand => self.expand(&candidate),
                Task::Measure => {
                    if self.measured.insert((candidate.walk.vertex, candidate.walk.keyword)) {
                        self.measure(&candidate);
                    }
                }
            }
        }
    }

    /// An edge lengthens the anchor's leg, and shortens each other by at most its own length.
    fn expand(&mut self, from: &Candidate) {
        let keyword = from.walk.keyword;
        let searcher = self.searcher;
        searcher.graph.for_each_edge(from.walk.vertex, |vertex, length| {
            let mut legs = from.legs.map(|leg| leg - length);
            legs[keyword] = from.legs[keyword] + length;
            self.discover(Walk { vertex, ..from.walk }, legs, from.lower_bound);
        });
    }

    /// Queues a walk to be measured, unless what the oracles know already rules it out.
    fn discover(&mut self, walk: Walk, mut legs: Lengths, lower_bound: Length) {
        for (keyword, (oracles, leg)) in self.keywords.iter().zip(&mut legs).enumerate() {
            let private = oracles.private.bound(walk.vertex);
            let public = oracles.public.bound(walk.vertex);
            if keyword == walk.keyword {
                let beats_anchor =
                    |bound: Bound| bound.exact().is_some_and(|path| path.length < *leg);
                if beats_anchor(private) || beats_anchor(public) {
                    return;
                }
            } else {
                *leg = private.lower().min(public.lower()).max(*leg);
            }
        }
        self.enqueue(Task::Measure, walk, legs, lower_bound);
    }

    fn enqueue(&mut self, task: Task, walk: Walk, legs: Lengths, lower_bound: Length) {
        let lower_bound = self.score_lower_bound(walk.keyword, &legs).max(lower_bound);
        if lower_bound < self.roots.score_limit() {
            let score = legs[..self.keywords.len()].iter().copied().sum();
            let legs = Box::new(legs);
            self.queue.push(Reverse(Candidate { lower_bound, task, score, walk, legs }));
        }
    }

    /// The least score of any root from here on. Going on by x adds x to the anchor's leg, and
    /// takes at most x from each other. But two legs are together never shorter than the gap
    /// between their keywords.
    fn score_lower_bound(&self, anchor_keyword: usize, legs: &Lengths) -> Length {
        let count = self.keywords.len();
        let anchor_leg = legs[anchor_keyword];
        let others =
            || (0..count).filter(|&other| other != anchor_keyword).map(|other| legs[other]);
        let longest = others().max().unwrap_or_default();
        if anchor_leg >= self.roots.leg_limit || longest >= self.other_leg_limit(anchor_leg) {
            return Length::INFINITE;
        }
        let by_gaps =
            (others().sum::<Length>() + self.gaps[anchor_keyword]).div_ceil((count - 1).max(1));
        anchor_leg + self.searcher.graph.stats.round_up(longest.max(by_gaps))
    }

    /// A keyword this far away is still too far when the anchor's leg has reached its own limit.
    fn other_leg_limit(&self, anchor_leg: Length) -> Length {
        self.roots.leg_limit + (self.roots.leg_limit - anchor_leg)
    }

    /// Finds a vertex's real legs, and offers it as a root if they span both graphs. The paper
    /// calls these steps completion and qualification. The walk then goes on, unless it is pruned.
    fn measure(&mut self, candidate: &Candidate) {
        let Walk { vertex, keyword, anchor } = candidate.walk;
        let mut legs = *candidate.legs;
        let mut lower_bound = candidate.lower_bound;
        let mut to_anchor = PathTo { length: legs[keyword], vertex: anchor };
        if let Some(shorter) = self.nearest_private(keyword, vertex, to_anchor.length) {
            // The bounds came from a walk that was not a shortest path, so they no longer hold.
            to_anchor = shorter;
            legs = Lengths::default();
            legs[keyword] = shorter.length;
            lower_bound = Length::ZERO;
        }
        let Some(mut paths) = self.find_other_legs(candidate.walk, to_anchor, &mut legs) else {
            return;
        };

        // A public holder of the anchor's keyword ends the walk if it is nearer. If it is just as
        // near, it can stand in for the public leg that the root lacks.
        let has_public_leg = paths.iter().any(|path| self.searcher.is_public(path.vertex));
        let limit = if has_public_leg { to_anchor.length } else { to_anchor.length.successor() };
        match self.keywords[keyword].public.nearest(vertex, limit) {
            Some(nearer) if nearer.length < to_anchor.length => return,
            Some(tie) => {
                if paths.len() > 1 {
                    paths[keyword] = tie;
                }
                self.roots.offer(vertex, paths);
            }
            None if has_public_leg => self.roots.offer(vertex, paths),
            None => {}
        }
        let walk = Walk { vertex, keyword, anchor: to_anchor.vertex };
        self.enqueue(Task::Expand, walk, legs, lower_bound);
    }

    /// A path for each keyword, whose lengths also go into `legs`. `None` as soon as one shows that
    /// no root from here on can be among the best.
    fn find_other_legs(
        &mut self,
        walk: Walk,
        to_anchor: PathTo,
        legs: &mut Lengths,
    ) -> Option<Vec<PathTo>> {
        let limit = (self.roots.score_limit() - to_anchor.length)
            .min(self.other_leg_limit(to_anchor.length));
        let mut paths = vec![to_anchor; self.keywords.len()];
        for other in (0..self.keywords.len()).filter(|&other| other != walk.keyword) {
            let public = self.keywords[other].public.nearest(walk.vertex, limit);
            let to_beat = public.map_or(limit, |path| path.length);
            paths[other] = self.nearest_private(other, walk.vertex, to_beat).or(public)?;
            legs[other] = paths[other].length;
            if self.score_lower_bound(walk.keyword, legs) >= self.roots.score_limit() {
                return None;
            }
        }
        Some(paths)
    }

    /// The nearest holder in the private graph below `limit`. It is exact by any method, since even
    /// an estimate is exact between two vertices of the private graph.
    fn nearest_private(&mut self, keyword: usize, vertex: u32, limit: Length) -> Option<PathTo> {
        let oracle = &mut self.keywords[keyword].private;
        if self.searcher.private.contains(vertex) {
            oracle.nearest(vertex, limit)
        } else {
            oracle.nearest_exactly(vertex, limit, None)
        }
    }
}

/// For each keyword that can have an anchor, the sum of the gaps between each two other keywords. A
/// gap is the least distance between their holders, or 0 where that is not worth finding.
fn gaps_between_keywords(searcher: &Searcher, keywords: &mut [KeywordOracles]) -> Lengths {
    let mut gaps = Lengths::default();
    for a in 0..keywords.len() {
        for b in 0..a {
            let can_anchor = |&other: &usize| !keywords[other].private.holders.is_empty();
            let others = (0..keywords.len()).filter(|&other| other != a && other != b);
            let anchor_keywords: Vec<_> = others.filter(can_anchor).collect();
            let is_a_rarer = keywords[a].holder_count() < keywords[b].holder_count();
            let (rarer, commoner) = if is_a_rarer { (a, b) } else { (b, a) };
            // Two common keywords seldom have a gap, and it would cost much to learn that.
            let are_both_common =
                keywords[rarer].holder_count().pow(2) > searcher.graph.vertex_count;
            if anchor_keywords.is_empty() || are_both_common {
                continue;
            }
            let gap = measure_gap(keywords, rarer, commoner);
            for keyword in anchor_keywords {
                gaps[keyword] = gaps[keyword] + gap;
            }
        }
    }
    gaps
}

fn measure_gap(keywords: &mut [KeywordOracles], from: usize, to: usize) -> Length {
    let KeywordOracles { private, public } = &keywords[from];
    let sources: Vec<_> = private.holders.iter().chain(public.holders.iter()).collect();
    let KeywordOracles { private, public } = &mut keywords[to];
    let mut gap = Length::INFINITE;
    for oracle in [public, private] {
        if !oracle.holders.is_empty()
            && let Some(path) = oracle.search(sources.iter().copied(), gap, None)
        {
            gap = path.length;
        }
    }
    gap
}
