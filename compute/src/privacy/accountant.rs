//! The only way from a protected sum to a value that may go to a lower level.

use std::sync::Arc;

use pregion_dc_config::RegionId;
use rayon::prelude::*;

use super::bounded_sums::{BoundedSums, STEPS_PER_CLIP};
use super::epsilon::Epsilon;
use super::hooks::AuditHooks;
use super::labels::Inside;
use super::laplace::{NoiseKey, Scale};
use super::release::{Release, Released};

/// Each chunk of values has a noise stream of its own, so that threads do not change the noise.
const CHUNK: usize = 4096;

/// Why the accountant will not make a release. None of these depends on an edge.
#[derive(Debug, thiserror::Error)]
#[doc(hidden)]
pub enum ReleaseError {
    #[error("the privacy budget is spent")]
    BudgetSpent,
    #[error("a sum is more sensitive than its release allows for")]
    TooSensitive,
    #[error("ε is too small to draw noise for")]
    EpsilonTooSmall,
}

/// Splits a job's budget evenly over a fixed number of releases, and makes no more than those.
pub(crate) struct Accountant {
    epsilon: Epsilon,
    planned: usize,
    /// 2 if an edge may have an arc each way, since it then enters the sums at both its ends.
    arcs_per_edge: u64,
    noise: NoiseKey,
    made: Vec<Release>,
    hooks: Option<(Arc<AuditHooks>, RegionId)>,
}

impl Accountant {
    pub fn new(epsilon: Epsilon, planned: usize, arcs_per_edge: u64, noise: NoiseKey) -> Self {
        Self { epsilon, planned, arcs_per_edge, noise, made: Vec::new(), hooks: None }
    }

    pub fn with_hooks(self, hooks: Option<Arc<AuditHooks>>, region: RegionId) -> Self {
        Self { hooks: hooks.map(|hooks| (hooks, region)), ..self }
    }

    /// What each release may spend on each arc of an edge.
    pub fn epsilon_per_arc(&self) -> f64 {
        self.epsilon.get() / self.planned as f64 / self.arcs_per_edge as f64
    }

    /// Pays for a release, and returns the `sums` with noise on each.
    pub fn release(
        &mut self,
        of: Released,
        sums: Inside<BoundedSums>,
    ) -> Result<(Release, Vec<i64>), ReleaseError> {
        let sums = sums.for_noise();
        let index = self.made.len();
        let steps_per_unit = match of {
            Released::Degrees(_) => 1,
            Released::Sums { .. } => STEPS_PER_CLIP,
        };
        if index >= self.planned {
            return Err(ReleaseError::BudgetSpent);
        }
        // An audit breaks the bound on purpose.
        if sums.bound_per_arc() > steps_per_unit && self.hooks.is_none() {
            return Err(ReleaseError::TooSensitive);
        }
        let scale = Scale::above(steps_per_unit as f64 / self.epsilon_per_arc())
            .ok_or(ReleaseError::EpsilonTooSmall)?;
        let release = Release {
            of,
            sensitivity: self.arcs_per_edge * steps_per_unit as u64,
            noise_scale: scale.get(),
            steps_per_unit: steps_per_unit as u64,
        };
        self.made.push(release);

        let mut noisy = sums.values().to_vec();
        self.add_noise(&mut noisy, index, scale);
        if let Some((hooks, region)) = &self.hooks {
            noisy = hooks.intercept(*region, index, release, sums.values(), noisy);
        }
        Ok((release, noisy))
    }

    fn add_noise(&self, sums: &mut [i64], release_index: usize, scale: Scale) {
        sums.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, sums)| {
            let mut noise = self.noise.stream("release", &[release_index as u64, chunk as u64]);
            for sum in sums {
                let noisy = i128::from(*sum) + noise.laplace(scale);
                *sum = noisy.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            }
        });
    }

    /// Goes on after the releases `made` before a checkpoint. A release's noise follows from its
    /// index, so those made since then are repeated and not drawn anew.
    pub fn restore(&mut self, made: Vec<Release>) {
        self.made = made;
    }

    pub fn releases(&self) -> &[Release] {
        &self.made
    }
}
