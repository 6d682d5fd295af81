//! Where PageRank's walk jumps to.

use std::collections::BTreeMap;

use pregion_compute::{Step, Vertex};

use crate::settings::ensure;

/// The vertices that the walk jumps to, and how often it chooses each.
pub(crate) struct TeleportSet {
    /// Each source's weight. Their mean is 1, so ranks and messages have the same size whatever
    /// scale the user gave. Empty if the walk jumps to all vertices alike.
    sources: BTreeMap<String, f64>,
    is_weighted: bool,
}

impl TeleportSet {
    /// `weights` has one for each of the `sources`, or none. The order of the two lists changes no
    /// bit of the result.
    pub fn new(sources: &[String], weights: &[f64]) -> Result<Self, String> {
        if weights.is_empty() {
            let sources = sources.iter().map(|id| (id.clone(), 1.0)).collect();
            return Ok(Self { sources, is_weighted: false });
        }
        ensure(weights.len() == sources.len(), "give a weight for each source, or for none")?;
        ensure(
            weights.iter().all(|&weight| weight.is_finite() && weight >= 0.0),
            "a source's weight must be a finite number of 0 or more",
        )?;
        let largest = weights.iter().copied().fold(0.0, f64::max);
        ensure(largest > 0.0, "every source weighs 0, so the walk has nowhere to jump to")?;

        // As shares of the largest, and from the smallest up, weights add up without overflow and
        // in one order.
        let mut shares = Vec::from_iter(weights.iter().map(|weight| weight / largest).zip(sources));
        shares.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sources = BTreeMap::new();
        for (share, id) in shares.into_iter().filter(|&(share, _)| share > 0.0) {
            *sources.entry(id.clone()).or_insert(0.0) += share;
        }
        let mean = sources.values().sum::<f64>() / sources.len() as f64;
        sources.values_mut().for_each(|weight| *weight /= mean);
        Ok(Self { sources, is_weighted: true })
    }

    #[inline]
    pub fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    /// How many vertices it has, which is also the sum of their weights.
    #[inline]
    pub fn size(&self, step: Step) -> f64 {
        if self.sources.is_empty() { step.vertices } else { self.sources.len() as f64 }
    }

    /// 0 for a vertex outside it.
    pub fn weight(&self, vertex: Vertex) -> f64 {
        if self.sources.is_empty() {
            return 1.0;
        }
        self.sources.get(vertex.id()).copied().unwrap_or(0.0)
    }
}
