//! What a vertex program is. It sees vertices and messages; never regions, links or noise.

mod aggregator;
mod context;
mod declarations;
mod info;
mod message;
mod vertex_program;

pub use aggregator::{Aggregator, Max};
pub use context::{Step, Vertex};
pub use declarations::{Column, ColumnKind, Control, Ending, Nominal, Schedule, Vote};
pub use info::{Handover, Input, ProgramInfo};
pub use message::{Combiner, Message};
pub use vertex_program::VertexProgram;
