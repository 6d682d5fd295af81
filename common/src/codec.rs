//! The binary encoding of frames and checkpoints: bincode for values, and raw bytes for arrays.

use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Without a limit, a few bad bytes could claim a length that aborts the process.
/// Bulk data travels beside the encoded values, not inside them.
pub const LIMIT: usize = 4 << 20;
const CONFIG: bincode::config::Configuration<
    bincode::config::LittleEndian,
    bincode::config::Varint,
    bincode::config::Limit<LIMIT>,
> = bincode::config::standard().with_limit();

/// Bytes that are not what the protocol calls for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub &'static str);

pub fn write(out: &mut Vec<u8>, value: &impl Serialize) {
    bincode::serde::encode_into_std_write(value, out, CONFIG)
        .expect("values with known lengths always encode into memory");
}

pub fn to_vec(value: &impl Serialize) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out, value);
    out
}

/// Decodes a value from the front of `input`, and moves past it.
pub fn read<T: DeserializeOwned>(input: &mut &[u8]) -> Result<T, Malformed> {
    let (value, used) = bincode::serde::decode_from_slice(input, CONFIG)
        .map_err(|_| Malformed("a frame does not decode"))?;
    *input = &input[used..];
    Ok(value)
}

/// Takes `length` bytes from the front of `input`.
pub fn take<'a>(input: &mut &'a [u8], length: usize) -> Result<&'a [u8], Malformed> {
    input.split_off(..length).ok_or(Malformed("a frame is cut short"))
}

pub fn expect_end(input: &[u8]) -> Result<(), Malformed> {
    if input.is_empty() { Ok(()) } else { Err(Malformed("a frame is too long")) }
}

/// Writes the number of values, and then their bytes as they lie in memory.
pub fn write_array<T: Pod>(out: &mut Vec<u8>, values: &[T]) {
    write(out, &(values.len() as u64));
    out.extend_from_slice(bytemuck::cast_slice(values));
}

/// Allocates no more than `input` holds.
pub fn read_array<T: Pod>(input: &mut &[u8]) -> Result<Vec<T>, Malformed> {
    let bytes = read::<usize>(input)?.saturating_mul(size_of::<T>());
    take(input, bytes).map(bytemuck::pod_collect_to_vec)
}

/// Reads an array that must have `length` values.
pub fn read_array_of<T: Pod>(input: &mut &[u8], length: usize) -> Result<Vec<T>, Malformed> {
    let values = read_array(input)?;
    (values.len() == length).then_some(values).ok_or(Malformed("an array has the wrong length"))
}
