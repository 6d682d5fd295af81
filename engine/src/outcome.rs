use std::time::Duration;

use pregion_common::Error;
use pregion_compute::{Column, Ending, Release, Scores};
use pregion_dc_config::{Duplicates, RegionId, Regions};
use pregion_graph::{Ids, Placement};
use pregion_tables::quoted;
use serde::{Deserialize, Serialize};

/// What the master has when a job is finished.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How many times the regions exchanged batches.
    pub supersteps: u32,
    /// How many iterations were applied in full.
    pub iterations: u32,
    /// Why there were no used.
    pub ending: Ending,
    /// From the master's first grant until the last region was done.
    pub compute_time: Duration,
    /// One entry for each ordered pair of regions.
    pub links: Vec<LinkUse>,
    /// For each region, its first supersteps.
    pub timelines: Vec<Vec<StepTime>>,
    /// What a private job spent its budget on.
    pub releases: Vec<Release>,
    /// How many vertices each region has.
    pub vertices: Vec<u64>,
    /// For each time that the job was interrupted, the superstep that it went on from.
    pub recoveries: Vec<u32>,
    /// The rule that every region applied to repeated edges, if all their shards record one.
    #[doc(hidden)]
    pub duplicates: Option<Duplicates>,
    pub(crate) columns: Vec<Column>,
    /// For each region, its vertices' ids, if they were collected.
    pub(crate) ids: Vec<Ids>,
    /// For each region, its vertices' rows.
    pub(crate) rows: Vec<Vec<f64>>,
}

/// What one region sent to another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkUse {
    /// The sender.
    pub from: RegionId,
    /// The receiver.
    pub to: RegionId,
    /// The frames of all supersteps.
    pub payload_bytes: u64,
    /// QUIC's count of what it sent during supersteps, with headers, acknowledgements and repeats.
    pub wire_bytes: u64,
    /// QUIC's count of what it sent before the first superstep.
    pub setup_bytes: u64,
    /// The largest scale at which `perturb` added noise.
    pub noise_scale: Option<f64>,
}

impl LinkUse {
    pub(crate) fn idle(from: RegionId, to: RegionId) -> Self {
        Self { from, to, payload_bytes: 0, wire_bytes: 0, setup_bytes: 0, noise_scale: None }
    }
}

/// How one region spent one superstep.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepTime {
    /// Working.
    pub compute: Duration,
    /// Waiting for other regions.
    pub waiting: Duration,
}

impl Outcome {
    /// The outcome of no job at all, to which others can be [added](Self::add).
    pub fn idle(regions: &Regions) -> Self {
        Self {
            supersteps: 0,
            iterations: 0,
            ending: Ending::Halted,
            compute_time: Duration::ZERO,
            links: regions.pairs().map(|(from, to)| LinkUse::idle(from, to)).collect(),
            timelines: vec![Vec::new(); regions.count()],
            releases: Vec::new(),
            vertices: vec![0; regions.count()],
            recoveries: Vec::new(),
            duplicates: None,
            ids: Vec::new(),
            columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Adds the supersteps, time and traffic of a later job, whose regions were these `members`.
    pub fn add(&mut self, later: Self, members: &[RegionId]) {
        self.supersteps += later.supersteps;
        self.iterations += later.iterations;
        self.compute_time += later.compute_time;
        self.recoveries.extend(later.recoveries);
        for used in later.links {
            let ends = (members[used.from.index()], members[used.to.index()]);
            for link in self.links.iter_mut().filter(|link| (link.from, link.to) == ends) {
                link.payload_bytes += used.payload_bytes;
                link.wire_bytes += used.wire_bytes;
                link.setup_bytes += used.setup_bytes;
            }
        }
        for (region, timeline) in members.iter().zip(later.timelines) {
            self.timelines[region.index()].extend(timeline);
        }
    }

    /// The vertices whose ids were collected, and where each is.
    pub fn collected_vertices(&self, regions: &Regions) -> Result<(Ids, Placement), Error> {
        Placement::merging(&Vec::from_iter(&self.ids)).map_err(|(id, holders)| {
            let [one, other] = holders.map(|region| &regions[region].name);
            Error::Refused(format!("{one} and {other} both hold the vertex {}", quoted(id)))
        })
    }

    /// Merges the regions' rows, given where each vertex was, and finishes each column by its kind.
    pub fn scores(&self, placement: &Placement) -> Result<Scores, Error> {
        let misfit = || Error::System("the regions' results do not match the placement".to_owned());
        let width = self.columns.len();
        let mut rows_by_region: Vec<_> =
            self.rows.iter().map(|rows| rows.chunks_exact(width)).collect();
        let mut values = Vec::with_capacity(placement.regions().len() * width);
        for region in placement.regions() {
            let row = rows_by_region.get_mut(region.index()).and_then(Iterator::next);
            values.extend(row.ok_or_else(misfit)?);
        }
        if rows_by_region.iter().any(|unused| unused.len() > 0) {
            return Err(misfit());
        }
        Scores::from_raw_rows(self.columns.clone(), values)
    }
}
