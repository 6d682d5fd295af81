//! A run's result for each vertex, and its CSV and Parquet forms.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;

use pregion_dc_config::{Region, Regions};
use pregion_engine::{Column, ColumnKind, Error, Outcome, Scores};
use pregion_graph::{Ids, Placement, Side, TextColumn};
use rayon::prelude::*;

use crate::accuracy;
use crate::output::csv::{push_number, push_text};
use crate::output::data_frame::{Cells, DataFrame};

const ROWS_PER_TASK: usize = 1 << 13;
const ROWS_IN_MEMORY: usize = 1 << 19;
const TYPICAL_ROW_BYTES: usize = 48;

/// A row for each vertex, in the order of ids: what `scores.csv` holds.
///
/// A `vertex` here is the number of a row. As with a slice, one past the end panics.
#[derive(Debug, Clone, PartialEq)]
pub struct ScoreTable {
    pub(super) ids: Ids,
    /// Whether the vertices are users and items, whose ids then start with their side.
    pub(super) has_sides: bool,
    regions: Regions,
    pub(crate) placement: Placement,
    pub(crate) values: Scores,
}

impl ScoreTable {
    pub(crate) fn new(
        ids: Ids,
        has_sides: bool,
        regions: &Regions,
        placement: Placement,
        values: Scores,
    ) -> Self {
        Self { ids, has_sides, regions: regions.clone(), placement, values }
    }

    /// The rows and ids that a cluster's master fetched.
    pub(crate) fn collected(
        outcome: &Outcome,
        has_sides: bool,
        regions: &Regions,
    ) -> Result<Self, Error> {
        let (ids, placement) = outcome.collected_vertices(regions)?;
        let values = outcome.scores(&placement)?;
        Ok(Self::new(ids, has_sides, regions, placement, values))
    }

    /// For results that stayed in their regions. Every program has a column, so only this has none.
    pub(crate) fn not_collected(regions: &Regions) -> Self {
        let values = Scores::new(Vec::new(), Vec::new());
        Self::new(Ids::default(), false, regions, Vec::new().into(), values)
    }

    /// False if the results stayed in a cluster's regions. The table then has no row or column.
    pub fn is_collected(&self) -> bool {
        !self.columns().is_empty()
    }

    /// How many vertices there are.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The algorithm's columns.
    pub fn columns(&self) -> &[Column] {
        self.values.columns()
    }

    /// Their values, by vertex and column.
    pub fn values(&self) -> &Scores {
        &self.values
    }

    /// A vertex's id, as the input had it.
    pub fn id(&self, vertex: usize) -> &str {
        self.side_and_id(vertex).1
    }

    /// Whether a vertex is a user or an item, in a graph that has those.
    pub fn side(&self, vertex: usize) -> Option<Side> {
        self.side_and_id(vertex).0
    }

    /// The region that holds a vertex.
    pub fn region(&self, vertex: usize) -> &Region {
        &self.regions[self.placement.regions()[vertex]]
    }

    /// A vertex's place, as the placement file has it, or else its region's name. It is empty for a
    /// vertex that a file of places gave none.
    pub fn place(&self, vertex: usize) -> &str {
        self.placement.places().map_or(&self.region(vertex).name, |places| places.get(vertex))
    }

    /// The heading and the text of each of a vertex's [labels](crate::Runner::labels).
    pub fn labels(&self, vertex: usize) -> impl Iterator<Item = (&str, &str)> {
        self.placement.labels().iter().map(move |labels| (labels.name(), labels.get(vertex)))
    }

    /// The values of the vertex with this id. A user's id is written `user:ID`, and an item's
    /// `item:ID`.
    pub fn get(&self, id: &str) -> Option<&[f64]> {
        self.ids.find(id).map(|vertex| self.values.row(vertex))
    }

    /// The ids and values of the `count` vertices that are highest in the first column, highest
    /// first. Ties go to the earlier id.
    pub fn top(&self, count: usize) -> Vec<(&str, f64)> {
        if self.is_empty() {
            return Vec::new();
        }
        let values = self.values.column(0);
        let vertices = accuracy::top(&values, count);
        vertices.into_iter().map(|vertex| (self.id(vertex), values[vertex])).collect()
    }

    fn side_and_id(&self, vertex: usize) -> (Option<Side>, &str) {
        let id = self.ids.get(vertex);
        match self.has_sides.then(|| Side::of(id)).flatten() {
            Some((side, id)) => (Some(side), id),
            None => (None, id),
        }
    }

    /// The place, if it is shown, and then the labels.
    fn text_columns(&self) -> impl Iterator<Item = &TextColumn> {
        self.placement.places().into_iter().chain(self.placement.labels())
    }

    /// The headings of [`Self::text_columns`] in files. One that is taken gets a prefix, so that a
    /// program that reads a column by its name never finds a label.
    fn text_headings(&self) -> Vec<String> {
        let own = self.columns().iter().map(|column| column.name.as_str());
        let fixed = ["vertex", "region"].into_iter().chain(self.has_sides.then_some("side"));
        let mut taken: BTreeSet<_> = fixed.chain(own).map(str::to_lowercase).collect();
        let heading = |column: &TextColumn| {
            let mut heading = column.name().to_owned();
            while !taken.insert(heading.to_lowercase()) {
                heading.insert_str(0, "label_");
            }
            heading
        };
        self.text_columns().map(heading).collect()
    }

    pub(crate) fn write_csv(&self, out: &mut dyn Write, raw_ids: bool) -> io::Result<()> {
        let mut header =
            String::from(if self.has_sides { "vertex,region,side" } else { "vertex,region" });
        for column in self.columns() {
            header.push(',');
            push_text(&mut header, &column.name, false);
        }
        for heading in self.text_headings() {
            header.push(',');
            push_text(&mut header, &heading, false);
        }
        writeln!(out, "{header}")?;
        let rows_from = |first: usize, count: usize| first..self.len().min(first + count);
        for first in (0..self.len()).step_by(ROWS_IN_MEMORY) {
            let texts: Vec<_> = rows_from(first, ROWS_IN_MEMORY)
                .into_par_iter()
                .step_by(ROWS_PER_TASK)
                .map(|first| self.csv_lines(rows_from(first, ROWS_PER_TASK), raw_ids))
                .collect();
            texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
        }
        Ok(())
    }

    fn csv_lines(&self, vertices: Range<usize>, raw_ids: bool) -> String {
        let mut text = String::with_capacity(TYPICAL_ROW_BYTES * vertices.len());
        for vertex in vertices {
            let (side, id) = self.side_and_id(vertex);
            push_text(&mut text, id, raw_ids);
            text.push(',');
            text.push_str(&self.region(vertex).name);
            if let Some(side) = side {
                text.push(',');
                text.push_str(side.name());
            }
            for (&value, column) in self.values.row(vertex).iter().zip(self.columns()) {
                text.push(',');
                match column.kind {
                    // A group's value is the number of its first vertex, whose id names it.
                    ColumnKind::Group => push_text(&mut text, self.id(value as usize), raw_ids),
                    _ => push_number(&mut text, value),
                }
            }
            for column in self.text_columns() {
                text.push(',');
                push_text(&mut text, column.get(vertex), false);
            }
            text.push('\n');
        }
        text
    }

    /// The columns of `scores.csv`.
    pub(super) fn data_frame<'a>(&'a self) -> DataFrame<'a> {
        let text_column = |name: &str, cell: &dyn Fn(usize) -> &'a str| {
            (name.to_owned(), Cells::Text((0..self.len()).map(cell).collect()))
        };
        let mut columns = vec![
            text_column("vertex", &|vertex| self.id(vertex)),
            text_column("region", &|vertex| &self.region(vertex).name),
        ];
        if self.has_sides {
            columns.push(text_column("side", &|vertex| self.side(vertex).map_or("", Side::name)));
        }
        for (at, column) in self.columns().iter().enumerate() {
            let values = self.values.column(at);
            columns.push(match column.kind {
                ColumnKind::Group => {
                    text_column(&column.name, &|vertex| self.id(values[vertex] as usize))
                }
                _ => (column.name.clone(), Cells::Numbers(values.into_iter().map(Some).collect())),
            });
        }
        for (heading, column) in self.text_headings().iter().zip(self.text_columns()) {
            columns.push(text_column(heading, &|vertex| column.get(vertex)));
        }
        DataFrame(columns)
    }
}
