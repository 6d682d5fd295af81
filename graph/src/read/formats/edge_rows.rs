//! Turns a table's rows into edges, once its columns are known.

use std::slice::ChunksExact;

use pregion_tables::detection::BlockRows;
use pregion_tables::{InputError, Row, Table};

use super::gephi::TypeColumn;
use crate::edge::{Edge, Weight};
use crate::graph::Graph;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::{Chunk, count_edges};
use crate::read::chunk_writer::ChunkWriter;
use crate::read::id_space::EndSpaces;
use crate::read::id_table::BATCH_SIZE;
use crate::read::keys::Key;
use crate::read::missing::MissingValues;
use crate::read::options::Rows;

// The columns of the schema.
pub(super) const SOURCE_COLUMN: usize = 0;
pub(super) const TARGET_COLUMN: usize = 1;
pub(super) const WEIGHT_COLUMN: usize = 2;

pub(super) struct EdgeReader {
    pub rows: Rows,
    pub missing: MissingValues,
    pub type_column: Option<TypeColumn>,
    pub declared_edges: Option<usize>,
}

impl EdgeReader {
    /// Returns the graph, and how many edges the rows gave before repeats were merged.
    pub fn read<W: Weight>(
        &self,
        table: &mut Table,
        mut builder: GraphBuilder,
    ) -> Result<(Graph, usize), InputError> {
        let spaces = builder.spaces();
        let layout = self.numeric_layout::<W>(table);
        let chunks = table.map_blocks(|rows| {
            let from_numbers = layout.and_then(|layout| {
                rows.as_whole_numbers(|numbers| layout.read_chunk::<W>(numbers, spaces))
            });
            if let Some(chunk) = from_numbers {
                return Ok(chunk);
            }
            // Only a second reading, with one id at a time, can name the line of an error.
            self.read_block(rows, spaces, BATCH_SIZE).or_else(|_| self.read_block(rows, spaces, 1))
        })?;
        builder.notes.extend(table.notes());
        let dropped: usize = chunks.iter().map(|chunk| chunk.dropped).sum();
        if dropped > 0 {
            builder.notes.push(format!("dropped {dropped} row(s) with a missing value"));
        }

        // People cut such files down on purpose and keep the comments, so this is no error.
        let found = count_edges(&chunks);
        if let Some(declared) = self.declared_edges
            && declared != found
        {
            builder.notes.push(format!("a comment promises {declared} edges, but {found} follow"));
        }
        Ok((builder.finish(chunks)?, found))
    }

    fn read_block<W: Weight>(
        &self,
        rows: &mut BlockRows,
        spaces: EndSpaces,
        batch_size: usize,
    ) -> Result<Chunk<W>, InputError> {
        let mut writer = ChunkWriter::new(spaces, batch_size);
        rows.for_each(|row| match self.rows {
            Rows::Adjacency => self.add_neighbours(&mut writer, row, spaces),
            _ => self.add_edge(&mut writer, row, spaces),
        })?;
        writer.finish().map_err(|cause| rows.error(cause))
    }

    /// `None` if rows hold more than an edge's numbers, which rules out the fast path.
    fn numeric_layout<W: Weight>(&self, table: &Table) -> Option<NumericLayout> {
        if self.rows == Rows::Adjacency || self.type_column.is_some() {
            return None;
        }
        let source = table.position(SOURCE_COLUMN)?;
        let target = table.position(TARGET_COLUMN)?;
        let weight = if W::IS_STORED { table.position(WEIGHT_COLUMN)? } else { source };
        Some(NumericLayout { source, target, weight })
    }

    #[inline]
    fn add_edge<W: Weight>(
        &self,
        writer: &mut ChunkWriter<W>,
        row: &Row,
        spaces: EndSpaces,
    ) -> Result<(), String> {
        let source = self.missing.id(row, SOURCE_COLUMN, spaces.sources)?;
        let target = self.missing.id(row, TARGET_COLUMN, spaces.targets)?;
        let lacks_weight = W::IS_STORED && self.missing.drops(row.optional(WEIGHT_COLUMN));
        let (Some(source), Some(target), false) = (source, target, lacks_weight) else {
            let chunk = &mut writer.chunk;
            chunk.declared_sources.extend(source.map(|id| spaces.sources.key(id)).transpose()?);
            chunk.declared_targets.extend(target.map(|id| spaces.targets.key(id)).transpose()?);
            chunk.dropped += 1;
            return Ok(());
        };
        let weight = if W::IS_STORED {
            self.rows.checked_value(self.missing.number(row, WEIGHT_COLUMN)?)?
        } else {
            1.0
        };
        let is_undirected = match self.type_column {
            Some(column) => column.is_undirected(row)?,
            None => false,
        };
        writer.push([source, target], weight, is_undirected)
    }

    /// Writers pad short rows with missing values, so only a missing vertex counts as a dropped row.
    fn add_neighbours<W: Weight>(
        &self,
        writer: &mut ChunkWriter<W>,
        row: &Row,
        spaces: EndSpaces,
    ) -> Result<(), String> {
        let Some(source) = self.missing.id(row, SOURCE_COLUMN, spaces.sources)? else {
            writer.chunk.dropped += 1;
            return Ok(());
        };
        let source = spaces.sources.key(source)?;
        writer.chunk.declared_sources.push(source);
        for neighbour in row.fields().skip(1).filter(|field| !field.is_empty()) {
            if self.missing.keeps(row, neighbour, spaces.targets)? {
                writer.push_from(source, neighbour, 1.0, false)?;
            }
        }
        Ok(())
    }
}

/// The positions of an edge's fields in a row of whole numbers.
#[derive(Clone, Copy)]
struct NumericLayout {
    source: usize,
    target: usize,
    /// Any position in the row, if weights are not stored.
    weight: usize,
}

impl NumericLayout {
    /// The fast path: small whole numbers are their own keys, and are valid weights and ratings.
    /// Returns `None` for a vertex that is not listed, so that the slow path can name its line.
    fn read_chunk<W: Weight>(self, rows: ChunksExact<u32>, spaces: EndSpaces) -> Option<Chunk<W>> {
        let edges: Vec<_> = rows
            .map(|row| Edge {
                source: row[self.source],
                target: row[self.target],
                weight: W::new(row[self.weight].into()),
            })
            .collect();
        let is_allowed = |edge: &Edge<W>| {
            spaces.sources.allows(Key(edge.source)) && spaces.targets.allows(Key(edge.target))
        };
        if spaces.sources.listed.is_some() && !edges.iter().all(is_allowed) {
            return None;
        }
        Some(Chunk { edges, ..Chunk::default() })
    }
}
