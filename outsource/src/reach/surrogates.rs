//! Surrogate centres, which make every intersection the same size and every label nearly so.
//!
//! With a largest intersection of I, there are I layers of surrogates. In layer l, u must share one
//! with each v that it shares at most l real centres with. Those v lie in long runs, so a surrogate
//! stands for an aligned block of them: it is in the block's in-labels, and in each out-label that
//! needs the whole block. An in-label then takes a few, where one for each v would fill the out-labels.

use std::collections::HashMap;
use std::fmt;

use crate::hops::{self, Labels};

/// Each size of block is so many times the last. More shortens in-labels, which hold the ciphertexts.
const GROWTH: usize = 8;

pub(super) struct Unified {
    pub labels: Labels<u32>,
    /// These come before the surrogates.
    pub real_centres: u32,
    pub centres: u32,
    intersection: u8,
}

impl Unified {
    pub fn new(real: Labels<u32>, delta: f64) -> Self {
        let count = real.incoming.len();
        let real_centres = real.incoming.iter().flatten().max().map_or(0, |last| last + 1);
        let holders = hops::by_centre(&real.incoming, real_centres as usize, |vertex, &centre| {
            Some((centre, vertex))
        });
        let shared = |label: &Vec<u32>| {
            let mut counts = vec![0_u8; count];
            label
                .iter()
                .flat_map(|&centre| &holders[centre as usize])
                .for_each(|&vertex| counts[vertex] += 1);
            counts
        };
        let intersection = real.outgoing.iter().flat_map(shared).max().unwrap_or(0);

        let mut unified =
            Self { labels: real.clone(), real_centres, centres: real_centres, intersection };
        let mut surrogates = HashMap::new();
        for (source, counts) in real.outgoing.iter().map(shared).enumerate() {
            for (layer, (start, size)) in (0..intersection)
                .flat_map(|layer| blocks(&counts, layer).map(move |block| (layer, block)))
            {
                let surrogate = *surrogates.entry((layer, start, size)).or_insert_with(|| {
                    unified.labels.incoming[start..]
                        .iter_mut()
                        .take(size)
                        .for_each(|label| label.push(unified.centres));
                    unified.centres += 1;
                    unified.centres - 1
                });
                unified.labels.outgoing[source].push(surrogate);
            }
        }
        unified.pad(delta);
        unified
    }

    /// Each side has padding of its own, which the other side never matches.
    fn pad(&mut self, delta: f64) {
        for side in [&mut self.labels.outgoing, &mut self.labels.incoming] {
            let least = ((1.0 - delta) * longest(side) as f64).ceil() as usize;
            for label in side {
                label.extend((self.centres..).take(least.saturating_sub(label.len())));
            }
            self.centres += least as u32;
        }
    }
}

/// The start and size of the fewest aligned blocks that cover the places with a count of at most `layer`.
fn blocks(counts: &[u8], layer: u8) -> impl Iterator<Item = (usize, usize)> {
    let (mut start, mut run_end) = (0, 0);
    std::iter::from_fn(move || {
        if start >= run_end {
            start += counts.get(start..)?.iter().position(|&count| count <= layer)?;
            run_end = start + counts[start..].iter().take_while(|&&count| count <= layer).count();
        }
        // A block may hang over the end.
        let fits = |size: &usize| {
            start % size == 0 && (start + size <= run_end || run_end == counts.len())
        };
        let sizes = std::iter::successors(Some(1), |&size| {
            (start + size < counts.len()).then_some(size * GROWTH)
        });
        let size = sizes.take_while(fits).last()?;
        start += size;
        Some((start - size, size))
    })
}

fn longest(labels: &[Vec<u32>]) -> usize {
    labels.iter().map(Vec::len).max().unwrap_or(0)
}

impl fmt::Display for Unified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [outgoing, incoming] =
            [&self.labels.outgoing, &self.labels.incoming].map(|side| longest(side));
        write!(
            f,
            "every intersection has {} centre(s); out-labels have up to {outgoing}, and in-labels up to {incoming}",
            self.intersection
        )
    }
}
