//! gzip, zstd, bzip2 and xz. A file of each is a series of members, also called frames or streams.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

use crate::source::{ByteStream, damaged, is_worded, refusal};

/// Small, since what is read ahead already counts towards the limit on expansion.
const BUFFER_BYTES: usize = 16 << 10;
/// The widest window that zstd has, which `--long=31` asks for. The library's own limit is 27.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };
/// Four times what `xz -9` uses.
pub(crate) const MAX_LZMA_DICTIONARY_MIB: u32 = 256;

type Compressed = BufReader<ByteStream>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Codec {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

enum Member {
    Gzip(Box<GzDecoder<Compressed>>),
    Zstd(zstd::Decoder<'static, Compressed>),
    Bzip2(BzDecoder<Compressed>),
    Xz(Box<XzReader<Compressed>>),
}

impl Member {
    fn decoder(&mut self) -> &mut dyn Read {
        match self {
            Self::Gzip(decoder) => decoder,
            Self::Zstd(decoder) => decoder,
            Self::Bzip2(decoder) => decoder,
            Self::Xz(decoder) => decoder,
        }
    }

    fn into_rest(self) -> Compressed {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
        }
    }
}

struct Decompressor {
    codec: Codec,
    /// The member being decoded, or `None` after the last.
    member: Option<Member>,
}

impl Read for Decompressor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        while let Some(member) = &mut self.member {
            let read = member.decoder().read(buffer).map_err(|error| self.codec.explain(error))?;
            if read > 0 {
                return Ok(read);
            }
            if let Some(finished) = self.member.take() {
                self.member = self.codec.next_member(finished.into_rest())?;
            }
        }
        Ok(0)
    }
}

impl Codec {
    /// The codec whose magic number a file has at its `start`.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // `BZh9` could be an id, so the mark of a block, or of the end, must follow.
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..]
            | [b'B', b'Z', b'h', _, 0x17, 0x72, 0x45, 0x38, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    pub fn decompress(self, stream: ByteStream) -> io::Result<ByteStream> {
        let first = self.open(BufReader::with_capacity(BUFFER_BYTES, stream))?;
        Ok(Box::new(Decompressor { codec: self, member: Some(first) }))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        }
    }

    fn open(self, input: Compressed) -> io::Result<Member> {
        match self {
            Self::Gzip => Ok(Member::Gzip(Box::new(GzDecoder::new(input)))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Ok(Member::Zstd(decoder))
            }
            Self::Bzip2 => Ok(Member::Bzip2(BzDecoder::new(input))),
            Self::Xz => {
                // The decoder needs a little beside its dictionary.
                let limit_kib = (MAX_LZMA_DICTIONARY_MIB + 1) << 10;
                Ok(Member::Xz(Box::new(XzReader::new_mem_limit(input, false, limit_kib))))
            }
        }
    }

    /// Opens the member that follows, if any. Trailing zeros are skipped, since tapes and
    /// `dd conv=sync` pad with them. Any other trailing data could be rows that were appended as
    /// text, so it is an error.
    fn next_member(self, mut input: Compressed) -> io::Result<Option<Member>> {
        match (self, skip_zeros(&mut input)?) {
            (_, None) => Ok(None),
            (Self::Gzip, Some(0x1f))
            | (Self::Zstd, Some(0x28 | 0x50..=0x5f))
            | (Self::Bzip2, Some(b'B'))
            | (Self::Xz, Some(0xfd)) => self.open(input).map(Some),
            (_, Some(_)) => Err(trailing_data(self.name())),
        }
    }

    /// Rewords a decoder's own errors for users.
    fn explain(self, error: io::Error) -> io::Error {
        if is_worded(&error) {
            return error;
        }
        let detail = error.to_string();
        match self {
            Self::Zstd if detail.contains("too much memory") => {
                refusal(format!("its zstd window is past the limit of 2^{ZSTD_WINDOW_LOG} bytes"))
            }
            Self::Zstd if detail.contains("Dictionary") => {
                refusal("it was packed with a zstd dictionary; unpack it with `zstd -d -D`")
            }
            Self::Xz if error.kind() == io::ErrorKind::OutOfMemory => dictionary_too_large(),
            _ => damaged(self.name(), error),
        }
    }
}

pub(crate) fn dictionary_too_large() -> io::Error {
    refusal(format!(
        "its dictionary is past the limit of {MAX_LZMA_DICTIONARY_MIB} MiB; unpack it first"
    ))
}

pub(crate) fn trailing_data(format: &str) -> io::Error {
    refusal(format!("other data follows the end of the {format} archive"))
}

/// Returns the first byte that is not zero, and leaves it unread.
pub(crate) fn skip_zeros(input: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        let buffered = input.fill_buf()?;
        match buffered.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(buffered.first().copied()),
            zeros => input.consume(zeros),
        }
    }
}
