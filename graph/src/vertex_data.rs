use std::path::Path;

use pregion_tables::{Column, Encoding, InputError, Schema, Table, TableOptions, quoted};

use crate::Ids;
use crate::read::keys::checked_id;
use crate::read::{VERTEX, checked_weight};

/// A list of numbers for each vertex, which goes wherever the vertex goes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct VertexData {
    pub(crate) values: Vec<f64>,
    pub(crate) ends: Vec<u64>,
}

impl VertexData {
    /// Adds the next vertex's list.
    pub fn push(&mut self, values: impl IntoIterator<Item = f64>) {
        self.values.extend(values);
        self.ends.push(self.values.len() as u64);
    }

    /// A vertex's list, which is empty if it was given none.
    pub fn get(&self, vertex: usize) -> &[f64] {
        let Some(&end) = self.ends.get(vertex) else { return &[] };
        let start = vertex.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.values[start as usize..end as usize]
    }

    /// The lists of these vertices, in turn.
    pub(crate) fn of(&self, vertices: &[u32]) -> Self {
        let mut data = Self::default();
        if !self.ends.is_empty() {
            vertices
                .iter()
                .for_each(|&vertex| data.push(self.get(vertex as usize).iter().copied()));
        }
        data
    }
}

/// Reads rows of a vertex and its weight. A vertex with no row weighs 0.
pub fn read_vertex_weights(
    path: &Path,
    encoding: Option<Encoding>,
    ids: &Ids,
) -> Result<Vec<f64>, InputError> {
    let mut options = TableOptions::default();
    options.encoding = encoding;
    let columns = &[VERTEX, Column { names: &["weight", "score", "prior"], required: true }];
    let mut weights = vec![None; ids.len()];
    Table::open(path, Schema { columns, ragged: false, has_flags: false }, &options)?.for_each(
        |row| {
            let id = checked_id(row.field(0)?)?;
            let vertex =
                ids.find(id).ok_or_else(|| format!("the graph has no vertex {}", quoted(id)))?;
            let weight = checked_weight(row.number(1)?)?;
            match weights[vertex].replace(weight) {
                Some(earlier) if earlier != weight => {
                    Err(format!("the vertex {} already weighs {earlier}", quoted(id)))
                }
                _ => Ok(()),
            }
        },
    )?;
    Ok(weights.into_iter().map(Option::unwrap_or_default).collect())
}
