//! Makes the releases, and gives each export lane its view of them.

use super::lane::Lane;
use super::stack::LaneStack;
use crate::direction::Direction;
use crate::estimate;
use crate::privacy::{Accountant, BoundedSums, Clip, Release, ReleaseError, Released};
use crate::program::VertexProgram;
use crate::region::context::RegionContext;

/// Which releases a job makes. That follows from its settings alone.
pub(super) struct ReleasePlan {
    accountant: Accountant,
    /// Degrees are released in these directions, before the first superstep.
    degree_directions: Vec<Direction>,
    /// Sums are released in every phase of these iterations.
    sum_iterations: Vec<u32>,
    phases: u32,
}

impl ReleasePlan {
    pub fn new(context: &RegionContext, undirected: bool, mixed_direction: bool) -> Self {
        let arcs_per_edge = if undirected || mixed_direction { 2 } else { 1 };
        let schedule = &context.program.schedule;
        let sum_iterations = estimate::release_iterations(schedule, context.epsilon, arcs_per_edge);
        let degree_directions =
            if sum_iterations.is_empty() { Vec::new() } else { schedule.directions(undirected) };
        let planned = degree_directions.len() + sum_iterations.len() * schedule.phases.len();
        let accountant =
            Accountant::new(context.epsilon, planned, arcs_per_edge, context.noise.clone())
                .with_hooks(context.hooks.clone(), context.region);
        Self { accountant, degree_directions, sum_iterations, phases: schedule.phases.len() as u32 }
    }

    pub fn has_sums_in(&self, superstep: u32) -> bool {
        self.sum_iterations.binary_search(&(superstep / self.phases)).is_ok()
    }

    pub fn made(&self) -> &[Release] {
        self.accountant.releases()
    }

    pub fn restore(&mut self, made: Vec<Release>) {
        self.accountant.restore(made);
    }

    pub fn release_degrees<P: VertexProgram>(
        &mut self,
        lanes: &mut LaneStack<P>,
    ) -> Result<(), ReleaseError> {
        let mut views_by_lane = vec![Vec::new(); lanes.exports.len()];
        for &direction in &self.degree_directions {
            let count = |lane: &Lane<P>| lane.count_edges(direction);
            let views = release(&mut self.accountant, Released::Degrees(direction), lanes, count)?;
            for (lanes_views, view) in views_by_lane.iter_mut().zip(views) {
                lanes_views.push((direction, view));
            }
        }
        let noise_scale = 1.0 / self.accountant.epsilon_per_arc();
        for (export, views) in lanes.exports.iter_mut().zip(views_by_lane) {
            export.get_mut().learn_degrees(&views, noise_scale);
        }
        Ok(())
    }

    pub fn release_sums<P: VertexProgram>(
        &mut self,
        lanes: &mut LaneStack<P>,
        superstep: u32,
    ) -> Result<(), ReleaseError> {
        let epsilon = self.accountant.epsilon_per_arc();
        let clip = estimate::clip(lanes.floor().mean_message_norm(), epsilon);
        let floor_messages = lanes.floor().lane.messages();
        let sum = |lane: &Lane<P>| lane.sum_clipped_messages(floor_messages, Clip::new(clip));
        let views = release(&mut self.accountant, Released::Sums { superstep, clip }, lanes, sum)?;
        for (export, view) in lanes.exports.iter_mut().zip(views) {
            export.get_mut().learn_sums(&view, clip, 1.0 / epsilon);
        }
        Ok(())
    }
}

/// Releases the total of `sums_of` over all lanes above the floor.
///
/// Returns each export lane's *view*: the noisy total, less the exact part from the lanes that it may
/// read anyway. A view is in kernel order, and counts edges or clips.
fn release<P: VertexProgram>(
    accountant: &mut Accountant,
    of: Released,
    lanes: &LaneStack<P>,
    sums_of: impl Fn(&Lane<P>) -> BoundedSums,
) -> Result<Vec<Vec<f64>>, ReleaseError> {
    let middle_lanes: Vec<_> =
        lanes.exports[1..].iter().map(|export| sums_of(&export.get().lane)).collect();
    let protected_total = lanes.inside.map(|inside| {
        let mut total = sums_of(inside);
        middle_lanes.iter().for_each(|part| total.merge(part));
        total
    });
    let (release, mut noisy) = accountant.release(of, protected_total)?;

    let units_per_step = 1.0 / release.steps_per_unit as f64;
    let view = |noisy: &[i64]| {
        let units: Vec<f64> = noisy.iter().map(|&steps| steps as f64 * units_per_step).collect();
        let width = units.len() / lanes.vertices.len().max(1);
        lanes.vertices.in_kernel_order(&units, width)
    };
    let mut views = vec![view(&noisy)];
    for visible in middle_lanes {
        for (noisy, &exact) in noisy.iter_mut().zip(visible.values()) {
            *noisy = noisy.saturating_sub(exact);
        }
        views.push(view(&noisy));
    }
    Ok(views)
}
