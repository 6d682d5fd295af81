use std::collections::HashMap;
use std::time::Duration;

use pregion_dc_config::{RegionId, Regions};
use pregion_graph::{Ids, Placement};
use pregion_tables::quoted;
use serde::{Deserialize, Serialize};

use crate::{Column, ColumnKind, Error, Release};

/// What a finished job leaves with the master.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How many times the regions exchanged batches.
    pub supersteps: u32,
    /// How many iterations were applied in full.
    pub iterations: u32,
    /// Why there were no more.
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
    pub(crate) columns: Vec<Column>,
    /// For each region, its vertices' ids, if they were collected.
    pub(crate) ids: Vec<Ids>,
    /// For each region, its vertices' rows.
    pub(crate) rows: Vec<Vec<f64>>,
}

/// Why a job ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ending {
    /// Every iteration of the schedule ran.
    Iterations,
    /// The program's master step stopped it.
    Converged,
    /// Every vertex halted.
    Halted,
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

/// A row of values for each vertex, in the order of ids.
#[derive(Debug, Clone, PartialEq)]
pub struct Scores {
    columns: Vec<Column>,
    values: Vec<f64>,
}

impl Outcome {
    /// The account of no job at all.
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
        for more in later.links {
            let ends = (members[more.from.index()], members[more.to.index()]);
            for link in self.links.iter_mut().filter(|link| (link.from, link.to) == ends) {
                link.payload_bytes += more.payload_bytes;
                link.wire_bytes += more.wire_bytes;
                link.setup_bytes += more.setup_bytes;
            }
        }
        members
            .iter()
            .zip(later.timelines)
            .for_each(|(region, steps)| self.timelines[region.index()].extend(steps));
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
        let width = self.columns.len();
        let mut rows: Vec<_> = self.rows.iter().map(|rows| rows.chunks_exact(width)).collect();
        let mut values = Vec::with_capacity(placement.regions().len() * width);
        for region in placement.regions() {
            values
                .extend(rows.get_mut(region.index()).and_then(Iterator::next).unwrap_or_default());
        }
        if values.len() != placement.regions().len() * width
            || rows.iter().any(|rest| rest.len() > 0)
        {
            return Err(Error::System(
                "the regions' results do not match the placement".to_owned(),
            ));
        }
        for (at, column) in self.columns.iter().enumerate() {
            let total: f64 = values.iter().skip(at).step_by(width).sum();
            if values.iter().skip(at).step_by(width).any(|value| value.is_nan())
                || (column.kind == ColumnKind::Share && !total.is_finite())
            {
                return Err(Error::System(format!(
                    "the column {} overflowed; try fewer iterations",
                    column.name
                )));
            }
            let cells = values.iter_mut().skip(at).step_by(width);
            match column.kind {
                ColumnKind::Share if total > 0.0 => cells.for_each(|value| *value /= total),
                ColumnKind::Group => {
                    let mut firsts = HashMap::new();
                    cells.enumerate().for_each(|(vertex, value)| {
                        *value = *firsts.entry(value.to_bits()).or_insert(vertex as f64)
                    });
                }
                _ => {}
            }
        }
        Ok(Scores { columns: self.columns.clone(), values })
    }
}

impl Scores {
    /// `values` holds one row after another.
    pub fn new(columns: Vec<Column>, values: Vec<f64>) -> Self {
        Self { columns, values }
    }

    /// The columns.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// One vertex's values.
    pub fn row(&self, vertex: usize) -> &[f64] {
        &self.values[vertex * self.columns.len()..][..self.columns.len()]
    }

    /// One column's values.
    pub fn column(&self, column: usize) -> Vec<f64> {
        self.values.chunks_exact(self.columns.len()).map(|row| row[column]).collect()
    }
}
