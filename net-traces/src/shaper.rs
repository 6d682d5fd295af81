use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::trace::Trace;

/// A bottleneck's queue holds twice the bandwidth-delay product, but no less than this.
const MIN_QUEUE_BYTES: f64 = 256.0 * 1024.0;

/// How a link behaves in one direction. The default neither delays, loses nor limits.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    /// The rate over time, if it is limited.
    pub trace: Option<Trace>,
    /// The one-way delay.
    pub delay: Duration,
    /// The chance that a datagram is lost.
    pub loss: f64,
}

impl Conditions {
    /// The bandwidth-delay product at the mean rate, if the rate is limited.
    pub fn bytes_per_round_trip(&self) -> Option<f64> {
        let trace = self.trace.as_ref()?;
        Some(trace.mean_mbps() * 1e6 / 8.0 * 2.0 * self.delay.as_secs_f64())
    }
}

/// Replays a link: a drop-tail queue that drains at the trace's rate, then delay and loss.
#[derive(Debug)]
pub struct Shaper {
    conditions: Conditions,
    queue_bytes: f64,
    /// When the last queued datagram will have left.
    drained_at: Duration,
    rng: ChaCha8Rng,
}

impl Shaper {
    /// `seed` decides which datagrams are lost.
    pub fn new(conditions: Conditions, seed: u64) -> Self {
        let round_trip = conditions.bytes_per_round_trip().unwrap_or(0.0);
        let queue_bytes = MIN_QUEUE_BYTES.max(2.0 * round_trip);
        let rng = ChaCha8Rng::seed_from_u64(seed);
        Self { conditions, queue_bytes, drained_at: Duration::ZERO, rng }
    }

    /// When a datagram sent at `now` arrives, or `None` if it is dropped. Order is kept.
    pub fn arrival(&mut self, now: Duration, bytes: usize) -> Option<Duration> {
        let start = self.drained_at.max(now);
        self.drained_at = match &self.conditions.trace {
            Some(trace) => {
                let queued_bytes = trace.capacity(now, start);
                if queued_bytes > self.queue_bytes {
                    return None;
                }
                trace.finish(start, bytes as u64)
            }
            None => start,
        };
        let is_lost = self.rng.random::<f64>() < self.conditions.loss;
        (!is_lost).then(|| self.drained_at.saturating_add(self.conditions.delay))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shaper(mbps: Option<f64>, loss: f64) -> Shaper {
        let trace = mbps.map(|mbps| Trace::constant(mbps).unwrap());
        Shaper::new(Conditions { trace, delay: Duration::from_millis(50), loss }, 0)
    }

    #[test]
    fn a_burst_is_spaced_by_the_rate_until_the_queue_is_full() {
        let mut shaper = shaper(Some(8.0), 0.0);
        let arrivals: Vec<_> =
            (0..1000).filter_map(|_| shaper.arrival(Duration::ZERO, 1000)).collect();
        assert_eq!(arrivals.len(), 263);
        assert!((arrivals[0].as_secs_f64() - 0.051).abs() < 1e-6);
        assert!((arrivals[99].as_secs_f64() - 0.150).abs() < 1e-6);
        let after_a_pause = shaper.arrival(Duration::from_secs(9), 1000).unwrap();
        assert!((after_a_pause.as_secs_f64() - 9.051).abs() < 1e-6);
    }

    #[test]
    fn the_stated_share_is_lost() {
        let mut shaper = shaper(None, 0.1);
        let lost = (0..20_000).filter(|_| shaper.arrival(Duration::ZERO, 1).is_none()).count();
        assert!((1850..2150).contains(&lost), "{lost}");
    }
}
