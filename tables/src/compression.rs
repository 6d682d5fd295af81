//! gzip and zstd archives. Either is a series of members, which zstd calls frames.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::source::Source;

const BUFFER_BYTES: usize = 128 << 10;
/// The widest window that zstd has, which `--long=31` asks for. The library's own limit is 27.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

type Packed = BufReader<Source>;

/// `source` itself, unless its `start` shows an archive.
pub(crate) fn decompressed(start: &[u8], source: Source) -> io::Result<Source> {
    let format = match start {
        [0x1f, 0x8b, ..] => Format::Gzip,
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Format::Zstd,
        [b'P', b'K', 3, 4, ..] => {
            return Err(io::Error::other("it is a zip file or workbook; unpack it or save as CSV"));
        }
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&'] | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            let cause = "it is packed by bzip2 or xz; unpack it, or pipe it to standard input";
            return Err(io::Error::other(cause));
        }
        _ => return Ok(source),
    };
    let first = format.open(BufReader::with_capacity(BUFFER_BYTES, source))?;
    Ok(Box::new(Archive { format, member: Some(first) }))
}

#[derive(Clone, Copy)]
enum Format {
    Gzip,
    Zstd,
}

enum Member {
    Gzip(Box<GzDecoder<Packed>>),
    Zstd(zstd::Decoder<'static, Packed>),
}

struct Archive {
    format: Format,
    /// `None` after the last.
    member: Option<Member>,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let read = match member {
                Member::Gzip(decoder) => decoder.read(buffer),
                Member::Zstd(decoder) => decoder.read(buffer),
            };
            let read = read.map_err(|error| self.format.explain(error))?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            self.member = match self.member.take() {
                Some(Member::Gzip(decoder)) => self.format.next_member(decoder.into_inner())?,
                Some(Member::Zstd(decoder)) => self.format.next_member(decoder.finish())?,
                None => None,
            };
        }
        Ok(0)
    }
}

impl Format {
    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }

    fn open(self, packed: Packed) -> io::Result<Member> {
        match self {
            Self::Gzip => Ok(Member::Gzip(Box::new(GzDecoder::new(packed)))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Ok(Member::Zstd(decoder))
            }
        }
    }

    /// Tapes and `dd conv=sync` pad a file with zeros. Any other tail could be rows that were
    /// appended as text, so it is not passed over.
    fn next_member(self, mut packed: Packed) -> io::Result<Option<Member>> {
        match (self, skip_zeros(&mut packed)?) {
            (_, None) => Ok(None),
            (Self::Gzip, Some(0x1f)) | (Self::Zstd, Some(0x28 | 0x50..=0x5f)) => {
                self.open(packed).map(Some)
            }
            (_, Some(_)) => Err(io::Error::other(format!(
                "other data follows the end of the {} archive",
                self.name()
            ))),
        }
    }

    /// The decoders pass on the system's errors, and word their own for programmers.
    fn explain(self, error: io::Error) -> io::Error {
        if error.raw_os_error().is_some() || error.kind() == io::ErrorKind::UnexpectedEof {
            return error;
        }
        let detail = error.to_string();
        io::Error::other(if detail.contains("too much memory") {
            format!("its zstd window is past the limit of 2^{ZSTD_WINDOW_LOG} bytes")
        } else if detail.contains("Dictionary") {
            "it was packed with a zstd dictionary; unpack it with `zstd -d -D`".to_owned()
        } else {
            format!("the {} archive is damaged ({detail})", self.name())
        })
    }
}

/// Returns the next byte, which stays unread.
fn skip_zeros(packed: &mut Packed) -> io::Result<Option<u8>> {
    loop {
        let buffered = packed.fill_buf()?;
        match buffered.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(buffered.first().copied()),
            zeros => packed.consume(zeros),
        }
    }
}
