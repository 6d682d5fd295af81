//! Additive ElGamal on Ristretto. The paper's multiplicative form cannot hide a zero.

use curve25519_dalek::ristretto::CompressedRistretto;
use curve25519_dalek::{RistrettoPoint, Scalar};
use rand::RngExt;
use rand_chacha::ChaCha20Rng;
use zeroize::Zeroizing;

use crate::secret::{Purpose, Secret};

/// The points r·G and (r·x + m)·G, for the key x and the value m.
pub(super) type Flag = [u8; 64];

pub(super) struct FlagKey(Zeroizing<Scalar>);

impl FlagKey {
    pub fn new(secret: &Secret) -> Self {
        let wide = Zeroizing::new(secret.derive(Purpose::Flags, &[]));
        Self(Scalar::from_bytes_mod_order_wide(&wide).into())
    }

    /// A flag that is set has a random value, so a sum does not tell how many were.
    pub fn encrypt(&self, is_set: bool, coins: &mut ChaCha20Rng) -> Flag {
        let [blind, value] = [(); 2].map(|()| Scalar::from_bytes_mod_order_wide(&coins.random()));
        let value = value * Scalar::from(u8::from(is_set));
        encoded([blind, blind * *self.0 + value].map(|scalar| RistrettoPoint::mul_base(&scalar)))
    }

    pub fn is_set(&self, flag: &Flag) -> Option<bool> {
        decoded(flag).map(|[blind, masked]| blind * *self.0 != masked)
    }
}

pub(super) fn sum<'a>(mut flags: impl Iterator<Item = &'a Flag>) -> Option<Flag> {
    let add = |[a, b]: [RistrettoPoint; 2], flag| decoded(flag).map(|[c, d]| [a + c, b + d]);
    flags.try_fold(Default::default(), add).map(encoded)
}

fn encoded(points: [RistrettoPoint; 2]) -> Flag {
    bytemuck::cast(points.map(|point| point.compress().to_bytes()))
}

fn decoded(flag: &Flag) -> Option<[RistrettoPoint; 2]> {
    let [a, b] = bytemuck::cast::<_, [[u8; 32]; 2]>(*flag)
        .map(|bytes| CompressedRistretto(bytes).decompress());
    Some([a?, b?])
}
