//! The library's entry point: from a graph and an algorithm to a report.

mod algorithm;
mod builder;
mod local_run;
mod on_cluster;
mod peel;
mod peel_options;
mod settings;

pub use self::builder::Runner;
pub use self::peel_options::PeelOptions;
pub(crate) use self::peel_options::check_peeling_pipeline;
pub use self::settings::Wan;
