//! A frame travels as pieces, each on a stream of its own after a byte that says if more follow.
//!
//! QUIC hands over streams in the order they were opened, which keeps frames in order. One long
//! stream would not do: under heavy loss it gathers more gaps than quinn allows.

use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use quinn::Connection;

/// Fewer packets than the 1,024 gaps that quinn allows in a stream.
pub(super) const PIECE_BYTES: usize = 1 << 20;
const LAST: u8 = 0;
const MORE: u8 = 1;

/// How many bytes QUIC is handed for a frame of `length`.
#[doc(hidden)]
pub fn framed_length(length: usize) -> u64 {
    (length + length.div_ceil(PIECE_BYTES).max(1)) as u64
}

/// An error with all its causes: quinn's outermost message is often just "connection lost".
pub(super) fn describe(error: impl std::error::Error) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source());
    causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}"))
}

pub(super) async fn send(connection: &Connection, mut frame: Bytes) -> Result<(), String> {
    loop {
        let piece = frame.split_to(frame.len().min(PIECE_BYTES));
        let mark = Bytes::from_static(if frame.is_empty() { &[LAST] } else { &[MORE] });
        let mut stream = connection.open_uni().await.map_err(describe)?;
        stream.write_all_chunks(&mut [mark, piece]).await.map_err(describe)?;
        stream.finish().map_err(describe)?;
        if frame.is_empty() {
            return Ok(());
        }
    }
}

/// Memory is taken only as pieces arrive, never on a peer's word, and only up to `most_bytes`.
/// A long frame starts with room for `last_length`, since most are as long as the one before.
pub(super) async fn receive(
    connection: &Connection,
    most_bytes: &AtomicU64,
    last_length: usize,
) -> Result<Bytes, String> {
    let mut frame = Vec::new();
    loop {
        let mut stream = connection.accept_uni().await.map_err(describe)?;
        let mut mark = [0];
        stream.read_exact(&mut mark).await.map_err(describe)?;
        if mark == [MORE] {
            frame.reserve(last_length.saturating_sub(frame.len()));
        }
        let limit = most_bytes.load(Ordering::SeqCst).min((frame.len() + PIECE_BYTES) as u64);
        while let Some(chunk) = stream.read_chunk(usize::MAX, true).await.map_err(describe)? {
            if (frame.len() + chunk.bytes.len()) as u64 > limit {
                return Err("it sent more than a frame may hold".to_owned());
            }
            frame.extend_from_slice(&chunk.bytes);
        }
        match mark {
            [LAST] => return Ok(frame.into()),
            [MORE] => {}
            _ => return Err("it sent a malformed frame".to_owned()),
        }
    }
}
