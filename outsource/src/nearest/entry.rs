//! One hop as the server holds it: the other end's pseudonym, the distance sealed for the client,
//! and the distance and its half under order-revealing encryption.

use std::cmp::Ordering;

use aes::Aes128;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use rand::RngExt;
use rand_chacha::ChaCha20Rng;

use super::ore::{self, Left, Nonce, OrderKey, Right};
use crate::secret::{Purpose, Secret};

pub(super) const ENTRY: usize = 128;
pub(super) type Sealed = [u8; 16];

/// Blocks of 16 bytes. The first is the pseudonym, and then a nonce's first 12 bytes.
const SEALED: usize = 1;
const LEFT: usize = 2;
const WHOLE: usize = 6;
const HALF: usize = 7;

#[derive(Clone, Copy)]
pub(super) struct Entry(pub [u8; ENTRY]);

impl Entry {
    pub fn all(list: &[u8]) -> Vec<Self> {
        list.as_chunks().0.iter().copied().map(Self).collect()
    }

    pub fn pseudonym(&self) -> u32 {
        bytemuck::cast::<_, [u32; 4]>(self.block(0))[0]
    }

    pub fn sealed(&self) -> Sealed {
        self.block(SEALED)
    }

    /// If this is less, its distance is no greater. Equal distances fall either way.
    pub fn compare(&self, other: &Self) -> Ordering {
        self.against(other, WHOLE)
    }

    pub fn compare_with_half(&self, other: &Self) -> Ordering {
        self.against(other, HALF)
    }

    fn against(&self, other: &Self, part: usize) -> Ordering {
        let left: Left = std::array::from_fn(|block| self.block(LEFT + block));
        ore::compare(
            &left,
            &bytemuck::cast::<_, Right>(other.block(part)),
            &nonce(other.block(0), part),
        )
    }

    fn block(&self, block: usize) -> [u8; 16] {
        self.0.as_chunks().0[block]
    }
}

fn nonce(mut head: [u8; 16], part: usize) -> Nonce {
    head[..4].copy_from_slice(&(part as u32).to_le_bytes());
    head
}

/// A hop in the clear.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub vertex: u32,
    pub centre: u32,
    pub steps: u64,
}

/// Where a hop is listed. Each has its own key, so that the server cannot pair a hop's copies.
#[derive(Clone, Copy)]
pub(super) enum Place {
    OutLabel = 0,
    InLabel = 1,
    Backward = 2,
}

/// No two hops of one place have the same ends, so a block cipher alone hides them. A block that
/// was not sealed here opens to ends that do not fit.
pub(super) struct Seals([Aes128; 3]);

impl Seals {
    pub fn new(secret: &Secret) -> Self {
        Self(std::array::from_fn(|place| {
            Aes128::new(&secret.token(Purpose::Distances, place).into())
        }))
    }

    fn seal(&self, place: Place, hop: Plain) -> Sealed {
        let bits =
            u128::from(hop.vertex) << 96 | u128::from(hop.centre) << 64 | u128::from(hop.steps);
        let mut block = bits.to_le_bytes().into();
        self.0[place as usize].encrypt_block(&mut block);
        block.into()
    }

    pub fn open(&self, place: Place, sealed: Sealed) -> Plain {
        let mut block = sealed.into();
        self.0[place as usize].decrypt_block(&mut block);
        let bits = u128::from_le_bytes(block.into());
        Plain { vertex: (bits >> 96) as u32, centre: (bits >> 64) as u32, steps: bits as u64 }
    }
}

pub(super) struct Encrypter {
    seals: Seals,
    order_key: OrderKey,
    /// Divides every distance. Noise below it orders equal distances, and no others.
    grain: u64,
    /// Above every distance with its noise.
    range: u128,
}

impl Encrypter {
    pub fn new(secret: &Secret, distances: impl Iterator<Item = u64>) -> Self {
        let (grain, longest) = distances.fold((0, 0), |(grain, longest), steps| {
            (common_divisor(steps, grain), steps.max(longest))
        });
        let (order_key, grain) = (OrderKey::new(&mut secret.coins("order key", 0)), grain.max(1));
        Self {
            seals: Seals::new(secret),
            order_key,
            grain,
            range: u128::from(longest) + u128::from(grain),
        }
    }

    /// Sorts `hops` nearest first, and encrypts them under the pseudonyms that `name` gives.
    pub fn list(
        &self,
        place: Place,
        hops: &mut [Plain],
        name: impl Fn(&Plain) -> u32,
        coins: &mut ChaCha20Rng,
    ) -> Vec<u8> {
        let mut noisy = Vec::from_iter(hops.iter().map(|&hop| {
            (hop.steps + coins.random_range(0..self.grain), coins.random::<u32>(), hop)
        }));
        noisy.sort_unstable_by_key(|&(steps, lot, _)| (steps, lot));
        let mut list = Vec::with_capacity(hops.len() * ENTRY);
        for ((whole, _, hop), sorted) in noisy.into_iter().zip(hops) {
            let half = hop.steps.saturating_sub(coins.random_range(0..self.grain)) / 2;
            let [whole, half] =
                [whole, half].map(|steps| ((u128::from(steps) << u16::BITS) / self.range) as u16);
            let head = (coins.random::<u128>() << 32 | u128::from(name(&hop))).to_le_bytes();
            list.extend_from_slice([head, self.seals.seal(place, hop)].as_flattened());
            list.extend_from_slice(self.order_key.left(whole).as_flattened());
            for (value, part) in [(whole, WHOLE), (half, HALF)] {
                list.extend_from_slice(
                    self.order_key.right(value, &nonce(head, part)).as_flattened(),
                );
            }
            *sorted = hop;
        }
        list
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
