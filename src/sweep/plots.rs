//! Chooses a sweep's plots: lines along its longest axis, or else bars for each graph.

use pregion_engine::Error;

use super::metric::SweepMetric;
use super::table::{ResultTable, Row};
use crate::output::chart::{Chart, Point, Series, XAxis};
use crate::output::text;

const MAX_NAME_CHARACTERS: usize = 40;

pub(crate) struct Plot {
    pub file_name: String,
    pub algorithm: String,
    pub svg: String,
}

pub(crate) fn plots(table: &ResultTable) -> Result<Vec<Plot>, Error> {
    let rows = table.rows();
    let mut plots = Vec::new();
    let has_precision = |algorithm| {
        rows.iter()
            .any(|row| row.setup.algorithm == algorithm && row.metric == SweepMetric::Precision)
    };
    for algorithm in distinct(rows.iter().map(|row| row.setup.algorithm.as_str())) {
        let is_wanted = |metric: &SweepMetric| match &table.sweep.plot[..] {
            [] => *metric != SweepMetric::Rmse || !has_precision(algorithm),
            chosen => chosen.contains(metric),
        };
        for metric in SweepMetric::ALL.into_iter().filter(is_wanted) {
            let rows = Vec::from_iter(
                rows.iter()
                    .copied()
                    .filter(|row| row.setup.algorithm == algorithm && row.metric == metric),
            );
            for (graph, chart) in charts(table, &rows) {
                let words = [algorithm, metric.name()].into_iter().chain(graph);
                plots.push(Plot {
                    file_name: unused_file_name(words, &plots),
                    algorithm: algorithm.to_owned(),
                    svg: chart.svg()?,
                });
            }
        }
    }
    Ok(plots)
}

/// Some file systems ignore case, so names must differ in more than that.
fn unused_file_name<'a>(words: impl Iterator<Item = &'a str>, earlier: &[Plot]) -> String {
    let mut stem = Vec::from_iter(words.map(file_name)).join("-");
    loop {
        let name = format!("{stem}.svg");
        if !earlier.iter().any(|plot| plot.file_name.eq_ignore_ascii_case(&name)) {
            return name;
        }
        stem.push('+');
    }
}

/// The charts for one algorithm and metric, each with its graph if it is of just one.
fn charts<'a>(table: &ResultTable, rows: &[Row<'a>]) -> Vec<(Option<&'a str>, Chart)> {
    let Some(first) = rows.first() else { return Vec::new() };
    let algorithm = &first.setup.algorithm;
    let axes = table.axes();
    let value_count = |axis: usize| distinct(rows.iter().filter_map(|row| row.point()[axis])).len();
    let varying = Vec::from_iter((0..axes.len()).filter(|&axis| value_count(axis) > 1));
    // Of equally long axes, the first is chosen.
    let longest = varying.iter().copied().rev().max_by_key(|&axis| value_count(axis));

    // The other axes that vary tell the series apart.
    let label = |row: &Row| {
        let mut label = row.setup.pipeline.clone();
        for &axis in varying.iter().filter(|&&axis| Some(axis) != longest) {
            if let Some(value) = row.point()[axis] {
                label += &format!(", {} {value}", axis_title(axes[axis]));
            }
        }
        label
    };
    // Every chart has every series, so that each keeps its colour.
    let series = |graph: Option<&str>, x: &dyn Fn(&Row) -> Option<f64>| {
        let with_label = |wanted: String| {
            let own = rows.iter().filter(|row| graph.is_none_or(|graph| row.graph == graph));
            let own = own.filter(|row| label(row) == wanted);
            let point =
                |row: &Row| Point { x: x(row), y: row.mean, spread: row.deviation.unwrap_or(0.0) };
            Series { points: own.map(point).collect(), label: wanted }
        };
        distinct(rows.iter().map(label)).into_iter().map(with_label).collect()
    };

    let graphs = distinct(rows.iter().map(|row| row.graph));
    let Some(axis) = longest else {
        let position =
            |row: &Row| graphs.iter().position(|&graph| graph == row.graph).map(|at| at as f64);
        let groups = XAxis::Groups(graphs.iter().map(|&graph| graph.to_owned()).collect());
        return vec![(
            None,
            chart(table, first, algorithm.clone(), groups, series(None, &position)),
        )];
    };
    let lines = |graph: &'a str| {
        let title = format!("{algorithm} on {graph}");
        let x_axis = XAxis::Numbers(axis_title(axes[axis]));
        let series = series(Some(graph), &|row| row.point()[axis]);
        (Some(graph), chart(table, first, title, x_axis, series))
    };
    graphs.into_iter().map(lines).collect()
}

/// A chart of the metric that `row` has.
fn chart(
    table: &ResultTable,
    row: &Row,
    title: String,
    x_axis: XAxis,
    series: Vec<Series>,
) -> Chart {
    let mut y_title = row.metric.title().to_owned();
    if let Some(percent) = row.top_percent.filter(|_| table.sweep.top_percent.len() == 1) {
        y_title += &format!(" in the top {percent}%");
    }
    Chart {
        title,
        x_axis,
        y_title,
        is_share: row.metric == SweepMetric::Precision,
        format_y: match row.metric {
            SweepMetric::PayloadBytes => |bytes| text::bytes(bytes as u64),
            SweepMetric::Are => |error| {
                if error < 1e4 { text::short(100.0 * error) + "%" } else { text::short(error) }
            },
            _ => text::short,
        },
        series,
    }
}

pub(super) fn axis_title(axis: &str) -> String {
    match axis {
        "epsilon" => "ε".to_owned(),
        "top_percent" => "top %".to_owned(),
        other => other.replace('_', " "),
    }
}

/// In the order in which they first come.
pub(super) fn distinct<T: PartialEq>(values: impl Iterator<Item = T>) -> Vec<T> {
    values.fold(Vec::new(), |mut seen, value| {
        if !seen.contains(&value) {
            seen.push(value);
        }
        seen
    })
}

fn file_name(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    Vec::from_iter(words).join("_").chars().take(MAX_NAME_CHARACTERS).collect()
}
