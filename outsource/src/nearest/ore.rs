//! Lewi and Wu's order-revealing encryption (CCS 2016), for 16 bits in four blocks. This code has
//! not been audited.
//!
//! A left ciphertext can be compared with a right one. That shows their order, and the first block
//! in which they differ. AES under a right ciphertext's nonce stands in for the random oracle.

use std::cmp::Ordering;

use aes::Aes128Enc;
use aes::cipher::{Array, BlockCipherEncrypt, KeyInit};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroize;

const BLOCKS: usize = 4;
const DIGITS: usize = 16;

/// For each block, a key whose low four bits are its slot.
pub(super) type Left = [[u8; 16]; BLOCKS];
/// For each block, two bits a slot: the comparison with that slot's digit, masked.
pub(super) type Right = [[u8; 4]; BLOCKS];
/// Each right ciphertext needs one of its own.
pub(super) type Nonce = [u8; 16];

/// The scheme's two pseudorandom functions, as a table of every prefix. It is not needed again
/// once an index is built.
pub(super) struct OrderKey(Vec<Prefix>);

struct Prefix {
    /// The digit in each slot.
    digits: [u8; DIGITS],
    keys: [[u8; 16]; DIGITS],
}

impl Drop for Prefix {
    fn drop(&mut self) {
        self.digits.zeroize();
        self.keys.zeroize();
    }
}

impl OrderKey {
    pub fn new(coins: &mut ChaCha20Rng) -> Self {
        let prefix = |_| {
            let mut digits = std::array::from_fn(|digit| digit as u8);
            digits.shuffle(coins);
            let keys = std::array::from_fn(|slot| {
                (coins.random::<u128>() << 4 | slot as u128).to_le_bytes()
            });
            Prefix { digits, keys }
        };
        Self((0..(0..BLOCKS as u32).map(|length| DIGITS.pow(length)).sum()).map(prefix).collect())
    }

    pub fn left(&self, value: u16) -> Left {
        self.blocks(value).map(|(prefix, digit)| {
            prefix.keys[prefix.digits.iter().take_while(|&&other| other != digit).count()]
        })
    }

    pub fn right(&self, value: u16, nonce: &Nonce) -> Right {
        let oracle = Aes128Enc::new(nonce.into());
        self.blocks(value).map(|(prefix, digit)| {
            let slots = masks(&oracle, prefix.keys).into_iter().zip(prefix.digits);
            let trits =
                slots.map(|(mask, other)| (mask + (other.cmp(&digit) as i32 + 1) as u32) % 3);
            trits.rfold(0, |all, trit| all << 2 | trit).to_le_bytes()
        })
    }

    /// Each digit from the highest, with the prefix before it.
    fn blocks(&self, value: u16) -> [(&Prefix, u8); BLOCKS] {
        let mut node = 0;
        std::array::from_fn(|block| {
            let (prefix, digit) =
                (&self.0[node], usize::from(value >> (4 * (BLOCKS - 1 - block))) % DIGITS);
            node = node * DIGITS + 1 + digit;
            (prefix, digit as u8)
        })
    }
}

pub(super) fn compare(left: &Left, right: &Right, nonce: &Nonce) -> Ordering {
    let masks = masks(&Aes128Enc::new(nonce.into()), *left);
    let order = |block: usize| {
        let trit =
            u32::from_le_bytes(right[block]) >> (2 * (usize::from(left[block][0]) % DIGITS)) & 3;
        ((trit + 3 - masks[block]) % 3).cmp(&1)
    };
    (0..BLOCKS).map(order).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

fn masks<const N: usize>(oracle: &Aes128Enc, keys: [[u8; 16]; N]) -> [u32; N] {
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
        let mut coins = ChaCha20Rng::seed_from_u64(0);
        let key = OrderKey::new(&mut coins);
        for value in 0..=u16::MAX {
            let nonce = coins.random();
            let right = key.right(value, &nonce);
            for other in [value, value.wrapping_add(1), value ^ 1 << (value % 16), coins.random()] {
                assert_eq!(compare(&key.left(other), &right, &nonce), other.cmp(&value));
            }
        }
    }

    #[test]
    fn each_slot_of_a_right_ciphertext_is_uniform() {
        let mut coins = ChaCha20Rng::seed_from_u64(0);
        let (key, mut counts) = (OrderKey::new(&mut coins), [[0; 3]; BLOCKS * DIGITS]);
        for _ in 0..3000 {
            let trits = u128::from_le_bytes(bytemuck::cast(key.right(0, &coins.random())));
            counts
                .iter_mut()
                .enumerate()
                .for_each(|(slot, counts)| counts[(trits >> (2 * slot)) as usize % 4] += 1);
        }
        assert!(counts.as_flattened().iter().all(|count| (870..1130).contains(count)));
    }
}
