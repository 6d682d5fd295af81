//! The few rows of a result that the summary and the page show.

use pregion_engine::ColumnKind;
use pregion_graph::Side;

use super::text::{self, Align};
use super::{Finished, Peeled, ScoreTable};
use crate::accuracy::top;

const ROWS: usize = 10;
const MOST_COLUMNS: usize = 3;

#[derive(Default)]
pub(super) struct Highlights<'a> {
    /// Sentences to go above the table.
    pub lead: Vec<String>,
    pub headings: Vec<(&'a str, Align)>,
    pub rows: Vec<Vec<String>>,
}

impl<'a> Highlights<'a> {
    pub fn of(run: &'a Finished) -> Self {
        let Some(table) = &run.table else {
            let job = run.venue.cluster_job.unwrap_or_default();
            let lead = vec![format!(
                "Each region has its results in results/{job}.csv, in its state folder."
            )];
            return Self { lead, ..Self::default() };
        };
        let first = table.scores.column(0);
        let vertices =
            |title, vertices, columns| Self::of_vertices(run, table, title, vertices, columns);
        if let Some(peeled) = &run.peeled {
            return Self {
                lead: community(peeled),
                ..vertices("last to go", top(&first, ROWS.min(peeled.vertices)), 1)
            };
        }
        match table.scores.columns()[0].kind {
            _ if table.has_sides && table.scores.columns().len() > 1 => {
                let is_item =
                    |vertex| matches!(Side::of(table.ids.get(vertex)), Some((Side::Item, _)));
                vertices("best-liked item", highest(table.scores.column(1), is_item), 2)
            }
            ColumnKind::Distance => {
                let reached = first.iter().filter(|distance| distance.is_finite()).count() as u64;
                let farthest = highest(first.clone(), |vertex| first[vertex].is_finite());
                let lead =
                    vec![format!("{} reached", text::counted(reached, "vertex", "vertices"))];
                Self { lead, ..vertices("farthest", farthest, MOST_COLUMNS) }
            }
            ColumnKind::Group => Self::of_groups(table, &first),
            _ => vertices("top vertex", top(&first, ROWS), MOST_COLUMNS),
        }
    }

    pub fn to_text(&self) -> String {
        let table = if self.rows.is_empty() {
            String::new()
        } else {
            text::table(&self.headings, &self.rows)
        };
        String::from_iter(self.lead.iter().map(|line| format!("  {line}\n"))) + &table
    }

    fn of_vertices(
        run: &Finished,
        table: &'a ScoreTable,
        title: &'a str,
        vertices: Vec<usize>,
        columns: usize,
    ) -> Self {
        let names = table
            .scores
            .columns()
            .iter()
            .take(columns)
            .map(|column| (column.name.as_str(), Align::Right));
        let row = |vertex| {
            let region = &run.job.regions[table.placement.regions()[vertex]];
            let values = table
                .scores
                .row(vertex)
                .iter()
                .take(columns)
                .map(|&value| text::significant(value, 4));
            [text::shortened(table.plain_id(vertex).0), region.name.clone()]
                .into_iter()
                .chain(values)
                .collect()
        };
        Self {
            lead: Vec::new(),
            headings: [(title, Align::Left), ("region", Align::Left)]
                .into_iter()
                .chain(names)
                .collect(),
            rows: vertices.into_iter().map(row).collect(),
        }
    }

    fn of_groups(table: &ScoreTable, first_members: &[f64]) -> Self {
        let mut sizes = vec![0.0; first_members.len()];
        first_members.iter().for_each(|&first| sizes[first as usize] += 1.0);
        let count = sizes.iter().filter(|&&size| size > 0.0).count();
        let row =
            |first: usize| vec![text::shortened(table.ids.get(first)), sizes[first].to_string()];
        let name = &table.scores.columns()[0].name;
        Self {
            lead: vec![text::counted(count as u64, name, &format!("{name}s"))],
            headings: vec![("largest", Align::Left), ("vertices", Align::Right)],
            rows: top(&sizes, ROWS.min(count)).into_iter().map(row).collect(),
        }
    }
}

fn community(peeled: &Peeled) -> Vec<String> {
    let vertices = |count| text::counted(count as u64, "vertex", "vertices");
    let density = format!(
        "Density {} among {}.",
        text::significant(peeled.density, 5),
        vertices(peeled.vertices)
    );
    let stored = (peeled.peval_supersteps == 0)
        .then(|| "The public graph's stored result was used.".to_owned());
    let woken =
        peeled.updated_vertices.map(|count| format!("The private edges woke {}.", vertices(count)));
    [density].into_iter().chain(stored).chain(woken).collect()
}

fn highest(mut values: Vec<f64>, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..values.len())
        .filter(|&vertex| !is_wanted(vertex))
        .for_each(|vertex| values[vertex] = f64::NEG_INFINITY);
    top(&values, ROWS).into_iter().filter(|&vertex| is_wanted(vertex)).collect()
}
