//! Files of vertex weights: rows of a vertex and its weight.

use std::path::Path;

use pregion_tables::{Encoding, InputError, TableOptions, quoted};

use super::columns::{VERTEX, VERTEX_WEIGHT};
use super::vertex_table;
use super::weights::checked_weight;
use crate::ids::{Ids, checked_id};

/// Reads rows of a vertex and its weight. A vertex with no row weighs 0.
pub fn read_vertex_weights(
    path: &Path,
    encoding: Option<Encoding>,
    ids: &Ids,
) -> Result<Vec<f64>, InputError> {
    let mut options = TableOptions::default();
    options.encoding = encoding;
    let mut table = vertex_table::open(path, &options, &[VERTEX, VERTEX_WEIGHT])?;
    let mut weights = vec![None; ids.len()];
    table.for_each(|row| {
        let id = checked_id(row.field(0)?)?;
        let Some(vertex) = ids.find(id) else {
            return Err(format!("the graph has no vertex {}", quoted(id)));
        };
        let weight = checked_weight(row.number(1)?)?;
        if let Some(earlier) = weights[vertex].replace(weight)
            && earlier != weight
        {
            return Err(format!("the vertex {} already weighs {earlier}", quoted(id)));
        }
        Ok(())
    })?;
    Ok(weights.into_iter().map(Option::unwrap_or_default).collect())
}
