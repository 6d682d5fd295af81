//! Files of the sources of a personalised walk: a vertex on each row, with a weight or without.

use std::path::Path;

use pregion_tables::{Column, Delimiter, Document, IdType, InputError, Table, TableOptions};

use super::columns::{VERTEX, VERTEX_WEIGHT};
use super::float_ids::as_in_graph;
use super::vertex_table;
use super::weights::checked_weight;
use crate::ids::checked_id;

const MAX_ROWS: usize = 100_000;
// The columns of the schema.
const ID: usize = 0;
const WEIGHT: usize = 1;

/// The rows of a source file, sorted by id and weight so that the file's order leaves no trace.
#[derive(Debug, Clone)]
pub struct SourceRows {
    /// One for each row, so an id may repeat.
    pub ids: Vec<String>,
    /// One for each id, or none.
    pub weights: Vec<f64>,
    /// The id on the first row of data.
    pub first_id: String,
    /// What a header calls the ids, if that header could also be a row of data.
    pub doubtful_heading: Option<String>,
    /// Whether any row was taken for a header.
    pub has_header: bool,
    /// How it was read, for the summary.
    pub notes: Vec<String>,
}

impl SourceRows {
    /// `columns` and `header` are what the user said of this file, and `graph_table` of the graph's.
    pub fn read(
        path: &Path,
        graph_table: &TableOptions,
        columns: &[String],
        header: Option<bool>,
    ) -> Result<Self, InputError> {
        let mut options = vertex_table::shared_options(graph_table);
        options.columns = columns.to_vec();
        options.columns_flag = Some("--source-columns");
        options.header = header;
        if columns.is_empty() && has_one_id_on_each_line(path, &options)? {
            options.delimiter = "tab".parse::<Delimiter>().ok();
        }
        let optional_weight = Column { required: false, ..VERTEX_WEIGHT };
        let mut table = vertex_table::open(path, &options, &[VERTEX, optional_weight])?;
        let is_weighted = table.has(WEIGHT);
        let mut rows = read_rows(&mut table, options.ids)?;

        let Some((first_id, _)) = rows.first().cloned() else {
            return Err(InputError::no_rows(path, "the file has a header but no rows"));
        };
        if rows.iter().all(|&(_, weight)| weight == 0.0) {
            let cause = "every weight is 0, so the walk has nowhere to jump to";
            return Err(InputError::in_file(path, cause));
        }
        rows.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut notes = describe(&rows, is_weighted);
        notes.extend(table.notes());
        notes.extend((table.width() > Some(1)).then(|| table.note_on_columns(2)));
        let (ids, weights): (_, Vec<_>) = rows.into_iter().unzip();
        // A word above the weights, or a column that the user has named, settles the header.
        let is_named = columns.iter().any(|column| column.parse::<usize>().is_err());
        let is_guessed = header.is_none() && !is_named && !is_weighted;
        Ok(Self {
            ids,
            weights: if is_weighted { weights } else { Vec::new() },
            first_id,
            doubtful_heading: table.heading(ID).filter(|_| is_guessed).map(str::to_owned),
            has_header: table.has_header(),
            notes,
        })
    }
}

/// Whether nothing but spaces could cut the lines, and those are parts of ids, as in `New York`.
/// They are not if a number follows the last space on every line below the first.
fn has_one_id_on_each_line(path: &Path, options: &TableOptions) -> Result<bool, InputError> {
    // A pipe can be read only once.
    if !path.is_file() {
        return Ok(false);
    }
    let ends_with_number =
        |line: &str| line.rsplit_once(' ').is_some_and(|(_, last)| last.parse::<f64>().is_ok());
    let mut has_delimiter = false;
    let mut has_number = Vec::new();
    Document::open(path, options.encoding)?.for_each_line(|line| {
        let line = String::from_utf8_lossy(line);
        has_delimiter |= line.contains(['\t', ',', ';', '|']) || line.contains("::");
        has_number.push(ends_with_number(line.trim()));
        // One more line may be a header.
        if has_number.len() > MAX_ROWS + 1 { Err(too_many_rows()) } else { Ok(()) }
    })?;
    let could_be_header = usize::from(has_number.len() > 1);
    Ok(!has_delimiter && has_number[could_be_header..].contains(&false))
}

/// A row without a column of weights weighs 1.
fn read_rows(table: &mut Table, ids: Option<IdType>) -> Result<Vec<(String, f64)>, InputError> {
    let is_weighted = table.has(WEIGHT);
    let mut rows = Vec::new();
    table.for_each(|row| {
        if rows.len() == MAX_ROWS {
            return Err(too_many_rows());
        }
        let id = as_in_graph(row.field(ID)?, ids)?;
        let id = checked_id(&id)?;
        let weight = if is_weighted { checked_weight(row.number(WEIGHT)?)? } else { 1.0 };
        rows.push((id.to_owned(), weight));
        Ok(())
    })?;
    Ok(rows)
}

fn too_many_rows() -> String {
    format!("past the limit of {MAX_ROWS} rows of sources")
}

fn describe(sorted_rows: &[(String, f64)], is_weighted: bool) -> Vec<String> {
    let vertices = sorted_rows.chunk_by(|a, b| a.0 == b.0).count();
    let repeats = sorted_rows.len() - vertices;
    let (weights, of_repeats) = match is_weighted {
        true => ("with weights", "added up the weights of"),
        false => ("all of one weight", "merged"),
    };
    let mut notes = vec![format!("{vertices} listed, {weights}")];
    if repeats > 0 {
        notes.push(format!("{of_repeats} {repeats} repeated row(s)"));
    }
    notes
}
