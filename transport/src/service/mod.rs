//! Requests and streamed replies, between a server and any client that its authority has certified.
//!
//! Each request has a bidirectional stream of its own. Its reply is a series of *parts*, each after
//! its length as a little-endian `u32`. The server finishes the stream after a whole reply, and
//! resets it after any other, so a client can tell the two apart.

mod client;
mod server;
mod settings;

pub use self::client::Caller;
pub use self::server::serve;
pub use self::settings::{MAX_MESSAGE_BYTES, Parts};
