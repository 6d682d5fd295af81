//! The master's side of one job on a cluster: offering it, running it, and closing it.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pregion_engine::transport::{Identity, Mesh};
use pregion_engine::{
    Catalog, Collect, Deadlines, Error, Job, JobId, Master, Outcome, Supervision, driver,
};

use super::kit::{Kit, dialling_socket};
use super::resumption::Resumption;
use crate::error::with_sentence;
use crate::progress::CancelHandle;

const JOB_IS_OVER: &str = "The job is over, and no lower region is told of this";

/// A cluster of running workers, as its master reaches it. See
/// [`Runner::on_cluster`](crate::Runner::on_cluster).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cluster {
    /// The master's kit: the folder `master` that `pregion cluster init` made.
    pub kit: PathBuf,
    /// The data set, by its name in the regions' site files. The default is `main`.
    pub data: String,
    /// Whether to fetch every region's results, which are exact and can reveal its edges. By
    /// default they only stay in the regions, and the report has no scores.
    pub collect: bool,
    /// Where unfinished jobs are noted. The default is `state` in the kit.
    pub state: Option<PathBuf>,
    /// The local address to call from. The default is any.
    pub listen: Option<SocketAddr>,
    /// How long to wait for a region to come, or to come back. The default is five minutes.
    pub patience: Duration,
    /// How long a connected region may take to load its data, or over one superstep. The default
    /// is an hour.
    pub step_deadline: Duration,
}

impl Cluster {
    /// The cluster that this master's `kit` belongs to. The kit is read when a run starts.
    pub fn new(kit: impl AsRef<Path>) -> Self {
        let deadlines = Deadlines::default();
        Self {
            kit: kit.as_ref().to_owned(),
            data: "main".to_owned(),
            collect: false,
            state: None,
            listen: None,
            patience: deadlines.connection,
            step_deadline: deadlines.work,
        }
    }
}

/// A job that has an id on the master's disk. Dropped without being closed, it can be resumed.
pub(crate) struct OpenJob {
    resumption: Resumption,
    master: Master,
    mesh: Mesh,
}

impl OpenJob {
    /// Resumes `job` if it was begun and not finished. The cluster's own settings and the job's id
    /// replace those in `supervision`.
    pub fn new(
        cluster: &Cluster,
        kit: &Kit,
        identity: Identity,
        job: &Job,
        catalog: &Catalog,
        mut supervision: Supervision,
    ) -> Result<Self, Error> {
        let state = cluster.state.clone().unwrap_or_else(|| kit.folder.join("state"));
        let resumption = Resumption::claim(&state, job)?;
        supervision.id = resumption.id;
        supervision.collect = if cluster.collect { Collect::RowsAndIds } else { Collect::Nothing };
        supervision.deadlines.connection = cluster.patience;
        supervision.deadlines.work = cluster.step_deadline;
        let master = Master::new(job, catalog, supervision, Duration::ZERO)?;

        let mut config = kit.mesh_config(identity);
        config.job = Some(resumption.id);
        let mesh = Mesh::start(dialling_socket(cluster.listen)?, config)?;
        Ok(Self { resumption, master, mesh })
    }

    pub fn id(&self) -> JobId {
        self.resumption.id
    }

    pub fn is_resumed(&self) -> bool {
        self.resumption.was_begun
    }

    /// Runs the job to its end, after which it must be closed. An error says what running the same
    /// job again will do.
    pub fn run(
        mut self,
        cancel: &CancelHandle,
        on_progress: impl FnMut(u32),
    ) -> Result<(Self, Outcome), Error> {
        let is_cancelled = || cancel.is_cancelled();
        match driver::run_master_until(&mut self.master, &mut self.mesh, on_progress, is_cancelled)
        {
            Ok(outcome) => Ok((self, outcome)),
            // The next job's id would show whether this one had results, if it were the same.
            Err(error) if self.master.has_ended() => {
                self.resumption.forget()?;
                Err(with_sentence(error, JOB_IS_OVER))
            }
            Err(error @ Error::Changed { .. }) => {
                self.resumption.forget()?;
                let advice = "The same command now starts a new job, which is paid for anew";
                Err(with_sentence(error, advice))
            }
            Err(error @ (Error::Connection { .. } | Error::Worker { .. } | Error::System(_))) => {
                Err(with_sentence(error, "The same command takes the job up again"))
            }
            Err(error) => Err(error),
        }
    }

    /// Has the regions forget the job. The same settings then start a new one.
    pub fn close(self) -> Result<(), Error> {
        self.resumption.forget()?;
        driver::close(self.master, self.mesh);
        Ok(())
    }

    /// Closes a job whose results are unusable, and returns the error to give for it. Whether they
    /// overflow depends on protected edges, so the regions must see no difference.
    pub fn close_despite(self, error: Error) -> Error {
        match self.close() {
            Ok(()) => with_sentence(error, JOB_IS_OVER),
            Err(failure_to_close) => failure_to_close,
        }
    }
}
