//! What a sweep returns.

use pregion_engine::Guarantee;

use super::metric::SweepMetric;
use super::table::{ResultTable, Row};

/// The results of a [`Sweep`](crate::Sweep). They come from true scores, so no privacy guarantee
/// covers them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SweepReport {
    /// The rows of `results.csv`.
    pub rows: Vec<SweepRow>,
    /// For each graph, its name and size, and what its reader noted.
    pub graphs: Vec<String>,
    /// How many runs were made.
    pub made: u64,
    /// How many were taken from an earlier sweep in the same folder.
    pub reused: u64,
    /// The runs that gave no result, and why. The rows leave them out.
    pub failures: Vec<String>,
    /// The names of the SVG files that were written.
    pub plots: Vec<String>,
}

/// One metric of one job on one graph, over all seeds.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SweepRow {
    /// The algorithm and its flags, as the sweep file has them.
    pub algorithm: String,
    /// The graph's name.
    pub graph: String,
    /// The pipeline's name.
    pub pipeline: String,
    /// What the pipeline would guarantee with secret noise. A sweep's own noise is seeded.
    pub guarantee: Guarantee,
    /// The name and value of each axis that applies, such as `epsilon`.
    pub axes: Vec<(String, f64)>,
    /// What was measured.
    pub metric: SweepMetric,
    /// Its mean.
    pub mean: f64,
    /// Its sample standard deviation, which one run does not have.
    pub sd: Option<f64>,
    /// How many runs those are of.
    pub runs: usize,
}

impl SweepRow {
    pub(super) fn all(table: &ResultTable) -> Vec<Self> {
        let names = table.axes();
        let convert = |row: Row| {
            let values = names.iter().zip(row.point());
            Self {
                algorithm: row.setup.algorithm.clone(),
                graph: row.graph.to_owned(),
                pipeline: row.setup.pipeline.clone(),
                guarantee: row.guarantee,
                axes: values.filter_map(|(&name, value)| Some((name.to_owned(), value?))).collect(),
                metric: row.metric,
                mean: row.mean,
                sd: row.deviation,
                runs: row.runs,
            }
        };
        table.rows().into_iter().map(convert).collect()
    }
}
