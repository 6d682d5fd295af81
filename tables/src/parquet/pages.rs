//! Reads a column's pages, and takes none of their sizes on trust.
//!
//! The `parquet` crate allocates whatever a header claims, and a failed allocation cannot be
//! caught. So it is handed only pages that are decompressed already, and whose counts have been
//! checked.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::SerializedPageReader;

use super::codecs;
use crate::expansion::Meter;
use crate::seekable::Seekable;

/// The most delta-encoded strings in a page. Their lengths are all decoded at once, and a few bytes
/// can claim any number of them.
const MAX_DELTA_STRINGS: u64 = 1 << 24;

struct CheckedPages {
    /// Yields the pages as they are stored, still compressed.
    stored: SerializedPageReader<Seekable>,
    compression: Compression,
    /// The bits in a definition level, or 0 if the column has no nulls.
    level_bits: usize,
    meter: Meter,
}

/// A reader for a column that holds no lists.
pub(super) fn open_column(
    file: &Arc<Seekable>,
    column: &ColumnChunkMetaData,
    rows: usize,
    meter: &Meter,
) -> Result<ColumnReader> {
    let (start, length) = column.byte_range();
    // Told that there is no compression, the library leaves decompressing to `CheckedPages`.
    let as_stored = column
        .clone()
        .into_builder()
        .set_compression(Compression::UNCOMPRESSED)
        .set_total_compressed_size(length.min(file.length().saturating_sub(start)) as i64)
        .build()?;
    let pages = CheckedPages {
        stored: SerializedPageReader::new(Arc::clone(file), &as_stored, rows, None)?,
        compression: column.compression(),
        level_bits: (i16::BITS - column.column_descr().max_def_level().leading_zeros()) as usize,
        meter: meter.clone(),
    };
    Ok(get_column_reader(column.column_descr_ptr(), Box::new(pages)))
}

impl CheckedPages {
    fn decompress_and_check(&self, mut page: Page) -> Result<Page> {
        let values_start = match &mut page {
            Page::DictionaryPage { buf, num_values, .. } => {
                *buf = self.decompress(buf, 0)?;
                // Entries are distinct, so each takes a byte or more, except for two booleans.
                let fits = *num_values as usize <= buf.len() + 2;
                return if fits { Ok(page) } else { Err(page_error("a dictionary is cut short")) };
            }
            Page::DataPage { buf, num_values, def_level_encoding, .. } => {
                *buf = self.decompress(buf, 0)?;
                match (self.level_bits, def_level_encoding) {
                    (0, _) => 0,
                    (_, Encoding::RLE) => {
                        let length = buf.first_chunk().ok_or_else(cut_short)?;
                        size_of_val(length) + u32::from_le_bytes(*length) as usize
                    }
                    (bits, _) => (*num_values as usize * bits).div_ceil(8),
                }
            }
            Page::DataPageV2 {
                buf,
                rep_levels_byte_len,
                def_levels_byte_len,
                is_compressed,
                ..
            } => {
                let levels = *rep_levels_byte_len as usize + *def_levels_byte_len as usize;
                if *is_compressed {
                    *buf = self.decompress(buf, levels)?;
                }
                levels
            }
        };
        let mut values = page.buffer().get(values_start..).ok_or_else(cut_short)?;
        match page.encoding() {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => skip_lengths(&mut values)?,
            // The lengths of the prefixes, and then those of the rest.
            Encoding::DELTA_BYTE_ARRAY => {
                skip_lengths(&mut values)?;
                skip_lengths(&mut values)?;
            }
            _ => {}
        }
        Ok(page)
    }

    /// The first `plain_bytes` are not compressed.
    fn decompress(&self, stored: &Bytes, plain_bytes: usize) -> Result<Bytes> {
        let (plain, compressed) = stored.split_at_checked(plain_bytes).ok_or_else(cut_short)?;
        if self.compression == Compression::UNCOMPRESSED || compressed.is_empty() {
            return Ok(stored.clone());
        }
        let mut bytes = plain.to_vec();
        codecs::decompress(self.compression, compressed, &mut bytes, &self.meter)?;
        Ok(bytes.into())
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.stored.get_next_page()?.map(|page| self.decompress_and_check(page)).transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.stored.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.stored.skip_next_page()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}

/// Skips a list of string lengths in the encoding `DELTA_BINARY_PACKED`, and refuses too long a
/// one.
fn skip_lengths(bytes: &mut &[u8]) -> Result<()> {
    let per_block = read_varint(bytes)?;
    let miniblocks = read_varint(bytes)?;
    let count = read_varint(bytes)?;
    if count > MAX_DELTA_STRINGS {
        return Err(page_error(&format!(
            "a page is past the limit of {MAX_DELTA_STRINGS} strings"
        )));
    }
    let per_miniblock = per_block.checked_div(miniblocks).ok_or_else(cut_short)?;
    let _first_length = read_varint(bytes)?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let _min_delta = read_varint(bytes)?;
        for &bits in take(bytes, miniblocks)? {
            // The last block may list widths for miniblocks that it does not have.
            if left > 0 {
                take(bytes, per_miniblock.saturating_mul(bits.into()) / 8)?;
            }
            left = left.saturating_sub(per_miniblock);
        }
    }
    Ok(())
}

fn read_varint(bytes: &mut &[u8]) -> Result<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = take(bytes, 1)?[0];
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(page_error("a number is too long"))
}

fn take<'a>(bytes: &mut &'a [u8], length: u64) -> Result<&'a [u8]> {
    bytes.split_off(..usize::try_from(length)?).ok_or_else(cut_short)
}

fn cut_short() -> ParquetError {
    page_error("a page is cut short")
}

fn page_error(cause: &str) -> ParquetError {
    ParquetError::General(cause.to_owned())
}
