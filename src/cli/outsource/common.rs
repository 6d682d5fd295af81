//! The flags and the output folders that every kind of `outsource build` has.

use std::path::PathBuf;

use pregion_engine::Error;
use pregion_outsource::Outsourced;

use crate::cli::process::clean_up_on_signals;
use crate::cli::progress::ProgressDisplay;
use crate::cli::terminal::print;
use crate::input::GraphFile;
use crate::output::{files, text};

#[derive(clap::Args)]
#[command(mut_arg("graph", |graph| graph.required(true).help("The graph, in any format that `run` reads")))]
pub(crate) struct Common {
    /// Where to make the folders `owner` and `server`
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    pub graph: GraphFile,
}

impl Common {
    /// `make` also describes what it read.
    pub fn build(
        &self,
        make: impl FnOnce() -> Result<(Outsourced, String), Error>,
    ) -> Result<(), Error> {
        let [owner, server] = ["owner", "server"].map(|name| self.out.join(name));
        if let Some(earlier) =
            [&owner, &server].into_iter().find(|path| path.symlink_metadata().is_ok())
        {
            let cause = format!(
                "{} exists, and an index is lost with its key; remove it, or choose another --out",
                earlier.display()
            );
            return Err(Error::Refused(cause));
        }
        clean_up_on_signals();
        let staged = files::stage(&self.out)?;
        let display = ProgressDisplay::new(false);
        display.stage(format!("Indexing {}", self.graph.name(false)));
        let (built, read) = make()?;
        built.write(staged.path())?;
        files::publish(&staged)?;
        display.clear();
        let size = text::bytes(built.server_bytes());
        let facts = text::bracketed(built.facts());
        print(&format!(
            "Indexed {read}{facts}\nGive {} ({size}) to the server, and keep {} secret.\n",
            server.display(),
            owner.display()
        ))
    }
}
