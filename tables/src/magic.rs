//! Tells a file's kind from its first bytes. Its name plays no part.

use crate::compression::Codec;

/// How many bytes [`Kind::of`] needs: one tar header.
pub(crate) const START_BYTES: usize = 512;

pub(crate) enum Kind {
    Compressed(Codec),
    Zip,
    Tar,
    Parquet,
    Unread(UnreadFormat),
    Text,
}

/// A format that is recognised only to tell the user what to do with it.
#[derive(Clone, Copy)]
pub(crate) struct UnreadFormat {
    pub name: &'static str,
    pub advice: &'static str,
}

impl UnreadFormat {
    pub fn cause(self) -> String {
        format!("it is {}, which is not supported; {}", self.name, self.advice)
    }
}

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export the table as CSV or Parquet";
pub(crate) const SAVE_AS_XLSX: &str = "save it as .xlsx or CSV";
pub(crate) const COPY_TABLE: &str = "copy its table to a CSV file";

/// The magic numbers of a format, its name, and what to do.
const UNREAD: &[(&[&[u8]], &str, &str)] = &[
    (&[b"7z\xbc\xaf\x27\x1c"], "a 7z archive", UNPACK),
    (&[b"Rar!\x1a\x07"], "a RAR archive", UNPACK),
    (&[b"PK\x07\x08"], "part of a split zip archive", UNPACK),
    (&[b"\x04\x22\x4d\x18", b"\x02\x21\x4c\x18"], "an LZ4 file", UNPACK),
    (&[b"\xff\x06\0\0sNaPpY"], "a Snappy file", UNPACK),
    (&[b"\x89LZO\0"], "an lzop file", UNPACK),
    (&[b"LZIP\x01"], "an lzip file", UNPACK),
    (&[b"\x5d\0\0"], "an LZMA file", UNPACK),
    (&[b"\x1f\x9d"], "a .Z file of Unix compress", UNPACK),
    (&[b"ARROW1", b"FEA1", b"\xff\xff\xff\xff"], "an Arrow or Feather file", EXPORT),
    (&[b"ORC"], "an ORC file", EXPORT),
    (&[b"Obj\x01"], "an Avro file", EXPORT),
    (&[b"PARE"], "an encrypted Parquet file", "export it without encryption"),
    (&[b"SQLite format 3\0"], "an SQLite database", EXPORT),
    (&[b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"], "a Python pickle", EXPORT),
    (&[b"\x93NUMPY"], "a NumPy array", EXPORT),
    (&[b"X\n\0\0\0", b"RDX2\n", b"RDX3\n"], "an RDS or RData file of R", EXPORT),
    (&[b"\x89HDF\r\n\x1a\n"], "an HDF5 file", EXPORT),
    (&[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"], "a MATLAB file", EXPORT),
    (&[b"<stata_dta>"], "a Stata file", EXPORT),
    (&[b"$FL2", b"$FL3"], "an SPSS file", EXPORT),
    (&[b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60"], "a SAS file", EXPORT),
    (&[b"\xe2\x9b\xbe gt"], "a graph-tool file", "save it as GraphML"),
    (
        &[b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"],
        "an .xls workbook, or another old or encrypted Office file",
        "save it as .xlsx with no password, or as CSV",
    ),
    (&[b"\x89PNG\r\n", b"\xff\xd8\xff"], "an image", "name a table"),
];

impl Kind {
    pub fn of(start: &[u8]) -> Self {
        // A tar file starts with a member's name, which could look like any magic number.
        if is_tar_header(start) {
            return Self::Tar;
        }
        if let Some(codec) = Codec::of(start) {
            return Self::Compressed(codec);
        }
        match start {
            // The second is an archive with no members.
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            // A Thrift structure follows, whose control bytes tell it from the gene PAR1.
            [b'P', b'A', b'R', b'1', rest @ ..] if is_binary(&rest[..rest.len().min(4)]) => {
                Self::Parquet
            }
            _ => unread_format(start).map_or(Self::Text, Self::Unread),
        }
    }
}

fn unread_format(start: &[u8]) -> Option<UnreadFormat> {
    if let [b'%', b'P', b'D', b'F', b'-', b'1' | b'2', b'.', ..] = start {
        return Some(UnreadFormat { name: "a PDF file", advice: COPY_TABLE });
    }
    // An id such as ORC1 starts like a magic number too.
    if !is_binary(start) {
        return None;
    }
    if start.get(8..13) == Some(b"DUCK\x40") {
        return Some(UnreadFormat { name: "a DuckDB database", advice: EXPORT });
    }
    let is_match = |magics: &[&[u8]]| magics.iter().any(|magic| start.starts_with(magic));
    let &(_, name, advice) = UNREAD.iter().find(|(magics, ..)| is_match(magics))?;
    Some(UnreadFormat { name, advice })
}

fn is_binary(bytes: &[u8]) -> bool {
    // DOS ends a text file with 0x1a.
    bytes.iter().any(|&byte| byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != 0x1a)
}

/// The oldest tar format has no magic number, but all have a checksum and pad with zeros.
fn is_tar_header(start: &[u8]) -> bool {
    if start.len() != START_BYTES || !start.contains(&0) {
        return false;
    }
    let stated = tar::Header::from_byte_slice(start);
    let mut computed = stated.clone();
    computed.set_cksum();
    stated.cksum().is_ok_and(|sum| computed.cksum().is_ok_and(|computed| computed == sum))
}
