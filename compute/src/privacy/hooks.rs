//! The audit's way into the accountant.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use pregion_dc_config::RegionId;

use super::release::{Release, Released};

/// Each region's part of each release, by the release's position and then by region.
pub type Transcript = BTreeMap<(usize, RegionId), RecordedRelease>;

/// One region's part of one release.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RecordedRelease {
    /// What was declared.
    pub release: Release,
    /// The integers without noise.
    pub exact: Vec<i64>,
    /// The integers as released.
    pub noisy: Vec<i64>,
}

/// A deliberate fault, to show that a check can fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// Messages enter a release unclipped.
    NoClip,
    /// Noise is divided by four.
    QuarterNoise,
    /// Export lanes get the true degrees.
    TrueDegrees,
}

/// Records, replays or breaks the releases of a simulated job.
/// No job, flag or frame can attach them to a real worker.
#[derive(Debug, Default)]
pub struct AuditHooks {
    flaw: Option<Flaw>,
    replayed: Transcript,
    recorded: Mutex<Transcript>,
}

impl AuditHooks {
    /// Hooks that put the noisy integers of `replayed`, where it has any, in place of fresh ones.
    pub fn new(replayed: Transcript, flaw: Option<Flaw>) -> Arc<Self> {
        Arc::new(Self { flaw, replayed, recorded: Mutex::default() })
    }

    /// Takes what has been recorded.
    pub fn take_transcript(&self) -> Transcript {
        std::mem::take(&mut self.recorded.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn skips_clip(&self) -> bool {
        self.flaw == Some(Flaw::NoClip)
    }

    /// Records a release, and returns what the export lanes are to get.
    pub(crate) fn intercept(
        &self,
        region: RegionId,
        index: usize,
        release: Release,
        exact: &[i64],
        mut noisy: Vec<i64>,
    ) -> Vec<i64> {
        if self.flaw == Some(Flaw::QuarterNoise) {
            for (noisy, exact) in noisy.iter_mut().zip(exact) {
                *noisy = exact + (*noisy - exact) / 4;
            }
        }
        if let Some(replayed) = self.replayed.get(&(index, region))
            && replayed.noisy.len() == exact.len()
        {
            noisy.clone_from(&replayed.noisy);
        }
        let leaks =
            self.flaw == Some(Flaw::TrueDegrees) && matches!(release.of, Released::Degrees(_));
        let given = if leaks { exact.to_vec() } else { noisy.clone() };
        let mut recorded = self.recorded.lock().unwrap_or_else(PoisonError::into_inner);
        recorded.insert((index, region), RecordedRelease { release, exact: exact.to_vec(), noisy });
        given
    }
}
