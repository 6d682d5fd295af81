//! The r-clique query of Kargar and An, answered exactly by branch and bound.
//!
//! A clique that spans both graphs has a member in the private one, so the search starts there and
//! adds keywords rarest first. A new member whose distances to the c others sum to less than B is
//! within B / c of one of them, so only each member's vicinity is listed.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::best::Best;
use super::holders::Holders;
use super::length::{Length, Reach};
use super::target::Target;
use super::{Answers, Clique, Private, PrivateDistances, Searcher, Terms, vicinity};
use crate::ppg::PublicPrivate;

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
    /// With a minute's patience.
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
        searcher.answer_terms(&self.terms, |holders, beyond| {
            let mut search = Search {
                query: self,
                searcher,
                holders,
                beyond,
                start: Instant::now(),
                order: Vec::from_iter(0..holders.len()),
                members: Vec::new(),
                best: Best::new(self.terms.top, Length::FAR),
                taken: HashSet::new(),
            };
            for (keyword, anchor) in search.anchors(partial) {
                search.order.sort_by_key(|&other| (other != keyword, holders[other].len()));
                search.add(anchor, Vec::new(), Length::ZERO)?;
            }
            Ok(search
                .best
                .into_sorted()
                .map(|(score, found)| found.into_clique(searcher, score))
                .collect())
        })
    }
}

struct Search<'a> {
    query: &'a RClique,
    searcher: &'a Searcher<'a>,
    holders: &'a [Holders<'a>],
    beyond: Length,
    start: Instant,
    /// The keyword of each member in turn.
    order: Vec<usize>,
    members: Vec<Member<'a>>,
    best: Best<Found>,
    taken: HashSet<Vec<u32>>,
}

struct Member<'a> {
    vertex: u32,
    /// To each earlier member.
    distances: Vec<Length>,
    target: Target<'a>,
    /// For each keyword, its nearest holders so far, and the length below which there are no more.
    near: Vec<(Vec<Reach>, Length)>,
}

/// In the query's order of keywords.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    vertices: Vec<u32>,
    distances: Vec<Vec<Length>>,
}

impl Search<'_> {
    /// The first members to try. Those that PEVAL found nearest to the other keywords go first.
    fn anchors(&self, partial: &[PrivateDistances]) -> Vec<(usize, u32)> {
        let keywords = 0..self.holders.len();
        if !self.query.terms.spans_both {
            let rarest = keywords.min_by_key(|&keyword| self.holders[keyword].len()).unwrap_or(0);
            return self.holders[rarest].iter().map(|holder| (rarest, holder)).collect();
        }
        let own = |keyword: usize| {
            Vec::from_iter(
                self.searcher.own(&self.holders[keyword]).iter().map(|holder| (keyword, holder)),
            )
        };
        let mut anchors = Vec::from_iter(keywords.flat_map(own));
        anchors.sort_by_cached_key(|&(_, anchor)| {
            let place = self.searcher.private.place(anchor);
            let known = || partial.iter().filter_map(|row| row.0[place?]);
            (usize::MAX - known().count(), known().map(|reach| reach.length).sum::<Length>())
        });
        anchors
    }

    /// Tries all that can follow one more member. `weight` includes its `distances`.
    fn add(&mut self, vertex: u32, distances: Vec<Length>, weight: Length) -> Result<(), String> {
        let near = vec![(Vec::new(), Length::ZERO); self.holders.len()];
        self.members.push(Member {
            vertex,
            distances,
            target: Target::vertex(self.searcher, vertex),
            near,
        });
        match self.order.get(self.members.len()) {
            Some(&keyword) => self.extend(keyword, weight)?,
            None => self.qualify(weight),
        }
        self.members.pop();
        Ok(())
    }

    fn extend(&mut self, keyword: usize, weight: Length) -> Result<(), String> {
        let (count, mut tried) = (self.members.len(), HashSet::new());
        for lister in 0..count {
            for rank in 0.. {
                if self.start.elapsed() > self.query.patience {
                    let patience = self.query.patience;
                    return Err(format!(
                        "no answer within {patience:?}; ask for fewer answers or keywords, or a shorter distance"
                    ));
                }
                let furthest = self.budget(weight).min(self.beyond);
                let is_listed = self.members[lister].near[keyword].1 >= furthest;
                let limit = if is_listed {
                    furthest
                } else {
                    self.budget(weight).share(count).min(furthest)
                };
                let Some(listed) =
                    self.members[lister].nth_nearest(self.holders, keyword, rank, limit)
                else {
                    // One member's list is enough if it goes as far as any distance may.
                    if limit == furthest {
                        return Ok(());
                    }
                    break;
                };
                if tried.insert(listed.vertex)
                    && let Some(distances) = self.distances(listed, lister, self.budget(weight))
                {
                    let weight = weight + distances.iter().copied().sum();
                    self.add(listed.vertex, distances, weight)?;
                }
            }
        }
        Ok(())
    }

    /// What the next member's distances must sum to less than. By the triangle inequality, each
    /// member after it adds at least 1 / c of the weight that it and the c others then have.
    fn budget(&self, weight: Length) -> Length {
        let limit = self.best.limit();
        let share = u128::from(limit.0) * self.members.len() as u128;
        let allowed = Length(share.div_ceil(self.holders.len() as u128 - 1) as u64);
        if limit == Length::FAR { limit } else { allowed - weight }
    }

    /// From a vertex that one member listed to all of them, if the sum is below `budget`.
    fn distances(&mut self, listed: Reach, lister: usize, budget: Length) -> Option<Vec<Length>> {
        let apart = |a: usize, b: usize| {
            self.members[a.max(b)].distances.get(a.min(b)).copied().unwrap_or_default()
        };
        let least = |other| {
            (apart(lister, other) - listed.length).max(listed.length - apart(lister, other))
        };
        let mut distances = Vec::from_iter((0..self.members.len()).map(least));
        for (other, member) in
            self.members.iter_mut().enumerate().filter(|&(other, _)| other != lister)
        {
            let rest = distances.iter().copied().sum::<Length>() - distances[other];
            distances[other] =
                member.target.nearest(listed.vertex, (budget - rest).min(self.beyond))?.length;
        }
        Some(distances)
    }

    fn qualify(&mut self, weight: Length) {
        let count = self.members.len();
        let mut found =
            Found { vertices: vec![0; count], distances: vec![vec![Length::ZERO; count]; count] };
        for (member, &keyword) in self.members.iter().zip(&self.order) {
            found.vertices[keyword] = member.vertex;
            for (&length, &other) in member.distances.iter().zip(&self.order) {
                (found.distances[keyword][other], found.distances[other][keyword]) =
                    (length, length);
            }
        }
        let is_allowed = !self.query.terms.spans_both
            || found.vertices.iter().any(|&vertex| self.searcher.is_public(vertex));
        if is_allowed && weight < self.best.limit() && self.taken.insert(found.vertices.clone()) {
            self.best.offer(weight, found);
        }
    }
}

impl Member<'_> {
    fn nth_nearest(
        &mut self,
        holders: &[Holders],
        keyword: usize,
        rank: usize,
        limit: Length,
    ) -> Option<Reach> {
        let (listed, complete_below) = &mut self.near[keyword];
        if rank == listed.len() && *complete_below < limit {
            let count = 8 * (rank + 2);
            let nearest = vicinity::nearest(&mut self.target, &holders[keyword], count, limit);
            let rest = if nearest.len() == holders[keyword].len() { Length::FAR } else { limit };
            *complete_below = nearest.get(count - 1).map_or(rest, |last| last.length);
            // Ties may fall otherwise than the last time.
            let earlier: HashSet<_> = listed.iter().map(|reach| reach.vertex).collect();
            listed.extend(nearest.into_iter().filter(|reach| !earlier.contains(&reach.vertex)));
        }
        listed.get(rank).copied().filter(|reach| reach.length < limit)
    }
}

impl Found {
    fn into_clique(self, searcher: &Searcher, score: Length) -> Clique {
        let rows = || self.vertices.iter().zip(&self.distances);
        let exact = |(&from, row): (&u32, &Vec<Length>)| {
            self.vertices
                .iter()
                .zip(row)
                .map(|(&to, &length)| searcher.is_exact([from, to], length))
                .collect()
        };
        Clique {
            score: searcher.distance(score),
            vertices: self.vertices.iter().map(|&vertex| searcher.id(vertex)).collect(),
            distances: rows()
                .map(|(_, row)| row.iter().map(|&length| searcher.distance(length)).collect())
                .collect(),
            exact: rows().map(exact).collect(),
            sides: searcher.sides(self.vertices.iter().copied()),
        }
    }
}
