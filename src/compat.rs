//! Names from the first release that have since changed.

#[allow(deprecated)]
#[doc(hidden)]
pub use pregion_engine::Hop;
