//! A set of numbers that tells each one's rank. At a quarter of a byte a number, it fits the cache.

/// For each 64 numbers, which occur, and how many occur below them.
pub(crate) struct RankedSet(Vec<(u64, u32)>);

impl RankedSet {
    /// From a bit for each number.
    pub fn from_words(words: impl Iterator<Item = u64>) -> Self {
        let mut below = 0;
        let ranked = |word: u64| {
            below += word.count_ones();
            (word, below - word.count_ones())
        };
        Self(words.map(ranked).collect())
    }

    /// All `numbers` must be below `bound`.
    pub fn new(numbers: &[u32], bound: usize) -> Self {
        let mut words = vec![0; bound.div_ceil(64)];
        numbers.iter().for_each(|&number| words[number as usize / 64] |= 1 << (number % 64));
        Self::from_words(words.into_iter())
    }

    /// How many are below `number`, if it is in the set.
    #[inline]
    pub fn rank(&self, number: u32) -> Option<u32> {
        let ((word, below), bit) = (self.0.get(number as usize / 64)?, 1 << (number % 64));
        (word & bit != 0).then(|| below + (word & (bit - 1)).count_ones())
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.0).flat_map(|(at, &(word, _)): (u32, _)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| at * 64 + rest.trailing_zeros())
        })
    }
}
