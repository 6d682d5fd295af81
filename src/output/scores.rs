//! A row for each vertex, as CSV or as columns.

use std::io::{self, Write};

use pregion_dc_config::Regions;
use pregion_engine::ColumnKind;
use rayon::prelude::*;

use super::ScoreTable;
use super::frame::{Cells, Frame};

const ROWS_PER_TASK: usize = 1 << 13;
const ROWS_IN_MEMORY: usize = 1 << 19;

pub(crate) fn write(
    out: &mut dyn Write,
    table: &ScoreTable,
    regions: &Regions,
    raw_ids: bool,
) -> io::Result<()> {
    let ScoreTable { ids, placement, scores, has_sides } = table;
    let mut header = String::from(if *has_sides { "vertex,region,side" } else { "vertex,region" });
    for column in scores.columns() {
        header.push(',');
        push_text(&mut header, &column.name, false);
    }
    writeln!(out, "{header}")?;
    let rows = |first: usize| {
        let mut text = String::with_capacity(48 * ROWS_PER_TASK);
        for vertex in first..ids.len().min(first + ROWS_PER_TASK) {
            let (id, side) = table.plain_id(vertex);
            push_text(&mut text, id, raw_ids);
            text.push(',');
            text.push_str(&regions[placement.regions()[vertex]].name);
            text.extend(side.into_iter().flat_map(|side| [",", side.name()]));
            for (&value, column) in scores.row(vertex).iter().zip(scores.columns()) {
                text.push(',');
                match column.kind {
                    ColumnKind::Group => {
                        push_text(&mut text, table.plain_id(value as usize).0, raw_ids)
                    }
                    _ => push_number(&mut text, value),
                }
            }
            text.push('\n');
        }
        text
    };
    for first in (0..ids.len()).step_by(ROWS_IN_MEMORY) {
        let tasks =
            (first..ids.len().min(first + ROWS_IN_MEMORY)).into_par_iter().step_by(ROWS_PER_TASK);
        tasks
            .map(rows)
            .collect::<Vec<_>>()
            .iter()
            .try_for_each(|text| out.write_all(text.as_bytes()))?;
    }
    Ok(())
}

/// The columns of `scores.csv`.
pub(super) fn frame<'a>(table: &'a ScoreTable, regions: &'a Regions) -> Frame<'a> {
    let words = |name: &str, word: &dyn Fn(usize) -> &'a str| {
        (name.to_owned(), Cells::Text((0..table.ids.len()).map(word).collect()))
    };
    let mut columns = vec![
        words("vertex", &|vertex| table.plain_id(vertex).0),
        words("region", &|vertex| &regions[table.placement.regions()[vertex]].name),
    ];
    columns.extend(
        table.has_sides.then(|| {
            words("side", &|vertex| table.plain_id(vertex).1.map_or("", |side| side.name()))
        }),
    );
    for (at, column) in table.scores.columns().iter().enumerate() {
        columns.push(match column.kind {
            ColumnKind::Group => words(&column.name, &|vertex| {
                table.plain_id(table.scores.row(vertex)[at] as usize).0
            }),
            _ => (
                column.name.clone(),
                Cells::Numbers(table.scores.column(at).into_iter().map(Some).collect()),
            ),
        });
    }
    Frame(columns)
}

#[inline]
pub(super) fn push_number(line: &mut String, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    line.push_str(text.strip_suffix(".0").unwrap_or(text));
}

/// Adds a field that a CSV reader gets back whole and, unless `raw`, a spreadsheet shows as text.
pub(crate) fn push_text(line: &mut String, text: &str, raw: bool) {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return line.push_str(text);
    }
    let is_number =
        || text.parse::<f64>().is_ok() && text.ends_with(|last: char| last.is_ascii_digit());
    let guard =
        if !raw && text.starts_with(['=', '+', '-', '@']) && !is_number() { "'" } else { "" };
    // Some spreadsheets split at semicolons, and Pregion's own reader takes `#` and `%` for comments.
    if text.contains([',', ';', '"']) || text.starts_with(['#', '%']) {
        line.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        line.extend([guard, text]);
    }
}
