//! Order-revealing encryption (ORE) of 16-bit values, by Lewi and Wu (CCS 2016). This code has not
//! been audited.
//!
//! A value has a *left* and a *right* ciphertext. Comparing one value's left with another's right
//! reveals their order, and the first digit in which they differ.
//!
//! A value is four hexadecimal digits. For each prefix of digits, the key assigns the 16 possible
//! next digits to *slots* at random, and has a key for each slot. A left ciphertext holds the keys
//! of its own digits' slots. A right ciphertext holds, for every slot, how that slot's digit
//! compares with its own, masked by a hash of the slot's key. AES under the right ciphertext's
//! nonce stands in for that hash, the paper's random oracle.

use std::cmp::Ordering;

use aes::Aes128Enc;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroize;

const DIGITS: usize = 4;
const DIGIT_BITS: usize = 4;
const RADIX: usize = 1 << DIGIT_BITS;
/// How many prefixes there are of 0 to 3 digits.
const PREFIX_COUNT: usize = 1 + RADIX + RADIX.pow(2) + RADIX.pow(3);

/// The outcome of a comparison is a *trit*: 0 for less, 1 for equal, or 2 for greater.
const TRIT_BITS: usize = 2;
const EQUAL_TRIT: u32 = 1;

/// Its lowest four bits are the number of its slot.
type SlotKey = [u8; 16];
/// For each digit, the key of its slot.
pub(super) type LeftCiphertext = [SlotKey; DIGITS];
/// For each digit, a little-endian word with the masked trits of all slots.
pub(super) type RightCiphertext = [[u8; 4]; DIGITS];
/// Each right ciphertext needs its own.
pub(super) type Nonce = [u8; 16];

/// The paper's two pseudorandom functions, as a table over all prefixes. Only a build needs it.
pub(super) struct OreKey {
    /// A complete 16-ary tree in breadth-first order, with the empty prefix at its root.
    prefixes: Vec<Slots>,
}

/// The slots for the digit that follows one prefix.
struct Slots {
    digits: [u8; RADIX],
    keys: [SlotKey; RADIX],
}

impl Slots {
    fn random(rng: &mut ChaCha20Rng) -> Self {
        let mut digits = std::array::from_fn(|digit| digit as u8);
        digits.shuffle(rng);
        let keys = std::array::from_fn(|slot| {
            ((rng.random::<u128>() << DIGIT_BITS) | slot as u128).to_le_bytes()
        });
        Self { digits, keys }
    }

    fn key_of(&self, digit: u8) -> SlotKey {
        let slot = self.digits.iter().position(|&other| other == digit);
        self.keys[slot.expect("every digit has a slot")]
    }
}

impl Drop for Slots {
    fn drop(&mut self) {
        self.digits.zeroize();
        self.keys.zeroize();
    }
}

impl OreKey {
    pub fn new(rng: &mut ChaCha20Rng) -> Self {
        Self { prefixes: (0..PREFIX_COUNT).map(|_| Slots::random(rng)).collect() }
    }

    pub fn encrypt_left(&self, value: u16) -> LeftCiphertext {
        self.digits_with_slots(value).map(|(digit, slots)| slots.key_of(digit))
    }

    pub fn encrypt_right(&self, value: u16, nonce: &Nonce) -> RightCiphertext {
        let oracle = Aes128Enc::new(nonce.into());
        self.digits_with_slots(value).map(|(digit, slots)| {
            let masks = trit_masks(&oracle, slots.keys);
            let mut word = 0_u32;
            for (slot, mask) in masks.into_iter().enumerate() {
                let trit = (slots.digits[slot].cmp(&digit) as i32 + 1) as u32;
                word |= ((trit + mask) % 3) << (TRIT_BITS * slot);
            }
            word.to_le_bytes()
        })
    }

    /// Each digit of `value` from the most significant, with the slots of the prefix before it.
    fn digits_with_slots(&self, value: u16) -> [(u8, &Slots); DIGITS] {
        let mut prefix = 0;
        std::array::from_fn(|position| {
            let digit = usize::from(value >> (DIGIT_BITS * (DIGITS - 1 - position))) % RADIX;
            let slots = &self.prefixes[prefix];
            prefix = prefix * RADIX + 1 + digit;
            (digit as u8, slots)
        })
    }
}

/// How the value in `left` compares with the one in `right`, which was encrypted under `nonce`.
pub(super) fn compare(left: &LeftCiphertext, right: &RightCiphertext, nonce: &Nonce) -> Ordering {
    let masks = trit_masks(&Aes128Enc::new(nonce.into()), *left);
    for position in 0..DIGITS {
        let slot = usize::from(left[position][0]) % RADIX;
        let masked_trit = (u32::from_le_bytes(right[position]) >> (TRIT_BITS * slot)) & 0b11;
        let trit = (masked_trit + 3 - masks[position]) % 3;
        // Past the first digit that differs, the prefixes differ too, and the trits are noise.
        if trit != EQUAL_TRIT {
            return trit.cmp(&EQUAL_TRIT);
        }
    }
    Ordering::Equal
}

/// Hashes each key to a trit. All go through AES together, which lets the processor pipeline them.
fn trit_masks<const N: usize>(oracle: &Aes128Enc, keys: [SlotKey; N]) -> [u32; N] {
    let mut blocks = keys.map(Array::from);
    oracle.encrypt_blocks(&mut blocks);
    blocks.map(|block| (u128::from_le_bytes(block.into()) as u64 % 3) as u32)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn ciphertexts_compare_as_their_values_do() {
        let mut rng = ChaCha20Rng::seed_from_u64(0);
        let key = OreKey::new(&mut rng);
        for value in 0..=u16::MAX {
            let nonce = rng.random();
            let right = key.encrypt_right(value, &nonce);
            let one_bit_flipped = value ^ (1 << (value % 16));
            for other in [value, value.wrapping_add(1), one_bit_flipped, rng.random()] {
                assert_eq!(compare(&key.encrypt_left(other), &right, &nonce), other.cmp(&value));
            }
        }
    }

    #[test]
    fn each_slot_of_a_right_ciphertext_is_uniform() {
        let mut rng = ChaCha20Rng::seed_from_u64(0);
        let key = OreKey::new(&mut rng);
        let mut counts_by_slot = [[0; 3]; DIGITS * RADIX];
        for _ in 0..3000 {
            let trits = u128::from_le_bytes(bytemuck::cast(key.encrypt_right(0, &rng.random())));
            for (slot, counts) in counts_by_slot.iter_mut().enumerate() {
                counts[(trits >> (TRIT_BITS * slot)) as usize & 0b11] += 1;
            }
        }
        assert!(counts_by_slot.as_flattened().iter().all(|count| (870..1130).contains(count)));
    }
}
