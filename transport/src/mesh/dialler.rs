//! Keeps a connection open to one party, by dialling again whenever it ends.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use quinn::Connection;
use tokio::sync::watch;
use tokio::time::timeout;

use super::config::Contact;
use super::hello::{Hello, RELEASE};
use super::node::Node;
use super::peer::Peer;
use crate::party::Party;
use crate::quic::error::ConnectError;
use crate::quic::{self, handshake};

const MIN_BACKOFF: Duration = Duration::from_millis(50);
const MAX_BACKOFF: Duration = Duration::from_secs(1);
const MIN_DIAL_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_DIAL_TIMEOUT: Duration = Duration::from_secs(5);

/// Which connections should be open now. All of a mesh's diallers watch one of these.
#[derive(Default)]
pub(super) struct DialTargets {
    pub mode: DialMode,
    /// The workers that last replied that they are serving another master.
    busy: BTreeSet<Party>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum DialMode {
    On,
    /// Close the connections that were dialled, and make no more.
    #[default]
    Off,
    /// Keep the connections that are open, and make no more.
    Draining,
}

impl DialTargets {
    fn should_dial(&self, party: Party) -> bool {
        self.mode == DialMode::On && !self.is_after_busy_worker(party)
    }

    fn should_close(&self, party: Party) -> bool {
        self.mode == DialMode::Off || self.is_after_busy_worker(party)
    }

    /// Workers are like locks, and masters avoid deadlock by taking them in order. While a master
    /// waits for a busy worker, it holds none that comes later.
    fn is_after_busy_worker(&self, party: Party) -> bool {
        self.busy.first().is_some_and(|&first_busy| first_busy < party)
    }

    /// Returns whether that changed anything.
    fn set_busy(&mut self, party: Party, is_busy: bool) -> bool {
        if is_busy { self.busy.insert(party) } else { self.busy.remove(&party) }
    }
}

pub(super) struct Dialler {
    pub node: Arc<Node>,
    pub contact: Contact,
    pub peer: Arc<Peer>,
    pub targets: watch::Sender<DialTargets>,
}

impl Dialler {
    /// Runs until the mesh is dropped.
    pub async fn run(self) {
        let party = self.contact.party;
        let mut targets = self.targets.subscribe();
        // This is never reset, so an address that has worked is the first to be tried again.
        let mut attempt = 0;
        let mut failures_in_a_row = 0;
        while targets.wait_for(|targets| targets.should_dial(party)).await.is_ok() {
            let result = self.connect(attempt, dial_timeout(failures_in_a_row)).await;
            let is_busy = matches!(result, Err(ConnectError::Busy));
            self.targets.send_if_modified(|targets| targets.set_busy(party, is_busy));
            match result {
                Ok(connection) => {
                    failures_in_a_row = 0;
                    tokio::spawn(Arc::clone(&self.peer).run_connection(connection.clone()));
                    tokio::select! {
                        _ = connection.closed() => {}
                        _ = targets.wait_for(|targets| targets.should_close(party)) => {
                            quic::close(&connection);
                        }
                    }
                }
                Err(error) => {
                    attempt += 1;
                    failures_in_a_row += 1;
                    self.peer.report_failed_dial(error).await;
                }
            }
            tokio::time::sleep(backoff(failures_in_a_row)).await;
        }
    }

    /// Makes one connection, and has the other side accept it for this job.
    async fn connect(&self, attempt: usize, limit: Duration) -> Result<Connection, ConnectError> {
        let config = &self.node.config;
        let connection = self.node.dial(&self.contact, attempt, limit.min(config.silence)).await?;
        let hello = Hello::Job { release: RELEASE.to_owned(), job: config.job };
        let reply = timeout(config.silence, handshake::exchange::<()>(&connection, &hello)).await;
        reply.unwrap_or_else(|_| Err(ConnectError::timed_out()))?;
        Ok(connection)
    }
}

/// Grows by a second with each failure, in case the host is only slow.
fn dial_timeout(failures: u64) -> Duration {
    (MIN_DIAL_TIMEOUT + Duration::from_secs(failures)).min(MAX_DIAL_TIMEOUT)
}

/// Doubles with each failure.
fn backoff(failures: u64) -> Duration {
    // Five doublings pass the maximum, and many more would overflow.
    let factor = 1 << failures.min(5);
    (MIN_BACKOFF * factor).min(MAX_BACKOFF)
}
