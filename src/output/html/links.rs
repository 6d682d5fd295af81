//! What crossed each link, and what the link could carry.

use std::time::Duration;

use maud::{Markup, html};

use crate::output::{Finished, summary, text};

const MOST_TRACES: usize = 20;
const SAMPLES: u32 = 60;
/// A shorter stretch would show a trace's first rate and nothing else.
const SHORTEST_STRETCH: Duration = Duration::from_secs(10);

pub(super) fn matrix(run: &Finished) -> Markup {
    let (regions, links) = (&run.job.regions, &run.outcome.links);
    let most = links.iter().map(|link| link.payload_bytes).fold(1, u64::max);
    html! {
        .scrolls { table {
            tr { th.word { "from \\ to" } @for to in regions.iter() { th { (to.name) } } }
            @for (from, sent) in regions.ids().zip(links.chunks(regions.count() - 1)) {
                tr {
                    th.word { (regions[from].name) }
                    @for to in regions.ids() {
                        @if let Some(link) = sent.iter().find(|link| link.to == to) {
                            @let shade = 0.55 * link.payload_bytes as f64 / most as f64;
                            td style=(format!("background:rgb(0 114 178/{shade:.2})")) title={ (text::bytes(link.wire_bytes)) " on the wire" } {
                                @if regions.is_downward(from, to) { "▾ " }
                                (text::bytes(link.payload_bytes))
                            }
                        } @else { td {} }
                    }
                }
            }
        } }
        p.caption { (summary::wan(run).concat()) "." @if regions.has_downward_links() { " ▾ goes to a lower level." } }
    }
}

pub(super) fn bandwidth(run: &Finished) -> Markup {
    if !run.venue.is_replayed {
        let cause = if run.venue.cluster_job.is_some() {
            "the job ran on a real network"
        } else {
            "links had no delay or limit"
        };
        return html! { p { "Nothing was replayed: " (cause) "." } };
    }
    let stretch = (run.times.setup + run.outcome.compute_time).max(SHORTEST_STRETCH);
    let (regions, step) = (&run.job.regions, stretch / SAMPLES);
    let mut links = Vec::from_iter(&run.outcome.links);
    links.sort_by_key(|link| std::cmp::Reverse(link.payload_bytes));
    links.truncate(MOST_TRACES);
    links.sort_by_key(|link| (link.from, link.to));
    let replayed = Vec::from_iter(links.into_iter().map(|link| {
        let conditions = &run.topology.link(link.from, link.to).conditions;
        let mbps = |at| {
            Some(
                conditions.trace.as_ref()?.capacity(step * at, step * (at + 1)) * 8e-6
                    / step.as_secs_f64(),
            )
        };
        (link, conditions.delay, Vec::from_iter((0..SAMPLES).filter_map(mbps)))
    }));
    let peak =
        replayed.iter().flat_map(|(.., rates)| rates).fold(0.0, |peak, &rate| rate.max(peak));
    let outline = |rates: &[f64]| {
        let corners = rates.iter().enumerate().map(|(at, rate)| {
            format!("{at},{0:.0} {1},{0:.0} ", 100.0 - 100.0 * rate / peak.max(1e-9), at + 1)
        });
        format!("0,100 {}{SAMPLES},100", String::from_iter(corners))
    };
    html! {
        .traces { @for (link, delay, rates) in &replayed { div {
            (text::shortened_to(&regions[link.from].name, 10)) " → " (text::shortened_to(&regions[link.to].name, 10))
            svg viewBox={ "0 0 " (SAMPLES) " 100" } preserveAspectRatio="none" { polygon points=(outline(rates)) {} }
            small {
                @if rates.is_empty() { "unlimited" } @else { (text::short(rates.iter().sum::<f64>() / f64::from(SAMPLES))) " Mbit/s" }
                ", " (text::seconds(delay.as_secs_f64()))
            }
        } } }
        p.caption {
            "The rate in the first " (text::seconds(stretch.as_secs_f64())) ", from 0 to " (text::short(peak)) " Mbit/s, with its mean and the one-way delay."
            @if replayed.len() < run.outcome.links.len() { " These are the busiest links." }
        }
    }
}
