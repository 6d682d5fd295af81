//! Encrypted flags that the server can add up: additively homomorphic ElGamal on Ristretto.
//!
//! The paper multiplies flags under textbook ElGamal instead, but that cannot hide a zero.

use curve25519_dalek::ristretto::CompressedRistretto;
use curve25519_dalek::{RistrettoPoint, Scalar};
use rand::RngExt;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

use crate::secret::{Purpose, Secret};

/// A ciphertext, with both of its points compressed.
pub(super) type Flag = [u8; 64];

/// The encryption of a value m under the key x, with the base point G and a random nonce r.
#[derive(Default)]
struct Ciphertext {
    /// r·G
    ephemeral: RistrettoPoint,
    /// (r·x + m)·G
    masked: RistrettoPoint,
}

impl Ciphertext {
    fn compress(&self) -> Flag {
        bytemuck::cast([self.ephemeral.compress().to_bytes(), self.masked.compress().to_bytes()])
    }

    fn decompress(flag: &Flag) -> Option<Self> {
        let [ephemeral, masked]: [[u8; 32]; 2] = bytemuck::cast(*flag);
        Some(Self {
            ephemeral: CompressedRistretto(ephemeral).decompress()?,
            masked: CompressedRistretto(masked).decompress()?,
        })
    }
}

pub(crate) struct FlagKey(Zeroizing<Scalar>);

impl FlagKey {
    pub fn new(secret: &Secret) -> Self {
        let wide = Zeroizing::new(secret.derive(Purpose::FlagKey, &[]));
        Self(Scalar::from_bytes_mod_order_wide(&wide).into())
    }

    /// Encrypts zero, or a random value if `is_set`. Were it 1, a sum would show how many were set.
    pub(super) fn encrypt(&self, is_set: bool, rng: &mut ChaCha20Rng) -> Flag {
        let nonce = random_scalar(rng);
        let value = random_scalar(rng) * Scalar::from(u8::from(is_set));
        let ciphertext = Ciphertext {
            ephemeral: RistrettoPoint::mul_base(&nonce),
            masked: RistrettoPoint::mul_base(&(nonce * *self.0 + value)),
        };
        ciphertext.compress()
    }

    /// Whether `flag` encrypts anything but zero, or `None` if it is no ciphertext.
    pub(super) fn is_set(&self, flag: &Flag) -> Option<bool> {
        let Ciphertext { ephemeral, masked } = Ciphertext::decompress(flag)?;
        Some(ephemeral * *self.0 != masked)
    }
}

/// The encryption of the sum of the flags' values, or `None` if one is no ciphertext.
pub(super) fn sum<'a>(flags: impl Iterator<Item = &'a Flag>) -> Option<Flag> {
    let mut total = Ciphertext::default();
    for flag in flags {
        let term = Ciphertext::decompress(flag)?;
        total.ephemeral += term.ephemeral;
        total.masked += term.masked;
    }
    Some(total.compress())
}

fn random_scalar(rng: &mut ChaCha20Rng) -> Scalar {
    Scalar::from_bytes_mod_order_wide(&rng.random())
}
