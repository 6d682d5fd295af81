//! The built-in stages.

mod combine;
mod compress;
mod hold;
mod perturb;
mod quantize;
mod sample;

pub(super) use combine::Combine;
pub(super) use compress::Compress;
pub(super) use hold::Hold;
pub(super) use perturb::Perturb;
pub(super) use quantize::Quantize;
pub(super) use sample::Sample;
