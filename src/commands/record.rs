//! `pregion trace record`: the real links of a cluster, as traces that `run` can replay.

use std::path::PathBuf;

use pregion_engine::transport::{MOST_RECORDED_SECONDS, Mesh, Recording};

use super::cluster::Caller;
use super::progress::Progress;
use crate::cluster::Kit;
use crate::failure::Failure;
use crate::output::{files, text, topology};

const TOPOLOGY: &str = "regions.toml";
/// A trace is of datagrams, which also carry QUIC's headers and authentication tags.
const WIRE_PER_PAYLOAD: f64 = 1.025;
const MAX_DELAY_MS: f64 = 2000.0;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    caller: Caller,
    /// How long to record each direction of each link. It is kept full, and egress is billed
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=i64::from(MOST_RECORDED_SECONDS)))]
    seconds: u16,
    /// Write FROM--TO.csv for each link, and regions.toml, to this folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

/// Links take turns, so that none competes with another for a host's bandwidth.
pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let kit = Kit::of_master(&options.caller.kit)?;
    let (regions, staged) = (kit.topology.regions(), files::stage(&options.out)?);
    let mesh = Mesh::start(options.caller.socket()?, kit.mesh_config(kit.identity()?))?;
    let names = |(from, to): (_, _)| (&regions[from].name, &regions[to].name);
    let failure = |pair| {
        move |cause| {
            Failure::Other(format!("cannot record {} to {}: {cause}", names(pair).0, names(pair).1))
        }
    };
    regions
        .pairs()
        .try_for_each(|pair| mesh.echo_between(pair.0, pair.1).map(drop).map_err(failure(pair)))?;

    let addresses =
        Vec::from_iter(regions.ids().filter_map(|region| kit.topology.address(region).cloned()));
    let mut toml = topology::RECORDED_HEADING.to_owned();
    toml += &topology::without_links(&kit.topology, &addresses);
    let progress = Progress::new(false);
    for pair in regions.pairs() {
        let (from, to) = names(pair);
        progress.stage(format!("Recording {from} to {to}"));
        let Recording { bytes, round_trip, .. } =
            mesh.record(pair.0, pair.1, options.seconds).map_err(failure(pair))?;
        if bytes.iter().all(|&count| count == 0) {
            return Err(failure(pair)("nothing got through".to_owned()));
        }
        let name = format!("{from}--{to}.csv");
        files::write(&staged, &name, |file| {
            writeln!(file, "seconds,mbps")?;
            let mbps = bytes.iter().map(|&count| count as f64 * WIRE_PER_PAYLOAD * 8e-6);
            mbps.enumerate().try_for_each(|(second, mbps)| writeln!(file, "{second},{mbps:.4}"))
        })?;
        let delay_ms = (round_trip.as_secs_f64() * 500.0).min(MAX_DELAY_MS);
        let conditions = format!("trace = \"{name}\"\ndelay_ms = {delay_ms:.2}\n");
        toml += &topology::link_toml(&kit.topology, pair, &conditions);
    }
    files::write(&staged, TOPOLOGY, |file| file.write_all(toml.as_bytes()))?;
    files::publish_as(&staged, files::Outputs::Traces)?;
    progress.clear();
    let path = options.out.join(TOPOLOGY).display().to_string();
    text::print(
        &(super::trace::links(&pregion_dc_config::Topology::load(&path)?)
            + &format!("\nReplay them with --regions {path}\n")),
    )
}
