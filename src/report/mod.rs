//! What a run returns, and the summary, page and files that are made from it.
//!
//! A runner hands over a [`FinishedRun`], from which [`RunReport::new`] works out every figure.
//! All that is printed or saved is then rendered from the report alone.

mod finished;
mod highlights;
mod html;
mod privacy;
mod recommendations;
mod run_report;
mod save;
mod scores;
mod summary;
mod wan;

pub use self::finished::{DenseSubgraph, Quality, Times};
pub(crate) use self::finished::{FileOptions, FinishedRun, Location, RunInfo, VertexList};
pub(crate) use self::privacy::limits_of_levels;
pub use self::privacy::{PrivacyReport, ReleaseReport};
pub use self::recommendations::Recommendation;
pub(crate) use self::recommendations::RecommendationRequest;
pub use self::run_report::{GraphReport, RegionReport, RunReport};
pub use self::scores::ScoreTable;
pub use self::wan::{LinkReport, WanReport};
