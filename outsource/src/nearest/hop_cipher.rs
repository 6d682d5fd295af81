//! Encrypts a hop for the client, as one AES block.
//!
//! No two hops in one kind of label have the same vertex and centre, so deterministic encryption
//! never repeats a ciphertext. It needs no authentication tag either: a block that the owner did
//! not encrypt decrypts to a random vertex and centre, which the client rejects.

use aes::Aes128;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};

use crate::secret::{Purpose, Secret};
use crate::two_hop::Hop;

pub(super) type HopCiphertext = [u8; 16];

/// A hop with both of its ends, in the clear.
#[derive(Clone, Copy)]
pub(super) struct PlainHop {
    pub vertex: u32,
    pub centre: u32,
    pub distance: u64,
}

impl PlainHop {
    /// From an entry of the label of `vertex`.
    pub fn new(vertex: usize, hop: &Hop) -> Self {
        Self { vertex: vertex as u32, centre: hop.centre, distance: hop.distance }
    }
}

/// The kind of label that a hop is listed in. Each kind has its own key, so that the server cannot
/// link the copies of one hop. Stored indexes depend on these numbers.
#[derive(Clone, Copy)]
pub(super) enum LabelKind {
    Out = 0,
    In = 1,
    Backward = 2,
}

pub(super) struct HopCipher {
    /// One for each [`LabelKind`].
    keys: [Aes128; 3],
}

impl HopCipher {
    pub fn new(secret: &Secret) -> Self {
        let key = |kind| Aes128::new(&secret.token(Purpose::HopKey, kind).into());
        Self { keys: std::array::from_fn(key) }
    }

    pub fn encrypt(&self, kind: LabelKind, hop: PlainHop) -> HopCiphertext {
        let bits = (u128::from(hop.vertex) << 96)
            | (u128::from(hop.centre) << 64)
            | u128::from(hop.distance);
        let mut block = bits.to_le_bytes().into();
        self.keys[kind as usize].encrypt_block(&mut block);
        block.into()
    }

    pub fn decrypt(&self, kind: LabelKind, ciphertext: HopCiphertext) -> PlainHop {
        let mut block = ciphertext.into();
        self.keys[kind as usize].decrypt_block(&mut block);
        let bits = u128::from_le_bytes(block.into());
        PlainHop { vertex: (bits >> 96) as u32, centre: (bits >> 64) as u32, distance: bits as u64 }
    }
}
