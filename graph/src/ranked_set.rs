//! A bitmap with a rank directory. At a quarter of a byte for each possible number, it fits the
//! cache where an array of ranks would not.

/// A set of numbers that tells each member's rank: how many members are smaller.
pub(crate) struct RankedSet(Vec<Word>);

/// 64 consecutive numbers.
struct Word {
    bits: u64,
    members_before: u32,
}

impl RankedSet {
    /// From a bitmap, lowest bit first.
    pub fn from_bitmap(bitmap: impl ExactSizeIterator<Item = u64>) -> Self {
        let mut words = Vec::with_capacity(bitmap.len());
        let mut members_before = 0;
        for bits in bitmap {
            words.push(Word { bits, members_before });
            members_before += bits.count_ones();
        }
        Self(words)
    }

    /// All `numbers` must be below `bound`.
    pub fn new(numbers: &[u32], bound: usize) -> Self {
        let mut bitmap = vec![0; bound.div_ceil(64)];
        for &number in numbers {
            bitmap[number as usize / 64] |= 1 << (number % 64);
        }
        Self::from_bitmap(bitmap.into_iter())
    }

    /// How many members are below `number`, if it is a member itself.
    #[inline]
    pub fn rank(&self, number: u32) -> Option<u32> {
        let word = self.0.get(number as usize / 64)?;
        let bit = 1 << (number % 64);
        (word.bits & bit != 0).then(|| word.members_before + (word.bits & (bit - 1)).count_ones())
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0_u32..).zip(&self.0).flat_map(|(index, word)| {
            set_bits(word.bits).map(move |position| index * 64 + position)
        })
    }
}

/// The positions of the bits that are set, lowest first.
#[inline]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        if bits == 0 {
            return None;
        }
        let position = bits.trailing_zeros();
        bits &= bits - 1;
        Some(position)
    })
}
