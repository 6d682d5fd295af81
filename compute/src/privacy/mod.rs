//! The code that the privacy guarantee rests on. `docs/privacy.md` has the proof.
//!
//! [`labels`] keeps what has read a protected edge away from downward links. [`BoundedSums`] limits
//! what one edge can change, and the [`Accountant`] spends budget on a noisy copy of such sums. That
//! copy is a *release*.

mod accountant;
mod bounded_sums;
mod epsilon;
mod hooks;
pub mod labels;
mod laplace;
mod release;

pub(crate) use accountant::Accountant;
pub use accountant::ReleaseError;
pub(crate) use bounded_sums::{BoundedSums, Clip};
pub use epsilon::{Epsilon, Guarantee};
pub use hooks::{AuditHooks, Flaw, RecordedRelease, Transcript};
pub use laplace::NoiseKey;
pub(crate) use laplace::Scale;
pub use release::{Release, Released};
