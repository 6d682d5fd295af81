//! Shows progress on standard error.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::terminal::print_status;
use crate::progress::Progress;

const SPINNER: &str = "{spinner} {msg}";

/// A bar on a terminal; elsewhere, a line for each stage. Clones share the bar.
#[derive(Clone)]
pub(super) struct ProgressDisplay(Option<ProgressBar>);

impl ProgressDisplay {
    /// Logs would tear the bar, so `is_logging` turns it off.
    pub fn new(is_logging: bool) -> Self {
        let bar = || {
            let bar = ProgressBar::no_length().with_style(style(SPINNER));
            let bar = bar.with_finish(ProgressFinish::AndClear);
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        };
        Self((std::io::stderr().is_terminal() && !is_logging).then(bar))
    }

    /// For a runner or a sweep to report to.
    pub fn callback(&self) -> impl Fn(Progress) + Send + Sync + 'static {
        let display = self.clone();
        move |progress| display.show(&progress)
    }

    fn show(&self, progress: &Progress) {
        let line = || progress.to_string();
        match *progress {
            Progress::SuperstepsStarted(limit) => self.counted_stage(line(), limit.map(u64::from)),
            Progress::SweepStarted(runs) => self.counted_stage(line(), Some(runs)),
            Progress::SuperstepsDone(count) => self.advance_to(count.into()),
            Progress::SweepRunsDone(count) => self.advance_to(count),
            // A sweep loads its graphs within its counted stage.
            Progress::Loading(_) | Progress::SweepRunStarted(_) => self.set_message(line()),
            Progress::RestartingWorker(_) | Progress::Note(_) => self.print_above(&line()),
            Progress::StartingWorkers(_)
            | Progress::OfferingJob(_)
            | Progress::ResumingJob(_)
            | Progress::Comparing => self.stage(line()),
        }
    }

    pub fn stage(&self, message: String) {
        if let Some(bar) = &self.0 {
            bar.set_style(style(SPINNER));
        }
        self.set_message(message);
    }

    /// Starts a stage of `length` steps, if that is known.
    pub fn counted_stage(&self, message: String, length: Option<u64>) {
        self.set_message(message);
        if let Some(bar) = &self.0 {
            let count = if length.is_some() { "{bar:30} {pos}/{len}" } else { "{pos}" };
            bar.set_style(style(&format!("{{spinner}} {count} {{elapsed}} {{wide_msg}}")));
            bar.set_length(length.unwrap_or(0));
        }
    }

    pub fn advance(&self) {
        self.0.iter().for_each(|bar| bar.inc(1));
    }

    /// Takes the bar away, so that output can follow.
    pub fn clear(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }

    fn advance_to(&self, done: u64) {
        self.0.iter().for_each(|bar| bar.set_position(done));
    }

    fn set_message(&self, message: String) {
        match &self.0 {
            Some(bar) => bar.set_message(message),
            None => print_status(&message),
        }
    }

    fn print_above(&self, line: &str) {
        match &self.0 {
            Some(bar) => bar.suspend(|| print_status(line)),
            None => print_status(line),
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are well formed")
}
