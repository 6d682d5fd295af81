use std::path::Path;
use std::process::ExitCode;

use pregion_engine::Error;
use pregion_tables::InputError;

/// Why a command failed, sorted by its exit code.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::BadInput(_) => ExitCode::from(2),
            Self::Other(_) => ExitCode::FAILURE,
        }
    }

    pub fn cannot<E: std::fmt::Display>(doing: &str) -> impl Fn(E) -> Self {
        move |cause| Self::Other(format!("cannot {doing}: {cause}"))
    }

    pub fn writing(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Other(format!("cannot write {}: {cause}", path.display()))
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(_) | Error::Refused(_) => Self::BadInput(error.to_string()),
            _ => Self::Other(error.to_string()),
        }
    }
}
