//! `report.html`.

use maud::{Markup, html};
use pregion_engine::Guarantee;

use super::{document, links, regions, timeline};
use crate::output::highlights::Highlights;
use crate::output::privacy::Spending;
use crate::output::text::{self, Align};
use crate::output::{Finished, Quality, summary};

pub(crate) fn report(run: &Finished) -> String {
    let (heading, has_links) = (summary::Heading::of(run), run.job.regions.count() > 1);
    let body = html! {
        p.audience role="note" { b { "Who may see this page: " } (run.audience()) }
        h1 { (heading.title) }
        p.lead { (heading.size) "; " (heading.course) }
        ul.notes { @for note in &heading.notes { li { (note) } } }
        (figures(run))
        .panels {
            section { h2 { "Regions by level" } (regions::diagram(run)) }
            section { h2 { "Privacy budget" } (budget(run)) }
            @if has_links { section { h2 { "Bytes between regions" } (links::matrix(run)) } }
            section { h2 { "Supersteps" } (timeline::timeline(run)) }
            @if has_links { section { h2 { "Replayed bandwidth" } (links::bandwidth(run)) } }
            section { h2 { "Results and accuracy" } p { (summary::accuracy(run)) "." } (results(&Highlights::of(run))) }
        }
    };
    document(&heading.title, &body)
}

fn figures(run: &Finished) -> Markup {
    let spent = text::short(run.epsilon_spent());
    let privacy = match run.guarantee {
        Guarantee::None => ("None".to_owned(), "privacy guarantee".to_owned()),
        _ if run.has_weak_proof() => {
            (format!("ε = {spent}"), "proved, but too large to protect much".to_owned())
        }
        guarantee => {
            (format!("ε = {spent}"), format!("{} privacy toward lower regions", guarantee.name()))
        }
    };
    let quality = match (&run.quality, &run.peeled) {
        (_, Some(peeled)) => Some((text::significant(peeled.density, 4), "density")),
        (Quality::Compared(accuracy), _) => {
            Some((format!("{:.1}%", 100.0 * accuracy.precision), "of the exact top 2% found"))
        }
        (Quality::Tested { rmse, .. }, _) => {
            rmse.map(|rmse| (format!("{rmse:.3}"), "RMSE on test ratings"))
        }
        (Quality::Unmeasured, _) => {
            run.pipeline.is_lossless().then(|| ("Exact".to_owned(), "result"))
        }
    };
    let traffic = (text::bytes(run.wan_total(|link| link.payload_bytes)), "of WAN payload");
    let cost = (format!("${}", text::significant(run.cost_usd(), 2)), "of egress");
    let time = (text::seconds(run.times.total.as_secs_f64()), "in all");
    html! {
        .figures {
            section { b { (privacy.0) } (privacy.1) }
            @for (figure, meaning) in quality.into_iter().chain([traffic, cost, time]) { section { b { (figure) } (meaning) } }
        }
    }
}

fn budget(run: &Finished) -> Markup {
    let (releases, epsilon) =
        (Vec::from_iter(run.outcome.releases.iter().map(Spending::of)), run.job.epsilon.get());
    html! {
        @for sentence in run.privacy_statement() { p { (sentence) } }
        @if !releases.is_empty() {
            .budget { @for release in &releases { span style={ "width:" (100.0 * release.epsilon / epsilon) "%" } {} } }
            .scrolls { table {
                tr { th.word { "Release" } th { "Superstep" } th { "Sensitivity" } th { "Noise scale" } th { "ε" } }
                @for release in &releases {
                    tr {
                        td.word { (release.of) }
                        td { (release.superstep) }
                        @for value in [release.sensitivity, release.noise_scale, release.epsilon] { td { (text::short(value)) } }
                    }
                }
            } }
        }
        @if run.guarantee == Guarantee::Proved { p.caption { "Not covered: " (run.not_covered().join("; ")) "." } }
    }
}

fn results(highlights: &Highlights) -> Markup {
    let is_word = |column: usize| matches!(highlights.headings[column].1, Align::Left);
    html! {
        @for line in &highlights.lead { p { (line) } }
        .scrolls { table {
            tr { @for (at, (heading, _)) in highlights.headings.iter().enumerate() { th.word[is_word(at)] { (heading) } } }
            @for row in &highlights.rows { tr { @for (at, cell) in row.iter().enumerate() { td.word[is_word(at)] { (cell) } } } }
        } }
    }
}
