//! The regions in a band for each level, with an arrow for each downward link.

use maud::{Markup, html};
use pregion_dc_config::{Level, RegionId, Regions};
use pregion_engine::Guarantee;

use crate::output::text;
use crate::report::run_report::RunReport;

const WIDTH: f64 = 480.0;
const LABEL_WIDTH: f64 = 58.0;
const COLUMNS: usize = 4;
const BOX: (f64, f64) = (96.0, 40.0);
const ROW_HEIGHT: f64 = 52.0;
const GAP: f64 = 46.0;
/// Past so many regions, arrows would hide them.
const MAX_WITH_ARROWS: usize = 8;

/// The regions of one level.
struct Band {
    level: Level,
    top: f64,
    height: f64,
}

struct Layout {
    /// Of each region's box.
    centres: Vec<(f64, f64)>,
    /// From the top level down.
    bands: Vec<Band>,
    height: f64,
}

impl Layout {
    fn new(regions: &Regions) -> Self {
        let mut centres = vec![(0.0, 0.0); regions.count()];
        let mut bands = Vec::new();
        let mut top = 0.0;
        for (band, level) in regions.levels().into_iter().rev().enumerate() {
            let members = Vec::from_iter(regions.ids().filter(|&id| regions[id].level == level));
            for (row, members) in members.chunks(COLUMNS).enumerate() {
                for (at, id) in members.iter().enumerate() {
                    // Lone regions are staggered, so that an arrow past one does not run through it.
                    let stagger =
                        if members.len() == 1 && band > 0 { [0.1, -0.37][band % 2] } else { 0.0 };
                    let x = LABEL_WIDTH
                        + (WIDTH - LABEL_WIDTH)
                            * ((at as f64 + 0.5) / members.len() as f64 + stagger);
                    centres[id.index()] = (x, top + (row as f64 + 0.5) * ROW_HEIGHT);
                }
            }
            let height = members.len().div_ceil(COLUMNS) as f64 * ROW_HEIGHT;
            bands.push(Band { level, top, height });
            top += height + GAP;
        }
        Self { centres, bands, height: top - GAP }
    }
}

pub(super) fn diagram(report: &RunReport) -> Markup {
    let regions = report.topology_regions();
    let Layout { centres, bands, height } = Layout::new(regions);
    let downward =
        Vec::from_iter(regions.pairs().filter(|&(from, to)| regions.is_downward(from, to)));
    let (class, meaning) = match report.privacy.guarantee {
        Guarantee::Proved if report.job_description.is_isolated => ("protected", "nothing crosses"),
        _ if report.job_description.has_weak_proof => {
            ("exposed", "little or no protection at this ε")
        }
        Guarantee::Proved => ("protected", "protected, with a proof"),
        Guarantee::Nominal => ("exposed", "noisy, but with no proof"),
        _ if report.job_description.has_lanes => {
            ("exposed", "protected only by noise that can be repeated")
        }
        _ => ("exposed", "no protection is claimed"),
    };
    let arrow = |&(from, to): &(RegionId, RegionId)| {
        let ((x1, y1), (x2, y2)) = (centres[from.index()], centres[to.index()]);
        let lean = ((x1 - x2) / 6.0).clamp(-BOX.0 / 2.5, BOX.0 / 2.5);
        format!(
            "M{:.0} {:.0}L{:.0} {:.0}",
            x1 - lean,
            y1 + BOX.1 / 2.0,
            x2 + lean,
            y2 - BOX.1 / 2.0 - 2.0
        )
    };
    html! {
        svg.levels viewBox={ "0 0 " (WIDTH) " " (height) } role="img" aria-label="The regions by level" {
            marker #head viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto" {
                path class=(class) d="M0 0L8 4L0 8z" {}
            }
            @for Band { level, top, height } in bands {
                rect.band y=(top) width=(WIDTH) height=(height) rx="6" {}
                text.level x="6" y=(top + height / 2.0 + 4.0) { "level " (level) }
            }
            @for link in downward.iter().filter(|_| regions.count() <= MAX_WITH_ARROWS) {
                path class=(class) d=(arrow(link)) marker-end="url(#head)" {}
            }
            @for (region, (x, y)) in report.regions.iter().zip(&centres) {
                rect.region x=(x - BOX.0 / 2.0) y=(y - BOX.1 / 2.0) width=(BOX.0) height=(BOX.1) rx="6" { title { (region.name) } }
                text x=(x) y=(y - 2.0) { (text::shortened_to(&region.name, 11)) }
                text.count x=(x) y=(y + 13.0) { (text::counted(region.vertices, "vertex", "vertices")) }
            }
        }
        p.caption {
            @if downward.is_empty() { "No link goes to a lower level." } @else {
                span class={ "key " (class) } {}
                (text::counted(downward.len() as u64, "link", "links")) " to a lower level: " (meaning) ". All others are trusted."
            }
        }
    }
}
