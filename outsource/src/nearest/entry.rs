//! One hop of an encrypted label, as the server holds it.
//!
//! An entry is eight blocks of 16 bytes. ORE is order-revealing encryption.
//!
//! | Block | Holds |
//! |---|---|
//! | 0 | The header: the pseudonym of the hop's other end, and 12 random bytes for nonces |
//! | 1 | The hop, encrypted for the client |
//! | 2 to 5 | The left ORE ciphertext of the distance |
//! | 6 | The right ORE ciphertext of the distance |
//! | 7 | The right ORE ciphertext of half the distance, for approximate ranking |

use std::cmp::Ordering;

use rand::RngExt;
use rand_chacha::ChaCha20Rng;

use super::hop_cipher::{HopCipher, HopCiphertext, LabelKind, PlainHop};
use super::ore::{self, LeftCiphertext, Nonce, OreKey, RightCiphertext};
use crate::secret::Secret;

pub(super) const ENTRY_BYTES: usize = 128;

type Block = [u8; 16];

const HEADER_BLOCK: usize = 0;
const HOP_BLOCK: usize = 1;
const FIRST_LEFT_BLOCK: usize = 2;
const DISTANCE_BLOCK: usize = 6;
const HALF_DISTANCE_BLOCK: usize = 7;

#[derive(Clone, Copy)]
pub(super) struct Entry(pub [u8; ENTRY_BYTES]);

impl Entry {
    /// The entries of a label that was read from the multimap.
    pub fn split(label: &[u8]) -> Vec<Self> {
        let (entries, _) = label.as_chunks();
        entries.iter().copied().map(Self).collect()
    }

    /// Of the centre in a vertex's label, and of the vertex in a backward label.
    pub fn pseudonym(&self) -> u32 {
        u128::from_le_bytes(self.block(HEADER_BLOCK)) as u32
    }

    pub fn hop_ciphertext(&self) -> HopCiphertext {
        self.block(HOP_BLOCK)
    }

    /// Compares the distances. `Less` means "no greater", since noise puts equal ones in some
    /// order.
    pub fn compare(&self, other: &Self) -> Ordering {
        self.compare_with_block(other, DISTANCE_BLOCK)
    }

    /// Compares this distance with half of the other's.
    pub fn compare_with_half(&self, other: &Self) -> Ordering {
        self.compare_with_block(other, HALF_DISTANCE_BLOCK)
    }

    fn compare_with_block(&self, other: &Self, right_block: usize) -> Ordering {
        let left: LeftCiphertext = std::array::from_fn(|at| self.block(FIRST_LEFT_BLOCK + at));
        let right: RightCiphertext = bytemuck::cast(other.block(right_block));
        ore::compare(&left, &right, &nonce(other.block(HEADER_BLOCK), right_block))
    }

    fn block(&self, block: usize) -> Block {
        self.0.as_chunks().0[block]
    }
}

/// The nonce of the right ciphertext in `block`: the header, with that number for its pseudonym.
fn nonce(mut header: Block, block: usize) -> Nonce {
    header[..size_of::<u32>()].copy_from_slice(&(block as u32).to_le_bytes());
    header
}

/// Turns the hops of a label into entries.
pub(super) struct LabelEncryptor {
    hop_cipher: HopCipher,
    ore_key: OreKey,
    /// The greatest common divisor of all distances. Adding noise below it hides which distances
    /// are equal, and keeps the order of all others.
    noise_bound: u64,
    /// Above every distance with its noise.
    distance_bound: u128,
}

/// A hop with what it is sorted by.
struct NoisyHop {
    hop: PlainHop,
    noisy_distance: u64,
    /// Random, so that the order of ties does not show the order of the ids.
    tie_breaker: u32,
}

impl LabelEncryptor {
    /// `distances` are those of all the hops that it will encrypt.
    pub fn new(secret: &Secret, distances: impl Iterator<Item = u64>) -> Self {
        let mut divisor = 0;
        let mut longest = 0;
        for distance in distances {
            divisor = greatest_common_divisor(distance, divisor);
            longest = distance.max(longest);
        }
        let noise_bound = divisor.max(1);
        Self {
            hop_cipher: HopCipher::new(secret),
            ore_key: OreKey::new(&mut secret.rng("order key", 0)),
            noise_bound,
            distance_bound: u128::from(longest) + u128::from(noise_bound),
        }
    }

    /// Sorts `hops` nearest first, and returns their entries in that order.
    pub fn sort_and_encrypt(
        &self,
        kind: LabelKind,
        hops: &mut [PlainHop],
        pseudonym: impl Fn(&PlainHop) -> u32,
        rng: &mut ChaCha20Rng,
    ) -> Vec<u8> {
        let mut noisy_hops = Vec::with_capacity(hops.len());
        for &hop in hops.iter() {
            let noisy_distance = hop.distance + self.noise(rng);
            noisy_hops.push(NoisyHop { hop, noisy_distance, tie_breaker: rng.random() });
        }
        noisy_hops.sort_unstable_by_key(|noisy| (noisy.noisy_distance, noisy.tie_breaker));

        let mut label = Vec::with_capacity(hops.len() * ENTRY_BYTES);
        for (position, noisy) in noisy_hops.iter().enumerate() {
            hops[position] = noisy.hop;
            self.append_entry(&mut label, kind, noisy, pseudonym(&noisy.hop), rng);
        }
        label
    }

    fn append_entry(
        &self,
        label: &mut Vec<u8>,
        kind: LabelKind,
        noisy: &NoisyHop,
        pseudonym: u32,
        rng: &mut ChaCha20Rng,
    ) {
        let distance = self.quantise(noisy.noisy_distance);
        let half = self.quantise(noisy.hop.distance.saturating_sub(self.noise(rng)) / 2);
        let header = ((rng.random::<u128>() << u32::BITS) | u128::from(pseudonym)).to_le_bytes();

        label.extend_from_slice(&header);
        label.extend_from_slice(&self.hop_cipher.encrypt(kind, noisy.hop));
        label.extend_from_slice(self.ore_key.encrypt_left(distance).as_flattened());
        for (value, block) in [(distance, DISTANCE_BLOCK), (half, HALF_DISTANCE_BLOCK)] {
            let right = self.ore_key.encrypt_right(value, &nonce(header, block));
            label.extend_from_slice(right.as_flattened());
        }
    }

    fn noise(&self, rng: &mut ChaCha20Rng) -> u64 {
        rng.random_range(0..self.noise_bound)
    }

    /// Scales a distance to the 16 bits that order-revealing encryption takes.
    fn quantise(&self, distance: u64) -> u16 {
        ((u128::from(distance) << u16::BITS) / self.distance_bound) as u16
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
