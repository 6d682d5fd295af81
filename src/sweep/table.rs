//! A sweep's measurements, summed up over seeds: one row for each setup, graph and metric.

use std::collections::BTreeMap;

use pregion_engine::Guarantee;
use pregion_graph::Graph;

use super::file::SweepFile;
use super::grid::{Grid, Setup};
use super::metric::{Measurement, SweepMetric};
use crate::output::data_frame::{Cells, DataFrame};
use crate::output::text;

pub(crate) struct ResultTable<'a> {
    pub sweep: &'a SweepFile,
    pub grid: &'a Grid,
    /// For each graph, its size and what its reader noted.
    pub graph_notes: Vec<String>,
    /// The runs that gave no result, and why.
    pub failures: Vec<String>,
    /// One value for each seed.
    values: BTreeMap<RowKey, Vec<f64>>,
}

/// Rows sort by these fields in turn. The numbers are positions in the sweep's and the grid's lists.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RowKey {
    graph: usize,
    setup: usize,
    metric: SweepMetric,
    top_percent: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub graph: &'a str,
    pub setup: &'a Setup,
    /// The setup's, unless the graph's placement voids it.
    pub guarantee: Guarantee,
    pub metric: SweepMetric,
    pub top_percent: Option<f64>,
    pub mean: f64,
    /// The sample standard deviation, which one run does not have.
    pub deviation: Option<f64>,
    pub runs: usize,
}

impl Row<'_> {
    /// Its value on each of [`ResultTable::axes`].
    pub fn point(&self) -> Vec<Option<f64>> {
        [&self.setup.point[..], &[self.top_percent]].concat()
    }
}

impl<'a> ResultTable<'a> {
    pub fn new(sweep: &'a SweepFile, grid: &'a Grid) -> Self {
        let graph_notes = vec![String::new(); sweep.graphs.len()];
        Self { sweep, grid, graph_notes, failures: Vec::new(), values: BTreeMap::new() }
    }

    pub(super) fn describe_graph(&mut self, at: usize, graph: &Graph, placement_notes: &[String]) {
        let size = [
            text::counted(graph.ids().len() as u64, "vertex", "vertices"),
            text::counted(graph.edge_count(), "edge", "edges"),
        ];
        self.graph_notes[at] = format!(
            "{}: {}",
            self.sweep.graphs[at].name,
            [&size, graph.notes(), placement_notes].concat().join(", ")
        );
    }

    pub(super) fn add(&mut self, graph: usize, setup: usize, measurements: &[Measurement]) {
        for measurement in measurements {
            let top = self
                .sweep
                .top_percent
                .iter()
                .position(|&percent| Some(percent) == measurement.top_percent);
            let key = RowKey { graph, setup, metric: measurement.metric, top_percent: top };
            self.values.entry(key).or_default().push(measurement.value);
        }
    }

    pub(super) fn axes(&self) -> Vec<&str> {
        self.grid.axes.iter().map(String::as_str).chain(["top_percent"]).collect()
    }

    pub(super) fn title(&self, graph: usize, setup: usize) -> String {
        let Setup { algorithm, pipeline, point, .. } = &self.grid.setups[setup];
        let values = self
            .grid
            .axes
            .iter()
            .zip(point)
            .filter_map(|(axis, value)| Some(format!(", {axis} {}", (*value)?)));
        format!(
            "{algorithm} on {}, {pipeline}{}",
            self.sweep.graphs[graph].name,
            String::from_iter(values)
        )
    }

    pub(super) fn rows(&self) -> Vec<Row<'a>> {
        let row = |(key, values): (&RowKey, &Vec<f64>)| {
            let runs = values.len();
            let mean = values.iter().sum::<f64>() / runs as f64;
            let spread = values.iter().fold(0.0, |spread: f64, value| spread.hypot(value - mean));
            let graph = &self.sweep.graphs[key.graph];
            let setup = &self.grid.setups[key.setup];
            Row {
                graph: &graph.name,
                setup,
                guarantee: if graph.placer.depends_on_edges() {
                    Guarantee::None
                } else {
                    setup.guarantee
                },
                metric: key.metric,
                top_percent: key.top_percent.map(|at| self.sweep.top_percent[at]),
                mean,
                deviation: (runs > 1).then(|| spread / (runs as f64 - 1.0).sqrt()),
                runs,
            }
        };
        self.values.iter().map(row).collect()
    }

    /// The tidy form. A cell is empty where its axis does not apply.
    pub fn data_frame(&self) -> DataFrame<'a> {
        let rows = self.rows();
        let words = |name: &str, word: fn(&Row<'a>) -> &'a str| {
            (name.to_owned(), Cells::Text(rows.iter().map(word).collect()))
        };
        let numbers = |name: &str, number: &dyn Fn(&Row) -> Option<f64>| {
            (name.to_owned(), Cells::Numbers(rows.iter().map(number).collect()))
        };
        let mut columns = vec![
            words("algorithm", |row| &row.setup.algorithm),
            words("graph", |row| row.graph),
            words("pipeline", |row| &row.setup.pipeline),
            words("guarantee", |row| row.guarantee.name()),
        ];
        columns.extend(
            self.axes()
                .into_iter()
                .enumerate()
                .map(|(at, axis)| numbers(axis, &|row| row.point()[at])),
        );
        columns.extend([
            words("metric", |row| row.metric.name()),
            numbers("mean", &|row| Some(row.mean)),
            numbers("sd", &|row| row.deviation),
            numbers("runs", &|row| Some(row.runs as f64)),
        ]);
        DataFrame(columns)
    }
}
