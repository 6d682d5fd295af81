//! Ways to word an [`Error`] that several modules share.

use std::io;
use std::path::Path;

use pregion_engine::Error;

/// For `map_err`, where `path` cannot be written.
pub(crate) fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::System(format!("cannot write {}: {cause}", path.display()))
}

/// A request that makes no sense, alone or with the other settings.
pub(crate) fn refused(cause: impl Into<String>) -> Error {
    Error::Refused(cause.into())
}

/// Ends the message with another sentence. Callers match on the variant, so it is kept wherever
/// it has room for the words.
pub(crate) fn with_sentence(mut error: Error, sentence: &str) -> Error {
    match &mut error {
        Error::Refused(cause)
        | Error::System(cause)
        | Error::Policy { cause, .. }
        | Error::BudgetSpent { cause, .. }
        | Error::Protocol { cause, .. }
        | Error::Connection { cause, .. }
        | Error::Worker { cause, .. }
        | Error::Changed { cause, .. } => *cause = format!("{cause}. {sentence}"),
        Error::Cancelled => {}
        other if other.is_bad_input() => return Error::Refused(format!("{other}. {sentence}")),
        other => return Error::System(format!("{other}. {sentence}")),
    }
    error
}
