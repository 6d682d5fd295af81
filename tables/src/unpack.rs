//! Takes the layers off one file, down to a table or to the members of an archive.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::archive::{self, Location, Member};
use crate::compression::Codec;
use crate::expansion::Meter;
use crate::magic::{self, Kind};
use crate::seekable::{Seekable, Spool};
use crate::source::{ByteStream, Content, Encoding, decode, refusal};
use crate::workbook::{self, Workbook};

/// How many archives and compressions may lie around a table. A `.tar.gz` is two.
const MAX_LAYERS: usize = 4;

pub(crate) enum Unpacked {
    Table(ByteStream, Content),
    Workbook(Box<Workbook>),
    Archive { members: Vec<Member>, layers: usize },
}

/// What all files of one input share.
pub(crate) struct Unpacker {
    meter: Meter,
    encoding: Option<Encoding>,
}

impl Unpacker {
    pub fn new(encoding: Option<Encoding>) -> Self {
        Self { meter: Meter::new(), encoding }
    }

    /// Opens a file that has `layers` around it already. If it is an archive, only the members on
    /// the path `wanted` are sure to be readable.
    pub fn open(
        &self,
        location: Location,
        mut layers: usize,
        wanted: &Path,
    ) -> io::Result<Unpacked> {
        let (mut stream, mut seekable) = self.open_bytes(location)?;
        let mut is_gzipped = false;
        loop {
            let start = peek(&mut stream)?;
            match Kind::of(&start) {
                Kind::Text => {
                    let (stream, content) = decode(&start, stream, self.encoding)?;
                    return Ok(Unpacked::Table(stream, content));
                }
                Kind::Parquet => return self.open_parquet(or_spool(seekable, stream)?),
                Kind::Unread(format) => return Err(refusal(format.cause())),
                Kind::Zip => return self.open_zip(or_spool(seekable, stream)?, layers, wanted),
                Kind::Tar => {
                    let layers = one_more(layers)?;
                    if is_gzipped {
                        self.meter.limit_as_deflated_archive();
                    }
                    let members = archive::list_tar(stream, seekable, wanted)?;
                    return Ok(Unpacked::Archive { members, layers });
                }
                Kind::Compressed(codec) => {
                    layers = one_more(layers)?;
                    is_gzipped = codec == Codec::Gzip;
                    seekable = None;
                    stream = Box::new(self.meter.unpacked(codec.decompress(stream)?));
                }
            }
        }
    }

    /// The bytes as a stream, and the same again for reading in any order, if that costs nothing.
    fn open_bytes(&self, location: Location) -> io::Result<(ByteStream, Option<Seekable>)> {
        let seekable = match location {
            Location::StandardInput => {
                return Ok((Box::new(self.meter.packed(io::stdin(), u64::MAX)), None));
            }
            Location::Disk(path) => {
                let file = File::open(path)?;
                let metadata = file.metadata()?;
                // Pipes, and the files of /proc, have a length of 0 whatever they hold.
                if !metadata.is_file() || metadata.len() == 0 {
                    return Ok((Box::new(self.meter.packed(file, u64::MAX)), None));
                }
                Seekable::new(self.meter.packed(file, metadata.len()), metadata.len())
            }
            Location::InTar(bytes) => bytes,
            Location::InZip(entry) => return Ok((entry.open(&self.meter)?, None)),
            Location::Nowhere(cause) => return Err(refusal(cause)),
        };
        Ok((Box::new(seekable.clone()), Some(seekable)))
    }

    fn open_zip(&self, file: Seekable, layers: usize, wanted: &Path) -> io::Result<Unpacked> {
        self.meter.limit_as_deflated_archive();
        let members = archive::list_zip(file.clone())?;
        if let Some(format) = workbook::other_document(&members) {
            return Err(refusal(format.cause()));
        }
        if workbook::is_workbook(&members) {
            return Ok(Unpacked::Workbook(Box::new(Workbook::open(members, &self.meter)?)));
        }
        archive::check_declared_sizes(&members, wanted, file.length(), &self.meter)?;
        Ok(Unpacked::Archive { members, layers: one_more(layers)? })
    }

    #[cfg(feature = "parquet")]
    fn open_parquet(&self, file: Seekable) -> io::Result<Unpacked> {
        let text = crate::parquet::ParquetText::open(file, &self.meter)?;
        Ok(Unpacked::Table(Box::new(text), Content::Parquet))
    }

    #[cfg(not(feature = "parquet"))]
    fn open_parquet(&self, _: Seekable) -> io::Result<Unpacked> {
        Err(refusal("it is Parquet, and this build lacks the `parquet` feature"))
    }
}

fn one_more(layers: usize) -> io::Result<usize> {
    if layers < MAX_LAYERS {
        return Ok(layers + 1);
    }
    Err(refusal(format!("it is packed past the limit of {MAX_LAYERS} layers; unpack it first")))
}

fn or_spool(seekable: Option<Seekable>, stream: ByteStream) -> io::Result<Seekable> {
    if let Some(seekable) = seekable {
        return Ok(seekable);
    }
    let mut spool = Spool::new();
    spool.append(stream)?;
    Ok(spool.finish())
}

/// The first bytes, with which the stream still begins.
fn peek(stream: &mut ByteStream) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(magic::START_BYTES);
    stream.by_ref().take(magic::START_BYTES as u64).read_to_end(&mut start)?;
    let rest = std::mem::replace(stream, Box::new(io::empty()));
    *stream = Box::new(Cursor::new(start.clone()).chain(rest));
    Ok(start)
}
