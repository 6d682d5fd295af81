//! The client's side of a query: reads the server's candidates, and reports the real matches.

use std::time::{Duration, Instant};

use pregion_graph::store::Names;
use serde::Serialize;

use super::filter::MatchFilter;
use super::messages::{Query, Status, decode_part};
use super::repeats::RepeatCheck;
use crate::reply::ReplyError;

/// When a search for a pattern ends early.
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

/// The outcome of a search for a pattern.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Matches {
    /// How many matches were found. A match maps the pattern's vertices to distinct vertices that
    /// have their labels, and its edges to edges.
    pub count: u64,
    /// Whether a limit ended the search, so that there may be more matches.
    pub partial: bool,
    /// How many matches in the anonymised graph the client checked against the real one.
    pub candidates: u64,
    /// Why there are no matches, or why the search ended early.
    pub notes: Vec<String>,
}

/// One query, from its request to its outcome.
pub(crate) struct MatchReader<'a> {
    filter: MatchFilter<'a>,
    vertex_ids: Names<'a>,
    limits: Limits,
    start: Instant,
    progress: Progress,
    /// `None` until the reply's first part has given the matching order.
    repeats: Option<RepeatCheck>,
    found: Matches,
    /// Scratch space for the vertices of one match.
    images: Vec<u32>,
}

#[derive(PartialEq)]
enum Progress {
    Searching,
    Complete,
    ReachedMatchLimit,
    ReachedTimeLimit,
}

impl<'a> MatchReader<'a> {
    /// The time limit counts from `start`.
    pub fn new(
        filter: MatchFilter<'a>,
        vertex_ids: Names<'a>,
        limits: Limits,
        start: Instant,
    ) -> Self {
        Self {
            filter,
            vertex_ids,
            limits,
            start,
            progress: Progress::Searching,
            repeats: None,
            found: Matches::default(),
            images: Vec::new(),
        }
    }

    pub fn query(&self) -> Query {
        Query { pattern: self.filter.pattern.clone(), time_limit: self.limits.time }
    }

    /// Calls `on_match` with each real match in one part of the reply. Returns whether to read on.
    pub fn read_part(
        &mut self,
        part: &[u8],
        on_match: &mut impl FnMut(&mut dyn Iterator<Item = &str>),
    ) -> Result<bool, ReplyError> {
        let pattern_size = self.filter.pattern.vertex_count();
        let k = self.filter.original.k;
        let Some(repeats) = &mut self.repeats else {
            let repeats = RepeatCheck::new(part, pattern_size, k).ok_or(ReplyError::Malformed)?;
            self.repeats = Some(repeats);
            return Ok(true);
        };
        if self.progress == Progress::Complete {
            return Err(ReplyError::Malformed);
        }

        let (status, candidates) = decode_part(part, pattern_size).ok_or(ReplyError::Malformed)?;
        for candidate in candidates.chunks_exact(pattern_size) {
            if !repeats.is_new(candidate) {
                return Err(ReplyError::RepeatedCandidate);
            }
            // The server sends one candidate for all of its k shifts.
            for shift in 0..k {
                self.found.candidates += 1;
                if !self.filter.is_match(candidate, shift, &mut self.images) {
                    continue;
                }
                if self.found.count == self.limits.matches {
                    self.progress = Progress::ReachedMatchLimit;
                    return Ok(false);
                }
                self.found.count += 1;
                on_match(&mut self.images.iter().map(|&vertex| self.vertex_ids.get(vertex)));
            }
        }

        self.progress = match status {
            Status::Complete => Progress::Complete,
            Status::More if self.start.elapsed() < self.limits.time => Progress::Searching,
            Status::More | Status::OutOfTime => Progress::ReachedTimeLimit,
        };
        Ok(self.progress != Progress::ReachedTimeLimit)
    }

    /// The outcome, once no more parts will come.
    pub fn finish(self) -> Result<Matches, ReplyError> {
        let note = match self.progress {
            Progress::Searching => return Err(ReplyError::Truncated),
            Progress::Complete => return Ok(self.found),
            Progress::ReachedMatchLimit => format!("stopped at {} match(es)", self.limits.matches),
            Progress::ReachedTimeLimit => format!("stopped after {:?}", self.limits.time),
        };
        Ok(Matches { partial: true, notes: vec![note], ..self.found })
    }
}
