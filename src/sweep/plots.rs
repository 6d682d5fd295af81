//! Chooses a sweep's plots: lines along its longest axis, or else bars for each graph.

use super::Table;
use super::table::{Metric, Row};
use crate::failure::Failure;
use crate::output::chart::{Across, Chart, Point, Series};
use crate::output::text;

const MOST_NAME_CHARACTERS: usize = 40;

pub(crate) struct Plot {
    pub file_name: String,
    pub algorithm: String,
    pub svg: String,
}

pub(crate) fn plots(table: &Table) -> Result<Vec<Plot>, Failure> {
    let (rows, mut plots) = (table.rows(), Vec::<Plot>::new());
    let has_precision = |algorithm| {
        rows.iter().any(|row| row.setup.algorithm == algorithm && row.metric == Metric::Precision)
    };
    for algorithm in distinct(rows.iter().map(|row| row.setup.algorithm.as_str())) {
        let is_wanted = |metric: &Metric| match &table.sweep.plot[..] {
            [] => *metric != Metric::Rmse || !has_precision(algorithm),
            chosen => chosen.contains(metric),
        };
        for metric in Metric::ALL.into_iter().filter(is_wanted) {
            let rows = Vec::from_iter(
                rows.iter()
                    .copied()
                    .filter(|row| row.setup.algorithm == algorithm && row.metric == metric),
            );
            for (graph, chart) in charts(table, &rows) {
                let mut name = Vec::from_iter(
                    [algorithm, metric.name()].into_iter().chain(graph).map(file_name),
                )
                .join("-");
                while plots
                    .iter()
                    .any(|plot| plot.file_name.eq_ignore_ascii_case(&format!("{name}.svg")))
                {
                    name.push('+');
                }
                plots.push(Plot {
                    file_name: name + ".svg",
                    algorithm: algorithm.to_owned(),
                    svg: chart.svg()?,
                });
            }
        }
    }
    Ok(plots)
}

/// The charts for one algorithm and metric, each with its graph if it is of just one.
fn charts<'a>(table: &Table, rows: &[Row<'a>]) -> Vec<(Option<&'a str>, Chart)> {
    let Some(first) = rows.first() else { return Vec::new() };
    let (axes, metric, algorithm) = (table.axes(), first.metric, &first.setup.algorithm);
    let count = |axis: usize| distinct(rows.iter().filter_map(|row| row.point()[axis])).len();
    let varying = Vec::from_iter((0..axes.len()).filter(|&axis| count(axis) > 1));
    let along = varying.iter().copied().rev().max_by_key(|&axis| count(axis));
    let name = |row: &Row| {
        let others = varying.iter().filter(|&&axis| Some(axis) != along);
        let values = others.filter_map(|&axis| {
            Some(format!(", {} {}", axis_title(axes[axis]), row.point()[axis]?))
        });
        row.setup.pipeline.clone() + &String::from_iter(values)
    };
    let chart = |title: String, across, x: &dyn Fn(&Row) -> Option<f64>, graph: Option<&str>| {
        let series = |label: String| {
            let own = rows
                .iter()
                .filter(|row| graph.is_none_or(|graph| row.graph == graph) && name(row) == label);
            let point =
                |row: &Row| Point { x: x(row), y: row.mean, spread: row.deviation.unwrap_or(0.0) };
            Series { points: own.map(point).collect(), label }
        };
        let top = first
            .top_percent
            .filter(|_| table.sweep.top_percent.len() == 1)
            .map(|percent| format!(" in the top {percent}%"));
        Chart {
            title,
            across,
            upward: metric.title().to_owned() + &top.unwrap_or_default(),
            is_share: metric == Metric::Precision,
            show: match metric {
                Metric::PayloadBytes => |bytes| text::bytes(bytes as u64),
                Metric::Are => |error| {
                    if error < 1e4 { text::short(100.0 * error) + "%" } else { text::short(error) }
                },
                _ => text::short,
            },
            series: distinct(rows.iter().map(name)).into_iter().map(series).collect(),
        }
    };
    let graphs = distinct(rows.iter().map(|row| row.graph));
    match along {
        Some(axis) => {
            let lines = |graph| {
                chart(
                    format!("{algorithm} on {graph}"),
                    Across::Numbers(axis_title(axes[axis])),
                    &|row| row.point()[axis],
                    Some(graph),
                )
            };
            graphs.into_iter().map(|graph| (Some(graph), lines(graph))).collect()
        }
        None => {
            let position =
                |row: &Row| graphs.iter().position(|&graph| graph == row.graph).map(|at| at as f64);
            let groups = Across::Groups(graphs.iter().map(|&graph| graph.to_owned()).collect());
            vec![(None, chart(algorithm.clone(), groups, &position, None))]
        }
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
    Vec::from_iter(words).join("_").chars().take(MOST_NAME_CHARACTERS).collect()
}
