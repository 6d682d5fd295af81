//! gzip and zstd archives. Either is a series of members, which zstd calls frames.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// Bytes from a file, a pipe or a decoder.
pub(crate) type ByteStream = Box<dyn Read + Send>;

const BUFFER_BYTES: usize = 128 << 10;
/// The widest window that zstd has, which `--long=31` asks for. The library's own limit is 27.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

type Compressed = BufReader<ByteStream>;

/// Wraps `stream` in a decoder if its first bytes, `start`, are the magic number of an archive.
pub(crate) fn decompress(start: &[u8], stream: ByteStream) -> io::Result<ByteStream> {
    let codec = match start {
        [0x1f, 0x8b, ..] => Codec::Gzip,
        // The second is a skippable frame, with which pzstd starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Codec::Zstd,
        [b'P', b'K', 3, 4, ..] => {
            return Err(io::Error::other("it is a zip file or workbook; unpack it or save as CSV"));
        }
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&'] | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            let cause = "it is packed by bzip2 or xz; unpack it, or pipe it to standard input";
            return Err(io::Error::other(cause));
        }
        _ => return Ok(stream),
    };
    let first = codec.open(BufReader::with_capacity(BUFFER_BYTES, stream))?;
    Ok(Box::new(Archive { codec, member: Some(first) }))
}

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Zstd,
}

enum Member {
    Gzip(Box<GzDecoder<Compressed>>),
    Zstd(zstd::Decoder<'static, Compressed>),
}

struct Archive {
    codec: Codec,
    /// The member being decoded, or `None` after the last.
    member: Option<Member>,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let read = match member {
                Member::Gzip(decoder) => decoder.read(buffer),
                Member::Zstd(decoder) => decoder.read(buffer),
            };
            let read = read.map_err(|error| self.codec.explain(error))?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            self.member = match self.member.take() {
                Some(Member::Gzip(decoder)) => self.codec.next_member(decoder.into_inner())?,
                Some(Member::Zstd(decoder)) => self.codec.next_member(decoder.finish())?,
                None => None,
            };
        }
        Ok(0)
    }
}

impl Codec {
    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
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
        }
    }

    /// Opens the member that follows, if any. Trailing zeros are skipped, since tapes and
    /// `dd conv=sync` pad with them. Any other trailing data could be rows that were appended as
    /// text, so it is an error.
    fn next_member(self, mut input: Compressed) -> io::Result<Option<Member>> {
        match (self, skip_zeros(&mut input)?) {
            (_, None) => Ok(None),
            (Self::Gzip, Some(0x1f)) | (Self::Zstd, Some(0x28 | 0x50..=0x5f)) => {
                self.open(input).map(Some)
            }
            (_, Some(_)) => Err(io::Error::other(format!(
                "other data follows the end of the {} archive",
                self.name()
            ))),
        }
    }

    /// Rewords a decoder's own errors for users. I/O errors pass through unchanged.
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

/// Returns the first byte that is not zero, and leaves it unread.
fn skip_zeros(input: &mut Compressed) -> io::Result<Option<u8>> {
    loop {
        let buffered = input.fill_buf()?;
        match buffered.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(buffered.first().copied()),
            zeros => input.consume(zeros),
        }
    }
}
