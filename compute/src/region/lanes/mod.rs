//! The private pipelines' computation: the program is run once for each level up to the region's own.
//!
//! Each run is a *lane*. An edge's level is the lower of its ends' levels, and it carries the messages
//! of that level's lane. So a lane sums its own edges and those of the lanes below it exactly. The
//! edges above it are *hidden* from it, and it estimates their sums from noisy releases.
//!
//! The lane of the region's own level is the *inside lane*, and gives the region's results. The
//! others are *export lanes*, whose messages go to lower levels. The lowest level is the *floor*.
//! `docs/privacy.md` has the proof.

mod edges;
mod export;
mod lane;
mod multi_lane;
mod releases;
mod stack;

pub(super) use multi_lane::MultiLane;
