use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use pregion_common::{JobId, codec};
use pregion_compute::AuditHooks;
use pregion_dc_config::RegionId;
use pregion_transport::Party;

use super::host::{Host, WorkerAction};
use super::meter::Meter;
use super::peer::Peer;
use crate::failure::WorkerFailure;
use crate::protocol::messages::Status;
use crate::site::{LogEvent, Site};

/// The parts of a worker that outlast a job, and that each attempt borrows.
pub(super) struct WorkerResources {
    pub site: Site,
    pub peers: Vec<Peer>,
    pub meter: Meter,
    pub actions: VecDeque<WorkerAction>,
    pub hooks: Option<Arc<AuditHooks>>,
}

impl WorkerResources {
    pub fn new(site: Site) -> Self {
        Self {
            peers: site.regions.peers(site.region).map(Peer::new).collect(),
            meter: Meter::new(&site.regions, site.region),
            site,
            actions: VecDeque::new(),
            hooks: None,
        }
    }

    pub fn peer_position(&self, region: RegionId) -> Option<usize> {
        self.peers.iter().position(|peer| peer.region == region)
    }

    pub fn peer(&self, region: RegionId) -> Option<&Peer> {
        self.peers.get(self.peer_position(region)?)
    }

    pub fn send_status(&mut self, status: &Status) {
        self.actions.push_back(WorkerAction::Send(Party::Master, codec::to_vec(status).into()));
    }

    pub fn disconnect(&mut self, party: Party) {
        self.actions.push_back(WorkerAction::Disconnect(party));
    }

    /// Logs an event that the job must not go on without.
    pub fn log(
        &mut self,
        host: &dyn Host,
        job: JobId,
        event: &LogEvent,
    ) -> Result<(), WorkerFailure> {
        let mut bytes_sent = BTreeMap::new();
        for (party, bytes) in self.meter.count_new_bytes(host) {
            bytes_sent.insert(party.name(&self.site.regions).to_owned(), bytes);
        }
        self.site.log(job, event, &bytes_sent).map_err(WorkerFailure::Other)
    }

    /// Logs an event, and only warns if that fails.
    pub fn log_or_warn(&mut self, host: &dyn Host, job: JobId, event: &LogEvent) {
        if let Err(failure) = self.log(host, job, event) {
            tracing::warn!("{}", failure.describe(&self.site.regions));
        }
    }
}
