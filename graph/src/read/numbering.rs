//! Gives each key its vertex's number: the rank of its id among all ids.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::keys::{Interner, Key, too_many_vertices};
use crate::ranked_set::RankedSet;
use crate::{Ids, MAX_VERTICES};

pub(super) struct Numbering {
    pub ids: Ids,
    numbers: Numbers,
    by_ticket: Vec<u32>,
}

/// The ids that are small whole numbers.
enum Numbers {
    /// With no gap, as is common.
    Range(std::ops::Range<u32>),
    Dense(RankedSet),
    /// Where a bitmap would be larger than the graph.
    Sparse(Sorted),
}

/// Numbers in order, and where those with each value of the high bits start.
struct Sorted {
    numbers: Vec<u32>,
    starts: Vec<u32>,
    low_bits: u32,
}

impl Sorted {
    fn new(mut numbers: Vec<u32>, largest: u32) -> Self {
        numbers.par_sort_unstable();
        numbers.dedup();
        numbers.shrink_to_fit();
        // About eight numbers to a start, so that a search stays within a cache line.
        let low_bits = (largest / (numbers.len() as u32 / 8).max(1)).max(1).ilog2();
        let mut starts = vec![0; (largest >> low_bits) as usize + 2];
        numbers.iter().for_each(|number| starts[(number >> low_bits) as usize + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        Self { numbers, starts, low_bits }
    }

    #[inline]
    fn rank(&self, number: u32) -> Option<u32> {
        let high = (number >> self.low_bits) as usize;
        let &[start, end] = self.starts.get(high..)?.first_chunk()?;
        let at = self.numbers[start as usize..end as usize].binary_search(&number).ok()?;
        Some(start + at as u32)
    }
}

impl Numbering {
    /// Numbers the keys of all `parts`, and everything in `interner`.
    pub fn new<'a, P: Sync, I: Iterator<Item = Key>>(
        parts: &'a [P],
        keys: impl Fn(&'a P) -> I + Sync,
        interner: &Interner,
    ) -> Result<Self, String> {
        let numbers_in = |part| keys(part).filter_map(|key| key.as_number().ok());
        let (count, largest) = (parts.par_iter())
            .map(|part| numbers_in(part).fold((0, 0), |(count, most), n| (count + 1, n.max(most))))
            .reduce(|| (0_usize, 0), |a, b| (a.0 + b.0, a.1.max(b.1)));

        let mut ids = Ids::default();
        let push = |number: u32| ids.push(itoa::Buffer::new().format(number));
        let words = largest as usize / 64 + 1;
        let numbers = if words <= count {
            let bitmap: Vec<_> = (0..words).map(|_| AtomicU64::new(0)).collect();
            parts.par_iter().for_each(|part| numbers_in(part).for_each(|n| mark(&bitmap, n)));
            let set = RankedSet::from_words(bitmap.into_iter().map(AtomicU64::into_inner));
            set.iter().for_each(push);
            let range = set.iter().next().unwrap_or(0)..largest + 1;
            if range.len() == ids.len() { Numbers::Range(range) } else { Numbers::Dense(set) }
        } else {
            let sorted = Sorted::new(parts.iter().flat_map(numbers_in).collect(), largest);
            sorted.numbers.iter().copied().for_each(push);
            Numbers::Sparse(sorted)
        };

        let mut others: Vec<_> =
            interner.tickets.iter().map(|entry| (entry.key().clone(), *entry.value())).collect();
        if ids.len() + others.len() > MAX_VERTICES as usize {
            return Err(too_many_vertices());
        }
        others.par_sort_unstable_by(|a, b| Ids::compare(&a.0, &b.0));
        let mut by_ticket = vec![0; others.len()];
        for (id, ticket) in others {
            by_ticket[ticket as usize] = ids.len() as u32;
            ids.push(&String::from_utf8_lossy(&id));
        }
        Ok(Self { ids, numbers, by_ticket })
    }

    #[inline(always)]
    pub fn number(&self, key: Key) -> Option<u32> {
        match (key.as_number(), &self.numbers) {
            (Err(ticket), _) => self.by_ticket.get(ticket).copied(),
            (Ok(number), Numbers::Sparse(sorted)) => sorted.rank(number),
            (Ok(number), Numbers::Dense(set)) => set.rank(number),
            (Ok(number), Numbers::Range(range)) => {
                range.contains(&number).then(|| number - range.start)
            }
        }
    }
}

#[inline]
fn mark(bitmap: &[AtomicU64], number: u32) {
    let (word, bit) = (&bitmap[number as usize / 64], 1 << (number % 64));
    // Reading first keeps the threads from fighting over lines that are already marked.
    if word.load(Relaxed) & bit == 0 {
        word.fetch_or(bit, Relaxed);
    }
}
