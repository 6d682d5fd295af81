//! The server's side of a query: finds the paths from the start to the vertices with a keyword.

use std::collections::HashMap;

use pregion_transport::service::Parts;

use super::approximate;
use super::entry::{ENTRY_BYTES, Entry};
use super::keyword_tree::KeywordTree;
use super::query::{CentreTokens, Query, QueryError, Ranking, Strategy, check_count};
use super::skyband::{Candidate, Skyband};
use crate::multimap::Multimap;
use crate::secret::Token;

const CANDIDATES_PER_PART: usize = 1 << 14;

/// Sends the two encrypted hops of each candidate path.
pub(crate) fn answer(index: Multimap, query: &Query, send: Parts) -> Result<(), QueryError> {
    let count = query.count as usize;
    check_count(count)?;
    let mut candidates = find_candidates(index, query).ok_or(QueryError::UnknownToken)?;
    if query.ranking == Ranking::Approximate {
        candidates = approximate::keep_nearest(&candidates, count);
    }
    for batch in candidates.chunks(CANDIDATES_PER_PART) {
        let mut part = Vec::new();
        for hop in batch.iter().flat_map(|candidate| &candidate.hops) {
            part.extend(hop.hop_ciphertext());
        }
        if !send(&part) {
            break;
        }
    }
    Ok(())
}

/// Returns `None`, as all functions below do, if a token does not lead to a well-formed list.
fn find_candidates(index: Multimap, query: &Query) -> Option<Vec<Candidate>> {
    let mut search = PathSearch {
        index,
        first_hops: Entry::split(&index.read(&query.label_token)?),
        keyword_token: &query.keyword_token,
        skyband: Skyband::new(query.count as usize),
    };
    match &query.strategy {
        Strategy::Forward => search.forward()?,
        Strategy::ForwardBackward { centre_list_token, tree_number } => {
            search.forward_backward(centre_list_token, *tree_number as usize)?;
        }
    }
    Some(search.skyband.candidates)
}

struct PathSearch<'a> {
    index: Multimap<'a>,
    /// The start's out-label, nearest first.
    first_hops: Vec<Entry>,
    keyword_token: &'a Token,
    skyband: Skyband,
}

impl PathSearch<'_> {
    /// For a rare keyword: joins the start's label with the label of each vertex that has it.
    fn forward(&mut self) -> Option<()> {
        // A centre's rank is its position in the start's label.
        let rank_of_centre: HashMap<u32, usize> =
            self.first_hops.iter().enumerate().map(|(rank, hop)| (hop.pseudonym(), rank)).collect();
        let mut second_hops_by_rank = vec![Vec::new(); self.first_hops.len()];

        let keyword_list = self.index.read(self.keyword_token)?;
        let (label_tokens, _) = keyword_list.as_chunks();
        for (target, label_token) in label_tokens.iter().enumerate() {
            // Both labels are nearest first, so a later second hop can only be part of a shorter
            // path if its first hop ranks before those of all the earlier ones.
            let mut best_rank = self.first_hops.len();
            for second in Entry::split(&self.index.read(label_token)?) {
                if let Some(&rank) = rank_of_centre.get(&second.pseudonym())
                    && rank < best_rank
                {
                    second_hops_by_rank[rank].push((target as u32, second));
                    best_rank = rank;
                }
            }
        }

        for (&first, second_hops) in self.first_hops.iter().zip(second_hops_by_rank) {
            for (target, second) in second_hops {
                self.skyband.offer(Candidate { target, hops: [first, second] });
            }
        }
        Some(())
    }

    /// For a frequent keyword: takes the nearest vertices with it from each centre's backward
    /// label.
    fn forward_backward(&mut self, centre_list_token: &Token, tree_number: usize) -> Option<()> {
        let centre_list = self.index.read(centre_list_token)?;
        let (centre_tokens, _) = centre_list.as_chunks();
        for (&first, centre_token) in self.first_hops.iter().zip(centre_tokens) {
            let tokens = CentreTokens::derive(centre_token);
            let mut backward_label = self.index.open(&tokens.backward_label)?;
            let tree = KeywordTree::decrypt(
                &mut self.index.open(&tokens.keyword_trees)?,
                tree_number,
                backward_label.length / ENTRY_BYTES,
                self.keyword_token,
                centre_token,
            )?;
            for position in tree.positions().take(self.skyband.k) {
                let start = position * ENTRY_BYTES;
                let bytes = backward_label.read(start..start + ENTRY_BYTES)?;
                let second = Entry(bytes.try_into().ok()?);
                let candidate = Candidate { target: second.pseudonym(), hops: [first, second] };
                if !self.skyband.offer(candidate) {
                    break;
                }
            }
        }
        Some(())
    }
}
