//! Runs the state machines over a [`Mesh`], on the calling thread.

use std::time::{Duration, Instant};

use crate::transport::Mesh;
use crate::{
    Capture, Error, Event, Host, Master, MasterAction, Outcome, Party, Worker, WorkerAction,
};

/// How long a master waits for the workers to take its last word.
const LAST_WORD: Duration = Duration::from_secs(5);
const CANCEL_INTERVAL: Duration = Duration::from_millis(50);
const METRICS_INTERVAL: Duration = Duration::from_millis(500);

/// Runs a job to its end. The master's clock must start now. `progress` hears how many supersteps
/// every region has finished, which is fewer again after an interruption.
///
/// A job that [ends](Master::has_ended) with an error is closed here. Any other is left to [`close`].
pub fn run_master(
    master: &mut Master,
    mesh: &mut Mesh,
    progress: impl FnMut(u32),
) -> Result<Outcome, Error> {
    run_master_until(master, mesh, progress, || false)
}

/// As [`run_master`], but it fails with [`Error::Cancelled`] soon after `is_cancelled` turns true.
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
                let patience =
                    master.deadline().saturating_sub(start.elapsed()).min(CANCEL_INTERVAL);
                if let Some((Party::Region(from), event)) = mesh.receive(patience)
                    && let Err(error) = master.receive(start.elapsed(), from, event)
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
    mesh.see_off(LAST_WORD);
}

/// Serves job after job. It returns only if the `capture` cannot be written. `exchanging` hears
/// true when supersteps with peers begin, and false when they are over.
pub fn run_worker(
    mut worker: Worker,
    mut mesh: Mesh,
    mut capture: Option<Capture>,
    mut exchanging: impl FnMut(bool),
) -> Error {
    let mut was_exchanging = false;
    let start = Instant::now();
    let (mut patience, mut next_metrics) = (Duration::ZERO, start);
    loop {
        // News comes first, so that no more work goes into an attempt that is over.
        if let Some((from, event)) = mesh.receive(std::mem::take(&mut patience)) {
            if let Event::Frame(frame) = &event {
                tracing::trace!(from = from.name(mesh.regions()), frame = %format_args!("{frame:x}"), "received");
            }
            worker.receive(&Machine(start, &mesh), from, event);
        }
        mesh.dial(worker.wants_peers());
        let action = worker.poll(&Machine(start, &mesh));
        mesh.limit_frames(|party| worker.frame_limit(party));
        if worker.is_exchanging() != was_exchanging {
            was_exchanging = !was_exchanging;
            exchanging(was_exchanging);
        }
        match action {
            Some(WorkerAction::Send(to, frame)) => mesh.send(to, frame),
            Some(WorkerAction::SendPayload(to, superstep, frame)) => {
                if let Some(Err(error)) =
                    capture.as_mut().map(|capture| capture.record(to, superstep, &frame))
                {
                    return Error::system("write the capture")(error);
                }
                mesh.send(Party::Region(to), frame);
            }
            Some(WorkerAction::Disconnect(party)) => mesh.disconnect(party),
            None => {
                patience = worker.deadline().saturating_sub(start.elapsed()).min(METRICS_INTERVAL)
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

struct Machine<'a>(Instant, &'a Mesh);

impl Host for Machine<'_> {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn wire_bytes(&self, to: Party) -> u64 {
        self.1.wire_bytes(to)
    }
}
