use std::time::{Duration, Instant};

use pregion_engine::Error;
use serde::Serialize;

use super::pattern::{members, set_of};
use super::repeats::RepeatCheck;
use super::{Attributed, COMPLETE, MORE, OUT_OF_TIME, Original, Pattern, Query};
use crate::client::broken;
use crate::{Client, Scheme, protocol, require};

/// When a query ends early.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Limits {
    /// After so many matches.
    pub matches: u64,
    /// After so long.
    pub time: Duration,
}

impl Default for Limits {
    /// Any number of matches, within a minute.
    fn default() -> Self {
        Self { matches: u64::MAX, time: Duration::from_secs(60) }
    }
}

/// How a search for a pattern went.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Matches {
    /// How many ways were found to map the pattern's vertices to different ones of the graph, so
    /// that each keeps its labels and each edge is there.
    pub count: u64,
    /// Whether a limit ended the search, so that there may be more.
    pub partial: bool,
    /// How many matches in the published graph the client checked.
    pub candidates: u64,
    /// Why there are none, or why the search ended.
    pub notes: Vec<String>,
}

/// Tells a pattern's real matches from the rest.
pub struct Filter<'a> {
    original: Original<'a>,
    /// The real labels that each pattern vertex needs.
    labels: Vec<Vec<u32>>,
    /// What the server is asked for.
    pub pattern: Pattern,
}

impl Filter<'_> {
    /// Whether the candidate is real once it is shifted by so many `columns`. If so, `real` has it.
    pub fn is_match(&self, candidate: &[u32], columns: u32, real: &mut Vec<u32>) -> bool {
        let Original { edges, held, .. } = self.original;
        real.clear();
        candidate.iter().zip(&self.labels).zip(&self.pattern.neighbours).all(
            |((&image, labels), &neighbours)| {
                let Some(vertex) = self.original.real(image, columns) else { return false };
                let fits = labels.iter().all(|label| held.get(vertex).binary_search(label).is_ok())
                    && members(neighbours)
                        .map_while(|other| real.get(other))
                        .all(|other| edges.get(vertex).binary_search(other).is_ok())
                    && !real.contains(&vertex);
                real.push(vertex);
                fits
            },
        )
    }
}

impl Client {
    /// Finds `pattern`, and hands `take` each match: the ids that its vertices go to, in their order.
    pub fn matches(
        &self,
        pattern: &Attributed,
        limits: Limits,
        mut take: impl FnMut(&mut dyn Iterator<Item = &str>),
    ) -> Result<Matches, Error> {
        let (start, mut found) = (Instant::now(), Matches::default());
        let filter = match self.filter(pattern)? {
            Ok(filter) => filter,
            Err(unknown) => return Ok(Matches { notes: vec![unknown], ..found }),
        };
        let (ids, width, k) = (self.owned.vertices(), pattern.ids.len(), filter.original.k);
        let query = Query { pattern: filter.pattern.clone(), patience: limits.time };
        let malformed = || broken("its reply is malformed");
        let mut repeats = None;
        let mut real = Vec::new();
        let mut has_ended = false;
        let mut stop = None;
        self.ask(&protocol::Query::Match(query), |part| {
            let Some(repeats) = &mut repeats else {
                repeats = Some(RepeatCheck::new(part, width, k).ok_or_else(malformed)?);
                return Ok(true);
            };
            let (status, images) =
                decode(part, width).filter(|_| !has_ended).ok_or_else(malformed)?;
            for candidate in images.chunks_exact(width) {
                if !repeats.is_new(candidate) {
                    return Err(broken("its reply repeats a candidate, or is out of order"));
                }
                for columns in 0..k {
                    found.candidates += 1;
                    if !filter.is_match(candidate, columns, &mut real) {
                        continue;
                    }
                    if found.count == limits.matches {
                        stop = Some(format!("stopped at {} match(es)", limits.matches));
                        return Ok(false);
                    }
                    found.count += 1;
                    take(&mut real.iter().map(|&vertex| ids.get(vertex)));
                }
            }
            has_ended = status == COMPLETE;
            if status == OUT_OF_TIME || (status == MORE && start.elapsed() >= limits.time) {
                stop = Some(format!("stopped after {:?}", limits.time));
            }
            Ok(stop.is_none())
        })?;
        if !has_ended && stop.is_none() {
            return Err(broken("its reply is cut short"));
        }
        Ok(Matches { partial: stop.is_some(), notes: stop.into_iter().collect(), ..found })
    }

    /// The inner error says which label no vertex has.
    #[doc(hidden)]
    pub fn filter(&self, pattern: &Attributed) -> Result<Result<Filter<'_>, String>, Error> {
        self.expect(Scheme::Match)?;
        let (original, count) = (Original::of(&self.owned), pattern.ids.len());
        Pattern::check_size(count).map_err(Error::Refused)?;
        require(pattern.loops == 0, || "the pattern has a loop".to_owned())?;
        let neighbours =
            Vec::from_iter((0..count).map(|vertex| {
                set_of(pattern.edges.row(vertex).iter().map(|&other| other as usize))
            }));
        let held = Vec::from_iter((0..count).map(|vertex| pattern.held.row(vertex).to_vec()));
        let mut shape = Pattern { labels: held, neighbours };
        shape.check().map_err(Error::Refused)?;

        let numbers = pattern.labels.iter().map(|label| {
            let found = original.find(&label.normalised(self.owned.normalisation()));
            found.ok_or_else(|| format!("no vertex has {label}"))
        });
        Ok(numbers.collect::<Result<Vec<_>, _>>().map(|numbers| {
            let mut labels = shape.labels.clone();
            for (real, published) in labels.iter_mut().zip(&mut shape.labels) {
                // A type selects less than a group. Beyond that, the order must not tell labels apart.
                let is_type = |label: u32| pattern.labels[label as usize].is_type();
                let mut ids = Vec::from_iter(real.iter().map(|&label| {
                    (is_type(label), original.published(numbers[label as usize]).id)
                }));
                ids.sort_unstable();
                ids.dedup();
                *published = ids.into_iter().map(|(_, id)| id).collect();
                real.iter_mut().for_each(|label| *label = numbers[*label as usize]);
            }
            Filter { original, labels, pattern: shape }
        }))
    }
}

/// A part's status and its images, if those make whole candidates of `width` each.
fn decode(part: &[u8], width: usize) -> Option<(u8, Vec<u32>)> {
    let (&status @ (MORE | COMPLETE | OUT_OF_TIME), bytes) = part.split_first()? else {
        return None;
    };
    let images = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes);
    bytes.len().is_multiple_of(width * size_of::<u32>()).then(|| (status, images.collect()))
}
