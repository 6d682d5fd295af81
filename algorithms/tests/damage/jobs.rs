//! Small jobs in which frames, stored files or a shard are altered. The fuzz targets use them too.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::OnceLock;

use bytes::Bytes;
use pregion_dc_config::RegionId;
use pregion_engine::{
    Catalog, CheckpointInterval, Collect, Error, Job, Outcome, Party, Simulation,
};
use pregion_graph::{Graph, Placement, Shard};

/// Far more than any of these jobs sends, even if it is interrupted as often as a master allows.
const MAX_FRAMES: usize = 20_000;
/// Each of three regions sends a frame to both peers and to the master.
const FRAMES_PER_SUPERSTEP: usize = 9;
const MAX_SNAPSHOTS: usize = 16;

/// The files in each region's state folder, by name.
pub type Snapshot = [BTreeMap<String, Vec<u8>>; 3];

/// A job on three regions, with all that it needs.
pub struct SmallJob {
    pub job: Job,
    pub placement: Placement,
    pub shards: Vec<Shard>,
    pub catalog: Catalog,
    /// The last region's.
    pub private_edges: Option<Graph>,
    pub snapshots: OnceLock<Vec<Snapshot>>,
}

/// Where a frame is among all that a job sends, and whom it is between.
#[derive(Clone, Copy)]
pub struct Sent {
    pub position: usize,
    pub from: Party,
    pub to: Party,
}

/// Alters a file that ends in its hash, and makes the hash right again, so that the decoder behind
/// it is what gets tested.
pub fn alter_under_hash(bytes: &mut Vec<u8>, alter: impl FnOnce(&mut Vec<u8>)) {
    bytes.truncate(bytes.len().saturating_sub(blake3::OUT_LEN));
    alter(bytes);
    bytes.extend(blake3::hash(bytes).as_bytes());
}

impl SmallJob {
    /// Runs the job, and lets `alter` change each frame.
    pub fn with_altered_frames(
        &self,
        alter: impl FnMut(Sent, &mut Vec<u8>),
    ) -> Result<Outcome, Error> {
        self.simulation(self.shards.clone(), 3, alter)?.run()
    }

    /// Runs the job after `alter` has changed a region's stored shard, if that still opens.
    pub fn with_altered_shard(
        &self,
        region: u8,
        alter: impl FnOnce(&mut Vec<u8>),
    ) -> Result<Outcome, Error> {
        let mut shards = self.shards.clone();
        let shard = &mut shards[usize::from(region % 3)];
        let mut bytes = Vec::new();
        shard.encode(&mut bytes).map_err(|error| Error::System(error.to_string()))?;
        alter_under_hash(&mut bytes, alter);
        *shard = Shard::decode(bytes.len() as u64, &bytes[..])
            .map_err(|error| Error::Refused(error.to_string()))?;
        // As the owner of private edges would.
        Graph::from_shards(&shards).ok();
        self.simulation(shards, 0, |_, _| ())?.run()
    }

    /// Takes the job up from one of its [snapshots](Self::snapshots), after `alter` has changed
    /// each of a region's files whose name ends in `suffix`.
    pub fn with_altered_files(
        &self,
        snapshot: usize,
        region: u8,
        suffix: &str,
        alter: impl Fn(&mut Vec<u8>),
    ) -> Result<Outcome, Error> {
        let mut snapshot = self.snapshots()[snapshot % self.snapshots().len()].clone();
        for (name, bytes) in &mut snapshot[usize::from(region % 3)] {
            if name.ends_with(suffix) {
                alter(bytes);
            }
        }
        let mut simulation = self.simulation(self.shards.clone(), 0, |_, _| ())?;
        for (region, files) in self.job.regions.ids().zip(snapshot) {
            simulation.set_files(region, files);
        }
        simulation.run()
    }

    /// What the regions have stored when the job is broken off after one superstep, after two, and
    /// so on. The last may be of the whole job.
    pub fn snapshots(&self) -> &[Snapshot] {
        self.snapshots.get_or_init(|| {
            let mut snapshots = Vec::new();
            // Setting up takes about as many frames as three supersteps.
            for supersteps in (4..).take(MAX_SNAPSHOTS) {
                let break_off = |sent: Sent, frame: &mut Vec<u8>| {
                    if sent.position >= supersteps * FRAMES_PER_SUPERSTEP {
                        frame.clear();
                    }
                };
                let mut simulation =
                    self.simulation(self.shards.clone(), 1, break_off).expect("a valid job");
                let has_ended = simulation.run().is_ok();
                snapshots.push([0, 1, 2].map(|region| simulation.files(RegionId(region))));
                if has_ended {
                    break;
                }
            }
            snapshots
        })
    }

    /// Takes a checkpoint after every `interval` supersteps, or none for 0. Running it panics if the
    /// job does not end.
    fn simulation<'a>(
        &self,
        shards: Vec<Shard>,
        interval: u32,
        mut alter: impl FnMut(Sent, &mut Vec<u8>) + 'a,
    ) -> Result<Simulation<'a>, Error> {
        let mut position = 0;
        let tap = move |from, to, frame: &mut Bytes| {
            assert!(position < MAX_FRAMES, "the job does not end");
            let mut bytes = Vec::from(std::mem::take(frame));
            alter(Sent { position, from, to }, &mut bytes);
            *frame = bytes.into();
            position += 1;
        };
        let checkpoints = NonZeroU32::new(interval)
            .map_or(CheckpointInterval::Never, CheckpointInterval::Supersteps);
        let simulation = Simulation::new(&self.job, shards, &self.catalog)?
            .with_collection(Collect::RowsAndIds)?
            .with_faults(checkpoints, &[])?
            .with_tap(tap);
        Ok(match &self.private_edges {
            Some(edges) => simulation.with_private_edges(RegionId(2), edges.clone()),
            None => simulation,
        })
    }
}
