//! Bandwidth traces and their replay.
//!
//! A [`Trace`] says how fast a link is at each moment. A [`Shaper`] replays one: told when a
//! datagram is sent, it says when the datagram arrives. Neither touches a clock or a socket.

mod formats;
mod generate;
mod load;
mod shaper;
mod trace;

pub use generate::fluctuating;
pub use load::{load, load_columns};
pub use shaper::{Conditions, Shaper};
pub use trace::{MAX_MBPS, Trace};
