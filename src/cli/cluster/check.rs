//! `pregion cluster check`.

use pregion_engine::Error;

use super::caller::Caller;
use crate::cli::terminal::print;
use crate::cluster::Finding;
use crate::cluster::check::{Section, check};
use crate::output::text;

/// Check a kit and its host; with the master's kit, every worker and every pair of them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pregion cluster check --kit cluster/master")]
pub(crate) struct Options {
    #[command(flatten)]
    caller: Caller,
}

pub(super) fn run(options: &Options) -> Result<(), Error> {
    let sections = check(&options.caller.kit, options.caller.listen)?;
    print(&sections.iter().map(describe).collect::<String>())?;
    let findings = sections.iter().flat_map(|section| &section.findings);
    match findings.filter(|finding| finding.fix.is_some()).count() as u64 {
        0 => print("All checks passed.\n"),
        failed => {
            Err(Error::System(format!("{} failed", text::counted(failed, "check", "checks"))))
        }
    }
}

fn describe(section: &Section) -> String {
    // A finding may come from a worker, whose control characters must not reach the terminal.
    let line = |label, text: &str| text::labelled(label, &[text.replace(char::is_control, " ")]);
    let lines = section.findings.iter().map(|Finding { text, fix, is_note }| match fix {
        None if *is_note => line("  note", text),
        None => line("  ok", text),
        Some(fix) => line("  FAILED", text) + &line("  fix", fix),
    });
    format!("{}\n{}", section.party, lines.collect::<String>())
}
