//! What DIMACS and METIS share: one set of vertices, numbered from 1 to a declared count.

use pregion_tables::{InputError, TextStream};

use super::format::Format;
use crate::edge::Weight;
use crate::graph::Graph;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::{Chunk, count_edges, open_chunk};
use crate::read::keys::Key;
use crate::read::options::ReadOptions;

pub(super) struct NumberedGraph<'a> {
    pub builder: GraphBuilder<'a>,
    options: &'a ReadOptions,
    chunks: Vec<Chunk<f64>>,
}

impl<'a> NumberedGraph<'a> {
    pub fn new(
        format: &Format,
        stream: &TextStream,
        options: &'a ReadOptions,
    ) -> Result<Self, InputError> {
        if options.wants_sides() {
            let cause =
                format!("a {} file has one set of vertices, not users and items", format.title);
            return Err(InputError::in_file(stream.path(), cause));
        }
        let mut builder = GraphBuilder::new(stream.path(), options, false, None)?;
        builder.notes.splice(..0, stream.notes());
        Ok(Self { builder, options, chunks: Vec::new() })
    }

    pub fn add_edge(&mut self, source: u32, target: u32, weight: f64) -> Result<(), String> {
        let space = self.builder.spaces().sources;
        let (source, target) = (space.key_of_number(source)?, space.key_of_number(target)?);
        open_chunk(&mut self.chunks).push(source, target, weight, false);
        Ok(())
    }

    pub fn edge_count(&self) -> usize {
        count_edges(&self.chunks)
    }

    pub fn finish(mut self, vertices: u32, has_weights: bool) -> Result<Graph, InputError> {
        if has_weights && self.options.rows.wants_weights() {
            return finish(self.builder, self.chunks, vertices);
        }
        if has_weights {
            self.builder.notes.push("ignored the edges' weights".to_owned());
        }
        let mut unweighted = Vec::<Chunk<()>>::new();
        for edge in self.chunks.into_iter().flat_map(|chunk| chunk.edges) {
            open_chunk(&mut unweighted).push(
                Key(edge.source),
                Key(edge.target),
                edge.weight,
                false,
            );
        }
        finish(self.builder, unweighted, vertices)
    }
}

fn finish<W: Weight>(
    builder: GraphBuilder,
    mut chunks: Vec<Chunk<W>>,
    vertices: u32,
) -> Result<Graph, InputError> {
    let declared = builder.declare_vertices(1..vertices + 1, 0..0, count_edges(&chunks))?;
    chunks.push(declared);
    builder.finish(chunks)
}
