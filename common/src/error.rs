use pregion_tables::InputError;

/// Why a job or a query did not finish.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input file cannot be read, or holds something invalid.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The settings are invalid, alone or together, or do not fit the data.
    #[error("{0}")]
    Refused(String),
    /// A region's site file does not allow the job.
    #[error("{region} refuses the job: {cause}")]
    Policy {
        /// The region.
        region: String,
        /// The rule that the job breaks.
        cause: String,
    },
    /// The job's ε is more than a region has left of its privacy budget.
    #[error("{region} refuses the job: {cause}")]
    BudgetSpent {
        /// The region.
        region: String,
        /// How much it has spent, and of what total.
        cause: String,
    },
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
    /// A party could not be reached, or was lost and did not come back.
    #[error("no connection to {party}: {cause}")]
    Connection {
        /// The region, or `the master`.
        party: String,
        /// What happened.
        cause: String,
    },
    /// A worker gave up the job, and told the master why.
    #[error("the worker for {region} failed: {cause}")]
    Worker {
        /// Its region.
        region: String,
        /// The worker's own message.
        cause: String,
    },
    /// A job cannot be resumed, since a region could no longer repeat what it has sent.
    #[error("{region} cannot go on with this job: {cause}")]
    Changed {
        /// The region.
        region: String,
        /// What changed.
        cause: String,
    },
    /// The caller cancelled the job.
    #[error("the job was cancelled")]
    Cancelled,
    /// Anything else, such as a full disk or a deadline that passed.
    #[error("{0}")]
    System(String),
}

impl Error {
    /// Whether the request itself was at fault, so that repeating it unchanged cannot succeed.
    /// The command line exits with 2 for these errors, and with 1 for all others.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::Input(_) | Self::Refused(_) | Self::Policy { .. } | Self::BudgetSpent { .. }
        )
    }

    /// For `map_err`: turns a cause into "cannot `doing`: cause".
    #[doc(hidden)]
    pub fn system<E: std::fmt::Display>(doing: &str) -> impl Fn(E) -> Self {
        move |cause| Self::System(format!("cannot {doing}: {cause}"))
    }
}
