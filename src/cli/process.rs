//! The parts of the process that belong to the command line: its signals and its arguments.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Once;

use crate::cleanup;

/// From now on, Ctrl-C and termination clean up and exit with code 1. A command calls this before
/// it starts a worker or stages a file. The others have nothing to clean up, and die as usual.
pub(super) fn clean_up_on_signals() {
    static HANDLER: Once = Once::new();
    let exit = || {
        writeln!(io::stderr(), "\nerror: interrupted").ok();
        std::process::exit(1);
    };
    HANDLER.call_once(|| {
        if let Err(error) = ctrlc::set_handler(move || cleanup::clean_up_and(exit)) {
            tracing::warn!(%error, "an interruption may leave temporary files behind");
        }
    });
}

/// Every argument that could name an input file, also as `--flag=FILE`. Only the arguments cover
/// the flags of every algorithm, users' own included.
pub(super) fn possible_inputs() -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for argument in std::env::args_os() {
        if let Some((_, value)) = argument.to_str().and_then(|text| text.split_once('=')) {
            paths.push(value.into());
        }
        paths.push(argument.into());
    }
    paths
}
