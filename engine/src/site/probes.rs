//! Holds the measuring of links to a site's limit, and logs what it sends.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use pregion_dc_config::Policy;
use pregion_transport::ProbeBudget;

use super::disk::Folder;
use super::{LogEvent, job_log};

/// The log is the only count, so a restart forgets nothing.
pub(super) struct LoggedProbes {
    state: Folder,
    max_bytes_per_day: Option<u64>,
    is_reserved: AtomicBool,
}

impl LoggedProbes {
    pub fn new(state: &Path, policy: &Policy) -> Self {
        Self {
            state: Folder::unlocked(state),
            max_bytes_per_day: policy.max_probe_bytes_per_day,
            is_reserved: AtomicBool::new(false),
        }
    }
}

impl ProbeBudget for LoggedProbes {
    fn reserve(&self) -> Result<u64, String> {
        let Some(limit) = self.max_bytes_per_day else { return Ok(u64::MAX) };
        if self.is_reserved.swap(true, Ordering::SeqCst) {
            return Err("is measuring another link".to_owned());
        }
        // The cause goes to whoever asked, who need not learn this host's paths.
        let sent = job_log::bytes_probed_today(&self.state).map_err(|_| "cannot read its log");
        let left = sent.and_then(|sent| match limit.saturating_sub(sent) {
            0 => Err("has nothing left of its `max_probe_gb_per_day`"),
            left => Ok(left),
        });
        self.is_reserved.store(left.is_ok(), Ordering::SeqCst);
        left.map_err(str::to_owned)
    }

    fn settle(&self, peer: &str, bytes_sent: u64) {
        let sent = [(peer.to_owned(), bytes_sent)].into();
        match job_log::record_for_site(&self.state, &LogEvent::Probed, &sent) {
            Ok(()) => self.is_reserved.store(false, Ordering::SeqCst),
            // Bytes that cannot be counted keep the rest of the allowance reserved.
            Err(cause) => tracing::warn!("{cause}"),
        }
    }
}
