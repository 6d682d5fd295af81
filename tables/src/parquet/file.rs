//! Lets the `parquet` crate read a file, a member of an archive or a kept stream alike.

use std::io::{BufReader, Read};

use bytes::Bytes;
use parquet::errors::Result;
use parquet::file::reader::{ChunkReader, Length};

use crate::seekable::Seekable;

impl Length for Seekable {
    fn len(&self) -> u64 {
        self.length()
    }
}

impl ChunkReader for Seekable {
    type T = BufReader<Seekable>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(BufReader::new(self.slice(start..self.length())?))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        // The range is checked before anything is allocated for it.
        let mut range = self.slice(start..start.saturating_add(length as u64))?;
        let mut bytes = vec![0; length];
        range.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}
