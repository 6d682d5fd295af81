use std::collections::HashMap;

use pregion_common::Error;

use crate::program::{Column, ColumnKind};

/// A job's result: a row of values for each vertex, in the order of their ids.
#[derive(Debug, Clone, PartialEq)]
pub struct Scores {
    columns: Vec<Column>,
    values: Vec<f64>,
}

impl Scores {
    /// `values` holds one row after another.
    pub fn new(columns: Vec<Column>, values: Vec<f64>) -> Self {
        Self { columns, values }
    }

    /// From rows as a program outputs them. Each column is finished as its [kind](ColumnKind) says.
    #[doc(hidden)]
    pub fn from_raw_rows(columns: Vec<Column>, mut values: Vec<f64>) -> Result<Self, Error> {
        for (position, column) in columns.iter().enumerate() {
            let cells = || values.iter().skip(position).step_by(columns.len());
            let total: f64 = cells().sum();
            let cannot_normalise = column.kind == ColumnKind::Share && !total.is_finite();
            if cannot_normalise || cells().any(|value| value.is_nan()) {
                let name = &column.name;
                let cause = format!("the column {name} overflowed; try fewer iterations");
                return Err(Error::System(cause));
            }
            let cells = values.iter_mut().skip(position).step_by(columns.len());
            match column.kind {
                ColumnKind::Share if total > 0.0 => cells.for_each(|value| *value /= total),
                ColumnKind::Group => label_by_first_vertex(cells),
                _ => {}
            }
        }
        Ok(Self { columns, values })
    }

    /// The columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// One vertex's values.
    pub fn row(&self, vertex: usize) -> &[f64] {
        &self.values[vertex * self.columns.len()..][..self.columns.len()]
    }

    /// One column's values.
    pub fn column(&self, column: usize) -> Vec<f64> {
        self.values.chunks_exact(self.columns.len()).map(|row| row[column]).collect()
    }
}

/// A program's labels depend on the placement, and these do not.
fn label_by_first_vertex<'a>(labels: impl Iterator<Item = &'a mut f64>) {
    let mut first_vertices = HashMap::new();
    for (vertex, label) in labels.enumerate() {
        *label = *first_vertices.entry(label.to_bits()).or_insert(vertex as f64);
    }
}
