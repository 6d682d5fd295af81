//! Runs the state machines over a [`Mesh`], on the calling thread.

use std::time::{Duration, Instant};

use pregion_common::Error;
use pregion_transport::{Event, Mesh, Party};

use crate::capture::Capture;
use crate::failure::as_first_released;
use crate::outcome::Outcome;
use crate::protocol::{Host, Master, MasterAction, Worker, WorkerAction};

/// How long a master waits for the workers to acknowledge that the job is closed.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(5);
const CANCEL_INTERVAL: Duration = Duration::from_millis(50);
const METRICS_INTERVAL: Duration = Duration::from_millis(500);

/// Runs a job to its end. The master's clock must start now. `progress` is told how many supersteps
/// every region has finished, which is fewer again after an interruption.
///
/// A job that [ends](Master::has_ended) with an error is closed here. Any other is left to [`close`].
pub fn run_master(
    master: &mut Master,
    mesh: &mut Mesh,
    progress: impl FnMut(u32),
) -> Result<Outcome, Error> {
    run_master_until(master, mesh, progress, || false).map_err(as_first_released)
}

/// As [`run_master`], but it fails with [`Error::Cancelled`] soon after `is_cancelled` turns true.
/// Refusals by a site's policy or budget are [`Error::Policy`] and [`Error::BudgetSpent`].
pub fn run_master_until(
    master: &mut Master,
    mesh: &mut Mesh,
    mut progress: impl FnMut(u32),
    is_cancelled: impl Fn() -> bool,
) -> Result<Outcome, Error> {
    let start = Instant::now();
    mesh.dial(true);
    loop {
        if is_cancelled() && !master.has_ended() {
            return Err(Error::Cancelled);
        }
        let action = master.poll(start.elapsed())?;
        mesh.limit_frames(|_| master.frame_limit());
        match action {
            Some(MasterAction::Send(to, frame)) => mesh.send(Party::Region(to), frame),
            Some(MasterAction::Progress(supersteps)) => progress(supersteps),
            Some(MasterAction::Interrupted(by)) => {
                tracing::warn!(
                    "lost a connection to {}; the job goes back to its last checkpoint",
                    mesh.regions()[by].name
                );
            }
            Some(MasterAction::Finished(outcome)) => return Ok(*outcome),
            None => {
                let timeout =
                    master.deadline().saturating_sub(start.elapsed()).min(CANCEL_INTERVAL);
                if let Some((Party::Region(from), event)) = mesh.receive(timeout)
                    && let Err(error) = master.handle(start.elapsed(), from, event)
                {
                    if master.has_ended() {
                        send_close(master, mesh);
                    }
                    return Err(error);
                }
            }
        }
    }
}

/// Lets the regions forget a finished job's key and checkpoints. Call it even if the results prove
/// unusable: they depend on protected edges, and every region sees whether a job was closed.
pub fn close(mut master: Master, mesh: Mesh) {
    send_close(&mut master, &mesh);
}

fn send_close(master: &mut Master, mesh: &Mesh) {
    master.close();
    while let Ok(Some(MasterAction::Send(to, frame))) = master.poll(Duration::ZERO) {
        mesh.send(Party::Region(to), frame);
    }
    mesh.wait_until_closed(CLOSE_TIMEOUT);
}

/// Serves job after job. It returns only if the `capture` cannot be written. `exchanging` is told
/// true when supersteps with peers begin, and false when they are over.
pub fn run_worker(
    mut worker: Worker,
    mut mesh: Mesh,
    mut capture: Option<Capture>,
    mut exchanging: impl FnMut(bool),
) -> Error {
    let mut was_exchanging = false;
    let start = Instant::now();
    let mut timeout = Duration::ZERO;
    let mut next_metrics = start;
    loop {
        // Events come first, so that no more work goes into an attempt that is over.
        if let Some((from, event)) = mesh.receive(std::mem::take(&mut timeout)) {
            if let Event::Frame(frame) = &event {
                tracing::trace!(from = from.name(mesh.regions()), frame = %format_args!("{frame:x}"), "received");
            }
            worker.receive(&MeshHost { start, mesh: &mesh }, from, event);
        }
        mesh.dial(worker.wants_peers());
        let action = worker.poll(&MeshHost { start, mesh: &mesh });
        mesh.limit_frames(|party| worker.frame_limit(party));
        if worker.is_exchanging() != was_exchanging {
            was_exchanging = !was_exchanging;
            exchanging(was_exchanging);
        }
        match action {
            Some(WorkerAction::Send(to, frame)) => mesh.send(to, frame),
            Some(WorkerAction::SendPayload(to, superstep, frame)) => {
                if let Some(capture) = &mut capture
                    && let Err(error) = capture.record(to, superstep, &frame)
                {
                    return Error::system("write the capture")(error);
                }
                mesh.send(Party::Region(to), frame);
            }
            Some(WorkerAction::Disconnect(party)) => mesh.disconnect(party),
            None => {
                timeout = worker.deadline().saturating_sub(start.elapsed()).min(METRICS_INTERVAL)
            }
        }
        if Instant::now() >= next_metrics {
            next_metrics = Instant::now() + METRICS_INTERVAL;
            publish_metrics(&mesh);
        }
    }
}

fn publish_metrics(mesh: &Mesh) {
    for (party, is_connected) in mesh.parties() {
        crate::metrics::set_peer(party.name(mesh.regions()), is_connected, mesh.wire_bytes(party));
    }
}

struct MeshHost<'a> {
    start: Instant,
    mesh: &'a Mesh,
}

impl Host for MeshHost<'_> {
    fn now(&self) -> Duration {
        self.start.elapsed()
    }

    fn wire_bytes(&self, to: Party) -> u64 {
        self.mesh.wire_bytes(to)
    }
}
