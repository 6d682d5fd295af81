//! The few rows of a result that the summary shows.

use pregion_engine::ColumnKind;
use pregion_graph::Side;

use super::text::{self, Align};
use super::{Finished, ScoreTable};
use crate::accuracy::top;

const ROWS: usize = 10;
const MOST_COLUMNS: usize = 3;

pub(super) fn of(run: &Finished) -> String {
    let Some(table) = &run.table else {
        let job = run.venue.cluster_job.unwrap_or_default();
        return format!(
            "  Each region has its results in results/{job}.csv, in its state folder.\n"
        );
    };
    let first = table.scores.column(0);
    if let Some(peeled) = &run.peeled {
        let size = text::counted(peeled.vertices as u64, "vertex", "vertices");
        let stored = if peeled.peval_supersteps == 0 {
            "  The public graph's stored result was used.\n"
        } else {
            ""
        };
        let woken = peeled.updated_vertices.map(|count| {
            format!(
                "  The private edges woke {}.\n",
                text::counted(count as u64, "vertex", "vertices")
            )
        });
        let last = vertices(run, table, "last to go", top(&first, ROWS.min(peeled.vertices)), 1);
        return format!(
            "  Density {} among {size}.\n{stored}{}\n{last}",
            text::significant(peeled.density, 5),
            woken.unwrap_or_default()
        );
    }
    match table.scores.columns()[0].kind {
        _ if table.has_sides && table.scores.columns().len() > 1 => {
            let is_item = |vertex| matches!(Side::of(table.ids.get(vertex)), Some((Side::Item, _)));
            vertices(run, table, "best-liked item", highest(table.scores.column(1), is_item), 2)
        }
        ColumnKind::Distance => {
            let reached = first.iter().filter(|distance| distance.is_finite()).count() as u64;
            let farthest = vertices(
                run,
                table,
                "farthest",
                highest(first.clone(), |vertex| first[vertex].is_finite()),
                MOST_COLUMNS,
            );
            format!("  {} reached\n{farthest}", text::counted(reached, "vertex", "vertices"))
        }
        ColumnKind::Group => groups(table, &first),
        _ => vertices(run, table, "top vertex", top(&first, ROWS), MOST_COLUMNS),
    }
}

fn highest(mut values: Vec<f64>, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..values.len())
        .filter(|&vertex| !is_wanted(vertex))
        .for_each(|vertex| values[vertex] = f64::NEG_INFINITY);
    top(&values, ROWS).into_iter().filter(|&vertex| is_wanted(vertex)).collect()
}

fn vertices(
    run: &Finished,
    table: &ScoreTable,
    title: &str,
    vertices: Vec<usize>,
    columns: usize,
) -> String {
    let names = table
        .scores
        .columns()
        .iter()
        .take(columns)
        .map(|column| (column.name.as_str(), Align::Right));
    let headings: Vec<_> =
        [(title, Align::Left), ("region", Align::Left)].into_iter().chain(names).collect();
    let row = |vertex| {
        let region = &run.job.regions[table.placement.regions()[vertex]];
        let values =
            table.scores.row(vertex).iter().take(columns).map(|&value| text::significant(value, 4));
        [text::shortened(table.plain_id(vertex).0), region.name.clone()]
            .into_iter()
            .chain(values)
            .collect()
    };
    text::table(&headings, &vertices.into_iter().map(row).collect::<Vec<_>>())
}

fn groups(table: &ScoreTable, first_members: &[f64]) -> String {
    let mut sizes = vec![0.0; first_members.len()];
    first_members.iter().for_each(|&first| sizes[first as usize] += 1.0);
    let count = sizes.iter().filter(|&&size| size > 0.0).count();
    let row = |first: usize| vec![text::shortened(table.ids.get(first)), sizes[first].to_string()];
    let rows: Vec<_> = top(&sizes, ROWS.min(count)).into_iter().map(row).collect();
    let name = &table.scores.columns()[0].name;
    let total = text::counted(count as u64, name, &format!("{name}s"));
    format!(
        "  {total}\n{}",
        text::table(&[("largest", Align::Left), ("vertices", Align::Right)], &rows)
    )
}
