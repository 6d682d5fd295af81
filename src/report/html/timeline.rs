//! For each region, a bar for each superstep: its work, and on top of that its wait for others.

use maud::{Markup, html};
use pregion_engine::StepTime;

use crate::output::text;
use crate::report::finished::Location;
use crate::report::run_report::RunReport;
use crate::report::summary;

const MAX_BARS: usize = 100;

pub(super) fn timeline(report: &RunReport) -> Markup {
    let timelines: Vec<_> = report.regions.iter().map(|region| &region.timeline).collect();
    let supersteps = timelines.iter().map(|steps| steps.len()).max().unwrap_or(0);
    let per_bar = supersteps.div_ceil(MAX_BARS).max(1);
    let mean = |steps: &[StepTime]| {
        let mean =
            |time: fn(&StepTime) -> f64| steps.iter().map(time).sum::<f64>() / steps.len() as f64;
        (mean(|step| step.compute.as_secs_f64()), mean(|step| step.waiting.as_secs_f64()))
    };
    let bars = Vec::from_iter(
        timelines.iter().map(|steps| Vec::from_iter(steps.chunks(per_bar).map(mean))),
    );
    let longest = bars
        .iter()
        .flatten()
        .fold(0.0, |longest, (compute, waiting)| f64::max(longest, compute + waiting));
    let scaled = |seconds: f64| (1000.0 * seconds / longest).round();
    html! {
        @if report.info.location == Location::InProcess { p { "Regions that share one process are not timed." } } @else if longest == 0.0 { p { "No superstep was run." } } @else {
            .timeline {
                @for (region, bars) in report.regions.iter().zip(&bars) {
                    span { (text::shortened_to(&region.name, 14)) }
                    svg viewBox={ "0 0 " (supersteps.div_ceil(per_bar)) " 1000" } preserveAspectRatio="none" {
                        @for (at, &(compute, waiting)) in bars.iter().enumerate() {
                            g {
                                title { "Superstep " (at * per_bar) ": " (text::seconds(compute)) " of compute, " (text::seconds(waiting)) " of waiting" }
                                @for (class, height) in [("waiting", scaled(compute + waiting)), ("compute", scaled(compute))] {
                                    rect class=(class) x=(at) y=(1000.0 - height) width="0.85" height=(height) {}
                                }
                            }
                        }
                    }
                }
                span {}
                .ends { span { "superstep 0" } span { (supersteps - 1) } }
            }
            p.caption {
                span.key.compute {} "compute" span.key.waiting {} "waiting. The tallest bar is " (text::seconds(longest)) "."
                @if per_bar > 1 { " Each is the mean of " (per_bar) " supersteps." }
            }
        }
        p.caption { (summary::time(report)) "." }
    }
}
