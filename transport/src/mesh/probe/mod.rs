//! Probes: questions about the hosts of a cluster and the links between them.
//!
//! Each probe has a connection of its own, so it is answered even during a job, and it touches none
//! of a site's data.

mod record;
mod request;
mod respond;

pub use self::record::{MOST_RECORDED_SECONDS, Recording};
pub use self::request::Echo;
pub(super) use self::request::{connect, echo, send_probe};
pub(super) use self::respond::respond;
