//! A sweep's one page: its plots, and the numbers behind them.

use maud::{Markup, PreEscaped, html};

use super::metric::SweepMetric;
use super::plots::{Plot, axis_title, distinct};
use super::table::{ResultTable, Row};
use crate::output::html::{document, file_entry};
use crate::output::text;

/// `files` are the others that the sweep writes.
pub(crate) fn page(table: &ResultTable, plots: &[Plot], files: &[&str]) -> String {
    let sweep = table.sweep;
    let rows = table.rows();
    let body = html! {
        p.audience role="note" {
            b { "Who may see this page: " }
            "Only those who may see the graphs. Its figures come from true results, and no privacy guarantee covers them."
        }
        h1 { (sweep.title) }
        p.lead {
            "Means over " (text::counted(sweep.seeds.len() as u64, "seed", "seeds")) " in "
            (text::counted(sweep.topology.regions().count() as u64, "region", "regions"))
            ". Whiskers and ± show one standard deviation. A dashed line does not depend on the axis."
        }
        ul.notes { @for note in &table.graph_notes { li { (note) } } }
        @if !table.failures.is_empty() {
            section {
                h2 { "Runs that failed, and are left out" }
                ul { @for failure in &table.failures { li { (failure) } } }
            }
        }
        @for algorithm in distinct(rows.iter().map(|row| &row.setup.algorithm)) {
            section {
                h2 { (algorithm) }
                .plots { @for plot in plots.iter().filter(|plot| plot.algorithm == *algorithm) { (PreEscaped(&plot.svg)) } }
                @if rows.iter().any(|row| row.setup.algorithm == *algorithm && row.metric == SweepMetric::Are && row.mean > 1e4) {
                    p.caption { "Some exact scores are next to zero, so the relative error says little here." }
                }
                details {
                    summary { "The numbers" }
                    (numbers(table, &Vec::from_iter(rows.iter().copied().filter(|row| row.setup.algorithm == *algorithm))))
                }
            }
        }
        section { details { summary { "The sweep file" } pre { (sweep.source.text) } } }
        section { details { summary { "The files beside this page" } ul { @for name in files { (file_entry(name)) } } } }
    };
    document(&sweep.title, &body)
}

fn numbers(table: &ResultTable, rows: &[Row]) -> Markup {
    let axes = &table.grid.axes;
    let used = Vec::from_iter(
        (0..axes.len()).filter(|&axis| rows.iter().any(|row| row.setup.point[axis].is_some())),
    );
    let measures = distinct(rows.iter().map(|row| (row.metric, row.top_percent)));
    html! {
        .scrolls { table {
            tr {
                th.word { "Graph" } th.word { "Pipeline" } th.word { "Guarantee" }
                @for &axis in &used { th { (axis_title(&axes[axis])) } }
                @for (metric, top) in &measures { th { (metric.title()) @if let Some(top) = top { ", top " (top) "%" } } }
            }
            @for own in rows.chunk_by(|a, b| a.graph == b.graph && std::ptr::eq(a.setup, b.setup)) {
                @let Row { graph, setup, guarantee, .. } = own[0];
                tr {
                    td.word { (graph) } td.word { (setup.pipeline) } td.word { (guarantee.name()) }
                    @for &axis in &used { td { @if let Some(value) = setup.point[axis] { (value) } } }
                    @for &measure in &measures {
                        td { @if let Some(row) = own.iter().find(|row| (row.metric, row.top_percent) == measure) {
                            (row.metric.show(row.mean))
                            @if let Some(deviation) = row.deviation { small { " ± " (row.metric.show(deviation)) } }
                        } }
                    }
                }
            }
        } }
    }
}
