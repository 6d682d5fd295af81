//! A sweep's readings, summed up over seeds: one row for each setup, graph and metric.

use std::collections::BTreeMap;

use pregion_graph::Graph;
use serde::{Deserialize, Serialize};

use super::grid::Setup;
use super::{Grid, Sweep};
use crate::output::frame::{Cells, Frame};
use crate::output::text;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Metric {
    Precision,
    Are,
    Rmse,
    PayloadBytes,
}

impl Metric {
    pub const ALL: [Self; 4] = [Self::Precision, Self::Are, Self::Rmse, Self::PayloadBytes];

    pub fn name(self) -> &'static str {
        ["precision", "are", "rmse", "payload_bytes"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["Precision", "Mean relative error", "RMSE", "WAN payload"][self as usize]
    }

    pub fn show(self, value: f64) -> String {
        match self {
            Self::Precision => format!("{value:.3}"),
            Self::Are if value < 1e4 => format!("{}%", text::significant(100.0 * value, 3)),
            Self::Are => format!("{value:.1e}"),
            Self::Rmse => text::significant(value, 3),
            Self::PayloadBytes => text::bytes(value as u64),
        }
    }
}

/// One measure of one run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Reading {
    pub metric: Metric,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top_percent: Option<f64>,
    pub value: f64,
}

impl Reading {
    pub fn new(metric: Metric, value: f64) -> Self {
        Self { metric, top_percent: None, value }
    }
}

pub(crate) struct Table<'a> {
    pub sweep: &'a Sweep,
    pub grid: &'a Grid,
    /// For each graph, its size and what its reader noted.
    pub graph_notes: Vec<String>,
    /// The runs that gave no result, and why.
    pub failures: Vec<String>,
    /// By graph, setup, metric and the position of the top-k size.
    values: BTreeMap<(usize, usize, Metric, Option<usize>), Vec<f64>>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub graph: &'a str,
    pub setup: &'a Setup,
    pub metric: Metric,
    pub top_percent: Option<f64>,
    pub mean: f64,
    /// The sample standard deviation, which one run does not have.
    pub deviation: Option<f64>,
    pub runs: usize,
}

impl Row<'_> {
    /// Its value on each of [`Table::axes`].
    pub fn point(&self) -> Vec<Option<f64>> {
        [&self.setup.point[..], &[self.top_percent]].concat()
    }
}

impl<'a> Table<'a> {
    pub fn new(sweep: &'a Sweep, grid: &'a Grid) -> Self {
        let graph_notes = vec![String::new(); sweep.graphs.len()];
        Self { sweep, grid, graph_notes, failures: Vec::new(), values: BTreeMap::new() }
    }

    pub(super) fn describe_graph(&mut self, at: usize, graph: &Graph) {
        let size = [
            text::counted(graph.ids().len() as u64, "vertex", "vertices"),
            text::counted(graph.edge_count(), "edge", "edges"),
        ];
        self.graph_notes[at] = format!(
            "{}: {}",
            self.sweep.graphs[at].name,
            [&size, graph.notes()].concat().join(", ")
        );
    }

    pub(super) fn add(&mut self, graph: usize, setup: usize, readings: &[Reading]) {
        for reading in readings {
            let top = self
                .sweep
                .top_percent
                .iter()
                .position(|&percent| Some(percent) == reading.top_percent);
            self.values.entry((graph, setup, reading.metric, top)).or_default().push(reading.value);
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
        let row = |(&(graph, setup, metric, top), values): (
            &(usize, usize, Metric, Option<usize>),
            &Vec<f64>,
        )| {
            let runs = values.len();
            let mean = values.iter().sum::<f64>() / runs as f64;
            let spread = values.iter().fold(0.0, |spread: f64, value| spread.hypot(value - mean));
            Row {
                graph: &self.sweep.graphs[graph].name,
                setup: &self.grid.setups[setup],
                metric,
                top_percent: top.map(|at| self.sweep.top_percent[at]),
                mean,
                deviation: (runs > 1).then(|| spread / (runs as f64 - 1.0).sqrt()),
                runs,
            }
        };
        self.values.iter().map(row).collect()
    }

    /// The tidy form. A cell is empty where its axis does not apply.
    pub fn frame(&self) -> Frame<'a> {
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
            words("guarantee", |row| row.setup.guarantee.name()),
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
        Frame(columns)
    }
}
