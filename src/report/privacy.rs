//! A run's privacy, in plain words and for the report.

use pregion_dc_config::{Duplicates, Level, RegionId, Regions};
use pregion_engine::{Direction, Epsilon, Guarantee, Release, Released};
use serde::Serialize;

use super::finished::{FinishedRun, VertexList};

/// Up to this ε an edge is called hidden: even odds can become at most about 73%.
const MAX_EPSILON_TO_HIDE: f64 = 1.0;
/// Past this ε, even odds can become more than 95%.
const MAX_EPSILON_TO_PROTECT: f64 = 3.0;

/// What a run guarantees, and what it does not.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PrivacyReport {
    /// Whether there is a proof for what crossed to lower levels.
    pub guarantee: Guarantee,
    /// How much of the privacy budget the run used.
    pub epsilon_spent: f64,
    /// The claim in sentences, and who is protected from whom.
    pub statement: Vec<String>,
    /// Who may see the report and the scores, which no guarantee covers.
    pub audience: String,
    /// What a proved guarantee leaves out.
    pub not_covered: Vec<String>,
    /// What the budget was spent on.
    pub releases: Vec<ReleaseReport>,
}

/// One use of the Laplace mechanism. Its sensitivity and scale are in edges for degrees, and in
/// the messages' own unit for sums.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ReleaseReport {
    /// `sums`, `in-degrees` or `out-degrees`.
    pub of: &'static str,
    /// When it was made.
    pub superstep: u32,
    /// For sums, the L1 norm that each message was clipped to.
    pub clip: Option<f64>,
    /// How far one edge can move the released values, in L1 norm.
    pub sensitivity: f64,
    /// The scale of the noise on each value.
    pub noise_scale: f64,
    /// Its share of the budget.
    pub epsilon: f64,
}

impl FinishedRun<'_> {
    pub(super) fn privacy(&self) -> PrivacyReport {
        let is_proved = self.guarantee == Guarantee::Proved;
        PrivacyReport {
            guarantee: self.guarantee,
            epsilon_spent: self.epsilon_spent(),
            statement: self.privacy_statement(),
            audience: self.audience(),
            not_covered: if is_proved { self.not_covered() } else { Vec::new() },
            releases: self.outcome.releases.iter().map(ReleaseReport::new).collect(),
        }
    }

    fn audience(&self) -> String {
        let regions = &self.job.regions;
        let top = names(regions, |level| level == regions.top_level(), "and");
        let top_level = match regions.has_downward_links() {
            true => format!(", such as the top level ({top})"),
            false => String::new(),
        };
        let contents = match self.scores.is_collected() {
            true => "true results, from which edges can be read",
            false => "true counts of traffic and time, which depend on the edges",
        };
        format!(
            "Only those who are trusted with every edge{top_level}. It holds {contents}, and no privacy guarantee covers it."
        )
    }

    /// Whether a proof holds, but for an ε so large that it rules out very little.
    pub(super) fn has_weak_proof(&self) -> bool {
        self.guarantee == Guarantee::Proved
            && !self.pipeline.is_isolated()
            && self.job.epsilon.get() > MAX_EPSILON_TO_PROTECT
    }

    fn privacy_statement(&self) -> Vec<String> {
        match self.info.owner {
            Some(owner) if self.info.location.is_cluster() => self.handover_statement(owner),
            Some(owner) => self.private_edges_statement(owner),
            None => self.pipeline_statement(),
        }
    }

    /// For peeling on a cluster, where the owner of the private edges does all the work.
    fn handover_statement(&self, owner: RegionId) -> Vec<String> {
        let owner = &self.job.regions[owner].name;
        let mut sentences = vec![format!(
            "The private edges never left {owner}, which was handed the public graph."
        )];
        if self.scores.is_collected() {
            sentences.push("The collected rounds depend on them, and can reveal them.".to_owned());
        }
        sentences
    }

    /// For peeling on this machine, where the regions that the owner trusts share the work.
    fn private_edges_statement(&self, owner: RegionId) -> Vec<String> {
        let regions = &self.job.regions;
        let is_trusted = |level| level >= regions[owner].level;
        let trusted = names(regions, is_trusted, "and");
        let others = names(regions, |level| !is_trusted(level), "or");
        let mut sentences = vec![format!("The private edges can be seen by {trusted}.")];
        if !others.is_empty() {
            sentences.push(format!("Nothing that depends on them went to {others}."));
        }
        sentences
    }

    /// The claim, and then who is protected from whom.
    fn proof_statement(&self) -> Vec<String> {
        let regions = &self.job.regions;
        let epsilon = self.job.epsilon;
        let releases = self.outcome.releases.len();
        let mut sentences = vec![format!(
            "Proved: edge differential privacy with ε = {epsilon}, over {releases} noisy releases."
        )];
        let below_top = regions.levels().into_iter().filter(|&level| level < regions.top_level());
        sentences.extend(below_top.map(|level| protection(regions, level, epsilon)));
        sentences.push(in_plain_words(epsilon));
        sentences.extend(self.protected_unit());
        sentences
    }

    /// What counts as one edge where weights are merged. It is said whether or not any row was
    /// repeated, which a cluster's master is not told.
    fn protected_unit(&self) -> Option<String> {
        self.program.input().duplicates()?;
        let edge = match self.outcome.duplicates {
            Some(Duplicates::Keep) => return None,
            Some(Duplicates::Sum) => "summed",
            _ => "merged",
        };
        Some(format!(
            "The protected unit is a pair's {edge} edge. One row among several for a pair, such as \
             one payment, changes its weight, and costs up to 2ε."
        ))
    }

    fn pipeline_statement(&self) -> Vec<String> {
        let regions = &self.job.regions;
        let epsilon = self.job.epsilon;
        let sentence = match self.guarantee {
            Guarantee::Proved if self.pipeline.is_isolated() => {
                "Proved, with ε = 0: no region sends another anything.".to_owned()
            }
            Guarantee::Proved => return self.proof_statement(),
            Guarantee::Nominal => {
                format!("Nominal ε = {epsilon}: noise on every downward link, but no proof.")
            }
            _ if !regions.has_downward_links() => {
                "None: all regions have one level, so nothing is protected and no noise is added."
                    .to_owned()
            }
            _ if self.scores.placement.depends_on_edges() => {
                "None claimed: --place-by locality chose each vertex's region from the edges, so \
                 the placement, which every region knows, can reveal one."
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
            _ => match self.program.info().unprotectable {
                Some(reason) => format!("None: nothing is protected, since {reason}."),
                None => "None: nothing is protected.".to_owned(),
            },
        };
        vec![sentence]
    }

    fn not_covered(&self) -> Vec<String> {
        let regions = &self.job.regions;
        let lowest = names(regions, |level| level == regions.levels()[0], "or");
        let mut limits = vec![
            format!("edges with an end in {lowest}"),
            "timing".to_owned(),
            "k edges together beyond kε".to_owned(),
            "these results, which are for the top level only".to_owned(),
        ];
        if !self.pipeline.is_isolated() {
            limits.extend(shared_levels(regions));
        }
        if !self.program.named_vertices().is_empty() {
            limits.push("the --source ids, which go to every region".to_owned());
        }
        if self.info.location.is_cluster() {
            limits.push("the regions' vertex lists, which are taken to be public".to_owned());
            limits.push("the master, which can read edges wherever it may collect".to_owned());
        }
        match self.info.vertex_list {
            VertexList::Given => {}
            VertexList::FromEdges => limits.push(
                "the vertex list, which came from the edges and can reveal one (give --vertices)"
                    .to_owned(),
            ),
            VertexList::Unknown => limits.push(
                "the vertex list and the way that the graph was read, which can reveal an edge if \
                 the edges decided them (give a GraphFile with `vertices`)"
                    .to_owned(),
            ),
        }
        limits
    }

    fn has_noisy_link(&self) -> bool {
        self.outcome.links.iter().any(|link| link.noise_scale.is_some())
    }

    fn epsilon_spent(&self) -> f64 {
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
        ..=MAX_EPSILON_TO_HIDE => "is hidden",
        ..=MAX_EPSILON_TO_PROTECT => "is only partly protected",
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
fn shared_levels(regions: &Regions) -> Vec<String> {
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
    let lowest = names(regions, |level| level == regions.levels()[0], "or");
    let mut limits = vec![format!(
        "edges with an end in {lowest} are at the lowest level, and are not protected"
    )];
    limits.extend(shared_levels(regions));
    limits
}

/// The regions whose level passes the test, as in `a, b and c`.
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

impl ReleaseReport {
    fn new(release: &Release) -> Self {
        let (of, superstep, clip) = match release.of {
            Released::Sums { superstep, clip } => ("sums", superstep, Some(clip)),
            Released::Degrees(Direction::In) => ("in-degrees", 0, None),
            _ => ("out-degrees", 0, None),
        };
        // The mechanism works on integers, of which `steps_per_unit` make one edge or one message.
        let step = clip.unwrap_or(1.0) / release.steps_per_unit as f64;
        Self {
            of,
            superstep,
            clip,
            sensitivity: release.sensitivity as f64 * step,
            noise_scale: release.noise_scale * step,
            epsilon: release.epsilon(),
        }
    }
}
