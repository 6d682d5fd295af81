//! What the queries share: their limits, and the steps before a search for several keywords.

use super::answer::Answers;
use super::holders::Holders;
use super::private::{Private, PrivateDistances};
use super::searcher::Searcher;
use crate::ppg::distance::Length;

/// The most keywords in one query.
pub const MAX_QUERY_KEYWORDS: usize = 8;
/// The most answers to one query.
pub const MAX_ANSWERS: usize = 1_000_000;

pub(super) fn check_top(top: usize) -> Result<(), String> {
    if !(1..=MAX_ANSWERS).contains(&top) {
        return Err(format!("the number of answers must be from 1 to {MAX_ANSWERS}"));
    }
    Ok(())
}

/// What a query for several keywords asks for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Terms {
    /// An answer has a vertex for each.
    pub keywords: Vec<String>,
    /// How many answers to give, best first.
    pub top: usize,
    /// No distance within an answer may be greater.
    pub max_distance: Option<f64>,
    /// Whether an answer must have a vertex of each graph, as the paper's must.
    pub spans_both: bool,
}

impl Terms {
    /// The ten best answers that span both graphs, at any distance.
    pub fn new(keywords: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            keywords: keywords.into_iter().map(Into::into).collect(),
            top: 10,
            max_distance: None,
            spans_both: true,
        }
    }

    /// PEVAL: how far each vertex of the private graph is from each keyword within it.
    pub(super) fn peval(&self, private: &Private) -> Result<Vec<PrivateDistances>, String> {
        check_top(self.top)?;
        if !(1..=MAX_QUERY_KEYWORDS).contains(&self.keywords.len()) {
            return Err(format!("a query has from 1 to {MAX_QUERY_KEYWORDS} keywords"));
        }
        Ok(self.keywords.iter().map(|keyword| private.distances_to_keyword(keyword)).collect())
    }

    /// Calls `search` with each keyword's holders and the limit on distances, unless it is clear
    /// from the holders that there is no answer.
    pub(super) fn answer_with<'a, T>(
        &self,
        searcher: &Searcher<'a>,
        search: impl FnOnce(&[Holders<'a>], Length) -> Result<Vec<T>, String>,
    ) -> Result<Answers<T>, String> {
        let distance_limit = searcher.distance_limit(self.max_distance)?;
        let holders: Vec<_> =
            self.keywords.iter().map(|keyword| searcher.holders(keyword)).collect();
        let mut notes = searcher.notes(self.keywords.iter().zip(&holders));
        if holders.iter().any(Holders::is_empty) {
            return Ok(Answers { answers: Vec::new(), notes });
        }
        if self.spans_both
            && let Some(graph) = graph_without_holders(searcher, &holders)
        {
            notes.push(format!(
                "the {graph} graph has none of these keywords, so no answer spans both graphs"
            ));
            return Ok(Answers { answers: Vec::new(), notes });
        }
        Ok(Answers { answers: search(&holders, distance_limit)?, notes })
    }
}

fn graph_without_holders(searcher: &Searcher, holders: &[Holders]) -> Option<&'static str> {
    if holders.iter().all(|holders| searcher.private_holders(holders).is_empty()) {
        Some("private")
    } else if !holders.iter().flat_map(Holders::iter).any(|vertex| searcher.is_public(vertex)) {
        Some("public")
    } else {
        None
    }
}
