//! The page as a whole, and its smaller panels.

use maud::{Markup, html};
use pregion_engine::Guarantee;

use super::{links, regions, timeline};
use crate::output::html::document;
use crate::output::text::{self, Align};
use crate::report::finished::Quality;
use crate::report::highlights::Highlights;
use crate::report::run_report::RunReport;
use crate::report::summary;

impl RunReport {
    /// The text of `report.html`: one page, with no script and nothing to fetch.
    pub fn to_html(&self) -> String {
        page(self)
    }
}

fn page(report: &RunReport) -> String {
    let heading = summary::Heading::of(report);
    let has_links = report.topology_regions().count() > 1;
    let body = html! {
        p.audience role="note" { b { "Who may see this page: " } (report.privacy.audience) }
        h1 { (heading.title) }
        p.lead { (heading.size) "; " (heading.iterations) }
        ul.notes { @for note in &heading.notes { li { (note) } } }
        (figures(report))
        .panels {
            section { h2 { "Regions by level" } (regions::diagram(report)) }
            section { h2 { "Privacy budget" } (budget(report)) }
            @if has_links { section { h2 { "Bytes between regions" } (links::matrix(report)) } }
            section { h2 { "Supersteps" } (timeline::timeline(report)) }
            @if has_links { section { h2 { "Replayed bandwidth" } (links::bandwidth(report)) } }
            section { h2 { "Results and accuracy" } p { (summary::accuracy(report)) "." } (results(&Highlights::of(report))) }
        }
    };
    document(&heading.title, &body)
}

fn figures(report: &RunReport) -> Markup {
    let spent = text::short(report.privacy.epsilon_spent);
    let privacy = match report.privacy.guarantee {
        Guarantee::None => ("None".to_owned(), "privacy guarantee".to_owned()),
        _ if report.job_description.has_weak_proof => {
            (format!("ε = {spent}"), "proved, but too large to protect much".to_owned())
        }
        guarantee => {
            (format!("ε = {spent}"), format!("{} privacy toward lower regions", guarantee.name()))
        }
    };
    let quality = match (&report.accuracy, &report.result) {
        (_, Some(subgraph)) => Some((text::significant(subgraph.density, 4), "density")),
        (Quality::Compared(accuracy), _) => {
            Some((format!("{:.1}%", 100.0 * accuracy.precision), "of the exact top 2% found"))
        }
        (Quality::Tested { rmse, .. }, _) => {
            rmse.map(|rmse| (format!("{rmse:.3}"), "RMSE on test ratings"))
        }
        (Quality::Ranked { accuracy, .. }, _) => {
            accuracy.map(|accuracy| (format!("{:.3}", accuracy.ndcg), "NDCG@10 on test rows"))
        }
        (Quality::Unmeasured, _) => {
            report.job_description.is_lossless.then(|| ("Exact".to_owned(), "result"))
        }
    };
    let traffic = (text::bytes(report.wan.payload_bytes), "of WAN payload");
    let cost = (format!("${}", text::significant(report.wan.cost_usd, 2)), "of egress");
    let time = (text::seconds(report.time.total.as_secs_f64()), "in all");
    html! {
        .figures {
            section { b { (privacy.0) } (privacy.1) }
            @for (figure, meaning) in quality.into_iter().chain([traffic, cost, time]) { section { b { (figure) } (meaning) } }
        }
    }
}

fn budget(report: &RunReport) -> Markup {
    let releases = &report.privacy.releases;
    let epsilon = report.job_description.epsilon;
    html! {
        @for sentence in &report.privacy.statement { p { (sentence) } }
        @if !releases.is_empty() {
            .budget { @for release in releases { span style={ "width:" (100.0 * release.epsilon / epsilon) "%" } {} } }
            .scrolls { table {
                tr { th.word { "Release" } th { "Superstep" } th { "Sensitivity" } th { "Noise scale" } th { "ε" } }
                @for release in releases {
                    tr {
                        td.word { (release.of) }
                        td { (release.superstep) }
                        @for value in [release.sensitivity, release.noise_scale, release.epsilon] { td { (text::short(value)) } }
                    }
                }
            } }
        }
        @if report.privacy.guarantee == Guarantee::Proved { p.caption { "Not covered: " (report.privacy.not_covered.join("; ")) "." } }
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
