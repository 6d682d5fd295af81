//! The random graph that every file holds.

use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;

use rand::{Rng, SeedableRng};

const EDGES_PER_VERTEX: u64 = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Ids {
    Numbers,
    Text,
}

#[derive(Clone, Copy)]
pub struct Input {
    pub edges: u64,
    pub ids: Ids,
}

impl Ids {
    pub fn name(self) -> &'static str {
        match self {
            Self::Numbers => "numbers",
            Self::Text => "text",
        }
    }
}

impl Input {
    pub fn vertex_count(self) -> u64 {
        self.edges / EDGES_PER_VERTEX
    }

    pub fn vertices(self) -> RangeInclusive<u64> {
        1..=self.vertex_count()
    }

    pub fn id(self, vertex: u64) -> String {
        match self.ids {
            Ids::Numbers => vertex.to_string(),
            Ids::Text => format!("user-{vertex}"),
        }
    }

    /// Evenly random ends, which is the worst case for caches.
    pub fn ends(self) -> impl Iterator<Item = (u64, u64)> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut vertex = move || 1 + random.next_u64() % self.vertex_count();
        (0..self.edges).map(move |_| (vertex(), vertex()))
    }

    /// Writes a `row` for the ends of each edge, between a `head` and a `tail`.
    pub fn write(
        self,
        out: impl Write,
        [head, tail]: [&str; 2],
        row: impl Fn(u64, u64) -> String,
    ) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        out.write_all(head.as_bytes())?;
        self.ends()
            .try_for_each(|(source, target)| out.write_all(row(source, target).as_bytes()))?;
        out.write_all(tail.as_bytes())?;
        out.flush()
    }
}
