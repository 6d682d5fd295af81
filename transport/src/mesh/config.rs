//! What a party must know in order to join a mesh.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use pregion_common::JobId;
use pregion_dc_config::{Address, Regions};
use pregion_net_traces::Conditions;
use serde::{Deserialize, Serialize};

use crate::certificates::Identity;
use crate::party::Party;

const DEFAULT_IDLE_TIMEOUT: Duration = Duration::from_secs(10);

/// Another region's worker, and how to reach it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contact {
    /// The party that its certificate must be for.
    pub party: Party,
    /// Where it listens.
    pub address: Address,
    /// The expected rate, delay and loss of the link to it. Congestion control starts from these.
    pub link: Conditions,
    /// If set, `link` is emulated on all that is sent to it, with this seed for the random losses.
    pub replay_seed: Option<u64>,
}

impl Contact {
    /// A contact over a link of which nothing is known.
    pub fn new(party: Party, address: impl Into<Address>) -> Self {
        Self { party, address: address.into(), link: Conditions::default(), replay_seed: None }
    }

    /// Its address, if its link is emulated. That needs an IP address rather than a host name.
    pub(super) fn replayed_address(&self) -> Option<SocketAddr> {
        match self.replay_seed {
            Some(_) => self.address.as_str().parse().ok(),
            None => None,
        }
    }
}

/// Who a party is, and whom it connects to.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeshConfig {
    /// The party that this process acts as.
    pub party: Party,
    /// The certificate that proves it.
    pub identity: Identity,
    /// The cluster's regions.
    pub regions: Regions,
    /// The other regions' workers.
    pub contacts: Vec<Contact>,
    /// The idle timeout: a connection on which nothing arrives for so long has ended.
    pub silence: Duration,
    /// For a master, the job that it runs. A worker serves one job at a time.
    pub job: Option<JobId>,
    /// Reports on this host, for a master that asks with [`Mesh::health`](crate::Mesh::health).
    #[serde(skip)]
    pub health: Option<Arc<dyn Fn() -> String + Send + Sync>>,
    /// Limits and logs the traffic with which links are measured. Without one, there is no limit.
    #[serde(skip)]
    pub probe_budget: Option<Arc<dyn ProbeBudget>>,
}

impl MeshConfig {
    /// Settings with an idle timeout of ten seconds, and no job.
    pub fn new(
        party: Party,
        identity: Identity,
        regions: &Regions,
        contacts: Vec<Contact>,
    ) -> Self {
        Self {
            party,
            identity,
            regions: regions.clone(),
            contacts,
            silence: DEFAULT_IDLE_TIMEOUT,
            job: None,
            health: None,
            probe_budget: None,
        }
    }

    pub(super) fn contact(&self, party: Party) -> Option<&Contact> {
        self.contacts.iter().find(|contact| contact.party == party)
    }
}

/// A site's allowance for measuring links, since its provider bills that traffic.
pub trait ProbeBudget: Send + Sync {
    /// Returns how many bytes one measurement may send. An error says why it may not take place, in
    /// words that follow the region's name.
    fn reserve(&self) -> Result<u64, String>;

    /// Records the end of a measurement with `peer` that [`ProbeBudget::reserve`] allowed.
    fn settle(&self, peer: &str, bytes_sent: u64);
}
