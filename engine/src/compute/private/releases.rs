//! Makes the releases, and gives each export lane its view of them.

use std::sync::Arc;

use super::Lanes;
use super::tier::Tier;
use crate::compute::Setting;
use crate::privacy::{Accountant, Clip, Tally};
use crate::{Direction, Release, Released, VertexProgram, estimate};

pub(super) struct Releases {
    accountant: Accountant,
    degrees: Vec<Direction>,
    /// Sums are released in every phase of these.
    iterations: Vec<u32>,
    phases: u32,
}

impl Releases {
    /// Plans the releases from the job's settings alone.
    pub fn new(setting: &Arc<Setting>, undirected: bool, mixed_direction: bool) -> Self {
        let has_two_arcs = undirected || mixed_direction;
        let schedule = &setting.profile.schedule;
        let iterations = estimate::release_iterations(schedule, setting.job.epsilon, has_two_arcs);
        let degrees =
            if iterations.is_empty() { Vec::new() } else { schedule.directions(undirected) };
        let planned = degrees.len() + iterations.len() * schedule.phases.len();
        let accountant = Accountant::new(Arc::clone(setting), planned, has_two_arcs);
        Self { accountant, degrees, iterations, phases: schedule.phases.len() as u32 }
    }

    pub fn is_due(&self, superstep: u32) -> bool {
        self.iterations.binary_search(&(superstep / self.phases)).is_ok()
    }

    pub fn made(&self) -> &[Release] {
        self.accountant.releases()
    }

    pub fn restore(&mut self, made: Vec<Release>) {
        self.accountant.restore(made);
    }

    pub fn release_degrees<P: VertexProgram>(
        &mut self,
        lanes: &mut Lanes<P>,
    ) -> Result<(), String> {
        let mut by_lane = vec![Vec::new(); lanes.exports.len()];
        for &direction in &self.degrees {
            let tally = |tier: &Tier<P>| tier.tally_degrees(direction);
            let views = release(&mut self.accountant, Released::Degrees(direction), lanes, tally)?;
            by_lane
                .iter_mut()
                .zip(views)
                .for_each(|(releases, view)| releases.push((direction, view)));
        }
        let scale = 1.0 / self.accountant.epsilon_per_tally();
        lanes
            .exports
            .iter_mut()
            .zip(by_lane)
            .for_each(|(lane, views)| lane.get_mut().learn_degrees(&views, scale));
        Ok(())
    }

    pub fn release_sums<P: VertexProgram>(
        &mut self,
        lanes: &mut Lanes<P>,
        superstep: u32,
    ) -> Result<(), String> {
        let epsilon = self.accountant.epsilon_per_tally();
        let clip = estimate::clip(lanes.floor().unit(), epsilon);
        let messages = lanes.floor().tier.messages();
        let tally = |tier: &Tier<P>| tier.tally_messages(messages, Clip::new(clip));
        let views =
            release(&mut self.accountant, Released::Sums { superstep, clip }, lanes, tally)?;
        lanes
            .exports
            .iter_mut()
            .zip(views)
            .for_each(|(lane, view)| lane.get_mut().learn_sums(&view, clip, 1.0 / epsilon));
        Ok(())
    }
}

/// Releases the total of `tally` over the tiers above the floor. Each export lane's view is that,
/// less the tiers that the lane reads anyway, in whole units and in the kernel's order.
fn release<P: VertexProgram>(
    accountant: &mut Accountant,
    of: Released,
    lanes: &Lanes<P>,
    tally: impl Fn(&Tier<P>) -> Tally,
) -> Result<Vec<Vec<f64>>, String> {
    let middle: Vec<_> = lanes.exports[1..].iter().map(|lane| tally(&lane.get().tier)).collect();
    let protected = lanes.inside.map(|tier| {
        let mut total = tally(tier);
        middle.iter().for_each(|part| total.merge(part));
        total
    });
    let (release, mut noisy) = accountant.release(of, protected)?;

    let per_step = 1.0 / release.steps_per_unit as f64;
    let view = |noisy: &[i64]| {
        let units: Vec<f64> = noisy.iter().map(|&steps| steps as f64 * per_step).collect();
        lanes.vertices.reordered(&units, units.len() / lanes.vertices.len().max(1))
    };
    let mut views = vec![view(&noisy)];
    for known in middle {
        noisy
            .iter_mut()
            .zip(known.sums())
            .for_each(|(noisy, known)| *noisy = noisy.saturating_sub(*known));
        views.push(view(&noisy));
    }
    Ok(views)
}
