//! What the master does once its workers are ready for it: offer, start, grant, collect and finish.

use std::time::Duration;

use pregion_common::Error;
use pregion_compute::Ending;
use pregion_dc_config::Duplicates;
use pregion_tables::quoted;

use super::handle::{Progress, WorkerHandle};
use super::{AttemptProgress, Master, MasterAction};
use crate::outcome::Outcome;
use crate::protocol::messages::{AttemptId, Grant, Order, RegionSummary, Start};

/// A region may always run at least this many supersteps ahead of what the master has heard.
const GRANT_AHEAD: u32 = 256;
/// Bounds the work that a worker's list of checkpoints can cause.
const MAX_CHECKPOINTS_COMPARED: usize = 256;

impl Master {
    pub(super) fn advance(&mut self, now: Duration) -> Result<(), Error> {
        for (region, worker) in self.regions.ids().zip(&mut self.workers) {
            if worker.outage.is_none() && matches!(worker.progress, Progress::NotOffered) {
                worker.progress = Progress::Offered;
                self.actions.push_back(MasterAction::Send(region, self.offer.clone()));
            }
        }
        let all =
            |test: fn(&Progress) -> bool| self.workers.iter().all(|worker| test(&worker.progress));
        if all(|progress| matches!(progress, Progress::Joined(_))) {
            self.start()?;
        } else if all(|progress| matches!(progress, Progress::Collected(_))) {
            self.finish()?;
        } else if all(|progress| matches!(progress, Progress::Done { .. }))
            && self.attempt.ended.is_none()
        {
            self.collect(now)?;
        } else if let Some(slowest) =
            self.workers.iter().map(WorkerHandle::completed).min().flatten()
        {
            // `None` is the least, so every worker is ready.
            self.grant(now, slowest);
        }
        Ok(())
    }

    fn start(&mut self) -> Result<(), Error> {
        let mut summaries = Vec::new();
        for worker in &mut self.workers {
            if let Progress::Joined(summary) =
                std::mem::replace(&mut worker.progress, Progress::Started)
            {
                summaries.push(summary);
            }
        }
        self.check_named_vertices(&summaries)?;
        let duplicates = self.common_duplicates(&summaries)?;

        self.attempts += 1;
        let key_ids = Vec::from_iter(summaries.iter().map(|summary| summary.noise_key_id));
        let start = Start {
            attempt: AttemptId { master: self.supervision.master, number: self.attempts },
            superstep: 0,
            vertices: self.workers.iter().map(|worker| worker.vertices).sum(),
            keys_hash: blake3::hash(key_ids.as_flattened()).into(),
            mixed_direction: summaries.iter().any(|summary| summary.mixed_direction),
        };
        let common_checkpoint = latest_common_checkpoint(&summaries);
        for (region, summary) in self.regions.ids().zip(&summaries) {
            let own_checkpoint = summary.checkpoints.last().copied();
            let checkpoint = if self.is_isolated { own_checkpoint } else { common_checkpoint };
            let superstep = checkpoint.unwrap_or(0);
            self.workers[region.index()].start_attempt(superstep);
            self.send(region, &Order::Start(Start { superstep, ..start }));
        }

        let earliest = self.workers.iter().map(|worker| worker.first_superstep).min().unwrap_or(0);
        if self.first_granted_at.is_some() || earliest > 0 {
            self.recoveries.push(earliest);
        }
        self.attempt = AttemptProgress { duplicates, ..AttemptProgress::default() };
        Ok(())
    }

    fn check_named_vertices(&self, summaries: &[RegionSummary]) -> Result<(), Error> {
        for (position, id) in self.program.named_vertices.iter().enumerate() {
            let has_it =
                |summary: &RegionSummary| summary.has_named_vertex.get(position) == Some(&true);
            if !summaries.iter().any(has_it) {
                return Err(Error::Refused(format!("no region has the vertex {}", quoted(id))));
            }
        }
        Ok(())
    }

    /// The rule that every region applied to repeated edges, or `None` if a shard does not say.
    fn common_duplicates(&self, summaries: &[RegionSummary]) -> Result<Option<Duplicates>, Error> {
        let mut recorded = (self.regions.iter().zip(summaries))
            .filter_map(|(region, summary)| Some((&region.name, summary.duplicates?)));
        let Some((name, rule)) = recorded.next() else { return Ok(None) };
        if let Some((other_name, other_rule)) = recorded.find(|&(_, other)| other != rule) {
            let has_weights = self.program.input.uses_weights();
            return Err(Error::Refused(format!(
                "the regions differ on repeated edges: {name} is {}, and {other_name} is {}; \
                 give all the same `duplicates`, in site.toml or to `cluster partition`",
                rule.effect(has_weights),
                other_rule.effect(has_weights),
            )));
        }
        Ok(summaries.iter().all(|summary| summary.duplicates.is_some()).then_some(rule))
    }

    /// Renews each grant that is running out, or whose checkpoint stride has changed. The `slowest`
    /// region has finished so many supersteps.
    fn grant(&mut self, now: Duration, slowest: u32) {
        self.first_granted_at.get_or_insert(now);
        if self.attempt.granted_at.is_none() || slowest > self.attempt.completed {
            self.attempt.completed = slowest;
            self.actions.push_back(MasterAction::Progress(slowest));
        }
        let elapsed = now.saturating_sub(*self.attempt.granted_at.get_or_insert(now));
        for region in self.regions.ids() {
            let worker = &mut self.workers[region.index()];
            let reached =
                if self.is_isolated { worker.completed().unwrap_or(slowest) } else { slowest };
            worker.adjust_stride(self.supervision.checkpoints, reached, elapsed);
            if reached > worker.furthest_superstep {
                worker.furthest_superstep = reached;
                self.stalled_attempts = 0;
            }

            let checkpoint_stride = worker.checkpoint_stride;
            let Progress::Running { completed, grant } = &mut worker.progress else { continue };
            let is_running_out = grant.below < completed.saturating_add(GRANT_AHEAD);
            if is_running_out || grant.checkpoint_stride != checkpoint_stride {
                *grant =
                    Grant { below: completed.saturating_add(2 * GRANT_AHEAD), checkpoint_stride };
                let order = Order::Grant(*grant);
                self.send(region, &order);
            }
        }
    }

    fn collect(&mut self, now: Duration) -> Result<(), Error> {
        let mut ends = Vec::new();
        for worker in &self.workers {
            if let Progress::Done { completed, ending } = worker.progress {
                ends.push((completed, ending));
            }
        }
        // Of isolated regions, the first of those that ran longest speaks for the job.
        let Some(&last) = ends.iter().rev().max_by_key(|(completed, _)| completed) else {
            return Ok(());
        };
        if !self.is_isolated && ends.iter().any(|&end| end != last) {
            return Err(Error::System("the regions ended at different points".to_owned()));
        }
        let (completed, ending) = last;
        self.attempt.completed = completed;
        self.attempt.ended = Some((ending, now));
        self.broadcast(&Order::Collect);
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Error> {
        let Some((ending, ended_at)) = self.attempt.ended.take() else { return Ok(()) };
        self.has_ended = true;
        // A job that ends early finds that out from an exchange that it does not apply.
        let applied =
            self.attempt.completed.saturating_sub(u32::from(ending != Ending::Iterations));
        let mut outcome = Outcome {
            supersteps: self.attempt.completed,
            iterations: applied / self.program.schedule.phase_count() as u32,
            ending,
            compute_time: ended_at.saturating_sub(self.first_granted_at.unwrap_or(ended_at)),
            links: Vec::new(),
            timelines: Vec::new(),
            vertices: self.workers.iter().map(|worker| worker.vertices).collect(),
            recoveries: std::mem::take(&mut self.recoveries),
            duplicates: self.attempt.duplicates,
            columns: self.program.columns.clone(),
            ..Outcome::idle(&self.regions)
        };
        for worker in &mut self.workers {
            let Progress::Collected(output) = &mut worker.progress else { continue };
            let output = output.as_mut().map_err(|error| error.clone())?;
            // Regions of the lowest level make no releases, and all others make the same ones.
            if outcome.releases.is_empty() {
                outcome.releases.append(&mut output.usage.releases);
            }
            outcome.links.append(&mut output.usage.links);
            outcome.timelines.push(std::mem::take(&mut output.usage.timeline));
            outcome.ids.push(std::mem::take(&mut output.ids));
            outcome.rows.push(std::mem::take(&mut output.rows));
        }
        self.actions.push_back(MasterAction::Finished(Box::new(outcome)));
        Ok(())
    }
}

fn latest_common_checkpoint(summaries: &[RegionSummary]) -> Option<u32> {
    let mut candidates = summaries.first()?.checkpoints.iter().rev().take(MAX_CHECKPOINTS_COMPARED);
    let is_common =
        |superstep: &&u32| summaries.iter().all(|summary| summary.checkpoints.contains(superstep));
    candidates.find(is_common).copied()
}
