//! The r-clique query of Kargar and An, answered exactly by branch and bound.
//!
//! A clique that spans both graphs has a member in the private one, so the search starts there and
//! adds keywords rarest first. A new member whose distances to the c others sum to less than B is
//! within B / c of one of them, so only the holders near each member need be tried.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::answer::{Answers, Clique};
use super::holders::Holders;
use super::nearest::nearest_holders;
use super::oracle::DistanceOracle;
use super::private::{Private, PrivateDistances};
use super::query::Terms;
use super::searcher::Searcher;
use super::top_k::TopK;
use crate::ppg::distance::{Length, PathTo};
use crate::ppg::framework::PublicPrivate;

/// The sets of a vertex for each keyword with the least sum of distances over all pairs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RClique {
    /// What to look for.
    pub terms: Terms,
    /// The problem is NP-hard, so a query that takes longer is given up.
    pub patience: Duration,
}

impl RClique {
    /// A query that is given up after a minute.
    pub fn new(terms: Terms) -> Self {
        Self { terms, patience: Duration::from_secs(60) }
    }
}

impl PublicPrivate<Private, Searcher<'_>> for RClique {
    type Partial = Vec<PrivateDistances>;
    type Answer = Answers<Clique>;

    fn peval(&self, private: &Private) -> Result<Self::Partial, String> {
        self.terms.peval(private)
    }

    fn inceval(
        &self,
        partial: &Self::Partial,
        searcher: &Searcher,
    ) -> Result<Answers<Clique>, String> {
        self.terms.answer_with(searcher, |holders, distance_limit| {
            let mut search = CliqueSearch {
                query: self,
                searcher,
                holders,
                distance_limit,
                started: Instant::now(),
                keyword_order: (0..holders.len()).collect(),
                members: Vec::new(),
                best: TopK::new(self.terms.top, Length::INFINITE),
                offered: HashSet::new(),
            };
            for (keyword, vertex) in search.first_members(partial) {
                search.keyword_order.sort_by_key(|&other| (other != keyword, holders[other].len()));
                search.branch(vertex, Vec::new(), Length::ZERO)?;
            }
            let best = search.best.into_sorted();
            Ok(best.map(|(score, clique)| clique.into_answer(searcher, score)).collect())
        })
    }
}

struct CliqueSearch<'a> {
    query: &'a RClique,
    searcher: &'a Searcher<'a>,
    /// For each keyword.
    holders: &'a [Holders<'a>],
    distance_limit: Length,
    started: Instant,
    /// The keyword of each member in turn.
    keyword_order: Vec<usize>,
    /// The partial clique that is being extended.
    members: Vec<Member<'a>>,
    best: TopK<FoundClique>,
    /// A clique can be reached from several first members, and must count once.
    offered: HashSet<Vec<u32>>,
}

struct Member<'a> {
    vertex: u32,
    /// To each earlier member.
    distances: Vec<Length>,
    /// For distances to this member.
    oracle: DistanceOracle<'a>,
    /// For each keyword.
    nearby: Vec<NearbyHolders>,
}

/// A keyword's nearest holders to a member, which are listed only as they are needed.
#[derive(Clone, Default)]
struct NearbyHolders {
    listed: Vec<PathTo>,
    /// Every holder that is nearer than this has been listed.
    complete_below: Length,
}

/// A whole clique, in the query's order of keywords.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FoundClique {
    vertices: Vec<u32>,
    distances: Vec<Vec<Length>>,
}

impl CliqueSearch<'_> {
    /// The vertices to start from, each after its keyword. Those that PEVAL found nearest to the
    /// other keywords go first, so that good cliques tighten the bound early.
    fn first_members(&self, partial: &[PrivateDistances]) -> Vec<(usize, u32)> {
        if !self.query.terms.spans_both {
            let keywords = 0..self.holders.len();
            let rarest = keywords.min_by_key(|&keyword| self.holders[keyword].len()).unwrap_or(0);
            return self.holders[rarest].iter().map(|holder| (rarest, holder)).collect();
        }
        let mut members = Vec::new();
        for (keyword, holders) in self.holders.iter().enumerate() {
            let private = self.searcher.private_holders(holders);
            members.extend(private.iter().map(|holder| (keyword, holder)));
        }
        members.sort_by_cached_key(|&(_, vertex)| {
            let local = self.searcher.private.local_number(vertex);
            let paths = || partial.iter().filter_map(|distances| distances.0[local?]);
            let keywords_in_reach = paths().count();
            (Reverse(keywords_in_reach), paths().map(|path| path.length).sum::<Length>())
        });
        members
    }

    /// Tries every clique that has `vertex` as its next member. `score` is the sum over all pairs
    /// so far, its `distances` to the earlier members included.
    fn branch(&mut self, vertex: u32, distances: Vec<Length>, score: Length) -> Result<(), String> {
        self.members.push(Member {
            vertex,
            distances,
            oracle: DistanceOracle::to_vertex(self.searcher, vertex),
            nearby: vec![NearbyHolders::default(); self.holders.len()],
        });
        match self.keyword_order.get(self.members.len()) {
            Some(&keyword) => self.try_holders(keyword, score)?,
            None => self.offer_clique(score),
        }
        self.members.pop();
        Ok(())
    }

    /// Branches on each holder of `keyword` that is near enough to one of the members.
    fn try_holders(&mut self, keyword: usize, score: Length) -> Result<(), String> {
        let member_count = self.members.len();
        let mut tried = HashSet::new();
        for member in 0..member_count {
            for rank in 0.. {
                self.check_time()?;
                // The budget shrinks as better cliques are found, so it is taken afresh each time.
                let budget = self.budget(score);
                let furthest = budget.min(self.distance_limit);
                let limit = if self.members[member].nearby[keyword].complete_below >= furthest {
                    furthest
                } else {
                    budget.div_ceil(member_count).min(furthest)
                };
                let Some(candidate) =
                    self.members[member].nth_nearest(self.holders, keyword, rank, limit)
                else {
                    // One member's list is enough if it goes as far as any distance may.
                    if limit == furthest {
                        return Ok(());
                    }
                    break;
                };
                if tried.insert(candidate.vertex)
                    && let Some(distances) = self.distances_to_members(candidate, member, budget)
                {
                    let score = score + distances.iter().copied().sum();
                    self.branch(candidate.vertex, distances, score)?;
                }
            }
        }
        Ok(())
    }

    fn check_time(&self) -> Result<(), String> {
        let patience = self.query.patience;
        if self.started.elapsed() > patience {
            return Err(format!(
                "no answer within {patience:?}; \
                 ask for fewer answers or keywords, or a shorter distance"
            ));
        }
        Ok(())
    }

    /// What the next member's distances must sum to less than. By the triangle inequality, each
    /// member after it adds at least 1 / c of the score that the c before that one have.
    fn budget(&self, score: Length) -> Length {
        let limit = self.best.limit();
        if limit == Length::INFINITE {
            return limit;
        }
        let scaled = u128::from(limit.0) * self.members.len() as u128;
        Length(scaled.div_ceil(self.holders.len() as u128 - 1) as u64) - score
    }

    /// The distances from a `candidate`, which the member `listed_by` found, to all the members.
    /// `None` as soon as they cannot sum to less than `budget`.
    fn distances_to_members(
        &mut self,
        candidate: PathTo,
        listed_by: usize,
        budget: Length,
    ) -> Option<Vec<Length>> {
        // Each starts as a lower bound from the triangle inequality, and is then measured.
        let mut distances = Vec::with_capacity(self.members.len());
        for other in 0..self.members.len() {
            let between = self.distance_between(listed_by, other);
            distances.push((between - candidate.length).max(candidate.length - between));
        }
        for (other, member) in self.members.iter_mut().enumerate() {
            if other == listed_by {
                continue;
            }
            let rest = distances.iter().copied().sum::<Length>() - distances[other];
            let limit = (budget - rest).min(self.distance_limit);
            distances[other] = member.oracle.nearest(candidate.vertex, limit)?.length;
        }
        Some(distances)
    }

    fn distance_between(&self, member: usize, other: usize) -> Length {
        if member == other {
            return Length::ZERO;
        }
        self.members[member.max(other)].distances[member.min(other)]
    }

    fn offer_clique(&mut self, score: Length) {
        let size = self.members.len();
        let mut vertices = vec![0; size];
        let mut distances = vec![vec![Length::ZERO; size]; size];
        for (member, &keyword) in self.members.iter().zip(&self.keyword_order) {
            vertices[keyword] = member.vertex;
            for (&length, &other) in member.distances.iter().zip(&self.keyword_order) {
                distances[keyword][other] = length;
                distances[other][keyword] = length;
            }
        }
        // The first member is in the private graph already, if one must be.
        let qualifies = !self.query.terms.spans_both
            || vertices.iter().any(|&vertex| self.searcher.is_public(vertex));
        if qualifies && score < self.best.limit() && self.offered.insert(vertices.clone()) {
            self.best.offer(score, FoundClique { vertices, distances });
        }
    }
}

impl Member<'_> {
    /// The holder of `keyword` at this `rank` by distance, counted from 0, if it is below `limit`.
    fn nth_nearest(
        &mut self,
        holders: &[Holders],
        keyword: usize,
        rank: usize,
        limit: Length,
    ) -> Option<PathTo> {
        let holders = &holders[keyword];
        let NearbyHolders { listed, complete_below } = &mut self.nearby[keyword];
        if rank == listed.len() && *complete_below < limit {
            // The list grows geometrically, since each extension searches from the start again.
            let count = 8 * (rank + 2);
            let nearest = nearest_holders(&mut self.oracle, holders, count, limit);
            *complete_below = match nearest.get(count - 1) {
                Some(last) => last.length,
                None if nearest.len() == holders.len() => Length::INFINITE,
                None => limit,
            };
            // Ties may fall differently from last time, so the new list may not start with the old.
            let earlier: HashSet<_> = listed.iter().map(|path| path.vertex).collect();
            listed.extend(nearest.into_iter().filter(|path| !earlier.contains(&path.vertex)));
        }
        listed.get(rank).copied().filter(|path| path.length < limit)
    }
}

impl FoundClique {
    fn into_answer(self, searcher: &Searcher, score: Length) -> Clique {
        let mut distances = Vec::new();
        let mut exact = Vec::new();
        for (&from, row) in self.vertices.iter().zip(&self.distances) {
            distances.push(row.iter().map(|&length| searcher.distance(length)).collect());
            let pairs = self.vertices.iter().zip(row);
            exact.push(pairs.map(|(&to, &length)| searcher.is_exact([from, to], length)).collect());
        }
        Clique {
            score: searcher.distance(score),
            vertices: self.vertices.iter().map(|&vertex| searcher.id(vertex)).collect(),
            distances,
            exact,
            sides: searcher.sides(self.vertices.iter().copied()),
        }
    }
}
