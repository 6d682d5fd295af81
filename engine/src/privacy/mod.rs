//! The part of the engine that the privacy guarantee rests on. `docs/privacy.md` has the proof.
//!
//! [`labels`] keeps what has read a protected edge away from downward links. A [`Tally`] bounds
//! what one edge can change, and the [`Accountant`] exchanges budget for a noisy copy of it.

mod accountant;
mod epsilon;
pub mod labels;
mod laplace;
mod tally;

pub(crate) use accountant::Accountant;
pub use accountant::{Release, Released};
pub use epsilon::{Epsilon, Guarantee};
pub(crate) use laplace::{NoiseKey, Scale};
pub(crate) use tally::{Clip, STEPS_PER_CLIP, Tally};
