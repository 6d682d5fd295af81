//! Privacy budgets and noise.

mod epsilon;
mod laplace;

pub use epsilon::{Epsilon, Guarantee};
pub(crate) use laplace::{NoiseKey, Scale};
