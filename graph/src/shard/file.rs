//! A shard on disk: a magic, a version, little-endian arrays that each follow their length, and a
//! BLAKE3 hash of all that.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use bytemuck::Pod;
use pregion_dc_config::RegionId;
use rayon::prelude::*;

use super::{Border, Crossing, Shard};
use crate::{Adjacency, Ids, VertexData};

const MAGIC: [u8; 8] = *b"PRGSHARD";
/// Version 2 adds [`MIXED`]. Any other shard is still written as version 1.
const VERSION: u32 = 2;
/// The direction's byte is otherwise 0 for directed edges, and 1 for undirected ones.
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
        self.encode(&mut BufWriter::new(File::create(path)?)).map(drop)
    }

    /// Writes the shard as a file would hold it, and returns the hash at its end.
    pub fn encode(&self, out: &mut dyn Write) -> io::Result<[u8; 32]> {
        let mut out = Writer(out, blake3::Hasher::new());
        out.value(MAGIC)?;
        let (version, direction) = match self.mixed_direction && !self.undirected {
            true => (VERSION, MIXED),
            false => (1, u8::from(self.undirected)),
        };
        out.value(version)?;
        let weighted = u8::from(self.local.is_weighted());
        out.value([self.region.0, self.borders.len() as u8, direction, weighted])?;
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
        let hash = out.1.finalize().into();
        out.value(hash)?;
        out.0.flush().map(|()| hash)
    }

    /// Reads a shard from a file, and checks it.
    pub fn open(path: &Path) -> Result<Self, ShardError> {
        let file = File::open(path)?;
        Self::decode(file.metadata()?.len(), BufReader::new(file))
    }

    /// Reads a shard of `length` bytes, and checks it.
    pub fn decode(length: u64, source: impl Read) -> Result<Self, ShardError> {
        let mut input = Reader { source, left: length, hasher: blake3::Hasher::new() };
        if input.value().ok() != Some(MAGIC) {
            return Err(ShardError::NotAShard);
        }
        match input.value()? {
            1..=VERSION => {}
            other => return Err(ShardError::Version(other)),
        }
        let [region, border_count, direction, weighted] = input.value::<[u8; 4]>()?;
        let text = String::from_utf8(input.array()?).map_err(|_| ShardError::Damaged)?;
        let ids = Ids { text, ends: input.array()? };
        let data = VertexData { values: input.array()?, ends: input.array()? };
        let local = input.adjacency(weighted != 0)?;
        let mut borders = Vec::new();
        for _ in 0..border_count {
            let peer = RegionId(input.value()?);
            let outgoing = input.crossing(weighted != 0)?;
            borders.push(Border { peer, outgoing, incoming: input.crossing(weighted != 0)? });
        }
        let shard = Self {
            region: RegionId(region),
            undirected: direction == 1,
            mixed_direction: direction == MIXED,
            ids,
            data,
            local,
            borders,
        };
        let hash = input.hasher.finalize();
        let is_whole = hash == input.value::<[u8; 32]>()? && input.left == 0 && direction <= MIXED;
        if is_whole && shard.is_consistent() { Ok(shard) } else { Err(ShardError::Damaged) }
    }

    /// Whether every index is in range, so that no later step can go out of bounds.
    fn is_consistent(&self) -> bool {
        let own = self.ids.len();
        let all_below = |values: &[u32], bound: usize| {
            let bound = bound.try_into().unwrap_or(u32::MAX);
            // With no early exit this compiles to vector code.
            values
                .par_chunks(1 << 18)
                .all(|chunk| chunk.iter().fold(true, |fits, &value| fits & (value < bound)))
        };
        let rows_fit = |edges: &Adjacency, columns: usize| {
            edges.offsets.first() == Some(&0)
                && edges.offsets.is_sorted()
                && edges.offsets.last() == Some(&(edges.edge_count() as u64))
                && edges.weights.as_ref().is_none_or(|all| all.len() == edges.edge_count())
                && all_below(&edges.neighbours, columns)
        };
        let crossing_fits = |crossing: &Crossing| {
            rows_fit(&crossing.edges, crossing.sources as usize)
                && crossing.sources as usize <= crossing.edges.edge_count()
                && crossing.own_ends.is_sorted_by(|a, b| a < b)
                && all_below(&crossing.own_ends, own)
        };
        self.ids.ends.is_sorted()
            && self.ids.ends.iter().all(|&end| self.ids.text.is_char_boundary(end as usize))
            && self.data.ends.is_sorted()
            && self.data.ends.last().is_none_or(|&end| end <= self.data.values.len() as u64)
            && rows_fit(&self.local, own)
            && self.local.row_count() == own
            && self.borders.iter().all(|Border { outgoing, incoming, .. }| {
                crossing_fits(outgoing)
                    && crossing_fits(incoming)
                    && outgoing.own_ends.len() == outgoing.sources as usize
                    && incoming.own_ends.len() == incoming.edges.row_count()
            })
    }
}

fn hash(hasher: &mut blake3::Hasher, bytes: &[u8]) {
    const WORTH_THREADS: usize = 1 << 20;
    if bytes.len() < WORTH_THREADS {
        hasher.update(bytes)
    } else {
        hasher.update_rayon(bytes)
    };
}

struct Writer<'a>(&'a mut dyn Write, blake3::Hasher);

impl Writer<'_> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        hash(&mut self.1, bytes);
        self.0.write_all(bytes)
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
        edges.weights.as_ref().map_or(Ok(()), |weights| self.array(weights))
    }

    fn crossing(&mut self, crossing: &Crossing) -> io::Result<()> {
        self.adjacency(&crossing.edges)?;
        self.value(crossing.sources)?;
        self.array(&crossing.own_ends)?;
        self.value(crossing.digest)
    }
}

struct Reader<R> {
    source: R,
    left: u64,
    hasher: blake3::Hasher,
}

impl<R: Read> Reader<R> {
    /// Reads `count` values. The file's length bounds the allocation, whatever it claims.
    fn values<T: Pod>(&mut self, count: u64) -> Result<Vec<T>, ShardError> {
        let bytes = count.saturating_mul(size_of::<T>() as u64);
        self.left = self.left.checked_sub(bytes).ok_or(ShardError::Damaged)?;
        let mut values = bytemuck::zeroed_vec(count as usize);
        self.source.read_exact(bytemuck::cast_slice_mut(&mut values))?;
        hash(&mut self.hasher, bytemuck::cast_slice(&values));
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
        let (offsets, neighbours) = (self.array()?, self.array()?);
        Ok(Adjacency { offsets, neighbours, weights: weighted.then(|| self.array()).transpose()? })
    }

    fn crossing(&mut self, weighted: bool) -> Result<Crossing, ShardError> {
        let (edges, sources) = (self.adjacency(weighted)?, self.value()?);
        Ok(Crossing { edges, sources, own_ends: self.array()?, digest: self.value()? })
    }
}
