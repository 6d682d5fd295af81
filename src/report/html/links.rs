//! What crossed each link, and what the link could carry.

use std::time::Duration;

use maud::{Markup, html};
use pregion_dc_config::Topology;

use crate::output::text;
use crate::report::run_report::RunReport;
use crate::report::summary;
use crate::report::wan::LinkReport;

const MAX_TRACES: usize = 20;
const SAMPLES: u32 = 60;
/// A shorter stretch would show a trace's first rate and nothing else.
const SHORTEST_STRETCH: Duration = Duration::from_secs(10);

pub(super) fn matrix(report: &RunReport) -> Markup {
    let regions = report.topology_regions();
    let most = report.wan.links.iter().map(|link| link.payload_bytes).fold(1, u64::max);
    html! {
        .scrolls { table {
            tr { th.word { "from \\ to" } @for to in regions.iter() { th { (to.name) } } }
            @for from in regions.ids() {
                tr {
                    th.word { (regions[from].name) }
                    @for to in regions.ids() {
                        @if let Some(link) = report.wan.link(from, to) {
                            @let shade = 0.55 * link.payload_bytes as f64 / most as f64;
                            td style=(format!("background:rgb(0 114 178/{shade:.2})")) title={ (text::bytes(link.wire_bytes)) " on the wire" } {
                                @if link.downward { "▾ " }
                                (text::bytes(link.payload_bytes))
                            }
                        } @else { td {} }
                    }
                }
            }
        } }
        p.caption { (summary::wan(report)) "." @if regions.has_downward_links() { " ▾ goes to a lower level." } }
    }
}

pub(super) fn bandwidth(report: &RunReport) -> Markup {
    if !report.info.location.is_wan_replayed() {
        let cause = if report.info.location.is_cluster() {
            "the job ran on a real network"
        } else {
            "links had no delay or limit"
        };
        return html! { p { "Nothing was replayed: " (cause) "." } };
    }
    let stretch = (report.time.setup + report.time.compute).max(SHORTEST_STRETCH);
    let mut links = report.wan.busiest_links(MAX_TRACES);
    links.sort_by_key(|link| link.ends);
    let replay = |link| ReplayedLink::new(link, &report.info.topology, stretch);
    let replayed: Vec<_> = links.into_iter().map(replay).collect();
    let peak = replayed.iter().flat_map(|link| &link.rates).copied().fold(0.0, f64::max);
    let outline = |rates: &[f64]| {
        let corners = rates.iter().enumerate().map(|(at, rate)| {
            format!("{at},{0:.0} {1},{0:.0} ", 100.0 - 100.0 * rate / peak.max(1e-9), at + 1)
        });
        format!("0,100 {}{SAMPLES},100", String::from_iter(corners))
    };
    html! {
        .traces { @for ReplayedLink { link, delay, rates } in &replayed { div {
            (text::shortened_to(&link.from, 10)) " → " (text::shortened_to(&link.to, 10))
            svg viewBox={ "0 0 " (SAMPLES) " 100" } preserveAspectRatio="none" { polygon points=(outline(rates)) {} }
            small {
                @if rates.is_empty() { "unlimited" } @else { (text::short(rates.iter().sum::<f64>() / f64::from(SAMPLES))) " Mbit/s" }
                ", " (text::seconds(delay.as_secs_f64()))
            }
        } } }
        p.caption {
            "The rate in the first " (text::seconds(stretch.as_secs_f64())) ", from 0 to " (text::short(peak)) " Mbit/s, with its mean and the one-way delay."
            @if replayed.len() < report.wan.links.len() { " These are the busiest links." }
        }
    }
}

struct ReplayedLink<'a> {
    link: &'a LinkReport,
    delay: Duration,
    /// In Mbit/s, for each sample of the stretch. A link with no limit has none.
    rates: Vec<f64>,
}

impl<'a> ReplayedLink<'a> {
    fn new(link: &'a LinkReport, topology: &Topology, stretch: Duration) -> Self {
        let (from, to) = link.ends;
        let conditions = &topology.link(from, to).conditions;
        let step = stretch / SAMPLES;
        let mbps = |sample: u32| {
            let bytes = conditions.trace.as_ref()?.capacity(step * sample, step * (sample + 1));
            Some(bytes * 8e-6 / step.as_secs_f64())
        };
        Self { link, delay: conditions.delay, rates: (0..SAMPLES).filter_map(mbps).collect() }
    }
}
