//! How a caller watches a run, and stops it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pregion_engine::{Error, JobId, Program};

/// Something that has just happened in a run or a sweep. It displays as a line for a user.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// The graph of this name is being read.
    Loading(String),
    /// A worker process is being started for each of these regions.
    StartingWorkers(Vec<String>),
    /// A worker process has stopped, for this reason, and is being started again.
    RestartingWorker(String),
    /// A new job is being offered to a cluster's regions.
    OfferingJob(JobId),
    /// A cluster's unfinished job is being resumed.
    ResumingJob(JobId),
    /// Supersteps begin. There are at most this many, if the algorithm has a limit.
    SuperstepsStarted(Option<u32>),
    /// Every region has finished this many supersteps. The count falls after an interruption.
    SuperstepsDone(u32),
    /// The exact result is being computed, to score this run against.
    Comparing,
    /// A sweep of this many runs begins.
    SweepStarted(u64),
    /// The sweep's run of this description begins.
    SweepRunStarted(String),
    /// This many of the sweep's runs have been made or reused.
    SweepRunsDone(u64),
    /// Something that the user should know, such as that an earlier run's file was removed.
    Note(String),
}

impl Progress {
    pub(crate) fn supersteps_started(program: &Program) -> Self {
        // A program that runs until its vertices halt asks for as many supersteps as there can be.
        let limit = program.schedule().supersteps();
        Self::SuperstepsStarted((limit < u32::MAX).then_some(limit))
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Loading(graph) => write!(f, "Loading {graph}"),
            Self::StartingWorkers(regions) => write!(f, "Starting workers: {}", regions.join(", ")),
            Self::RestartingWorker(cause) => write!(f, "Restarting: {cause}"),
            Self::OfferingJob(id) => write!(f, "Offering job {id}"),
            Self::ResumingJob(id) => write!(f, "Taking up job {id}"),
            Self::SuperstepsStarted(_) => write!(f, "Running supersteps"),
            Self::SuperstepsDone(count) => write!(f, "Supersteps done: {count}"),
            Self::Comparing => write!(f, "Comparing with the exact result"),
            Self::SweepStarted(_) => write!(f, "Sweeping"),
            Self::SweepRunStarted(run) => write!(f, "{run}"),
            Self::SweepRunsDone(count) => write!(f, "Runs done: {count}"),
            Self::Note(note) => write!(f, "note: {note}"),
        }
    }
}

/// Stops a run or a sweep from any thread. All its clones are the same handle.
///
/// The run kills the workers that it started, removes its temporary files, and returns
/// [`Error::Cancelled`]. It notices between supersteps, and not while a graph is being read.
#[derive(Debug, Clone, Default)]
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every run that has this handle to stop, now or when it starts. It does not wait.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The caller's side of a run: its progress callback and its cancel handle.
#[derive(Clone, Default)]
pub(crate) struct Monitor {
    pub callback: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub cancel: CancelHandle,
}

impl Monitor {
    pub fn report(&self, progress: Progress) {
        if let Some(callback) = &self.callback {
            callback(progress);
        }
    }

    pub fn report_notes(&self, notes: Vec<String>) {
        for note in notes {
            self.report(Progress::Note(note));
        }
    }

    pub fn stop_if_cancelled(&self) -> Result<(), Error> {
        if self.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
