//! Gives each key its vertex's number: the rank of its id among all ids.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::keys::{Interner, Key, KeyKind};
use crate::ids::{Ids, MAX_VERTICES, too_many_vertices};
use crate::ranked_set::RankedSet;

pub(super) struct Numbering {
    pub ids: Ids,
    numeric: NumericIds,
    /// The vertex number of each interned id, by its index.
    interned: Vec<u32>,
}

/// The ids that are their own keys, in the form that ranks them fastest.
enum NumericIds {
    /// With no gap, as is common.
    Range(Range<u32>),
    Dense(RankedSet),
    /// For ids so far apart that a bitmap would be larger than the graph.
    Sparse(SortedSet),
}

impl Numbering {
    /// Numbers the keys of all `chunks`, and everything in `interner`.
    pub fn new<'a, C: Sync, I: Iterator<Item = Key>>(
        chunks: &'a [C],
        keys_of: impl Fn(&'a C) -> I + Sync,
        interner: &mut Interner,
    ) -> Result<Self, String> {
        // Numeric ids sort before all others, so they are numbered first.
        let mut ids = Ids::default();
        let numeric = NumericIds::collect(chunks, keys_of, &mut ids);

        let entries = interner.entries().map(|(id, index)| (Ids::sort_prefix(id), index, id));
        let mut sorted = Vec::from_iter(entries);
        if ids.len() + sorted.len() > MAX_VERTICES as usize {
            return Err(too_many_vertices());
        }
        sorted.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| Ids::compare(a.2, b.2)));
        let mut interned = vec![0; sorted.len()];
        for (_, index, id) in sorted {
            interned[index as usize] = ids.len() as u32;
            ids.push(&String::from_utf8_lossy(id));
        }
        Ok(Self { ids, numeric, interned })
    }

    /// The least id, if the ids are whole numbers with no gap.
    pub fn start_of_range(&self) -> Option<u32> {
        match &self.numeric {
            NumericIds::Range(range) if self.interned.is_empty() => Some(range.start),
            _ => None,
        }
    }

    /// The number of the key's vertex, if it has one.
    #[inline(always)]
    pub fn number(&self, key: Key) -> Option<u32> {
        match (key.kind(), &self.numeric) {
            (KeyKind::Interned(index), _) => self.interned.get(index).copied(),
            (KeyKind::Number(id), NumericIds::Sparse(set)) => set.rank(id),
            (KeyKind::Number(id), NumericIds::Dense(set)) => set.rank(id),
            (KeyKind::Number(id), NumericIds::Range(range)) => {
                range.contains(&id).then(|| id - range.start)
            }
        }
    }
}

impl NumericIds {
    /// Finds the distinct numbers in `chunks`, and adds them to the empty `ids` in order.
    fn collect<'a, C: Sync, I: Iterator<Item = Key>>(
        chunks: &'a [C],
        keys_of: impl Fn(&'a C) -> I + Sync,
        ids: &mut Ids,
    ) -> Self {
        let numbers_of = |chunk| keys_of(chunk).filter_map(Key::as_number);
        // With no branch, the compiler can take several keys at once.
        let count_and_largest = |chunk| {
            keys_of(chunk).map(Key::as_number).fold((0, 0), |(count, largest), id| {
                (count + usize::from(id.is_some()), id.unwrap_or(0).max(largest))
            })
        };
        let (count, largest) = chunks
            .par_iter()
            .map(count_and_largest)
            .reduce(|| (0_usize, 0), |a, b| (a.0 + b.0, a.1.max(b.1)));

        let bitmap_words = largest as usize / 64 + 1;
        if bitmap_words > count {
            let set = SortedSet::new(chunks.iter().flat_map(numbers_of).collect(), largest);
            set.numbers.iter().for_each(|&id| ids.push_number(id));
            return Self::Sparse(set);
        }

        let bitmap: Vec<_> = (0..bitmap_words).map(|_| AtomicU64::new(0)).collect();
        chunks.par_iter().for_each(|chunk| numbers_of(chunk).for_each(|id| set_bit(&bitmap, id)));
        let set = RankedSet::from_bitmap(bitmap.into_iter().map(AtomicU64::into_inner));
        set.iter().for_each(|id| ids.push_number(id));
        let range = set.iter().next().unwrap_or(0)..largest + 1;
        if range.len() == ids.len() { Self::Range(range) } else { Self::Dense(set) }
    }
}

#[inline]
fn set_bit(bitmap: &[AtomicU64], position: u32) {
    let word = &bitmap[position as usize / 64];
    let bit = 1 << (position % 64);
    // Reading first keeps the threads from contending for cache lines that need no change.
    if word.load(Relaxed) & bit == 0 {
        word.fetch_or(bit, Relaxed);
    }
}

/// Sorted numbers, with a directory by their high bits that shortens a binary search.
struct SortedSet {
    numbers: Vec<u32>,
    /// Where the numbers with each value of the high bits start.
    bucket_starts: Vec<u32>,
    low_bits: u32,
}

impl SortedSet {
    fn new(mut numbers: Vec<u32>, largest: u32) -> Self {
        numbers.par_sort_unstable();
        numbers.dedup();
        numbers.shrink_to_fit();
        // About eight numbers to a bucket, so that a search stays within a cache line.
        let buckets = (numbers.len() as u32 / 8).max(1);
        let low_bits = (largest / buckets).max(1).ilog2();
        let mut bucket_starts = vec![0; (largest >> low_bits) as usize + 2];
        for number in &numbers {
            bucket_starts[(number >> low_bits) as usize + 1] += 1;
        }
        for bucket in 1..bucket_starts.len() {
            bucket_starts[bucket] += bucket_starts[bucket - 1];
        }
        Self { numbers, bucket_starts, low_bits }
    }

    #[inline]
    fn rank(&self, number: u32) -> Option<u32> {
        let bucket = (number >> self.low_bits) as usize;
        let &[start, end] = self.bucket_starts.get(bucket..)?.first_chunk()?;
        let offset = self.numbers[start as usize..end as usize].binary_search(&number).ok()?;
        Some(start + offset as u32)
    }
}
