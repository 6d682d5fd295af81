//! A run's privacy, in plain words and for the report.

use pregion_dc_config::{Level, Regions};
use pregion_engine::{Direction, Guarantee, Release, Released};
use serde_json::{Value, json};

use super::Finished;

impl Finished<'_> {
    /// The report's `privacy` object.
    pub(super) fn privacy(&self) -> Value {
        let is_proved = self.guarantee == Guarantee::Proved;
        json!({
            "guarantee": self.guarantee,
            "epsilon_spent": self.epsilon_spent(),
            "statement": self.privacy_statement(),
            "not_covered": if is_proved { self.not_covered() } else { Vec::new() },
            "releases": self.outcome.releases.iter().map(Spending::of).collect::<Vec<_>>(),
        })
    }

    /// The claim, and then who is protected from whom.
    pub(super) fn privacy_statement(&self) -> Vec<String> {
        let (regions, epsilon) = (&self.job.regions, self.job.epsilon);
        if let Some(owner) = self.venue.owner.filter(|_| self.venue.cluster_job.is_some()) {
            let owner = &regions[owner].name;
            return vec![format!(
                "The private edges never left {owner}, which was handed the public graph."
            )];
        }
        if let Some(owner) = self.venue.owner {
            let is_trusted = |level| level >= regions[owner].level;
            let mut sentences = vec![format!(
                "The private edges can be seen by {}.",
                names(regions, is_trusted, "and")
            )];
            let others = names(regions, |level| !is_trusted(level), "or");
            sentences.extend(
                (!others.is_empty())
                    .then(|| format!("Nothing that depends on them went to {others}.")),
            );
            return sentences;
        }
        let sentence = match self.guarantee {
            Guarantee::Proved if self.pipeline.is_isolated() => {
                "Proved, with ε = 0: no region sends another anything.".to_owned()
            }
            Guarantee::Proved => {
                let releases = self.outcome.releases.len();
                let claim = format!(
                    "Proved: edge differential privacy with ε = {epsilon}, over {releases} noisy releases."
                );
                let levels = regions.levels();
                let protections =
                    levels[..levels.len() - 1].iter().map(|&level| protection(regions, level));
                return std::iter::once(claim).chain(protections).collect();
            }
            Guarantee::Nominal => {
                format!("Nominal ε = {epsilon}: noise on every downward link, but no proof.")
            }
            _ if !regions.has_downward_links() => {
                "None: all regions have one level, so nothing is protected and no noise is added."
                    .to_owned()
            }
            _ if self.job.noise_seed.is_some()
                && (self.has_noisy_link() || self.pipeline.has_lanes()) =>
            {
                format!(
                    "None claimed: with --noise-seed, anyone could repeat the noise for ε = {epsilon}."
                )
            }
            _ if self.has_noisy_link() => "None: some downward links carry no noise.".to_owned(),
            _ if !self.program.adds_up() => {
                "None: nothing is protected, since this algorithm's messages do not add up."
                    .to_owned()
            }
            _ => "None: nothing is protected.".to_owned(),
        };
        vec![sentence]
    }

    /// What a proved guarantee leaves out.
    pub(super) fn not_covered(&self) -> Vec<String> {
        let regions = &self.job.regions;
        let floor = names(regions, |level| level == regions.levels()[0], "or");
        let mut limits = vec![
            format!("edges with an end in {floor}"),
            "timing".to_owned(),
            "k edges together beyond kε".to_owned(),
            "these results, which are for the top level only".to_owned(),
        ];
        if self.venue.cluster_job.is_some() {
            limits.push("the regions' vertex lists, which are taken to be public".to_owned());
        }
        if self.venue.derives_vertices {
            limits.push(
                "the vertex list, which came from the edges and can reveal one (give --vertices)"
                    .to_owned(),
            );
        }
        limits
    }

    fn has_noisy_link(&self) -> bool {
        self.outcome.links.iter().any(|link| link.noise_scale.is_some())
    }

    pub(super) fn epsilon_spent(&self) -> f64 {
        match self.guarantee == Guarantee::Nominal || self.has_noisy_link() {
            true => self.job.epsilon.get(),
            false => {
                self.outcome.releases.iter().fold(0.0, |spent, release| spent + release.epsilon())
            }
        }
    }
}

fn protection(regions: &Regions, level: Level) -> String {
    let (above, below) = (
        names(regions, |other| other > level, "or"),
        names(regions, |other| other <= level, "and"),
    );
    format!("Any edge with both ends in {above} is hidden from {below}.")
}

fn names(regions: &Regions, has_level: impl Fn(Level) -> bool, conjunction: &str) -> String {
    let names: Vec<_> = regions
        .iter()
        .filter(|region| has_level(region.level))
        .map(|region| &*region.name)
        .collect();
    match names.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// A release. Sensitivity and scale are in edges for degrees, and in the messages' own unit for sums.
#[derive(serde::Serialize)]
pub(super) struct Spending {
    pub of: &'static str,
    pub superstep: u32,
    pub clip: Option<f64>,
    pub sensitivity: f64,
    pub noise_scale: f64,
    pub epsilon: f64,
}

impl Spending {
    pub fn of(release: &Release) -> Self {
        let (of, superstep, clip) = match release.of {
            Released::Sums { superstep, clip } => ("sums", superstep, Some(clip)),
            Released::Degrees(Direction::In) => ("in-degrees", 0, None),
            _ => ("out-degrees", 0, None),
        };
        let step = clip.unwrap_or(1.0) / release.steps_per_unit as f64;
        let (sensitivity, noise_scale) =
            (release.sensitivity as f64 * step, release.noise_scale * step);
        Self { of, superstep, clip, sensitivity, noise_scale, epsilon: release.epsilon() }
    }
}
