//! A root that spans both graphs has a nearest vertex in the private graph, its *anchor*. So the
//! search walks out from anchors, best first, and asks how far the other keywords are as it goes.
//!
//! A walk ends where a public holder is nearer than the anchor, or where no root beyond could be
//! among the best.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::{Roots, Sought};
use crate::ppg::search::length::{Length, Reach};
use crate::ppg::search::{MAX_QUERY_KEYWORDS, Searcher};

/// A length for each keyword.
type Legs = [Length; MAX_QUERY_KEYWORDS];

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    /// No root here or beyond has a lower score.
    least: Length,
    /// Until it is measured, its legs are lower bounds. After, it waits to have its edges followed.
    is_measured: bool,
    /// The sum of its legs, so that the likeliest root of equals goes first.
    score: Length,
    vertex: u32,
    /// The anchor's keyword.
    keyword: usize,
    anchor: u32,
    legs: Box<Legs>,
}

struct Walk<'a, 'b> {
    searcher: &'a Searcher<'a>,
    sought: &'b mut [Sought<'a>],
    roots: &'b mut Roots,
    /// For each keyword, the sum of the distances between each two others.
    gaps: Legs,
    queue: BinaryHeap<Reverse<Step>>,
    measured: HashSet<(u32, usize)>,
}

pub(super) fn search<'a>(searcher: &'a Searcher<'a>, sought: &mut [Sought<'a>], roots: &mut Roots) {
    let gaps = gaps(searcher, sought);
    let mut walk =
        Walk { searcher, sought, roots, gaps, queue: BinaryHeap::new(), measured: HashSet::new() };
    for keyword in 0..walk.sought.len() {
        for anchor in Vec::from_iter(walk.sought[keyword].own.holders.iter()) {
            walk.consider(anchor, keyword, anchor, Legs::default(), Length::ZERO);
        }
    }
    while let Some(Reverse(step)) =
        walk.queue.pop().filter(|step| step.0.least < walk.roots.best.limit())
    {
        if step.is_measured {
            walk.follow_edges(&step);
        } else if walk.measured.insert((step.vertex, step.keyword)) {
            walk.measure(&step);
        }
    }
}

impl Walk<'_, '_> {
    fn follow_edges(&mut self, from: &Step) {
        let searcher = self.searcher;
        searcher.network.for_each_edge(from.vertex, |vertex, length| {
            let mut legs = from.legs.map(|leg| leg - length);
            legs[from.keyword] = from.legs[from.keyword] + length;
            self.consider(vertex, from.keyword, from.anchor, legs, from.least);
        });
    }

    /// Queues a vertex, unless what is known of it rules it out.
    fn consider(
        &mut self,
        vertex: u32,
        keyword: usize,
        anchor: u32,
        mut legs: Legs,
        least: Length,
    ) {
        for (at, (Sought { own, public }, leg)) in self.sought.iter().zip(&mut legs).enumerate() {
            let (own, public) = (own.bound(vertex), public.bound(vertex));
            if at != keyword {
                *leg = own.least().min(public.least()).max(*leg);
            } else if [own, public]
                .iter()
                .filter_map(|bound| bound.exact())
                .any(|reach| reach.length < *leg)
            {
                return;
            }
        }
        self.queue(vertex, keyword, anchor, legs, least, false);
    }

    fn queue(
        &mut self,
        vertex: u32,
        keyword: usize,
        anchor: u32,
        legs: Legs,
        least: Length,
        is_measured: bool,
    ) {
        let least = self.least_score(keyword, &legs).max(least);
        if least < self.roots.best.limit() {
            let score = legs[..self.sought.len()].iter().copied().sum();
            self.queue.push(Reverse(Step {
                least,
                is_measured,
                score,
                vertex,
                keyword,
                anchor,
                legs: Box::new(legs),
            }));
        }
    }

    /// Going on by x adds x to the anchor's leg, and takes at most x from each other. But two legs
    /// are together never shorter than the gap between their keywords.
    fn least_score(&self, keyword: usize, legs: &Legs) -> Length {
        let (count, own) = (self.sought.len(), legs[keyword]);
        let others = || (0..count).filter(|&at| at != keyword).map(|at| legs[at]);
        let longest = others().max().unwrap_or_default();
        if own >= self.roots.beyond || longest >= self.furthest_leg(own) {
            return Length::FAR;
        }
        let shared = (others().sum::<Length>() + self.gaps[keyword]).share((count - 1).max(1));
        own + self.searcher.network.spread.rounded_up(longest.max(shared))
    }

    /// A keyword this far away is out of bounds for every root beyond.
    fn furthest_leg(&self, own: Length) -> Length {
        self.roots.beyond + (self.roots.beyond - own)
    }

    /// Completion and qualification.
    fn measure(
        &mut self,
        &Step { vertex, keyword, anchor, least, ref legs, .. }: &Step,
    ) -> Option<()> {
        let mut legs = **legs;
        let walked = Reach { length: legs[keyword], vertex: anchor };
        let own = self.own(keyword, vertex, walked.length).unwrap_or(walked);
        let mut reaches = vec![own; self.sought.len()];
        let (mut least, mut is_public) = (least, self.searcher.is_public(own.vertex));
        if own != walked {
            (legs, least) = (Legs::default(), Length::ZERO);
            legs[keyword] = own.length;
        }
        for other in (0..self.sought.len()).filter(|&other| other != keyword) {
            let limit = (self.roots.best.limit() - own.length).min(self.furthest_leg(own.length));
            let public = self.sought[other].public.nearest(vertex, limit);
            let nearer = self.own(other, vertex, public.map_or(limit, |reach| reach.length));
            reaches[other] = nearer.or(public)?;
            is_public |= self.searcher.is_public(reaches[other].vertex);
            legs[other] = reaches[other].length;
            (self.least_score(keyword, &legs) < self.roots.best.limit()).then_some(())?;
        }
        let limit = if is_public { own.length } else { own.length.next() };
        match self.sought[keyword].public.nearest(vertex, limit) {
            Some(rival) if rival.length < own.length => return None,
            Some(tie) if reaches.len() > 1 => reaches[keyword] = tie,
            None if !is_public => reaches.clear(),
            _ => {}
        }
        if !reaches.is_empty() {
            self.roots.offer(vertex, reaches);
        }
        self.queue(vertex, keyword, own.vertex, legs, least, true);
        Some(())
    }

    /// The nearest holder in the private graph, which is exact by any method.
    fn own(&mut self, keyword: usize, vertex: u32, limit: Length) -> Option<Reach> {
        let target = &mut self.sought[keyword].own;
        match self.searcher.private.place(vertex) {
            Some(_) => target.nearest(vertex, limit),
            None => target.nearest_exactly(vertex, limit, None),
        }
    }
}

/// Two common keywords are taken to have no gap, since it would cost much to learn that they have none.
fn gaps(searcher: &Searcher, sought: &mut [Sought]) -> Legs {
    let mut gaps = Legs::default();
    let count = |sought: &Sought| sought.own.holders.len() + sought.public.holders.len();
    for (a, b) in (0..sought.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let [rarer, commoner] = if count(&sought[a]) < count(&sought[b]) { [a, b] } else { [b, a] };
        let is_third = |at: &usize| ![a, b].contains(at) && !sought[*at].own.holders.is_empty();
        let thirds = Vec::from_iter((0..sought.len()).filter(is_third));
        if thirds.is_empty() || count(&sought[rarer]).pow(2) > searcher.network.vertex_count {
            continue;
        }
        let sources = Vec::from_iter(
            sought[rarer].own.holders.iter().chain(sought[rarer].public.holders.iter()),
        );
        let Sought { own, public } = &mut sought[commoner];
        let mut gap = Length::FAR;
        for target in [public, own].into_iter().filter(|target| !target.holders.is_empty()) {
            gap =
                target.search(sources.iter().copied(), gap, None).map_or(gap, |reach| reach.length);
        }
        thirds.into_iter().for_each(|third| gaps[third] = gaps[third] + gap);
    }
    gaps
}
