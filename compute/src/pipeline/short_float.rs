//! Floats in fewer bits, with as many of them spent on precision as the batch's range allows.
//!
//! The bit patterns of positive floats rise with their values and grow roughly as their logarithms.
//! So a code is just a pattern with its low bits rounded off, counted from the smallest in the batch.

use serde::{Deserialize, Serialize};

const SIGN: u64 = 1 << 63;
const MANTISSA_BITS: u8 = 52;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct ShortFloat {
    /// How many low bits are rounded off.
    shift: u8,
    /// What code 1 stands for. Code 0 is zero.
    first: u64,
    /// Whether a code's lowest bit is its sign.
    is_signed: bool,
}

impl ShortFloat {
    /// The finest format of `bits` (8 to 32) for these values, or `None` if one is not finite.
    pub fn fit(values: &[f64], bits: u8) -> Option<Self> {
        let mut below_smallest = u64::MAX;
        let mut largest = 0;
        let mut is_signed = false;
        for value in values {
            let magnitude = value.to_bits() & !SIGN;
            // Zero wraps round, and so is passed over.
            below_smallest = below_smallest.min(magnitude.wrapping_sub(1));
            largest = largest.max(magnitude);
            is_signed |= *value < 0.0;
        }
        if largest >= (f64::MAX / 2.0).to_bits() {
            return None;
        }
        let smallest = below_smallest.saturating_add(1).min(largest);
        let codes = (1_u64 << (bits - u8::from(is_signed))) - 1;
        // Past this, tiny values become zero rather than cost the large ones their precision.
        let coarsest = MANTISSA_BITS - (bits / 2 - 1);
        let fits = |&shift: &u8| rounded(largest, shift) - rounded(smallest, shift) < codes;
        let shift = (1..coarsest).find(fits).unwrap_or(coarsest);
        let first =
            rounded(smallest, shift).max((rounded(largest, shift) + 1).saturating_sub(codes));
        Some(Self { shift, first: first.max(1), is_signed })
    }

    #[inline]
    pub fn encode(self, value: f64) -> u32 {
        let code =
            (rounded(value.to_bits() & !SIGN, self.shift) + 1).saturating_sub(self.first) as u32;
        code << u8::from(self.is_signed) | u32::from(value < 0.0)
    }

    /// Gives some float for any format and code, since both come from a peer.
    #[inline]
    pub fn decode(self, code: u32) -> f64 {
        let sign = u64::from(code & u32::from(self.is_signed)) << 63;
        let code = u64::from(code >> u8::from(self.is_signed));
        let magnitude =
            self.first.wrapping_add(code).wrapping_sub(1).wrapping_shl(self.shift.into());
        f64::from_bits(if code == 0 { 0 } else { sign | magnitude })
    }
}

#[inline]
fn rounded(pattern: u64, shift: u8) -> u64 {
    (pattern + (1 << (shift - 1))) >> shift
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn round_trip(values: &[f64], bits: u8) -> Vec<f64> {
        let format = ShortFloat::fit(values, bits).unwrap();
        let codes = values.iter().map(|&value| format.encode(value));
        codes
            .inspect(|&code| assert!(u64::from(code) < 1 << bits))
            .map(|code| format.decode(code))
            .collect()
    }

    #[test]
    fn a_tiny_outlier_does_not_spoil_the_rest() {
        assert_eq!(round_trip(&[1e-300, 0.0, -1.5, 129.0], 16), [0.0, 0.0, -1.5, 129.0]);
        assert_eq!(round_trip(&[0.0, -0.0], 8), [0.0, 0.0]);
        assert_eq!(ShortFloat::fit(&[1.0, f64::NAN], 16), None);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn sixteen_bits_keep_three_digits_over_nine_decades(
            decades in prop::collection::vec(0.0..9.0, 1..50), offset in -200.0..200.0
        ) {
            let values: Vec<f64> = decades.iter().map(|decade| 10_f64.powf(decade + offset)).collect();
            for (bits, tolerance) in [(8, 0.07), (16, 2.5e-4), (32, 4e-9)] {
                for (value, decoded) in values.iter().zip(round_trip(&values, bits)) {
                    prop_assert!((decoded / value - 1.0).abs() < tolerance);
                }
            }
        }
    }
}
