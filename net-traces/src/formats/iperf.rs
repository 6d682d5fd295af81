//! The output of `iperf3 --json`, from the client or from the server.

use std::path::Path;

use pregion_tables::{InputError, quoted};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::recording::{RateInterval, Recording};

const ONLY_OFFERED: &str = "it has the rate that a UDP sender offered, and not the rate that \
    arrived; use the receiver's output, or run the client with --get-server-output";

#[derive(Deserialize)]
struct Output {
    #[serde(default)]
    start: Start,
    intervals: Vec<Interval>,
    #[serde(default)]
    end: End,
    error: Option<String>,
    /// From `--get-server-output`, if the server also ran with `--json`.
    server_output_json: Option<ServerOutput>,
}

#[derive(Default, Deserialize)]
struct Start {
    /// Only a client has it.
    connecting_to: Option<IgnoredAny>,
    test_start: Option<Test>,
}

#[derive(Deserialize)]
struct Test {
    protocol: Option<String>,
}

#[derive(Deserialize)]
struct ServerOutput {
    #[serde(default)]
    intervals: Vec<Interval>,
}

#[derive(Deserialize)]
struct Interval {
    /// Under `--bidir`, this is from the client to the server.
    sum: Sum,
    sum_bidir_reverse: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Sum {
    seconds: f64,
    bits_per_second: f64,
    #[serde(default)]
    omitted: bool,
    /// Only UDP has it.
    packets: Option<IgnoredAny>,
    /// Only the receiver of UDP has it.
    lost_percent: Option<f64>,
}

#[derive(Default, Deserialize)]
struct End {
    sum: Option<Total>,
    /// Older releases lack it for UDP. It is 0 where the receiver's count never came.
    sum_received: Option<Total>,
}

#[derive(Deserialize)]
struct Total {
    bits_per_second: Option<f64>,
    lost_percent: Option<f64>,
}

pub(crate) fn parse(path: &Path, text: &str) -> Result<Recording, InputError> {
    let output: Output = serde_json::from_str(text).map_err(|error| {
        InputError::at_line(path, error.line() as u64, format!("not iperf3's JSON: {error}"))
    })?;
    let mut notes = Vec::new();
    if let Some(error) = output.error.as_ref().map(quoted) {
        if output.intervals.is_empty() {
            return Err(InputError::in_file(path, format!("iperf3 had failed: {error}")));
        }
        notes.push(format!("iperf3 ended with the error {error}, so the trace may be cut short"));
    }
    if output.intervals.iter().any(|interval| interval.sum_bidir_reverse.is_some()) {
        notes.push("took only the direction from client to server of a --bidir test".to_owned());
    }

    let intervals = received_intervals(&output, &mut notes)
        .ok_or_else(|| InputError::in_file(path, ONLY_OFFERED))?;
    Ok(Recording::new("iperf3", intervals).with_notes(notes))
}

/// The rates that arrived, if the output shows them. TCP slows to what the link carries, so either
/// end knows them. UDP is sent at the rate asked for, so only the receiver's figures count.
fn received_intervals(output: &Output, notes: &mut Vec<String>) -> Option<Vec<RateInterval>> {
    let own = measured_intervals(&output.intervals);
    if own.is_empty() || !output.is_udp() || is_from_udp_receiver(&output.intervals) {
        return Some(own);
    }
    if let Some(server) = &output.server_output_json
        && is_from_udp_receiver(&server.intervals)
    {
        return Some(measured_intervals(&server.intervals));
    }
    let mbps = output.mean_received_mbps()?;
    let seconds = own.iter().map(|interval| interval.seconds).sum();
    notes.push("a UDP sender knows only the mean rate that arrived, so it is constant".to_owned());
    Some(vec![RateInterval { seconds, mbps }])
}

impl Output {
    fn is_udp(&self) -> bool {
        let protocol = self.start.test_start.as_ref().and_then(|test| test.protocol.as_deref());
        protocol == Some("UDP")
            || self.intervals.iter().any(|interval| interval.sum.packets.is_some())
    }

    fn mean_received_mbps(&self) -> Option<f64> {
        let bits_per_second = match &self.end.sum_received {
            Some(received) => received.bits_per_second?,
            // The losses are known only to a client, and only once the test has ended well.
            None if self.start.connecting_to.is_none() || self.error.is_some() => return None,
            None => {
                let sent = self.end.sum.as_ref()?;
                sent.bits_per_second? * (1.0 - sent.lost_percent? / 100.0)
            }
        };
        (bits_per_second > 0.0).then_some(bits_per_second / 1e6)
    }
}

fn is_from_udp_receiver(intervals: &[Interval]) -> bool {
    intervals.iter().any(|interval| interval.sum.lost_percent.is_some())
}

/// Leaves out the warm-up that `--omit` marks.
fn measured_intervals(intervals: &[Interval]) -> Vec<RateInterval> {
    intervals
        .iter()
        .map(|interval| &interval.sum)
        .filter(|sum| !sum.omitted && sum.seconds != 0.0)
        .map(|sum| RateInterval { seconds: sum.seconds, mbps: sum.bits_per_second / 1e6 })
        .collect()
}
