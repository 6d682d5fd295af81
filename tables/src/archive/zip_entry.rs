//! Opens a member of a zip archive.
//!
//! The `zip` crate's decoders borrow the archive, so they could not be handed on as streams.

use std::io::{self, BufReader, Read};

use flate2::CrcReader;

use crate::compression::{Codec, MAX_LZMA_DICTIONARY_MIB, dictionary_too_large};
use crate::expansion::Meter;
use crate::seekable::Seekable;
use crate::source::{ByteStream, damaged, refusal};

/// The numbers of the compression methods, from section 4.4.5 of PKWARE's APPNOTE.
mod method {
    pub const STORED: u16 = 0;
    pub const DEFLATE: u16 = 8;
    pub const DEFLATE64: u16 = 9;
    pub const BZIP2: u16 = 12;
    pub const LZMA: u16 = 14;
    pub const ZSTD: u16 = 93;
    pub const XZ: u16 = 95;
}

/// A member as it is stored.
#[derive(Clone)]
pub(crate) struct ZipEntry {
    pub(super) packed: Seekable,
    pub(super) method: u16,
    pub(super) length: u64,
    pub(super) checksum: u32,
}

impl ZipEntry {
    pub fn open(self, meter: &Meter) -> io::Result<ByteStream> {
        meter.check(self.packed.length(), self.length)?;
        let decoder = self.decoder().map_err(|error| damaged("zip", error))?;
        let verified = Verified {
            decoder: CrcReader::new(decoder),
            bytes_left: self.length,
            checksum: self.checksum,
        };
        Ok(Box::new(meter.unpacked(verified)))
    }

    fn decoder(&self) -> io::Result<ByteStream> {
        let packed = Box::new(self.packed.clone());
        match self.method {
            _ if self.length == 0 && self.packed.length() == 0 => Ok(packed),
            method::STORED => Ok(packed),
            method::DEFLATE => Ok(Box::new(flate2::read::DeflateDecoder::new(packed))),
            method::DEFLATE64 => Ok(Box::new(deflate64::Deflate64Decoder::new(packed))),
            method::BZIP2 => Codec::Bzip2.decompress(packed),
            method::LZMA => self.lzma_decoder(),
            method::ZSTD => Codec::Zstd.decompress(packed),
            method::XZ => Codec::Xz.decompress(packed),
            other => Err(refusal(format!(
                "it is packed by zip method {other}, which is not supported; unpack it first"
            ))),
        }
    }

    fn lzma_decoder(&self) -> io::Result<ByteStream> {
        let mut packed = BufReader::new(self.packed.clone());
        let mut header = [0; 9];
        packed.read_exact(&mut header)?;
        // The writer's version and the length of the rest come first.
        let [_, _, _, _, properties, dictionary @ ..] = header;
        let dictionary = u32::from_le_bytes(dictionary);
        if dictionary > MAX_LZMA_DICTIONARY_MIB << 20 {
            return Err(dictionary_too_large());
        }
        let length = self.length;
        let decoder =
            lzma_rust2::LzmaReader::new_with_props(packed, length, properties, dictionary, None)?;
        Ok(Box::new(decoder))
    }
}

/// Holds a member to the length and the checksum that the index gives.
struct Verified {
    decoder: CrcReader<ByteStream>,
    bytes_left: u64,
    checksum: u32,
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mismatch = || refusal("the zip archive is damaged: a member fails its checksum");
        let read = self.decoder.read(buffer).map_err(|error| damaged("zip", error))?;
        self.bytes_left = self.bytes_left.checked_sub(read as u64).ok_or_else(mismatch)?;
        let is_at_end = read == 0 && !buffer.is_empty();
        if is_at_end && (self.bytes_left > 0 || self.decoder.crc().sum() != self.checksum) {
            return Err(mismatch());
        }
        Ok(read)
    }
}
