//! The settings of peeling across regions.

use std::path::PathBuf;

use pregion_algorithms::peel::{Metric, PeelShards};
use pregion_engine::Error;
use serde::Serialize;
use serde_json::json;

use crate::error::refused;
use crate::input::serialize_path;

const DEFAULT_ETA: f64 = 0.5;

/// The settings of [`Runner::peel`](crate::Runner::peel).
#[derive(Debug, Clone, clap::Args, Serialize)]
#[non_exhaustive]
pub struct PeelOptions {
    /// What density means
    #[arg(long, default_value = "dg")]
    pub metric: Metric,
    /// Rows join a user to an item, which are separate vertices even with equal ids
    #[arg(long, conflicts_with = "adjacency")]
    pub bipartite: bool,
    /// Rows of a vertex and its own weight, for Fraudar
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "serialize_path")]
    pub vertex_weights: Option<PathBuf>,
    /// How fast thresholds rise; less takes more supersteps and comes closer to the densest
    #[arg(long, value_name = "E", default_value_t = DEFAULT_ETA)]
    pub eta: f64,
    /// Private edges to add to the graph
    #[arg(long, value_name = "FILE", requires = "owner")]
    #[serde(serialize_with = "serialize_path")]
    pub private: Option<PathBuf>,
    /// On a cluster, in place of `private`: the name that the owner's site file gives those edges
    #[arg(skip)]
    #[serde(skip)]
    pub private_data: Option<String>,
    /// The region that holds them; only regions of its level or higher take part
    #[arg(long, value_name = "REGION", requires = "private")]
    pub owner: Option<String>,
    /// Where the public graph's result is kept [default: peeling.bin in the output folder]
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "serialize_path")]
    pub stored: Option<PathBuf>,
}

impl Default for PeelOptions {
    fn default() -> Self {
        Self {
            metric: Metric::default(),
            bipartite: false,
            vertex_weights: None,
            eta: DEFAULT_ETA,
            private: None,
            private_data: None,
            owner: None,
            stored: None,
        }
    }
}

impl PeelOptions {
    pub(super) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        [&self.vertex_weights, &self.private, &self.stored].into_iter().flatten().cloned()
    }

    pub(super) fn check_for_this_machine(&self) -> Result<(), Error> {
        if self.stored.as_ref().is_some_and(|path| path.as_os_str() == "-") {
            Err(refused("--stored needs a file"))
        } else if self.vertex_weights.is_some() && self.metric != Metric::Fd {
            Err(refused("--vertex-weights count only with --metric fd"))
        } else if self.private_data.is_some() {
            Err(refused("`private_data` is for a cluster; here, `private` names a file"))
        } else if self.private.is_some() != self.owner.is_some() {
            Err(refused("give both `private` and `owner`, or neither"))
        } else {
            Ok(())
        }
    }

    pub(super) fn for_cluster(&self) -> Result<PeelShards, Error> {
        if self.paths().next().is_some() {
            return Err(refused(
                "a cluster's regions hold all its data, so it takes no `private`, `stored` or \
                 `vertex_weights`",
            ));
        }
        if self.private_data.is_some() != self.owner.is_some() {
            return Err(refused("give both `private_data` and `owner`, or neither"));
        }
        // `PeelShards` has no constructor: it is made from flags, or from a job's settings.
        let settings = json!({
            "metric": self.metric,
            "bipartite": self.bipartite,
            "eta": self.eta,
            "private": self.private_data,
            "owner": self.owner,
        });
        serde_json::from_value(settings).map_err(|_| refused("--eta must be a finite number"))
    }
}

/// `name` is that of the pipeline, if one was chosen.
pub(crate) fn check_peeling_pipeline(name: Option<&str>) -> Result<(), Error> {
    match name {
        None | Some("exact" | "pregel") => Ok(()),
        Some(_) => Err(refused(
            "peeling needs exact weights, so its pipeline is exact or pregel; private edges are \
             kept from lower regions by --private and --owner instead",
        )),
    }
}
