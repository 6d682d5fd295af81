//! The server's two ways to find the hops from a label's centres to a keyword's vertices.

use std::collections::HashMap;

use pregion_engine::transport::service::Parts;

use super::entry::{ENTRY, Entry};
use super::front::{Candidate, Front};
use super::keyword_tree::KeywordTree;
use super::{MAX_NEAREST, Query, Ranking, Route, sums};
use crate::multimap::Multimap;
use crate::secret::Token;

const CANDIDATES_PER_PART: usize = 1 << 14;

pub(crate) fn answer(map: Multimap, query: &Query, send: Parts) -> Result<(), String> {
    let count = query.count as usize;
    if !(1..=MAX_NEAREST).contains(&count) {
        return Err(format!("k must be from 1 to {MAX_NEAREST}"));
    }
    let closed = || "a token opens nothing".to_owned();
    let (label, mut front) =
        (Entry::all(&map.read(&query.label).ok_or_else(closed)?), Front::new(count));
    let searched = match &query.route {
        Route::Forward => forward(map, &label, &query.keyword, &mut front),
        Route::ForwardBackward { links, column } => {
            forward_backward(map, &label, links, (&query.keyword, *column as usize), &mut front)
        }
    };
    searched.ok_or_else(closed)?;
    let candidates = match query.ranking {
        Ranking::Exact => front.candidates,
        Ranking::Approximate => sums::nearest(&front.candidates, count),
    };
    let sealed =
        Vec::from_iter(candidates.iter().map(|candidate| candidate.hops.map(|hop| hop.sealed())));
    sealed.chunks(CANDIDATES_PER_PART).all(|part| send(part.as_flattened().as_flattened()));
    Ok(())
}

fn forward(map: Multimap, label: &[Entry], keyword: &Token, front: &mut Front) -> Option<()> {
    let places: HashMap<_, _> = label.iter().map(Entry::pseudonym).zip(0..).collect();
    let mut by_centre = vec![Vec::new(); label.len()];
    for (vertex, token) in (0..).zip(map.read(keyword)?.as_chunks().0) {
        // Both labels are nearest first, so a later hop matters only if its centre comes earlier.
        let mut earliest = label.len();
        for hop in Entry::all(&map.read(token)?) {
            if let Some(&place) = places.get(&hop.pseudonym()).filter(|&&place| place < earliest) {
                by_centre[place].push((vertex, hop));
                earliest = place;
            }
        }
    }
    for (&first, seconds) in label.iter().zip(by_centre) {
        seconds.into_iter().for_each(|(vertex, second)| {
            _ = front.offer(Candidate { vertex, hops: [first, second] })
        });
    }
    Some(())
}

fn forward_backward(
    map: Multimap,
    label: &[Entry],
    links: &Token,
    (keyword, column): (&Token, usize),
    front: &mut Front,
) -> Option<()> {
    for (&first, link) in label.iter().zip(map.read(links)?.as_chunks().0) {
        let [mut backward, mut trees] =
            match super::centre_tokens(link).map(|token| map.open(&token)) {
                [Some(backward), Some(trees)] => [backward, trees],
                _ => return None,
            };
        let mut tree = KeywordTree::new(backward.length / ENTRY);
        let length = tree.bytes().len();
        let start = column.checked_mul(length)?;
        tree.add(&trees.read(start..start.checked_add(length)?)?);
        tree.mask(keyword, link);
        for entry in tree.marked().take(front.count) {
            let second = Entry(backward.read(entry * ENTRY..(entry + 1) * ENTRY)?.try_into().ok()?);
            if !front.offer(Candidate { vertex: second.pseudonym(), hops: [first, second] }) {
                break;
            }
        }
    }
    Some(())
}
