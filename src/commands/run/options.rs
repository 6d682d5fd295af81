use std::num::NonZeroU16;
use std::path::PathBuf;

use serde::Serialize;

use super::RatingOptions;
use crate::commands::input::{Input, lossy_path};
use crate::commands::job::JobOptions;
use crate::output::FileOptions;

/// What every algorithm takes.
#[derive(clap::Args, Serialize)]
#[group(id = "run")]
pub(crate) struct Options {
    #[command(flatten)]
    #[serde(flatten)]
    pub input: Input,
    /// Each edge goes only the way that it is listed, whatever the file declares
    #[arg(long, conflicts_with = "undirected", help_heading = "Graph")]
    pub directed: bool,

    /// The topology: five-aws, single, or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "five-aws", help_heading = "Regions")]
    pub regions: String,
    /// Rows of vertex,region [default: a seeded hash of the id, by the regions' shares]
    #[arg(long, value_name = "FILE", help_heading = "Regions")]
    #[serde(serialize_with = "lossy_path")]
    pub placement: Option<PathBuf>,
    /// Whether links have the topology's delay, loss and rate
    #[arg(long, default_value = "replay", help_heading = "Regions")]
    pub wan: Wan,
    /// Threads per process [default: one per core]
    #[arg(long, value_name = "N", help_heading = "Regions")]
    pub threads: Option<NonZeroU16>,
    /// Run all regions in this process, with no network; the scores are the same
    #[arg(long, conflicts_with = "capture", help_heading = "Regions")]
    pub in_process: bool,

    #[command(flatten, next_help_heading = "Regions")]
    #[serde(flatten)]
    pub job: JobOptions,

    /// Write scores.csv, report.json and report.html to this folder
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    #[serde(skip)]
    pub out: Option<PathBuf>,
    /// Write each link's payload to DIR/FROM--TO.bin
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    #[serde(skip)]
    pub capture: Option<PathBuf>,
    /// Skip the exact run that a lossy pipeline is scored against
    #[arg(long, help_heading = "Output")]
    pub no_compare: bool,
    #[command(flatten)]
    #[serde(flatten)]
    pub files: FileOptions,

    #[arg(skip)]
    #[serde(flatten)]
    pub ratings: Option<RatingOptions>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Wan {
    Replay,
    Off,
}
