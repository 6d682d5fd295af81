//! The few rows of a result that the summary and the page show.

use pregion_engine::ColumnKind;
use pregion_graph::Side;

use super::finished::DenseSubgraph;
use super::run_report::RunReport;
use super::scores::ScoreTable;
use crate::accuracy::top;
use crate::output::text::{self, Align};

const ROWS: usize = 10;
const MAX_COLUMNS: usize = 3;

#[derive(Default)]
pub(super) struct Highlights<'a> {
    /// Sentences to go above the table.
    pub lead: Vec<String>,
    pub headings: Vec<(&'a str, Align)>,
    pub rows: Vec<Vec<String>>,
}

impl<'a> Highlights<'a> {
    pub fn of(report: &'a RunReport) -> Self {
        let table = &report.scores;
        if !table.is_collected() {
            let job = report.job.unwrap_or_default();
            let lead =
                format!("Each region has its results in results/{job}.csv, in its state folder.");
            return Self { lead: vec![lead], ..Self::default() };
        }
        let first = table.values().column(0);
        if let Some(subgraph) = &report.result {
            let last_peeled = top(&first, ROWS.min(subgraph.vertices));
            let rows = Self::of_vertices(table, "last to go", &last_peeled, 1);
            return Self { lead: describe_subgraph(subgraph), ..rows };
        }
        if table.has_sides && table.columns().len() > 1 {
            // A model of ratings has each vertex's bias in its second column.
            let is_item = |vertex| table.side(vertex) == Some(Side::Item);
            let best_liked = highest(table.values().column(1), is_item);
            return Self::of_vertices(table, "best-liked item", &best_liked, 2);
        }
        match table.columns()[0].kind {
            ColumnKind::Distance => Self::of_distances(table, &first),
            ColumnKind::Group => Self::of_groups(table, &first),
            _ => Self::of_vertices(table, "top vertex", &top(&first, ROWS), MAX_COLUMNS),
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

    /// A row for each of `vertices`, with the first so many `columns`.
    fn of_vertices(
        table: &'a ScoreTable,
        title: &'a str,
        vertices: &[usize],
        columns: usize,
    ) -> Self {
        let mut headings = vec![(title, Align::Left), ("region", Align::Left)];
        let shown = table.columns().iter().take(columns);
        headings.extend(shown.map(|column| (column.name.as_str(), Align::Right)));
        let row = |&vertex: &usize| {
            let mut cells =
                vec![text::shortened(table.id(vertex)), table.region(vertex).name.clone()];
            let values = table.values().row(vertex).iter().take(columns);
            cells.extend(values.map(|&value| text::significant(value, 4)));
            cells
        };
        Self { lead: Vec::new(), headings, rows: vertices.iter().map(row).collect() }
    }

    fn of_distances(table: &'a ScoreTable, distances: &[f64]) -> Self {
        let reached = distances.iter().filter(|distance| distance.is_finite()).count() as u64;
        let farthest = highest(distances.to_vec(), |vertex| distances[vertex].is_finite());
        let lead = vec![format!("{} reached", text::counted(reached, "vertex", "vertices"))];
        Self { lead, ..Self::of_vertices(table, "farthest", &farthest, MAX_COLUMNS) }
    }

    fn of_groups(table: &ScoreTable, first_members: &[f64]) -> Self {
        let mut sizes = vec![0.0; first_members.len()];
        first_members.iter().for_each(|&first| sizes[first as usize] += 1.0);
        let count = sizes.iter().filter(|&&size| size > 0.0).count();
        let row =
            |first: usize| vec![text::shortened(table.ids.get(first)), sizes[first].to_string()];
        let name = &table.columns()[0].name;
        Self {
            lead: vec![text::counted(count as u64, name, &format!("{name}s"))],
            headings: vec![("largest", Align::Left), ("vertices", Align::Right)],
            rows: top(&sizes, ROWS.min(count)).into_iter().map(row).collect(),
        }
    }
}

fn describe_subgraph(subgraph: &DenseSubgraph) -> Vec<String> {
    let vertices = |count| text::counted(count as u64, "vertex", "vertices");
    let density = format!(
        "Density {} among {}.",
        text::significant(subgraph.density, 5),
        vertices(subgraph.vertices)
    );
    let stored = (subgraph.peval_supersteps == 0)
        .then(|| "The public graph's stored result was used.".to_owned());
    let woken = subgraph
        .updated_vertices
        .map(|count| format!("The private edges woke {}.", vertices(count)));
    [density].into_iter().chain(stored).chain(woken).collect()
}

/// The wanted vertices with the highest values.
fn highest(mut values: Vec<f64>, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    (0..values.len())
        .filter(|&vertex| !is_wanted(vertex))
        .for_each(|vertex| values[vertex] = f64::NEG_INFINITY);
    top(&values, ROWS).into_iter().filter(|&vertex| is_wanted(vertex)).collect()
}
