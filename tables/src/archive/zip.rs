//! Lists a zip archive, and opens its members.
//!
//! The `zip` crate reads the index. Its decoders borrow the archive, so they could not be handed on
//! as streams, and members are decoded here instead.

use std::io::{self, BufReader, Read};
use std::path::Path;

use flate2::CrcReader;
use zip::ZipArchive;
use zip::result::ZipError;

use super::choice::is_on_path;
use super::{Member, check_member_count, member_name};
use crate::compression::{ByteStream, Codec, MAX_LZMA_DICTIONARY_MIB, dictionary_too_large};
use crate::expansion::Meter;
use crate::seekable::Seekable;
use crate::source::{damaged, refusal};
use crate::unpack::Location;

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
    packed: Seekable,
    method: u16,
    length: u64,
    checksum: u32,
}

pub(crate) fn list_zip(file: Seekable) -> io::Result<Vec<Member>> {
    let mut archive = ZipArchive::new(BufReader::new(file.clone())).map_err(explain)?;
    check_member_count(archive.len())?;
    // The crate would show only the last of them.
    if archive.has_duplicate_names() {
        return Err(refusal("two of its members have the same name; unpack it first"));
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(explain)?;
        // Many tools write UTF-8 without setting the flag that says so.
        let stored_name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => entry.name().map_err(explain)?,
        };
        if stored_name.ends_with(['/', '\\']) {
            continue;
        }
        let location = if entry.encrypted() {
            Location::Nowhere("it is in an encrypted zip archive; unpack that with its password")
        } else if entry.is_symlink() {
            Location::Nowhere("it is a link; unpack the archive first")
        } else {
            let start = entry.data_start().ok_or(io::ErrorKind::UnexpectedEof)?;
            #[allow(deprecated, reason = "nothing else names a method that the crate lacks")]
            let method = entry.compression().to_u16();
            Location::InZip(ZipEntry {
                packed: file.slice(start..start.saturating_add(entry.compressed_size()))?,
                method,
                length: entry.size(),
                checksum: entry.crc32(),
            })
        };
        members.push(Member { name: member_name(&stored_name)?, location });
    }
    Ok(members)
}

fn explain(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) => damaged("zip", error),
        other => refusal(format!("the zip archive is cut short, split or damaged ({other})")),
    }
}

/// Refuses at once if the members on the path `wanted` declare too much in all.
pub(crate) fn check_declared_sizes(
    members: &[Member],
    wanted: &Path,
    archive_bytes: u64,
    meter: &Meter,
) -> io::Result<()> {
    let lengths = members.iter().filter_map(|member| match &member.location {
        Location::InZip(entry) if is_on_path(&member.name, wanted) => Some(entry.length),
        _ => None,
    });
    meter.check(archive_bytes, lengths.fold(0, u64::saturating_add))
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
