//! How a worker process is started.

use std::ffi::{OsStr, OsString};
use std::process::Command;

use pregion_engine::Error;

/// The command that starts a worker process for [`Runner::local_processes`].
///
/// The runner appends `worker` and that command's flags. The program must hand them to
/// [`App::run`], as `pregion` does, and its `App` must have the job's algorithm and stages. A
/// wrapper script must `exec` it, so that the runner can kill it.
///
/// [`Runner::local_processes`]: crate::Runner::local_processes
/// [`App::run`]: crate::App::run
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WorkerCommand {
    program: OsString,
    arguments: Vec<OsString>,
}

impl WorkerCommand {
    /// A path, or a name such as `pregion` to look for in `PATH`.
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self { program: program.as_ref().to_owned(), arguments: Vec::new() }
    }

    /// The executable that is running.
    pub fn current_exe() -> Result<Self, Error> {
        std::env::current_exe().map(Self::new).map_err(Error::system("start a worker"))
    }

    /// Adds an argument, which goes before `worker`.
    #[must_use]
    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.arguments.push(argument.as_ref().to_owned());
        self
    }

    pub(super) fn to_command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg("worker");
        command
    }
}
