//! Seeded synthetic graphs. Each has exactly the edges asked for, all different, and depends on
//! nothing but its size and seed.

mod popularity;
mod random;
mod ratings;
mod rmat;
mod sampler;
mod social;

pub use self::ratings::ratings;
pub use self::rmat::rmat;
pub use self::sampler::{MAX_GENERATED_EDGES, MAX_GENERATED_VERTICES};
pub use self::social::social;
