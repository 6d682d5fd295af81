//! Decompresses a page. The output grows as it is decoded, whatever size the page claims.

use std::io::{self, Read};

use parquet::basic::Compression;

use crate::expansion::Meter;

/// The format's own limit.
const MAX_PAGE_BYTES: usize = i32::MAX as usize;
/// At best, snappy compresses 64 bytes into 3.
const MAX_SNAPPY_RATIO: usize = 22;
/// In LZ4 and LZO, each further byte of a match's length adds at most 255 bytes.
const MAX_BLOCK_RATIO: usize = 256;
const LZ4_FRAME_MAGIC: &[u8] = b"\x04\x22\x4d\x18";
/// Announces a window of up to 1 GiB, which is no part of standard Brotli.
const BROTLI_LARGE_WINDOW: &[u8] = b"\x11";
const BROTLI_BUFFER_BYTES: usize = 4096;

/// Decodes one block into a buffer, and returns its length, or `None` if the buffer is too small.
type BlockDecoder = fn(&[u8], &mut [u8]) -> io::Result<Option<usize>>;

/// Appends the decompressed `page` to `out`.
pub(super) fn decompress(
    compression: Compression,
    page: &[u8],
    out: &mut Vec<u8>,
    meter: &Meter,
) -> io::Result<()> {
    let mut read_all = |decoder: &mut dyn Read| {
        meter.unpacked(decoder).take(MAX_PAGE_BYTES as u64).read_to_end(out).map(drop)
    };
    match compression {
        Compression::UNCOMPRESSED => read_all(&mut { page }),
        Compression::GZIP(_) => read_all(&mut flate2::bufread::MultiGzDecoder::new(page)),
        Compression::ZSTD(_) => read_all(&mut zstd::Decoder::with_buffer(page)?),
        Compression::BROTLI(_) if page.starts_with(BROTLI_LARGE_WINDOW) => Err(malformed()),
        Compression::BROTLI(_) => {
            read_all(&mut brotli_decompressor::Decompressor::new(page, BROTLI_BUFFER_BYTES))
        }
        // Writers took this codec to mean frames, Hadoop's blocks or a bare block.
        Compression::LZ4 if page.starts_with(LZ4_FRAME_MAGIC) => {
            read_all(&mut lz4_flex::frame::FrameDecoder::new(page))
        }
        Compression::LZ4 => hadoop_or_bare(lz4, page, out, meter),
        Compression::LZO => append_lzo(page, out, meter),
        Compression::LZ4_RAW => append_block(lz4, page, out, meter),
        Compression::SNAPPY => append_snappy(page, out, meter),
    }
}

fn append_snappy(page: &[u8], out: &mut Vec<u8>, meter: &Meter) -> io::Result<()> {
    let length = snap::raw::decompress_len(page)?;
    if length > page.len().saturating_mul(MAX_SNAPPY_RATIO) {
        return Err(malformed());
    }
    meter.add_unpacked(length as u64)?;
    let start = out.len();
    out.resize(start + length, 0);
    snap::raw::Decoder::new().decompress(page, &mut out[start..])?;
    Ok(())
}

/// fastparquet keeps the header of Python's `lzo` module: a method, and the decoded length. A bare
/// block may start with the same byte.
fn append_lzo(page: &[u8], out: &mut Vec<u8>, meter: &Meter) -> io::Result<()> {
    if let [0xf0 | 0xf1, after_method @ ..] = page {
        let start = out.len();
        let mut block = after_method;
        let length = read_length(&mut block)?;
        if append_block(lzo, block, out, meter).is_ok() && out.len() - start == length {
            return Ok(());
        }
        out.truncate(start);
    }
    hadoop_or_bare(lzo, page, out, meter)
}

/// Hadoop's framing has no magic number, so it is known only by adding up.
fn hadoop_or_bare(
    decode: BlockDecoder,
    page: &[u8],
    out: &mut Vec<u8>,
    meter: &Meter,
) -> io::Result<()> {
    let start = out.len();
    append_hadoop_blocks(decode, page, out, meter).or_else(|hadoop_error| {
        out.truncate(start);
        append_block(decode, page, out, meter).map_err(|_| hadoop_error)
    })
}

/// Each block is its decoded length, and then chunks that each start with their stored length.
fn append_hadoop_blocks(
    decode: BlockDecoder,
    mut page: &[u8],
    out: &mut Vec<u8>,
    meter: &Meter,
) -> io::Result<()> {
    while !page.is_empty() {
        let end = out.len().saturating_add(read_length(&mut page)?);
        while out.len() < end {
            let stored = read_length(&mut page)?;
            append_block(decode, page.split_off(..stored).ok_or_else(malformed)?, out, meter)?;
        }
        if out.len() > end {
            return Err(malformed());
        }
    }
    Ok(())
}

fn read_length(bytes: &mut &[u8]) -> io::Result<usize> {
    let (length, rest) = bytes.split_first_chunk().ok_or_else(malformed)?;
    *bytes = rest;
    Ok(u32::from_be_bytes(*length) as usize)
}

/// A block does not say how long it is, so the room for it doubles until it fits.
fn append_block(
    decode: BlockDecoder,
    block: &[u8],
    out: &mut Vec<u8>,
    meter: &Meter,
) -> io::Result<()> {
    let start = out.len();
    let most =
        block.len().saturating_mul(MAX_BLOCK_RATIO).min(MAX_PAGE_BYTES.saturating_sub(start));
    let mut room = block.len().saturating_mul(4).min(most);
    loop {
        out.resize(start + room, 0);
        match decode(block, &mut out[start..])? {
            Some(length) => {
                out.truncate(start + length);
                return meter.add_unpacked(length as u64);
            }
            None if room < most => room = room.saturating_mul(2).min(most),
            None => return Err(malformed()),
        }
    }
}

fn lz4(block: &[u8], out: &mut [u8]) -> io::Result<Option<usize>> {
    match lz4_flex::block::decompress_into(block, out) {
        Ok(length) => Ok(Some(length)),
        Err(lz4_flex::block::DecompressError::OutputTooSmall { .. }) => Ok(None),
        Err(_) => Err(malformed()),
    }
}

fn lzo(block: &[u8], out: &mut [u8]) -> io::Result<Option<usize>> {
    match lzokay::decompress::decompress(block, out) {
        Ok(length) => Ok(Some(length)),
        Err(lzokay::Error::OutputOverrun) => Ok(None),
        Err(_) => Err(malformed()),
    }
}

fn malformed() -> io::Error {
    io::Error::other("a page cannot be decompressed")
}
