//! A shard on disk: a magic, a version, little-endian arrays that each follow their length, and a
//! BLAKE3 hash of all that.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use bytemuck::Pod;
use pregion_dc_config::{Duplicates, RegionId};
use rayon::prelude::*;

use super::{Border, Crossing, Shard};
use crate::adjacency::Adjacency;
use crate::ids::Ids;
use crate::vertex_data::VertexData;

const MAGIC: [u8; 8] = *b"PRGSHARD";
/// Version 2 adds [`MIXED`], and version 3 the rule for repeated edges. A shard is written in the
/// lowest version that can hold it, so one that was opened keeps its hash.
const VERSION: u32 = 3;

// The values of the byte that gives the edges' direction.
const DIRECTED: u8 = 0;
const UNDIRECTED: u8 = 1;
const MIXED: u8 = 2;

const _: () = assert!(cfg!(target_endian = "little"), "arrays are stored as they lie in memory");

/// Why a stored shard could not be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShardError {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is something else.
    #[error("not a shard file")]
    NotAShard,
    /// A later release wrote it.
    #[error("shard format {0}, but this release reads up to {VERSION}")]
    Version(u32),
    /// It is cut short, altered or inconsistent.
    #[error("the shard is damaged")]
    Damaged,
}

impl Shard {
    /// Writes the shard to a file.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        self.encode(&mut BufWriter::new(File::create(path)?))?;
        Ok(())
    }

    /// Writes the shard as a file would hold it, and returns the hash at its end.
    pub fn encode(&self, out: &mut dyn Write) -> io::Result<[u8; 32]> {
        let (lowest_version, direction) = if self.undirected {
            (1, UNDIRECTED)
        } else if self.mixed_direction {
            (2, MIXED)
        } else {
            (1, DIRECTED)
        };
        let version = if self.duplicates.is_some() { VERSION } else { lowest_version };
        let mut out = HashingWriter { out, hasher: blake3::Hasher::new() };
        out.value(MAGIC)?;
        out.value::<u32>(version)?;
        let weighted = u8::from(self.local.is_weighted());
        out.value([self.region.0, self.borders.len() as u8, direction, weighted])?;
        if let Some(rule) = self.duplicates {
            out.value(rule.code())?;
        }
        out.array(self.ids.text.as_bytes())?;
        out.array(&self.ids.ends)?;
        out.array(&self.data.values)?;
        out.array(&self.data.ends)?;
        out.adjacency(&self.local)?;
        for border in &self.borders {
            out.value(border.peer.0)?;
            out.crossing(&border.outgoing)?;
            out.crossing(&border.incoming)?;
        }
        out.finish()
    }

    /// Reads a shard from a file, and checks it.
    pub fn open(path: &Path) -> Result<Self, ShardError> {
        let file = File::open(path)?;
        Self::decode(file.metadata()?.len(), BufReader::new(file))
    }

    /// Reads a shard of `length` bytes, and checks it.
    pub fn decode(length: u64, source: impl Read) -> Result<Self, ShardError> {
        let mut input = HashingReader { source, bytes_left: length, hasher: blake3::Hasher::new() };
        if input.value().ok() != Some(MAGIC) {
            return Err(ShardError::NotAShard);
        }
        let version = input.value()?;
        if !(1..=VERSION).contains(&version) {
            return Err(ShardError::Version(version));
        }
        let [region, border_count, direction, weighted] = input.value::<[u8; 4]>()?;
        let weighted = weighted != 0;
        let duplicates = match version {
            1 | 2 => None,
            _ => Some(Duplicates::from_code(input.value()?).ok_or(ShardError::Damaged)?),
        };
        let text = String::from_utf8(input.array()?).map_err(|_| ShardError::Damaged)?;
        let ids = Ids { text, ends: input.array()? };
        let data = VertexData { values: input.array()?, ends: input.array()? };
        let local = input.adjacency(weighted)?;
        let mut borders = Vec::new();
        for _ in 0..border_count {
            let peer = RegionId(input.value()?);
            let outgoing = input.crossing(weighted)?;
            let incoming = input.crossing(weighted)?;
            borders.push(Border { peer, outgoing, incoming });
        }
        let shard = Self {
            region: RegionId(region),
            undirected: direction == UNDIRECTED,
            mixed_direction: direction == MIXED,
            duplicates,
            ids,
            data,
            local,
            borders,
        };
        let hash = input.hasher.finalize();
        let is_whole =
            hash == input.value::<[u8; 32]>()? && input.bytes_left == 0 && direction <= MIXED;
        if is_whole && shard.is_consistent() { Ok(shard) } else { Err(ShardError::Damaged) }
    }

    /// Whether every index is in range, so that no later step can go out of bounds.
    fn is_consistent(&self) -> bool {
        let vertices = self.ids.len();
        let ids_fit = self.ids.ends.is_sorted()
            && self.ids.ends.iter().all(|&end| self.ids.text.is_char_boundary(end as usize));
        let data_fits = self.data.ends.is_sorted()
            && self.data.ends.last().is_none_or(|&end| end <= self.data.values.len() as u64);
        let border_fits = |Border { outgoing, incoming, .. }: &Border| {
            is_valid_crossing(outgoing, vertices)
                && is_valid_crossing(incoming, vertices)
                && outgoing.own_ends.len() == outgoing.sources as usize
                && incoming.own_ends.len() == incoming.edges.row_count()
        };
        ids_fit
            && data_fits
            && is_valid_csr(&self.local, vertices)
            && self.local.row_count() == vertices
            && self.borders.iter().all(border_fits)
    }
}

fn is_valid_crossing(crossing: &Crossing, own_vertices: usize) -> bool {
    is_valid_csr(&crossing.edges, crossing.sources as usize)
        && crossing.sources as usize <= crossing.edges.edge_count()
        && crossing.own_ends.is_sorted_by(|a, b| a < b)
        && all_below(&crossing.own_ends, own_vertices)
}

fn is_valid_csr(edges: &Adjacency, columns: usize) -> bool {
    edges.offsets.first() == Some(&0)
        && edges.offsets.is_sorted()
        && edges.offsets.last() == Some(&(edges.edge_count() as u64))
        && edges.weights.as_ref().is_none_or(|weights| weights.len() == edges.edge_count())
        && all_below(&edges.neighbours, columns)
}

fn all_below(values: &[u32], bound: usize) -> bool {
    let bound = bound.try_into().unwrap_or(u32::MAX);
    // With no early exit within a chunk, this compiles to vector code.
    let chunk_fits = |chunk: &[u32]| chunk.iter().fold(true, |fits, &value| fits & (value < bound));
    values.par_chunks(1 << 18).all(chunk_fits)
}

fn update_hash(hasher: &mut blake3::Hasher, bytes: &[u8]) {
    const MIN_PARALLEL_BYTES: usize = 1 << 20;
    if bytes.len() < MIN_PARALLEL_BYTES {
        hasher.update(bytes);
    } else {
        hasher.update_rayon(bytes);
    }
}

struct HashingWriter<'a> {
    out: &'a mut dyn Write,
    hasher: blake3::Hasher,
}

impl HashingWriter<'_> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        update_hash(&mut self.hasher, bytes);
        self.out.write_all(bytes)
    }

    /// Writes the hash of all that came before, and returns it.
    fn finish(self) -> io::Result<[u8; 32]> {
        let hash: [u8; 32] = self.hasher.finalize().into();
        self.out.write_all(&hash)?;
        self.out.flush()?;
        Ok(hash)
    }

    fn value<T: Pod>(&mut self, value: T) -> io::Result<()> {
        self.bytes(bytemuck::bytes_of(&value))
    }

    fn array<T: Pod>(&mut self, values: &[T]) -> io::Result<()> {
        self.value(values.len() as u64)?;
        self.bytes(bytemuck::cast_slice(values))
    }

    fn adjacency(&mut self, edges: &Adjacency) -> io::Result<()> {
        self.array(&edges.offsets)?;
        self.array(&edges.neighbours)?;
        if let Some(weights) = &edges.weights {
            self.array(weights)?;
        }
        Ok(())
    }

    fn crossing(&mut self, crossing: &Crossing) -> io::Result<()> {
        self.adjacency(&crossing.edges)?;
        self.value(crossing.sources)?;
        self.array(&crossing.own_ends)?;
        self.value(crossing.digest)
    }
}

struct HashingReader<R> {
    source: R,
    bytes_left: u64,
    hasher: blake3::Hasher,
}

impl<R: Read> HashingReader<R> {
    /// Reads `count` values. The file's length bounds the allocation, whatever it claims.
    fn values<T: Pod>(&mut self, count: u64) -> Result<Vec<T>, ShardError> {
        let bytes = count.saturating_mul(size_of::<T>() as u64);
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or(ShardError::Damaged)?;
        let mut values = bytemuck::zeroed_vec(count as usize);
        self.source.read_exact(bytemuck::cast_slice_mut(&mut values))?;
        update_hash(&mut self.hasher, bytemuck::cast_slice(&values));
        Ok(values)
    }

    fn value<T: Pod>(&mut self) -> Result<T, ShardError> {
        Ok(self.values(1)?[0])
    }

    fn array<T: Pod>(&mut self) -> Result<Vec<T>, ShardError> {
        let count = self.value()?;
        self.values(count)
    }

    fn adjacency(&mut self, weighted: bool) -> Result<Adjacency, ShardError> {
        let offsets = self.array()?;
        let neighbours = self.array()?;
        let weights = if weighted { Some(self.array()?) } else { None };
        Ok(Adjacency { offsets, neighbours, weights })
    }

    fn crossing(&mut self, weighted: bool) -> Result<Crossing, ShardError> {
        let edges = self.adjacency(weighted)?;
        let sources = self.value()?;
        let own_ends = self.array()?;
        let digest = self.value()?;
        Ok(Crossing { edges, sources, own_ends, digest })
    }
}
