use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The fastest rate that a trace may hold, in Mbit/s.
pub const MAX_MBPS: f64 = 1e7;
const MIN_MEAN_MBPS: f64 = 1e-3;
const MAX_SECONDS: f64 = 1e8;
const BYTES_PER_MEGABIT: f64 = 125_000.0;

/// A link's rate over time: constant within each interval, and repeating after the last.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    origin: String,
    #[serde(skip)]
    notes: Vec<String>,
    /// The cumulative capacity at the start, and at the end of each interval.
    marks: Vec<Mark>,
}

/// A point on the curve of how many bytes the link can have carried by each moment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "(f64, f64)", into = "(f64, f64)")]
struct Mark {
    seconds: f64,
    bytes: f64,
}

impl From<(f64, f64)> for Mark {
    fn from((seconds, bytes): (f64, f64)) -> Self {
        Self { seconds, bytes }
    }
}

impl From<Mark> for (f64, f64) {
    fn from(mark: Mark) -> Self {
        (mark.seconds, mark.bytes)
    }
}

impl Trace {
    /// Builds a trace from intervals of (seconds, Mbit/s). `origin` says where they came from.
    pub fn new(
        origin: impl Into<String>,
        intervals: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self, String> {
        let mut mark = Mark { seconds: 0.0, bytes: 0.0 };
        let mut marks = vec![mark];
        for (seconds, mbps) in intervals {
            check_rate(mbps)?;
            let end = mark.seconds + seconds;
            if !(end > mark.seconds && end <= MAX_SECONDS) {
                return Err(format!("intervals must last above 0 s, and {MAX_SECONDS} s in all"));
            }
            mark = Mark { seconds: end, bytes: mark.bytes + seconds * mbps * BYTES_PER_MEGABIT };
            marks.push(mark);
        }
        let trace = Self { origin: origin.into(), notes: Vec::new(), marks };
        if trace.marks.len() == 1 {
            return Err("the trace has no intervals".to_owned());
        }
        if trace.mean_mbps() < MIN_MEAN_MBPS {
            return Err(format!("the mean rate must be at least {MIN_MEAN_MBPS} Mbit/s"));
        }
        Ok(trace)
    }

    /// A rate that never changes.
    pub fn constant(mbps: f64) -> Result<Self, String> {
        Self::new("constant", [(1.0, mbps)])
    }

    /// Where the figures came from: a file format, or the generator.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// What the user should know of how its file was read, such as a part that was left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes, ..self }
    }

    /// The time after which the trace repeats.
    pub fn period(&self) -> Duration {
        Duration::from_secs_f64(self.one_period().seconds)
    }

    /// The mean rate over one period.
    pub fn mean_mbps(&self) -> f64 {
        let period = self.one_period();
        period.bytes / period.seconds / BYTES_PER_MEGABIT
    }

    /// The mean rate in each of `count` equal parts of one period.
    pub fn sampled_mbps(&self, count: usize) -> Vec<f64> {
        let width = self.one_period().seconds / count as f64;
        let bytes_by = |part: usize| self.bytes_by(part as f64 * width);
        (0..count).map(|at| (bytes_by(at + 1) - bytes_by(at)) / width / BYTES_PER_MEGABIT).collect()
    }

    /// How many bytes the link can carry between two moments.
    pub fn capacity(&self, from: Duration, to: Duration) -> f64 {
        self.bytes_by(to.as_secs_f64()) - self.bytes_by(from.as_secs_f64())
    }

    /// When the last of `bytes` has left, if the first may leave at `start`.
    pub fn finish(&self, start: Duration, bytes: u64) -> Duration {
        let period = self.one_period();
        let total = self.bytes_by(start.as_secs_f64()) + bytes as f64;
        // A total that fills whole periods ends within the last of them, before any idle tail.
        let periods = ((total / period.bytes).ceil() - 1.0).max(0.0);
        let rest = (total - periods * period.bytes).clamp(f64::MIN_POSITIVE, period.bytes);
        let next = self.marks.partition_point(|mark| mark.bytes < rest);
        let from = self.marks[next - 1];
        let to = self.marks[next];
        let within = (to.seconds - from.seconds) * (rest - from.bytes) / (to.bytes - from.bytes);
        let seconds = periods * period.seconds + from.seconds + within;
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX).max(start)
    }

    /// How many bytes the link can carry in its first `seconds`.
    fn bytes_by(&self, seconds: f64) -> f64 {
        let period = self.one_period();
        let periods = seconds.div_euclid(period.seconds);
        let rest = seconds.rem_euclid(period.seconds);
        let next =
            self.marks.partition_point(|mark| mark.seconds <= rest).min(self.marks.len() - 1);
        let from = self.marks[next - 1];
        let to = self.marks[next];
        let within = (to.bytes - from.bytes) * (rest - from.seconds) / (to.seconds - from.seconds);
        periods * period.bytes + from.bytes + within
    }

    /// The length and the capacity of one period.
    fn one_period(&self) -> Mark {
        self.marks[self.marks.len() - 1]
    }
}

pub(crate) fn check_rate(mbps: f64) -> Result<(), String> {
    if !(0.0..=MAX_MBPS).contains(&mbps) {
        return Err(format!("the rate {mbps} is not between 0 and {MAX_MBPS} Mbit/s"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transfer_waits_out_idle_intervals_and_loops() {
        let trace = Trace::new("test", [(1.0, 8.0), (2.0, 0.0), (1.0, 16.0), (1.0, 0.0)]).unwrap();
        let finish =
            |start, bytes| trace.finish(Duration::from_secs_f64(start), bytes).as_secs_f64();
        assert_eq!(finish(0.0, 500_000), 0.5);
        assert_eq!(finish(0.5, 1_500_000), 3.5);
        assert_eq!(finish(0.0, 3_000_000), 4.0);
        assert_eq!(finish(1.5, 2_500_000), 5.5);
        assert_eq!(trace.mean_mbps(), 4.8);
        assert_eq!(trace.sampled_mbps(5), [8.0, 0.0, 0.0, 16.0, 0.0]);
    }

    #[test]
    fn impossible_traces_are_refused() {
        for intervals in [vec![], vec![(1.0, 0.0)], vec![(0.0, 1.0)], vec![(1.0, f64::NAN)]] {
            assert!(Trace::new("test", intervals).is_err());
        }
    }
}
