//! BBR, with a floor under its window.
//!
//! Cubic takes random loss for congestion, and crawls on long links. BBR does not, but it idles a
//! link while it starts, probes and recovers, and a job is a series of bursts that are over by then.
//! Where the topology says what a link holds, the window therefore never goes below that.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use quinn::congestion::{BbrConfig, Controller, ControllerFactory};
use quinn_proto::RttEstimator;

const SMALLEST_FIRST_WINDOW: u64 = 256 << 10;

/// The least that one connection's congestion window may be, in bytes. It can be set while the
/// connection runs, since the side that answers learns only from the handshake which link it is on.
#[derive(Clone, Default)]
pub(super) struct Floor(Arc<AtomicU64>);

impl Floor {
    pub fn set(&self, bytes: u64) {
        self.0.store(bytes, Ordering::Relaxed);
    }

    fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

pub(super) struct FlooredBbr(pub Floor);

impl ControllerFactory for FlooredBbr {
    fn build(self: Arc<Self>, now: Instant, mtu: u16) -> Box<dyn Controller> {
        let mut bbr = BbrConfig::default();
        bbr.initial_window(self.0.get().max(SMALLEST_FIRST_WINDOW));
        Box::new(Floored { bbr: Arc::new(bbr).build(now, mtu), floor: self.0.clone() })
    }
}

struct Floored {
    bbr: Box<dyn Controller>,
    floor: Floor,
}

impl Controller for Floored {
    fn window(&self) -> u64 {
        self.bbr.window().max(self.floor.get())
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
        largest: Option<u64>,
    ) {
        self.bbr.on_end_acks(now, in_flight, app_limited, largest);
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
        Box::new(Self { bbr: self.bbr.clone_box(), floor: self.floor.clone() })
    }

    fn into_any(self: Box<Self>) -> Box<dyn Any> {
        self
    }
}
