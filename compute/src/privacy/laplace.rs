//! The exact discrete Laplace sampler of Canonne, Kamath and Steinke (2020).
//!
//! It uses integers only: Laplace noise drawn in floating point gives away the value under it
//! through its low bits.

use pregion_common::Error;
use pregion_dc_config::RegionId;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

/// The secret from which all of a region's noise for one job follows.
#[derive(Clone, Serialize, Deserialize)]
pub struct NoiseKey(Zeroizing<[u8; 32]>);

impl NoiseKey {
    /// From the operating system, unless an experiment asks for repeatable noise.
    pub fn new(noise_seed: Option<u64>, region: RegionId) -> Result<Self, Error> {
        let mut key = Zeroizing::new([0; 32]);
        match noise_seed {
            None => getrandom::fill(&mut *key).map_err(Error::system("get random bytes"))?,
            Some(seed) => {
                let material = [seed, region.0.into()];
                *key = blake3::derive_key("pregion noise seed 1", bytemuck::cast_slice(&material));
            }
        }
        Ok(Self(key))
    }

    /// A hash that tells this key from any other, and reveals neither it nor its noise.
    pub fn id(&self) -> [u8; 32] {
        blake3::derive_key("pregion noise key stamp 1", &*self.0)
    }

    /// Noise that is independent of the noise for any other `purpose` or `position`.
    pub(crate) fn stream(&self, purpose: &str, position: &[u64]) -> Noise {
        let mut hasher = blake3::Hasher::new_keyed(&self.0);
        hasher.update(purpose.as_bytes()).update(&[0]).update(bytemuck::cast_slice(position));
        Noise(ChaCha20Rng::from_seed(hasher.finalize().into()))
    }
}

/// The scale of Laplace noise: the fraction b for which the chance of noise x is proportional to exp(−|x| / b).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Scale {
    numerator: u64,
    /// The denominator is 2 to this power.
    shift: u32,
}

impl Scale {
    /// Keeps the numerator within 32 bits where it can, which halves the randomness used.
    const PRECISION_BITS: i32 = 24;

    /// A scale just above `scale`, by more than any rounding that went into it. `None` if that is
    /// not between 0 and 2⁶².
    pub fn above(scale: f64) -> Option<Self> {
        if !(scale > 0.0 && scale < 2_f64.powi(62)) {
            return None;
        }
        let shift = (Self::PRECISION_BITS - libm::log2(scale).ceil() as i32).clamp(0, 63);
        let numerator = (scale * (1.0 + 1e-12) * 2_f64.powi(shift)).ceil() as u64;
        Some(Self { numerator, shift: shift as u32 })
    }

    pub fn get(self) -> f64 {
        self.numerator as f64 / 2_f64.powi(self.shift as i32)
    }
}

/// A stream of noise.
pub(crate) struct Noise(ChaCha20Rng);

impl Noise {
    /// A sample of the discrete Laplace distribution.
    #[inline]
    pub fn laplace(&mut self, scale: Scale) -> i128 {
        loop {
            // `fraction + whole * numerator` is geometric with ratio exp(−1 / numerator).
            let fraction = self.uniform_below(scale.numerator);
            if !self.bernoulli_exp(fraction, scale.numerator) {
                continue;
            }
            let mut whole = 0;
            while self.bernoulli_inverse_e() {
                whole += 1;
            }
            let magnitude =
                (i128::from(fraction) + whole * i128::from(scale.numerator)) >> scale.shift;
            let is_negative = self.0.next_u32() & 1 == 1;
            // Zero would otherwise turn up once for each sign.
            if !(is_negative && magnitude == 0) {
                return if is_negative { -magnitude } else { magnitude };
            }
        }
    }

    /// True with chance exp(−x), for x = numerator / denominator ≤ 1: coins with chances x/1, x/2,
    /// … first fail at an odd one exactly that often.
    #[inline]
    fn bernoulli_exp(&mut self, numerator: u64, denominator: u64) -> bool {
        let mut coin = 1;
        while self.uniform_below(denominator) < numerator
            && (coin == 1 || self.uniform_below(coin) == 0)
        {
            coin += 1;
        }
        coin % 2 == 1
    }

    /// `bernoulli_exp` for x = 1. The first k coins all succeed with chance 1/k!, so one draw below 12!
    /// settles the first twelve.
    #[inline]
    fn bernoulli_inverse_e(&mut self) -> bool {
        const BOUNDS: [u64; 12] = {
            let (mut bounds, mut k) = ([1; 12], 11);
            while k > 0 {
                bounds[k - 1] = bounds[k] * (k as u64 + 1);
                k -= 1;
            }
            bounds
        };
        let draw = self.uniform_below(BOUNDS[0]);
        let mut coin = 1 + BOUNDS.iter().filter(|&&bound| draw < bound).count() as u64;
        while coin > 12 && self.uniform_below(coin) == 0 {
            coin += 1;
        }
        coin % 2 == 1
    }

    /// Uniform below `bound`, with no bias (Lemire, 2019).
    #[inline]
    fn uniform_below(&mut self, bound: u64) -> u64 {
        if let Ok(bound) = u32::try_from(bound) {
            loop {
                let product = u64::from(self.0.next_u32()) * u64::from(bound);
                if product as u32 >= bound || product as u32 >= bound.wrapping_neg() % bound {
                    return product >> 32;
                }
            }
        }
        loop {
            let product = u128::from(self.0.next_u64()) * u128::from(bound);
            if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLES: usize = 400_000;

    /// Pearson's χ² of samples at `drawn` against the exact law at `expected`, over its 0.1%
    /// critical value.
    fn misfit(drawn: f64, expected: f64) -> f64 {
        let scale = Scale::above(drawn).unwrap();
        let mut noise =
            NoiseKey::new(Some(1), RegionId(0)).unwrap().stream("test", &[drawn.to_bits()]);
        let mut cuts: Vec<_> =
            (-24..=24).map(|k| (f64::from(k) * expected / 4.0).floor() as i128).collect();
        cuts.dedup();
        let mut counts = vec![0.0; cuts.len() + 1];
        for _ in 0..SAMPLES {
            let sample = noise.laplace(scale);
            counts[cuts.partition_point(|&cut| cut < sample)] += 1.0;
        }
        let tail = |from: i128| (-(from as f64) / expected).exp() / (1.0 + (-1.0 / expected).exp());
        let at_most = |x: i128| if x < 0 { tail(-x) } else { 1.0 - tail(x + 1) };
        let cumulative =
            [vec![0.0], cuts.iter().map(|&cut| at_most(cut)).collect(), vec![1.0]].concat();
        let chi_square: f64 = (cumulative.windows(2).zip(counts))
            .map(|(bin, count)| (count, (bin[1] - bin[0]) * SAMPLES as f64))
            .map(|(count, expected)| (count - expected).powi(2) / expected)
            .sum();
        // Wilson and Hilferty's approximation.
        let spread = 2.0 / (9.0 * cuts.len() as f64);
        chi_square / (cuts.len() as f64 * (1.0 - spread + 3.09 * spread.sqrt()).powi(3))
    }

    #[test]
    fn samples_fit_the_exact_distribution_and_no_other() {
        for scale in [0.4, 1.0, 2.5, 37.3, 3.5e6, 1e13] {
            assert!(misfit(scale, scale) < 1.0, "scale {scale}");
            assert!(misfit(scale * 1.04, scale) > 1.0, "scale {scale}");
        }
    }

    #[test]
    fn a_scale_is_rounded_up_by_very_little() {
        for scale in [1e-9, 0.3, 1.0, 1048576.0, 1e18] {
            let rounded = Scale::above(scale).unwrap().get();
            assert!(rounded > scale && rounded < scale * (1.0 + 1e-6), "{scale}");
        }
        assert!([0.0, -1.0, 1e19, f64::NAN].into_iter().all(|scale| Scale::above(scale).is_none()));
    }

    #[test]
    fn streams_differ_unless_seed_region_and_position_agree() {
        let draw = |seed, region, position| {
            let key = NoiseKey::new(seed, RegionId(region)).unwrap();
            key.stream("test", &[position]).laplace(Scale::above(1e15).unwrap())
        };
        assert_eq!(draw(Some(1), 0, 0), draw(Some(1), 0, 0));
        for other in [draw(Some(2), 0, 0), draw(Some(1), 1, 0), draw(Some(1), 0, 1)] {
            assert_ne!(other, draw(Some(1), 0, 0));
        }
        assert_ne!(draw(None, 0, 0), draw(None, 0, 0));
    }
}
