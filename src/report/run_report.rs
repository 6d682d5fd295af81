//! The report of a run. Programs read `report.json`, so a field that has been released stays.

use pregion_dc_config::{Level, Regions};
use pregion_engine::{Ending, Error, JobId, StepTime};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::finished::{DenseSubgraph, FinishedRun, Quality, RunInfo, Times};
use super::privacy::PrivacyReport;
use super::recommendations::{Recommendation, RecommendationRequest};
use super::scores::ScoreTable;
use super::wan::WanReport;

const FORMAT: &str = "pregion-report";
const VERSION: u32 = 1;

/// A run's scores, and an account of its privacy, accuracy, traffic and time.
///
/// It serialises as `report.json`, which has all of it but the scores, and adds the settings.
/// No privacy guarantee covers it: see [`PrivacyReport::audience`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RunReport {
    format: &'static str,
    version: u32,
    #[serde(rename = "pregion")]
    release: &'static str,
    /// The algorithm's name.
    pub algorithm: String,
    /// The graph's size.
    pub graph: GraphReport,
    /// The job's id, if it ran on a cluster.
    #[serde(serialize_with = "serialize_job_id")]
    pub job: Option<JobId>,
    /// For each time that the job was interrupted, the superstep that it went on from.
    pub recoveries: Vec<u32>,
    /// How many times the regions exchanged messages.
    pub supersteps: u32,
    /// How many iterations were applied in full.
    pub iterations: u32,
    /// Why there were no more.
    pub ending: Ending,
    /// How long it took.
    pub time: Times,
    /// What peeling found, if this was a run of peeling.
    pub result: Option<DenseSubgraph>,
    /// What is guaranteed, and what is not.
    pub privacy: PrivacyReport,
    /// How good the scores are.
    pub accuracy: Quality,
    /// What crossed between regions.
    pub wan: WanReport,
    /// All that is needed to repeat the run.
    settings: Value,
    /// One for each region, in the topology's order.
    pub regions: Vec<RegionReport>,
    /// The result for each vertex.
    #[serde(skip)]
    pub scores: ScoreTable,
    #[serde(skip)]
    pub(super) recommendations: Option<RecommendationRequest>,
    #[serde(skip)]
    pub(super) info: RunInfo,
    #[serde(skip)]
    pub(super) job_description: JobDescription,
}

/// The graph of a run.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GraphReport {
    /// How many vertices it has.
    pub vertices: u64,
    /// How many edges it has. A cluster's master is not told.
    pub edges: Option<u64>,
    /// What was merged or passed over as it was read and placed.
    pub notes: Vec<String>,
}

/// One region's part in a run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RegionReport {
    /// Its name.
    pub name: String,
    /// Its privacy level.
    pub level: Level,
    /// How many vertices it holds.
    pub vertices: u64,
    /// How it spent each of its first supersteps. Regions that share one process are not timed.
    pub timeline: Vec<StepTime>,
}

/// What the summary and the page say of the program and the pipeline.
#[derive(Debug, Clone)]
pub(super) struct JobDescription {
    pub pipeline_name: String,
    pub epsilon: f64,
    pub is_lossless: bool,
    pub is_isolated: bool,
    pub has_lanes: bool,
    pub has_stopping_rule: bool,
    pub has_weak_proof: bool,
}

impl RunReport {
    /// Its total time is still to be set.
    pub(crate) fn new(run: FinishedRun) -> Result<Self, Error> {
        let vertices = vertices_by_region(&run);
        let privacy = run.privacy();
        let settings = settings(&run).map_err(Error::system("record the settings"))?;
        let job_description = JobDescription {
            pipeline_name: run.job.pipeline.name.clone(),
            epsilon: run.job.epsilon.get(),
            is_lossless: run.pipeline.is_lossless(),
            is_isolated: run.pipeline.is_isolated(),
            has_lanes: run.pipeline.has_lanes(),
            has_stopping_rule: run.program.schedule().has_master_step(),
            has_weak_proof: run.has_weak_proof(),
        };
        let outcome = run.outcome;
        let regions = (run.job.regions.iter().zip(&vertices).zip(outcome.timelines))
            .map(|((region, &vertices), timeline)| RegionReport {
                name: region.name.clone(),
                level: region.level,
                vertices,
                timeline,
            })
            .collect();
        Ok(Self {
            format: FORMAT,
            version: VERSION,
            release: env!("CARGO_PKG_VERSION"),
            algorithm: run.job.algorithm,
            graph: GraphReport {
                vertices: vertices.iter().copied().fold(0, u64::saturating_add),
                edges: run.edges,
                notes: run.notes,
            },
            job: run.info.location.cluster_job(),
            recoveries: outcome.recoveries,
            supersteps: outcome.supersteps,
            iterations: outcome.iterations,
            ending: outcome.ending,
            time: Times { compute: outcome.compute_time, ..run.times },
            result: run.dense_subgraph,
            privacy,
            accuracy: run.quality,
            wan: WanReport::new(&outcome.links, &run.info.topology),
            settings,
            regions,
            scores: run.scores,
            recommendations: run.recommendations,
            info: run.info,
            job_description,
        })
    }

    /// The text of `report.json`.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }

    /// Each user's best unrated items, if [`RatingOptions::recommend`] asked for any. They are
    /// worked out on each call.
    ///
    /// [`RatingOptions::recommend`]: crate::RatingOptions::recommend
    pub fn recommendations(&self) -> Vec<Recommendation<'_>> {
        self.recommendations.as_ref().map_or_else(Vec::new, |request| request.all(&self.scores))
    }

    pub(super) fn topology_regions(&self) -> &Regions {
        self.info.topology.regions()
    }
}

/// The table comes first, since peeling can add private vertices that no worker counted.
fn vertices_by_region(run: &FinishedRun) -> Vec<u64> {
    if !run.scores.is_collected() {
        return run.outcome.vertices.clone();
    }
    let mut counts = vec![0; run.job.regions.count()];
    for region in run.scores.placement.regions() {
        counts[region.index()] += 1;
    }
    counts
}

fn settings(run: &FinishedRun) -> serde_json::Result<Value> {
    let mut settings = run.settings.clone();
    settings["pipeline"] = run.job.pipeline.name.clone().into();
    settings["algorithm"] = serde_json::from_str(&run.job.settings)?;
    settings["regions_toml"] = run.info.topology.source().text.clone().into();
    settings["pipeline_toml"] = run.job.pipeline.text.clone().into();
    Ok(settings)
}

fn serialize_job_id<S: Serializer>(id: &Option<JobId>, out: S) -> Result<S::Ok, S::Error> {
    id.map(|id| id.to_string()).serialize(out)
}

/// The timeline becomes two lists of seconds.
impl Serialize for RegionReport {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let steps = || self.timeline.iter();
        let compute: Vec<_> = steps().map(|step| step.compute.as_secs_f64()).collect();
        let waiting: Vec<_> = steps().map(|step| step.waiting.as_secs_f64()).collect();
        let mut fields = out.serialize_struct("RegionReport", 5)?;
        fields.serialize_field("name", &self.name)?;
        fields.serialize_field("level", &self.level)?;
        fields.serialize_field("vertices", &self.vertices)?;
        fields.serialize_field("compute_s", &compute)?;
        fields.serialize_field("waiting_s", &waiting)?;
        fields.end()
    }
}
