//! What Pregion's transport, compute and engine crates share: the error type, job ids, and the
//! binary encoding of frames and checkpoints.

#[doc(hidden)]
pub mod codec;
mod error;
mod job_id;

pub use error::Error;
pub use job_id::JobId;
