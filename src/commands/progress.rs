use std::io::{IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar on a terminal; elsewhere, a line for each stage.
pub(crate) struct Progress(Option<ProgressBar>);

impl Progress {
    /// Logs would tear the bar, so `is_logging` turns it off.
    pub fn new(is_logging: bool) -> Self {
        let bar = || {
            let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
            bar.enable_steady_tick(Duration::from_millis(100));
            bar
        };
        Self((std::io::stderr().is_terminal() && !is_logging).then(bar))
    }

    pub fn stage(&self, message: String) {
        match &self.0 {
            Some(bar) => {
                bar.set_style(style("{spinner} {msg}"));
                bar.set_message(message);
            }
            None => drop(writeln!(std::io::stderr(), "{message}")),
        }
    }

    /// Starts a stage of `length` steps, if that is known.
    pub fn count(&self, message: &str, length: Option<u64>) {
        self.stage(message.to_owned());
        if let Some(bar) = &self.0 {
            let count = if length.is_some() { "{bar:30} {pos}/{len}" } else { "{pos}" };
            bar.set_style(style(&format!("{{spinner}} {count} {{elapsed}} {{wide_msg}}")));
            bar.set_length(length.unwrap_or(0));
        }
    }

    /// Says what is being done within a counted stage.
    pub fn step(&self, message: String) {
        match &self.0 {
            Some(bar) => bar.set_message(message),
            None => drop(writeln!(std::io::stderr(), "{message}")),
        }
    }

    pub fn count_supersteps(&self, program: &pregion_engine::Program) {
        let supersteps = program.schedule().supersteps();
        self.count("Running supersteps", (supersteps < u32::MAX).then_some(supersteps.into()));
    }

    /// Takes the bar away, so that output can follow.
    pub fn clear(&self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }

    pub fn advance(&self) {
        self.0.iter().for_each(|bar| bar.inc(1));
    }

    pub fn advance_to(&self, done: u64) {
        self.0.iter().for_each(|bar| bar.set_position(done));
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are well formed")
}
