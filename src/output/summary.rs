//! The closing summary of a run.

use pregion_engine::{Ending, Guarantee, LinkUse};

use super::highlights::Highlights;
use super::text::{self, Align};
use super::{Finished, Quality};

/// With more regions than this, a matrix is wider than a terminal.
const MOST_MATRIX_REGIONS: usize = 7;
const BUSIEST_LINKS: usize = 10;

pub(crate) fn of(run: &Finished) -> String {
    let Heading { title, size, notes, course } = Heading::of(run);
    let notes = String::from_iter(notes.iter().map(|note| format!("  ({note})\n")));
    let mut sections =
        vec![format!("{title}: {size}\n{notes}{course}\n"), Highlights::of(run).to_text()];
    match run.job.regions.count() {
        1 => {}
        ..=MOST_MATRIX_REGIONS => sections.push(link_matrix(run)),
        _ => sections.push(busiest_links(run)),
    }
    let facts = [("WAN", wan(run)), ("Privacy", privacy(run)), ("Accuracy", vec![accuracy(run)])];
    let files = run.venue.saved_in.iter().map(|folder| folder.display().to_string());
    let facts = facts.into_iter().chain([("Time", time(run)), ("Saved in", files.collect())]);
    sections.push(facts.map(|(label, lines)| text::labelled(label, &lines)).collect());
    sections.join("\n")
}

/// What was run, on what, and how it went.
pub(super) struct Heading {
    pub title: String,
    pub size: String,
    pub notes: Vec<String>,
    pub course: String,
}

impl Heading {
    pub fn of(run: &Finished) -> Self {
        let Finished { job, outcome, venue, .. } = run;
        let vertices = text::counted(run.vertices().iter().sum(), "vertex", "vertices");
        let edges = run
            .edges
            .map_or(String::new(), |edges| format!(", {}", text::counted(edges, "edge", "edges")));
        let recoveries = outcome
            .recoveries
            .iter()
            .map(|superstep| format!("interrupted, and taken up from superstep {superstep}"));
        let ending = match outcome.ending {
            Ending::Converged => " to convergence",
            Ending::Halted => " until every vertex halted",
            _ if run.program.schedule().has_master_step() => " without converging,",
            _ => "",
        };
        let iterations = text::counted(outcome.iterations.into(), "iteration", "iterations");
        let regions = text::counted(job.regions.count() as u64, "region", "regions");
        Self {
            title: format!("{} on {}", job.algorithm, run.graph_name),
            size: vertices + &edges,
            notes: run.notes.iter().cloned().chain(recoveries).collect(),
            course: format!(
                "{iterations}{ending} in {regions} ({}), pipeline {}",
                venue.regions_name, job.pipeline.name
            ),
        }
    }
}

fn link_matrix(run: &Finished) -> String {
    let regions = &run.job.regions;
    let receivers: Vec<_> = regions.iter().map(|region| format!("{} ", region.name)).collect();
    let mut headings = vec![("payload from \\ to", Align::Left), ("level", Align::Right)];
    headings.extend(receivers.iter().map(|name| (name.as_str(), Align::Right)));
    let row = |from: pregion_dc_config::RegionId| {
        let link = |to| run.outcome.links.iter().find(|link| (link.from, link.to) == (from, to));
        let cells =
            regions.ids().map(|to| link(to).map_or(String::new(), |link| payload(run, link)));
        [regions[from].name.clone(), regions[from].level.to_string()]
            .into_iter()
            .chain(cells)
            .collect()
    };
    text::table(&headings, &regions.ids().map(row).collect::<Vec<_>>()) + legend(run)
}

fn busiest_links(run: &Finished) -> String {
    let mut links: Vec<_> = run.outcome.links.iter().collect();
    links.sort_by_key(|link| std::cmp::Reverse(link.payload_bytes));
    let name = |region: pregion_dc_config::RegionId| run.job.regions[region].name.clone();
    let row = |link: &&LinkUse| vec![name(link.from), name(link.to), payload(run, link)];
    let headings =
        [("busiest links from", Align::Left), ("to", Align::Left), ("payload ", Align::Right)];
    text::table(&headings, &links.iter().take(BUSIEST_LINKS).map(row).collect::<Vec<_>>())
        + legend(run)
}

fn payload(run: &Finished, link: &LinkUse) -> String {
    text::bytes(link.payload_bytes)
        + if run.job.regions.is_downward(link.from, link.to) { "↓" } else { " " }
}

fn legend(run: &Finished) -> &'static str {
    if run.job.regions.has_downward_links() { "  ↓ goes to a lower level\n" } else { "" }
}

pub(super) fn wan(run: &Finished) -> Vec<String> {
    let line = format!(
        "{} of payload, {} on the wire, {} of set-up; egress ${}",
        text::bytes(run.wan_total(|link| link.payload_bytes)),
        text::bytes(run.wan_total(|link| link.wire_bytes)),
        text::bytes(run.wan_total(|link| link.setup_bytes)),
        text::significant(run.cost_usd(), 2),
    );
    Vec::from_iter((!run.outcome.links.is_empty()).then_some(line))
}

fn privacy(run: &Finished) -> Vec<String> {
    let limits = (run.guarantee == Guarantee::Proved)
        .then(|| format!("Not covered: {}.", run.not_covered().join("; ")));
    run.privacy_statement().into_iter().chain(limits).collect()
}

pub(super) fn accuracy(run: &Finished) -> String {
    match run.quality {
        _ if run.peeled.is_some() => {
            "Rounds approximate greedy peeling, which `ppg peel` does exactly".to_owned()
        }
        Quality::Compared(accuracy) => format!(
            "Top-2% precision {:.3}, mean relative error {}%, against the exact result",
            accuracy.precision,
            text::significant(100.0 * accuracy.are, 2)
        ),
        Quality::Tested { rmse: Some(rmse), exact_rmse, rows, cold_rows } => format!(
            "RMSE {rmse:.4}{} on {}, of which {cold_rows} have a user or an item with no other rating",
            exact_rmse.map(|exact| format!(" (exact: {exact:.4})")).unwrap_or_default(),
            text::counted(rows as u64, "test rating", "test ratings"),
        ),
        Quality::Tested { .. } => "Not measured: there are no test ratings".to_owned(),
        Quality::Unmeasured if run.pipeline.is_lossless() => {
            "Exact: the pipeline changes no message".to_owned()
        }
        Quality::Unmeasured if run.venue.cluster_job.is_some() => {
            "Not measured: a cluster makes no exact run".to_owned()
        }
        Quality::Unmeasured => "Not measured (--no-compare)".to_owned(),
    }
}

pub(super) fn time(run: &Finished) -> Vec<String> {
    let times = [run.times.total, run.times.load, run.times.setup, run.outcome.compute_time];
    let [total, load, setup, compute] = times.map(|time| text::seconds(time.as_secs_f64()));
    let is_replayed = run.venue.is_replayed && !run.outcome.links.is_empty();
    let wan = if is_replayed { " (WAN replayed)" } else { "" };
    let load = if run.venue.cluster_job.is_some() {
        "waiting, load and".to_owned()
    } else {
        format!("load {load},")
    };
    vec![format!("{total}: {load} set-up {setup}, supersteps {compute}{wan}")]
}
