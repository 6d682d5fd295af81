//! Runs the state machines over a [`Mesh`], on the calling thread.

use std::time::{Duration, Instant};

use crate::transport::Mesh;
use crate::{Capture, Error, Master, MasterAction, Outcome, Party, Worker, WorkerAction};

/// How long a failing worker waits for the master to take its last word.
const LAST_WORD: Duration = Duration::from_secs(5);

/// Runs a job to its end. `progress` hears how many supersteps every region has finished.
pub fn run_master(
    mut master: Master,
    mesh: &Mesh,
    mut progress: impl FnMut(u32),
) -> Result<Outcome, Error> {
    let start = Instant::now();
    loop {
        match master.poll() {
            Some(MasterAction::Send(to, frame)) => mesh.send(Party::Region(to), frame),
            Some(MasterAction::Progress(supersteps)) => progress(supersteps),
            Some(MasterAction::Finished(outcome)) => return Ok(*outcome),
            None => {
                if let (Party::Region(from), frame) = mesh.receive()? {
                    master.receive(start.elapsed(), from, &frame)?;
                }
            }
        }
    }
}

/// Serves one job, and returns when the master hangs up. A failure is also told to the master.
pub fn run_worker(worker: Worker, mesh: &Mesh, capture: Option<Capture>) -> Result<(), Error> {
    let served = serve(worker, mesh, capture);
    if let Err(error) = &served {
        mesh.send(Party::Master, Worker::failure_frame(error));
    }
    // Leaving sooner would drop whatever QUIC has not delivered yet.
    mesh.await_close(Party::Master, served.is_err().then_some(LAST_WORD));
    served
}

fn serve(mut worker: Worker, mesh: &Mesh, mut capture: Option<Capture>) -> Result<(), Error> {
    let start = Instant::now();
    loop {
        match worker.poll(|| start.elapsed())? {
            Some(WorkerAction::Send(to, frame)) => mesh.send(to, frame),
            Some(WorkerAction::SendPayload(to, frame)) => {
                if let Some(capture) = &mut capture {
                    capture.record(to, &frame).map_err(Error::system("write the capture"))?;
                }
                mesh.send(Party::Region(to), frame);
            }
            Some(WorkerAction::CountWireBytes) => {
                worker.count_wire_bytes(|peer| mesh.wire_bytes(Party::Region(peer)));
            }
            Some(WorkerAction::Finished) => return Ok(()),
            None => {
                let (from, frame) = mesh.receive()?;
                worker.receive(from, frame)?;
            }
        }
    }
}
