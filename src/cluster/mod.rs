//! A cluster on separate hosts: what each host is given, and what a region holds.

mod fingerprint;
mod holdings;
mod kit;
mod metrics;
mod resumption;

pub(crate) use self::holdings::{DataSets, load_shard};
pub(crate) use self::kit::{
    AUTHORITY, CERTIFICATE, CLUSTER, KEY, Kit, REQUEST, SITE, read_key, write_secret,
};
pub(crate) use self::metrics::serve_metrics;
pub(crate) use self::resumption::Resumption;
