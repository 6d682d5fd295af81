//! The closing summary of a run.

use pregion_dc_config::RegionId;
use pregion_engine::{Ending, Guarantee};

use super::finished::{Location, Quality, Times};
use super::highlights::Highlights;
use super::run_report::RunReport;
use super::wan::LinkReport;
use crate::output::text::{self, Align};

/// With more regions than this, a matrix is wider than a terminal.
const MAX_MATRIX_REGIONS: usize = 7;
const BUSIEST_LINKS: usize = 10;

impl RunReport {
    /// The text that the command line prints at the end of a run.
    pub fn summary(&self) -> String {
        let Heading { title, size, notes, iterations } = Heading::of(self);
        let notes = text::note_lines(&notes);
        let mut sections =
            vec![format!("{title}: {size}\n{notes}{iterations}\n"), Highlights::of(self).to_text()];
        match self.topology_regions().count() {
            1 => {}
            ..=MAX_MATRIX_REGIONS => sections.push(link_matrix(self) + legend(self)),
            _ => sections.push(busiest_links(self) + legend(self)),
        }
        let folders = self.info.saved_in.iter().map(|folder| folder.display().to_string());
        let facts = [
            ("WAN", Vec::from_iter((!self.wan.links.is_empty()).then(|| wan(self)))),
            ("Privacy", privacy(self)),
            ("Accuracy", vec![accuracy(self)]),
            ("Time", vec![time(self)]),
            ("Saved in", folders.collect()),
        ];
        sections.push(facts.map(|(label, lines)| text::labelled(label, &lines)).concat());
        sections.join("\n")
    }
}

/// What was run, on what, and how it went.
pub(super) struct Heading {
    pub title: String,
    pub size: String,
    pub notes: Vec<String>,
    /// How many there were, how they ended, and where they ran.
    pub iterations: String,
}

impl Heading {
    pub fn of(report: &RunReport) -> Self {
        let mut size = text::counted(report.graph.vertices, "vertex", "vertices");
        if let Some(edges) = report.graph.edges {
            size += &format!(", {}", text::counted(edges, "edge", "edges"));
        }
        let mut notes = report.graph.notes.clone();
        for superstep in &report.recoveries {
            notes.push(format!("interrupted, and taken up from superstep {superstep}"));
        }
        let iterations = text::counted(report.iterations.into(), "iteration", "iterations");
        let ending = match report.ending {
            Ending::Converged => " to convergence",
            Ending::Halted => " until every vertex halted",
            _ if report.job_description.has_stopping_rule => " without converging,",
            _ => "",
        };
        let regions = text::counted(report.topology_regions().count() as u64, "region", "regions");
        let topology = match report.info.location {
            Location::Cluster(_) => "a cluster",
            _ => &report.info.topology.source().name,
        };
        let pipeline = &report.job_description.pipeline_name;
        Self {
            title: format!("{} on {}", report.algorithm, report.info.graph_name),
            size,
            notes,
            iterations: format!(
                "{iterations}{ending} in {regions} ({topology}), pipeline {pipeline}"
            ),
        }
    }
}

fn link_matrix(report: &RunReport) -> String {
    let regions = report.topology_regions();
    // The space stands above the cells' arrows.
    let receivers: Vec<_> = regions.iter().map(|region| format!("{} ", region.name)).collect();
    let mut headings = vec![("payload from \\ to", Align::Left), ("level", Align::Right)];
    headings.extend(receivers.iter().map(|name| (name.as_str(), Align::Right)));
    let row = |from: RegionId| {
        let mut cells = vec![regions[from].name.clone(), regions[from].level.to_string()];
        let links = regions.ids().map(|to| report.wan.link(from, to));
        cells.extend(links.map(|link| link.map(payload).unwrap_or_default()));
        cells
    };
    text::table(&headings, &regions.ids().map(row).collect::<Vec<_>>())
}

fn busiest_links(report: &RunReport) -> String {
    let headings =
        [("busiest links from", Align::Left), ("to", Align::Left), ("payload ", Align::Right)];
    let row = |link: &LinkReport| vec![link.from.clone(), link.to.clone(), payload(link)];
    let rows: Vec<_> = report.wan.busiest_links(BUSIEST_LINKS).into_iter().map(row).collect();
    text::table(&headings, &rows)
}

fn payload(link: &LinkReport) -> String {
    text::bytes(link.payload_bytes) + if link.downward { "↓" } else { " " }
}

fn legend(report: &RunReport) -> &'static str {
    if report.topology_regions().has_downward_links() {
        "  ↓ goes to a lower level\n"
    } else {
        ""
    }
}

pub(super) fn wan(report: &RunReport) -> String {
    format!(
        "{} of payload, {} on the wire, {} of set-up; egress ${}",
        text::bytes(report.wan.payload_bytes),
        text::bytes(report.wan.wire_bytes),
        text::bytes(report.wan.setup_bytes),
        text::significant(report.wan.cost_usd, 2),
    )
}

fn privacy(report: &RunReport) -> Vec<String> {
    let mut lines = report.privacy.statement.clone();
    if report.privacy.guarantee == Guarantee::Proved {
        lines.push(format!("Not covered: {}.", report.privacy.not_covered.join("; ")));
    }
    lines
}

pub(super) fn accuracy(report: &RunReport) -> String {
    match report.accuracy {
        _ if report.result.is_some() => {
            "Rounds approximate greedy peeling, which `ppg peel` does exactly".to_owned()
        }
        Quality::Compared(accuracy) => format!(
            "Top-2% precision {:.3}, mean relative error {}%, against the exact result",
            accuracy.precision,
            text::significant(100.0 * accuracy.are, 2)
        ),
        Quality::Tested { rmse: Some(rmse), exact_rmse, test_rows, cold_rows } => format!(
            "RMSE {rmse:.4}{} on {}, of which {cold_rows} have a user or an item with no other rating",
            exact_rmse.map(|exact| format!(" (exact: {exact:.4})")).unwrap_or_default(),
            text::counted(test_rows as u64, "test rating", "test ratings"),
        ),
        Quality::Tested { .. } => "Not measured: there are no test ratings".to_owned(),
        Quality::Ranked {
            accuracy: Some(found),
            exact_accuracy,
            test_users,
            test_rows,
            cold_rows,
        } => {
            let exact = exact_accuracy
                .map(|exact| format!(" (exact: {:.4}, {:.4})", exact.ndcg, exact.precision));
            format!(
                "NDCG@10 {:.4}, precision@10 {:.4}{} for {}; of {}, {cold_rows} have a user or an item with no other row",
                found.ndcg,
                found.precision,
                exact.unwrap_or_default(),
                text::counted(test_users as u64, "user", "users"),
                text::counted(test_rows as u64, "test row", "test rows"),
            )
        }
        Quality::Ranked { .. } => "Not measured: there are no test rows".to_owned(),
        Quality::Unmeasured if report.job_description.is_lossless => {
            "Exact: the pipeline changes no message".to_owned()
        }
        Quality::Unmeasured if report.info.location.is_cluster() => {
            "Not measured: a cluster makes no exact run".to_owned()
        }
        Quality::Unmeasured => "Not measured (--no-compare)".to_owned(),
    }
}

pub(super) fn time(report: &RunReport) -> String {
    let Times { total, load, setup, compute } = report.time;
    let [total, load, setup, compute] =
        [total, load, setup, compute].map(|time| text::seconds(time.as_secs_f64()));
    let is_replayed = report.info.location.is_wan_replayed() && !report.wan.links.is_empty();
    let wan = if is_replayed { " (WAN replayed)" } else { "" };
    // A master cannot tell a region that is loading from one that is not up yet.
    let load = match report.info.location {
        Location::Cluster(_) => "waiting, load and".to_owned(),
        _ => format!("load {load},"),
    };
    format!("{total}: {load} set-up {setup}, supersteps {compute}{wan}")
}
