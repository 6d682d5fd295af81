//! Sends frames over a connection, whole and in order.
//!
//! A frame is cut into *pieces*. Each piece travels on a unidirectional stream of its own, after a
//! marker byte that says whether it is the frame's last. QUIC hands streams to the receiver in the
//! order in which they were opened, which keeps pieces and frames in order.
//!
//! One long stream would be simpler. But under heavy loss it collects more gaps than quinn allows,
//! and quinn then closes the connection.

use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use quinn::Connection;

use super::error::StreamError;

/// A piece takes fewer packets than the 1,024 gaps that quinn allows in a stream.
pub(crate) const PIECE_BYTES: usize = 1 << 20;

const LAST_PIECE: u8 = 0;
const MORE_PIECES: u8 = 1;

/// How many bytes QUIC is handed for a frame of `length`: the frame, and a marker for each piece.
#[doc(hidden)]
pub fn framed_length(length: usize) -> u64 {
    let piece_count = length.div_ceil(PIECE_BYTES).max(1);
    (length + piece_count) as u64
}

pub(crate) async fn send(connection: &Connection, mut frame: Bytes) -> Result<(), StreamError> {
    loop {
        let piece = frame.split_to(frame.len().min(PIECE_BYTES));
        let is_last = frame.is_empty();
        let marker = Bytes::from_static(if is_last { &[LAST_PIECE] } else { &[MORE_PIECES] });
        let mut stream = connection.open_uni().await.map_err(StreamError::quic)?;
        stream.write_all_chunks(&mut [marker, piece]).await.map_err(StreamError::quic)?;
        stream.finish().map_err(StreamError::quic)?;
        if is_last {
            return Ok(());
        }
    }
}

/// Receives the next frame, which may have at most `max_bytes`. That limit is read afresh for each
/// piece, since it may be changed while this waits.
///
/// A peer declares no length, so it cannot make this allocate memory without sending the bytes. To
/// save reallocations, a frame of several pieces starts with room for `expected_bytes`.
pub(crate) async fn receive(
    connection: &Connection,
    max_bytes: &AtomicU64,
    expected_bytes: usize,
) -> Result<Bytes, StreamError> {
    let mut frame = Vec::new();
    loop {
        let mut stream = connection.accept_uni().await.map_err(StreamError::quic)?;
        let mut marker = [0];
        stream.read_exact(&mut marker).await.map_err(StreamError::quic)?;
        if marker == [MORE_PIECES] {
            frame.reserve(expected_bytes.saturating_sub(frame.len()));
        }

        let max_piece_end = (frame.len() + PIECE_BYTES) as u64;
        let limit = max_bytes.load(Ordering::SeqCst).min(max_piece_end);
        while let Some(chunk) =
            stream.read_chunk(usize::MAX, true).await.map_err(StreamError::quic)?
        {
            if (frame.len() + chunk.bytes.len()) as u64 > limit {
                return Err(StreamError::FrameTooLong);
            }
            frame.extend_from_slice(&chunk.bytes);
        }
        match marker {
            [LAST_PIECE] => return Ok(frame.into()),
            [MORE_PIECES] => {}
            _ => return Err(StreamError::MalformedFrame),
        }
    }
}
