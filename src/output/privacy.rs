//! A run's privacy, in plain words and for the report.

use pregion_dc_config::{Level, Regions};
use pregion_engine::{Direction, Epsilon, Guarantee, Release, Released};
use serde_json::{Value, json};

use super::Finished;

/// Up to this ε an edge is called hidden: even odds can become at most about 73%.
const MOST_EPSILON_TO_HIDE: f64 = 1.0;
/// Past this ε, even odds can become more than 95%.
const MOST_EPSILON_TO_PROTECT: f64 = 3.0;

impl Finished<'_> {
    /// The report's `privacy` object.
    pub(super) fn privacy(&self) -> Value {
        let is_proved = self.guarantee == Guarantee::Proved;
        json!({
            "guarantee": self.guarantee,
            "epsilon_spent": self.epsilon_spent(),
            "statement": self.privacy_statement(),
            "audience": self.audience(),
            "not_covered": if is_proved { self.not_covered() } else { Vec::new() },
            "releases": self.outcome.releases.iter().map(Spending::of).collect::<Vec<_>>(),
        })
    }

    /// Who may see the report and the scores. No guarantee covers them.
    pub(super) fn audience(&self) -> String {
        let regions = &self.job.regions;
        let top = names(regions, |level| level == regions.top_level(), "and");
        let top_level = match regions.has_downward_links() {
            true => format!(", such as the top level ({top})"),
            false => String::new(),
        };
        let contents = match self.table {
            Some(_) => "true results, from which edges can be read",
            None => "true counts of traffic and time, which depend on the edges",
        };
        format!(
            "Only those who are trusted with every edge{top_level}. It holds {contents}, and no privacy guarantee covers it."
        )
    }

    /// Whether a proof holds, but for an ε so large that it rules out very little.
    pub(super) fn has_weak_proof(&self) -> bool {
        self.guarantee == Guarantee::Proved
            && !self.pipeline.is_isolated()
            && self.job.epsilon.get() > MOST_EPSILON_TO_PROTECT
    }

    /// The claim, and then who is protected from whom.
    pub(super) fn privacy_statement(&self) -> Vec<String> {
        let (regions, epsilon) = (&self.job.regions, self.job.epsilon);
        if let Some(owner) = self.venue.owner.filter(|_| self.venue.cluster_job.is_some()) {
            let owner = &regions[owner].name;
            let mut sentences = vec![format!(
                "The private edges never left {owner}, which was handed the public graph."
            )];
            if self.table.is_some() {
                sentences
                    .push("The collected rounds depend on them, and can reveal them.".to_owned());
            }
            return sentences;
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
                let protections = levels[..levels.len() - 1]
                    .iter()
                    .map(|&level| protection(regions, level, epsilon));
                return std::iter::once(claim)
                    .chain(protections)
                    .chain([in_plain_words(epsilon)])
                    .collect();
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
        if !self.pipeline.is_isolated() {
            limits.extend(equals(regions));
        }
        if !self.program.named_vertices().is_empty() {
            limits.push("the --source ids, which go to every region".to_owned());
        }
        if self.venue.cluster_job.is_some() {
            limits.push("the regions' vertex lists, which are taken to be public".to_owned());
            limits.push("the master, which can read edges wherever it may collect".to_owned());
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

fn protection(regions: &Regions, level: Level, epsilon: Epsilon) -> String {
    let above = names(regions, |other| other > level, "or");
    let below = names(regions, |other| other <= level, "and");
    let how_well = match epsilon.get() {
        ..=MOST_EPSILON_TO_HIDE => "is hidden",
        ..=MOST_EPSILON_TO_PROTECT => "is only partly protected",
        _ => "has little or no protection",
    };
    format!("Any edge with both ends in {above} {how_well} from {below}.")
}

/// What ε allows: the odds of an edge can change by a factor of e^ε.
fn in_plain_words(epsilon: Epsilon) -> String {
    if epsilon == Epsilon::ZERO {
        return "In plain words: a lower region learns nothing at all about such an edge."
            .to_owned();
    }
    let percent = (100.0 / (1.0 + (-epsilon.get()).exp())).round();
    let certainty = match percent < 100.0 {
        true => format!("at most about {percent}% sure"),
        false => "all but certain".to_owned(),
    };
    format!(
        "In plain words: a lower region that gave such an edge even odds can end up {certainty} of it."
    )
}

/// For each level that several regions have, a phrase that says what they see.
fn equals(regions: &Regions) -> Vec<String> {
    let is_shared =
        |level: &Level| regions.iter().filter(|region| region.level == *level).count() > 1;
    let phrase = |level| {
        let members = names(regions, |other| other == level, "and");
        format!("{members} have one level, and see each other's data")
    };
    regions.levels().into_iter().filter(is_shared).map(phrase).collect()
}

/// What a topology leaves unprotected under any pipeline, for whoever sets up a cluster.
pub(crate) fn limits_of_levels(regions: &Regions) -> Vec<String> {
    if regions.count() == 1 {
        return Vec::new();
    }
    if !regions.has_downward_links() {
        return vec![
            "all regions have one level, so nothing is protected: they see each other's data"
                .to_owned(),
        ];
    }
    let floor = names(regions, |level| level == regions.levels()[0], "or");
    let mut limits = vec![format!(
        "edges with an end in {floor} are at the lowest level, and are not protected"
    )];
    limits.extend(equals(regions));
    limits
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
