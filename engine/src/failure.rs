use pregion_common::Error;
use pregion_dc_config::{RegionId, Regions};
use pregion_transport::{Party, printable};
use serde::{Deserialize, Serialize};

/// Why a worker gives up a job. Only the master is told.
#[derive(Serialize, Deserialize)]
pub(crate) enum WorkerFailure {
    /// The job's settings are invalid, or do not fit the region's data.
    Refused(String),
    /// The job is being resumed, and the region cannot repeat what it sent before.
    Changed(String),
    /// The region and this peer hold different edges between them.
    Disagrees(RegionId),
    Other(String),
    /// The site's policy does not allow the job.
    Policy(String),
    BudgetSpent(String),
}

impl WorkerFailure {
    /// Whether the worker declined the job, as opposed to failing at it.
    pub fn is_refusal(&self) -> bool {
        !matches!(self, Self::Disagrees(_) | Self::Other(_))
    }

    /// For the worker's own log.
    pub fn describe(&self, regions: &Regions) -> String {
        match self {
            Self::Refused(cause)
            | Self::Changed(cause)
            | Self::Other(cause)
            | Self::Policy(cause)
            | Self::BudgetSpent(cause) => cause.clone(),
            Self::Disagrees(peer) => {
                format!("{} holds other edges between the two", regions[*peer].name)
            }
        }
    }

    /// For the master, which got it `from` a region and does not trust its text.
    pub fn into_error(self, from: RegionId, regions: &Regions) -> Error {
        let region = regions[from].name.clone();
        match self {
            Self::Refused(cause) => {
                Error::Refused(format!("{region} refuses the job: {}", printable(&cause)))
            }
            Self::Policy(cause) => Error::Policy { region, cause: printable(&cause) },
            Self::BudgetSpent(cause) => Error::BudgetSpent { region, cause: printable(&cause) },
            Self::Changed(cause) => Error::Changed { region, cause: printable(&cause) },
            Self::Disagrees(peer) => {
                Error::Disagreement(region, Party::Region(peer).name(regions).to_owned())
            }
            Self::Other(cause) => Error::Worker { region, cause: printable(&cause) },
        }
    }
}

/// Functions of the first release report every refusal as [`Error::Refused`], and their callers may
/// match on that.
pub(crate) fn as_first_released(error: Error) -> Error {
    match error {
        Error::Policy { .. } | Error::BudgetSpent { .. } => Error::Refused(error.to_string()),
        other => other,
    }
}

pub(crate) fn protocol_error(party: Party, regions: &Regions, cause: impl ToString) -> Error {
    Error::Protocol { party: party.name(regions).to_owned(), cause: cause.to_string() }
}

pub(crate) fn connection_error(party: Party, regions: &Regions, cause: impl ToString) -> Error {
    Error::Connection { party: party.name(regions).to_owned(), cause: cause.to_string() }
}
