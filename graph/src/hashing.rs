/// A pseudorandom number in [0, 1) that depends on `key` and `text` alone.
pub(crate) fn hashed_fraction(key: &[u8; 32], text: &str) -> f64 {
    let [a, b, c, d, ..] = *blake3::keyed_hash(key, text.as_bytes()).as_bytes();
    f64::from(u32::from_le_bytes([a, b, c, d])) / 2_f64.powi(32)
}
