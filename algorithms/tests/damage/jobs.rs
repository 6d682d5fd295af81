//! Small jobs in which one frame, checkpoint or shard is altered. The fuzz targets use them too.

use bytes::Bytes;
use pregion_algorithms::{Bfs, Hits};
use pregion_dc_config::{Level, Region, RegionId, Regions};
use pregion_engine::{Cadence, Catalog, Error, Job, Outcome, Pipeline, Simulation};
use pregion_graph::{Graph, Placement, Shape, Shard};

pub const PIPELINES: [&str; 4] = ["private", "pgpregel", "monarch-dp", "exact"];
/// Checkpoints and shards end in their hash.
const HASH_BYTES: usize = 32;

/// The hash is made right again, so that the decoder behind it is what gets tested.
fn alter_under_hash(bytes: &mut Vec<u8>, alter: impl Fn(&mut Vec<u8>)) {
    bytes.truncate(bytes.len() - HASH_BYTES);
    alter(bytes);
    bytes.extend(blake3::hash(bytes).as_bytes());
}

fn simulation<'a>(pipeline: &str) -> Result<Simulation<'a>, Error> {
    let (job, shards, catalog) = parts(pipeline)?;
    Simulation::new(&job, shards, &catalog)
}

fn parts(pipeline: &str) -> Result<(Job, Vec<Shard>, Catalog), Error> {
    let region = |level| Region::new(format!("r{level}"), Level(level), 1.0);
    let regions = (1..=3)
        .map(region)
        .collect::<Result<Vec<_>, _>>()
        .and_then(Regions::try_from)
        .map_err(Error::Refused)?;
    let edges = [(0, 2), (1, 2), (2, 4), (4, 0), (5, 0), (3, 1), (4, 5), (0, 3)];
    let placement = Placement::from([0, 0, 1, 1, 2, 2].map(RegionId).to_vec());
    let shards = Graph::from_edges(6, &edges, Shape::DIRECTED).into_shards(&placement, &regions);
    let mut job = Job::new(&Hits::default(), &regions, Pipeline::source(pipeline)?)?;
    (job.noise_seed, job.settings) = (Some(1), r#"{"iterations":2}"#.to_owned());
    if pipeline == "exact" {
        (job.algorithm, job.settings) =
            ("bfs".to_owned(), r#"{"source":"0","iterations":4}"#.to_owned());
    }
    Ok((job, shards, Catalog::default().with_algorithm::<Hits>().with_algorithm::<Bfs>()))
}

/// Runs a job in which `alter` changes the frame at this `position` among all that are sent.
/// Also says whether there was such a frame.
pub fn with_altered_frame(
    pipeline: &str,
    position: usize,
    alter: impl Fn(&mut Vec<u8>),
) -> (Result<Outcome, Error>, bool) {
    let mut sent = 0;
    let tap = |_, _, frame: &mut Bytes| {
        if sent == position {
            let mut bytes = frame.to_vec();
            alter(&mut bytes);
            *frame = bytes.into();
        }
        sent += 1;
    };
    let outcome = simulation(pipeline).and_then(|simulation| simulation.with_tap(tap).run());
    (outcome, sent > position)
}

/// Resumes a job after `alter` has changed a region's checkpoint.
pub fn with_altered_checkpoint(
    pipeline: &str,
    region: u8,
    alter: impl Fn(&mut Vec<u8>),
) -> Result<Outcome, Error> {
    let every_third = "3".parse::<Cadence>().map_err(|cause| Error::Refused(cause.to_owned()))?;
    let (mut first, mut second) = (
        simulation(pipeline)?.with_mishaps(every_third, &[])?,
        simulation(pipeline)?.with_mishaps(Cadence::Never, &[])?,
    );
    first.run()?;
    for other in (0..3).map(RegionId) {
        let mut files = first.files(other);
        for (_, bytes) in files
            .iter_mut()
            .filter(|(name, _)| other.0 == region % 3 && name.ends_with("checkpoint"))
        {
            alter_under_hash(bytes, &alter);
        }
        second.set_files(other, files);
    }
    second.run()
}

/// Runs a job after `alter` has changed a region's stored shard, if that still opens.
pub fn with_altered_shard(
    pipeline: &str,
    region: u8,
    alter: impl Fn(&mut Vec<u8>),
) -> Result<Outcome, Error> {
    let (job, mut shards, catalog) = parts(pipeline)?;
    let (shard, mut bytes) = (&mut shards[usize::from(region % 3)], Vec::new());
    shard.encode(&mut bytes).map_err(|error| Error::System(error.to_string()))?;
    alter_under_hash(&mut bytes, alter);
    *shard = Shard::decode(bytes.len() as u64, &bytes[..])
        .map_err(|error| Error::Refused(error.to_string()))?;
    // As the owner of private edges would.
    Graph::from_shards(&shards).ok();
    Simulation::new(&job, shards, &catalog)?.run()
}
