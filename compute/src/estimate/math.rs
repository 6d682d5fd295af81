/// Added to a divisor that may be zero.
pub(super) const TINY: f64 = 1e-300;

/// ⌊log₂ value⌋ of a positive value, read from its exponent.
pub(super) fn floor_log2(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
