//! A hash table of ids that threads can share, and batches of ids to look up in it.
//!
//! Once a table outgrows the processor's caches, waiting for memory is most of a look-up. So a
//! look-up here reads one slot and nothing else, and a batch reads many slots at once. The usual
//! hash maps allow neither.
//!
//! A slot holds 96 bits of a keyed hash in place of its id. The key is random and stays secret, so
//! whatever the file, two of 2³¹ ids are confused with a probability below 2⁻³⁴.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, MutexGuard, PoisonError};

use siphasher::sip128::SipHasher13;

/// How many ids a batch should hold. So many still fit in a core's own cache.
pub(super) const BATCH_SIZE: usize = 4096;
/// Each shard has its own lock, so that threads seldom wait for one another.
const SHARDS: usize = 32;
const MIN_SLOTS: usize = 16;

/// A number for each id.
pub(super) struct IdTable {
    hasher: SipHasher13,
    shards: [Mutex<Shard>; SHARDS],
}

/// An open-addressing table with linear probing, which is at most half full.
#[derive(Default)]
struct Shard {
    /// As many as a power of two.
    slots: Vec<Slot>,
    ids: IdBatch,
    /// One for each of the `ids`.
    numbers: Vec<u32>,
}

/// Never all zeros, which mark an empty slot.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Fingerprint([u32; 3]);

#[derive(Clone, Copy, Default)]
struct Slot {
    fingerprint: Fingerprint,
    number: u32,
}

impl Default for IdTable {
    fn default() -> Self {
        let key = |index: u8| RandomState::new().hash_one(index);
        Self { hasher: SipHasher13::new_with_keys(key(0), key(1)), shards: Default::default() }
    }
}

impl IdTable {
    /// The id's number. If it has none yet, `new_number` gives one or refuses the id.
    pub fn find_or_add(
        &self,
        id: &[u8],
        new_number: impl FnOnce(&[u8]) -> Result<u32, String>,
    ) -> Result<u32, String> {
        let (shard, fingerprint) = self.hash(id);
        self.lock(shard).find_or_add(id, fingerprint, new_number)
    }

    /// As [`IdTable::find_or_add`], for each id of the `batch` in turn.
    pub fn find_or_add_all(
        &self,
        batch: &IdBatch,
        mut new_number: impl FnMut(&[u8]) -> Result<u32, String>,
    ) -> Result<Vec<u32>, String> {
        let hashes = Vec::from_iter(batch.iter().map(|id| self.hash(id)));
        let mut numbers = Vec::with_capacity(batch.len());
        for ((id, &(shard, fingerprint)), found) in
            batch.iter().zip(&hashes).zip(self.find_all(&hashes))
        {
            numbers.push(match found {
                Some(number) => number,
                None => self.lock(shard).find_or_add(id, fingerprint, &mut new_number)?,
            });
        }
        Ok(numbers)
    }

    /// Each id with its number, in no order.
    pub fn entries(&mut self) -> impl Iterator<Item = (&[u8], u32)> {
        self.shards.iter_mut().flat_map(|shard| {
            let shard = shard.get_mut().unwrap_or_else(PoisonError::into_inner);
            shard.ids.iter().zip(shard.numbers.iter().copied())
        })
    }

    fn find_all(&self, hashes: &[(usize, Fingerprint)]) -> Vec<Option<u32>> {
        let mut by_shard: [Vec<(usize, Fingerprint)>; SHARDS] =
            std::array::from_fn(|_| Vec::with_capacity(2 * hashes.len() / SHARDS));
        for (position, &(shard, fingerprint)) in hashes.iter().enumerate() {
            by_shard[shard].push((position, fingerprint));
        }
        let mut numbers = vec![None; hashes.len()];
        for (shard, wanted) in by_shard.iter().enumerate() {
            let shard = self.lock(shard);
            shard.prefetch(wanted.iter().map(|&(_, fingerprint)| fingerprint));
            for &(position, fingerprint) in wanted {
                numbers[position] = shard.find(fingerprint);
            }
        }
        numbers
    }

    /// The id's shard and its fingerprint, from different bits of one hash.
    #[inline]
    fn hash(&self, id: &[u8]) -> (usize, Fingerprint) {
        let [shard, first, second, third]: [u32; 4] =
            bytemuck::cast(self.hasher.hash(id).as_u128());
        (shard as usize % SHARDS, Fingerprint([first, second, third.max(1)]))
    }

    fn lock(&self, shard: usize) -> MutexGuard<'_, Shard> {
        self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Shard {
    #[inline]
    fn find(&self, fingerprint: Fingerprint) -> Option<u32> {
        let slot = self.slots.get(self.probe(fingerprint))?;
        (!slot.is_empty()).then_some(slot.number)
    }

    fn find_or_add(
        &mut self,
        id: &[u8],
        fingerprint: Fingerprint,
        new_number: impl FnOnce(&[u8]) -> Result<u32, String>,
    ) -> Result<u32, String> {
        if let Some(number) = self.find(fingerprint) {
            return Ok(number);
        }
        let number = new_number(id)?;
        self.ids.push(id);
        self.numbers.push(number);
        if 2 * self.numbers.len() > self.slots.len() {
            self.grow();
        }
        self.insert(Slot { fingerprint, number });
        Ok(number)
    }

    /// Brings slots into the cache, in a loop so short that its reads overlap.
    fn prefetch(&self, fingerprints: impl Iterator<Item = Fingerprint>) {
        let slots = fingerprints.filter_map(|fingerprint| self.slots.get(self.home(fingerprint)));
        std::hint::black_box(slots.fold(0, |bits, slot| bits ^ slot.number));
    }

    /// The position of the slot that has the `fingerprint`, or else of the one that would get it.
    #[inline]
    fn probe(&self, fingerprint: Fingerprint) -> usize {
        let is_other = |slot: &Slot| slot.fingerprint != fingerprint && !slot.is_empty();
        let mut position = self.home(fingerprint);
        while self.slots.get(position).is_some_and(is_other) {
            position = (position + 1) & (self.slots.len() - 1);
        }
        position
    }

    #[inline]
    fn home(&self, fingerprint: Fingerprint) -> usize {
        fingerprint.0[0] as usize & self.slots.len().wrapping_sub(1)
    }

    fn insert(&mut self, slot: Slot) {
        let position = self.probe(slot.fingerprint);
        self.slots[position] = slot;
    }

    fn grow(&mut self) {
        let larger = vec![Slot::default(); (2 * self.slots.len()).max(MIN_SLOTS)];
        let old = std::mem::replace(&mut self.slots, larger);
        old.into_iter().filter(|slot| !slot.is_empty()).for_each(|slot| self.insert(slot));
    }
}

impl Slot {
    #[inline]
    fn is_empty(&self) -> bool {
        self.fingerprint == Fingerprint::default()
    }
}

/// Ids in one buffer, such as those that wait to be looked up together.
#[derive(Default)]
pub(super) struct IdBatch {
    bytes: Vec<u8>,
    /// Where each id ends in `bytes`.
    ends: Vec<usize>,
}

impl IdBatch {
    #[inline]
    pub fn push(&mut self, id: &[u8]) {
        self.bytes.extend_from_slice(id);
        self.ends.push(self.bytes.len());
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.bytes[std::mem::replace(&mut start, end)..end])
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }
}
