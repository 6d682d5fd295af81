//! The only way from a protected sum to a value that may go downward.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::labels::Inside;
use super::{STEPS_PER_CLIP, Scale, Tally};
use crate::Direction;
use crate::compute::Setting;

/// Each chunk of values has a noise stream of its own, so that threads do not change the noise.
const CHUNK: usize = 4096;

/// What a release is of.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Released {
    /// For each vertex, how many protected edges it sends along in this direction.
    Degrees(Direction),
    /// For each vertex, the sum of the floor lane's messages over its protected edges.
    Sums {
        /// When they were sent.
        superstep: u32,
        /// The L1 norm that each was clipped to.
        clip: f64,
    },
}

/// One use of the Laplace mechanism, over all vertices of all regions above the floor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Release {
    /// What it is of.
    pub of: Released,
    /// How far one edge can move its integers, in L1 norm.
    pub sensitivity: u64,
    /// The scale of the discrete Laplace noise on each integer.
    pub noise_scale: f64,
    /// How many of those integers' steps make one edge, or one clipped message.
    pub steps_per_unit: u64,
}

impl Release {
    /// Its cost.
    pub fn epsilon(&self) -> f64 {
        self.sensitivity as f64 / self.noise_scale
    }
}

/// Splits a job's budget evenly over a fixed number of releases, and makes no more than those.
pub(crate) struct Accountant {
    setting: Arc<Setting>,
    planned: usize,
    /// An edge with an arc each way is tallied at both its ends.
    tallies_per_edge: u64,
    made: Vec<Release>,
}

impl Accountant {
    pub fn new(setting: Arc<Setting>, planned: usize, has_two_arcs: bool) -> Self {
        Self { setting, planned, tallies_per_edge: 1 + u64::from(has_two_arcs), made: Vec::new() }
    }

    /// What each release may spend on each place where an edge is tallied.
    pub fn epsilon_per_tally(&self) -> f64 {
        self.setting.job.epsilon.get() / self.planned as f64 / self.tallies_per_edge as f64
    }

    /// Pays for a release, and returns the tally's sums with noise on each.
    pub fn release(
        &mut self,
        of: Released,
        tally: Inside<Tally>,
    ) -> Result<(Release, Vec<i64>), String> {
        let (tally, setting, index) = (tally.for_noise(), &*self.setting, self.made.len());
        let steps_per_unit = if matches!(of, Released::Sums { .. }) { STEPS_PER_CLIP } else { 1 };
        if index >= self.planned {
            return Err("the privacy budget is spent".to_owned());
        }
        if tally.per_edge() > steps_per_unit && setting.lab.is_none() {
            return Err("a tally is more sensitive than its release allows for".to_owned());
        }
        let sensitivity = self.tallies_per_edge * steps_per_unit as u64;
        let scale = Scale::above(steps_per_unit as f64 / self.epsilon_per_tally());
        let scale = scale.ok_or("ε is too small to draw noise for")?;
        let release = Release {
            of,
            sensitivity,
            noise_scale: scale.get(),
            steps_per_unit: steps_per_unit as u64,
        };
        self.made.push(release);

        let mut noisy = tally.sums().to_vec();
        noisy.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, sums)| {
            let mut noise = setting.noise.stream("release", &[index as u64, chunk as u64]);
            for sum in sums {
                let exact = i128::from(*sum) + noise.laplace(scale);
                *sum = exact.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            }
        });
        if let Some(lab) = &setting.lab {
            noisy = lab.intercept(setting.region, index, release, tally.sums(), noisy);
        }
        Ok((release, noisy))
    }

    /// Goes on after the releases `made` before a checkpoint. A release's noise follows from its
    /// position, so those made since then are repeated and not drawn anew.
    pub fn restore(&mut self, made: Vec<Release>) {
        self.made = made;
    }

    pub fn releases(&self) -> &[Release] {
        &self.made
    }
}
