//! A cluster on separate hosts: setting it up, checking it, and being its master or a worker.

pub(crate) mod check;
mod data_sets;
mod fingerprint;
mod health;
pub(crate) mod init;
pub(crate) mod keys;
mod kit;
mod master;
mod metrics;
pub(crate) mod partition;
pub(crate) mod record;
mod resumption;
pub(crate) mod worker;

pub(crate) use self::health::Finding;
pub(crate) use self::kit::{Kit, SITE};
pub use self::master::Cluster;
pub(crate) use self::master::OpenJob;
#[cfg(feature = "fuzzing")]
pub(crate) use self::resumption::Resumption;
