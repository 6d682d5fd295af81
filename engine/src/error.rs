use pregion_tables::InputError;

/// Why a job did not finish.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file of the job is at fault.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The job's settings make no sense, alone or together.
    #[error("{0}")]
    Refused(String),
    /// Two regions hold different edges between them.
    #[error("{0} and {1} disagree about the edges between them")]
    Disagreement(String, String),
    /// A party sent something malformed or out of turn.
    #[error("{party} broke the protocol: {cause}")]
    Protocol {
        /// The region, or `the master`.
        party: String,
        /// What it did.
        cause: String,
    },
    /// A party could not be reached, or fell silent.
    #[error("no connection to {party}: {cause}")]
    Connection {
        /// The region, or `the master`.
        party: String,
        /// What happened.
        cause: String,
    },
    /// A worker gave up, and told the master why.
    #[error("the worker for {region} failed: {cause}")]
    Worker {
        /// Its region.
        region: String,
        /// Its own account.
        cause: String,
    },
    /// A region can no longer repeat what it sent in a job that it began.
    #[error("{region} cannot go on with this job: {cause}")]
    Changed {
        /// The region.
        region: String,
        /// What changed.
        cause: String,
    },
    /// This machine failed us.
    #[error("{0}")]
    System(String),
}

impl Error {
    pub(crate) fn system<E: std::fmt::Display>(doing: &str) -> impl Fn(E) -> Self {
        move |cause| Self::System(format!("cannot {doing}: {cause}"))
    }
}
