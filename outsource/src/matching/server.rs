//! The server's side of a query: runs the search, and streams its candidates to the client.

use std::time::{Duration, Instant};

use pregion_transport::service::Parts;

use super::messages::{Query, Status};
use super::pattern::PatternError;
use super::plan::Plan;
use super::search::run_plan;
use super::succinct::SuccinctGraph;
use crate::reply::Version;

/// A part is sent once it is this long, so the server's memory does not grow with the candidates.
const PART_BYTES: usize = 1 << 16;
/// A part is sent this often even if it is empty, since only sending shows that a client has left.
const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) fn answer(
    graph: SuccinctGraph,
    query: &Query,
    version: Version,
    send: Parts,
) -> Result<(), PatternError> {
    query.pattern.check()?;
    let start = Instant::now();
    let plan = Plan::new(graph, &query.pattern);
    if version != Version::V1 {
        let order: Vec<u8> = plan.order.iter().map(|entry| entry.vertex as u8).collect();
        if !send(&order) {
            return Ok(());
        }
    }

    let mut writer = CandidateWriter {
        send,
        part: vec![Status::More as u8],
        start,
        last_sent: start,
        time_limit: query.time_limit,
    };
    let is_complete = run_plan(graph, &plan, &mut |candidate| match candidate {
        Some(candidate) => writer.write(candidate),
        None => writer.poll(),
    });
    if is_complete {
        writer.finish(Status::Complete);
    } else if !writer.has_time_left() {
        writer.finish(Status::OutOfTime);
    }
    Ok(())
}

/// Collects candidates into parts. Its methods return whether the search should go on.
struct CandidateWriter<'a> {
    send: Parts<'a>,
    /// A status byte, and then the candidates that have not been sent yet.
    part: Vec<u8>,
    start: Instant,
    last_sent: Instant,
    time_limit: Duration,
}

impl CandidateWriter<'_> {
    /// Does not read the clock unless it sends, since that would cost more than finding a
    /// candidate.
    fn write(&mut self, candidate: &[u32]) -> bool {
        self.part.extend_from_slice(bytemuck::cast_slice(candidate));
        if self.part.len() >= PART_BYTES { self.flush() } else { true }
    }

    fn poll(&mut self) -> bool {
        let is_heartbeat_due = self.last_sent.elapsed() >= HEARTBEAT_INTERVAL;
        if is_heartbeat_due { self.flush() } else { self.has_time_left() }
    }

    fn flush(&mut self) -> bool {
        let client_wants_more = (self.send)(&self.part);
        self.part.truncate(1);
        self.last_sent = Instant::now();
        client_wants_more && self.has_time_left()
    }

    fn has_time_left(&self) -> bool {
        self.start.elapsed() < self.time_limit
    }

    fn finish(mut self, status: Status) {
        self.part[0] = status as u8;
        (self.send)(&self.part);
    }
}
