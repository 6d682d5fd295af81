//! Congestion control: BBR, with a lower bound on its window.
//!
//! Cubic takes random loss for congestion, and so crawls on long links. BBR does not, but it leaves
//! a link partly idle while it starts up, probes and recovers, and a job's bursts are over by then.
//! So where the topology gives a link's bandwidth-delay product, the window never goes below that.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use quinn::congestion::{BbrConfig, Controller, ControllerFactory};
use quinn_proto::RttEstimator;

const MIN_INITIAL_WINDOW_BYTES: u64 = 256 << 10;

/// The lower bound on one connection's congestion window, in bytes.
///
/// Clones share the value, so it can be set while the connection runs. The accepting side needs
/// that, since only the TLS handshake tells it which link it is on.
#[derive(Clone, Default)]
pub(crate) struct MinWindow(Arc<AtomicU64>);

impl MinWindow {
    pub fn set(&self, bytes: u64) {
        self.0.store(bytes, Ordering::Relaxed);
    }

    fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

pub(super) struct BbrFactory {
    pub min_window: MinWindow,
}

impl ControllerFactory for BbrFactory {
    fn build(self: Arc<Self>, now: Instant, mtu: u16) -> Box<dyn Controller> {
        let mut config = BbrConfig::default();
        config.initial_window(self.min_window.get().max(MIN_INITIAL_WINDOW_BYTES));
        let bbr = Arc::new(config).build(now, mtu);
        Box::new(BbrWithMinWindow { bbr, min_window: self.min_window.clone() })
    }
}

/// Changes only `window`, and passes every event on to BBR.
struct BbrWithMinWindow {
    bbr: Box<dyn Controller>,
    min_window: MinWindow,
}

impl Controller for BbrWithMinWindow {
    fn window(&self) -> u64 {
        self.bbr.window().max(self.min_window.get())
    }

    fn on_sent(&mut self, now: Instant, bytes: u64, last_packet: u64) {
        self.bbr.on_sent(now, bytes, last_packet);
    }

    fn on_ack(
        &mut self,
        now: Instant,
        sent: Instant,
        bytes: u64,
        app_limited: bool,
        rtt: &RttEstimator,
    ) {
        self.bbr.on_ack(now, sent, bytes, app_limited, rtt);
    }

    fn on_end_acks(
        &mut self,
        now: Instant,
        in_flight: u64,
        app_limited: bool,
        largest_acked: Option<u64>,
    ) {
        self.bbr.on_end_acks(now, in_flight, app_limited, largest_acked);
    }

    fn on_congestion_event(
        &mut self,
        now: Instant,
        sent: Instant,
        is_persistent: bool,
        lost_bytes: u64,
    ) {
        self.bbr.on_congestion_event(now, sent, is_persistent, lost_bytes);
    }

    fn on_mtu_update(&mut self, mtu: u16) {
        self.bbr.on_mtu_update(mtu);
    }

    fn initial_window(&self) -> u64 {
        self.bbr.initial_window()
    }

    fn clone_box(&self) -> Box<dyn Controller> {
        Box::new(Self { bbr: self.bbr.clone_box(), min_window: self.min_window.clone() })
    }

    fn into_any(self: Box<Self>) -> Box<dyn Any> {
        self
    }
}
