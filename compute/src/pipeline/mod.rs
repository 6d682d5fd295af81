//! Pipelines: the plan of each link, and the stages that its messages pass through.

mod batch;
mod file;
mod links;
mod registry;
mod short_float;
mod stage;
mod stages;
mod wire;

pub use self::batch::Batch;
pub(crate) use self::file::parse;
pub use self::links::Pipeline;
pub(crate) use self::registry::StageRegistry;
pub(crate) use self::stage::LinkInfo;
pub use self::stage::{JobFacts, Stage, StageContext};
