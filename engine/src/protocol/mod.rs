//! The master and the worker, as state machines: events in, actions out, time as an argument.
//!
//! ```text
//! master                      worker                      peer worker
//!   Offer ──────────────────────▶   policy, data, key
//!       ◀─────────────────── Joined
//!   Start (from a checkpoint) ──▶   ◀────── Hello ──────▶
//!       ◀──────────────────── Ready
//!   Grant (well ahead) ─────────▶   debit
//!       ◀─────────── Progress, Done ◀─ Superstep, each ─▶
//!   Collect ────────────────────▶
//!       ◀─────── Results, or why not
//!   Close ──────────────────────▶
//! ```
//!
//! Frames on one connection arrive whole and in order. When any connection ends, the master begins
//! a new *attempt* with another offer, from the last checkpoint that every region has.

mod master;
mod messages;
mod supervision;
mod worker;

pub use self::master::{Master, MasterAction};
pub use self::supervision::{CheckpointInterval, Collect, Deadlines, Supervision};
pub use self::worker::{Host, Worker, WorkerAction};
