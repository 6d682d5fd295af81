//! Writes a run's folder of results.

use std::path::Path;
use std::time::Instant;

use pregion_engine::Error;

use super::run_report::RunReport;
use crate::cleanup::Scratch;
use crate::output::files;
use crate::output::stale::{Leftovers, Outputs};

impl RunReport {
    /// Writes `scores.csv`, `report.json` and `report.html` to `folder`, with `scores.parquet` and
    /// `recommendations.csv` if the runner asked for them. Each appears whole or not at all.
    ///
    /// An earlier run's files there that these do not replace are removed, as the result says.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<Leftovers, Error> {
        let staged = files::stage(folder.as_ref())?;
        self.write_results(&staged)?;
        self.write_reports_and_publish(&staged)
    }

    /// Stops the clock of a run that began at `start`, and saves it if a folder has been staged.
    pub(crate) fn finish(
        &mut self,
        start: Instant,
        staged: Option<&Scratch>,
    ) -> Result<Leftovers, Error> {
        if let Some(staged) = staged {
            self.write_results(staged)?;
        }
        // Writing the scores is part of the work, so the reports count it.
        self.time.total = start.elapsed();
        staged.map_or(Ok(Leftovers::default()), |staged| self.write_reports_and_publish(staged))
    }

    fn write_results(&self, staged: &Scratch) -> Result<(), Error> {
        if !self.scores.is_collected() {
            return Ok(());
        }
        let options = self.info.files;
        if let Some(request) = &self.recommendations {
            files::write(staged, "recommendations.csv", |file| {
                request.write_csv(file, &self.scores, options.raw_ids)
            })?;
        }
        let _span = tracing::info_span!("write scores").entered();
        files::write(staged, "scores.csv", |file| self.scores.write_csv(file, options.raw_ids))?;
        if options.parquet {
            files::write(staged, "scores.parquet", |file| {
                self.scores.data_frame().write_parquet(file)
            })?;
        }
        Ok(())
    }

    fn write_reports_and_publish(&self, staged: &Scratch) -> Result<Leftovers, Error> {
        files::write(staged, "report.json", |file| file.write_all(self.to_json().as_bytes()))?;
        files::write(staged, "report.html", |file| file.write_all(self.to_html().as_bytes()))?;
        files::publish_as(staged, Outputs::Job, &self.info.inputs)
    }
}
