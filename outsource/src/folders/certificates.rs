//! What goes into the certificates of an index's server and clients.

use std::ops::Range;
use std::time::{Duration, SystemTime};

use pregion_graph::store::Store;

const DAY: Duration = Duration::from_secs(24 * 3600);

/// The name by which the server's certificate is bound to its index: the checksum, in hexadecimal.
pub(super) fn index_name(server_store: &Store) -> String {
    blake3::Hash::from_bytes(server_store.checksum()).to_string()
}

/// A certificate's validity period. It starts a day early, for hosts whose clocks are behind.
pub(super) fn valid_for_days(days: u32) -> Range<SystemTime> {
    SystemTime::now() - DAY..SystemTime::now() + days * DAY
}
