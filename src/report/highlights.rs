//! The few rows of a result that the summary and the page show.

use pregion_algorithms::Recommender;
use pregion_engine::ColumnKind;
use pregion_graph::Side;

use super::finished::DenseSubgraph;
use super::run_report::RunReport;
use super::scores::ScoreTable;
use crate::accuracy::top;
use crate::output::text::{self, Align};

const ROWS: usize = 10;
const MAX_COLUMNS: usize = 3;
const MAX_LABEL_CHARACTERS: usize = 32;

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
            let is_item = |vertex| table.side(vertex) == Some(Side::Item);
            if Recommender::is_implicit(table.values()) {
                return Self::of_vertices(table, "most-used item", &highest(first, is_item), 1);
            }
            // A model of ratings has each vertex's bias in its second column.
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
        let mut headings = naming_headings(table, title);
        let places = table.placement.places();
        headings.push(("region", Align::Left));
        headings.extend(places.map(|places| (places.name(), Align::Left)));
        let shown = table.columns().iter().take(columns);
        headings.extend(shown.map(|column| (column.name.as_str(), Align::Right)));
        let row = |&vertex: &usize| {
            let mut cells = naming_cells(table, table.id(vertex), vertex);
            cells.push(table.region(vertex).name.clone());
            cells.extend(places.map(|places| shown_text(places.get(vertex))));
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

    fn of_groups(table: &'a ScoreTable, first_members: &[f64]) -> Self {
        let mut sizes = vec![0.0; first_members.len()];
        first_members.iter().for_each(|&first| sizes[first as usize] += 1.0);
        let count = sizes.iter().filter(|&&size| size > 0.0).count();
        let row = |first: usize| {
            let mut cells = naming_cells(table, table.ids.get(first), first);
            cells.push(sizes[first].to_string());
            cells
        };
        let mut headings = naming_headings(table, "largest");
        headings.push(("vertices", Align::Right));
        let name = &table.columns()[0].name;
        Self {
            lead: vec![text::counted(count as u64, name, &format!("{name}s"))],
            headings,
            rows: top(&sizes, ROWS.min(count)).into_iter().map(row).collect(),
        }
    }
}

/// The headings of a column of ids, and of the labels beside it.
fn naming_headings<'a>(table: &'a ScoreTable, title: &'a str) -> Vec<(&'a str, Align)> {
    let labels = table.placement.labels().iter().map(|labels| labels.name());
    std::iter::once(title).chain(labels).map(|heading| (heading, Align::Left)).collect()
}

fn naming_cells(table: &ScoreTable, id: &str, vertex: usize) -> Vec<String> {
    let labels = table.labels(vertex).map(|(_, label)| shown_text(label));
    std::iter::once(text::shortened(id)).chain(labels).collect()
}

/// A label or a place, without the marks that could reverse the numbers that follow it in a row.
fn shown_text(text: &str) -> String {
    let sets_direction = |mark| matches!(mark, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text::shortened_to(&text.replace(sets_direction, ""), MAX_LABEL_CHARACTERS)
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
