//! Logs on standard error, for people or as JSON.

use tracing::Level;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
}

pub(crate) fn start(verbosity: u8, format: LogFormat) {
    let level =
        [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE][usize::from(verbosity.min(3))];
    let ours = tracing_subscriber::filter::Targets::new().with_target("pregion", level);
    let lines =
        tracing_subscriber::fmt::layer().with_target(false).with_span_events(FmtSpan::CLOSE);
    let lines = lines.with_writer(std::io::stderr).log_internal_errors(false);
    let lines = match format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    // A program that embeds the command line may have set up logging of its own.
    tracing_subscriber::registry().with(lines).with(ours).try_init().ok();
}
