//! Defaults and checks that the algorithms' settings share.

pub(crate) const DEFAULT_ITERATIONS: u32 = 10;

/// Fails with `message` unless `condition` holds.
pub(crate) fn ensure(condition: bool, message: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(message.to_owned()) }
}

/// A setting that is newer than the first release is left out of a job that does not use it. A job
/// is known by its JSON, so one that was begun earlier then still resumes.
pub(crate) fn is_false(flag: &bool) -> bool {
    !flag
}

/// Settings travel as JSON, which has no NaN or infinity.
pub(crate) fn parse_finite(text: &str) -> Result<f64, &'static str> {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err("expected a finite number"),
    }
}
