//! Measures the real links of a cluster, as traces that a run on one machine can replay.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use pregion_dc_config::RegionId;
use pregion_engine::Error;
use pregion_engine::transport::{Mesh, Recording};

use super::kit::{Kit, dialling_socket};
use crate::output::stale::{Leftovers, Outputs};
use crate::output::{files, topology};

/// The topology file that names the traces.
pub(crate) const TOPOLOGY: &str = "regions.toml";
/// A trace is of datagrams, which also carry QUIC's headers and authentication tags.
const WIRE_PER_PAYLOAD: f64 = 1.025;
const MAX_DELAY_MS: f64 = 2000.0;

pub(crate) struct Recorder<'a> {
    /// The master's kit.
    pub kit: &'a Path,
    pub listen: Option<SocketAddr>,
    /// How long each direction of each link is kept full.
    pub seconds: u16,
}

impl Recorder<'_> {
    /// Writes `FROM--TO.csv` for each link, and [`TOPOLOGY`], to `out`. `on_link` is told the two
    /// names as each link's turn begins. Links take turns so that none competes with another for a
    /// host's bandwidth.
    pub fn record(
        &self,
        out: &Path,
        inputs: &[PathBuf],
        on_link: impl Fn(&str, &str),
    ) -> Result<Leftovers, Error> {
        let kit = Kit::of_master(self.kit)?;
        let regions = kit.topology.regions();
        let staged = files::stage(out)?;
        let mesh = Mesh::start(dialling_socket(self.listen)?, kit.mesh_config(kit.identity()?))?;
        let failure = |from, to, cause: String| {
            let [from, to] = [from, to].map(|region: RegionId| &regions[region].name);
            Error::System(format!("cannot record {from} to {to}: {cause}"))
        };
        // Egress is billed, so nothing is recorded unless every link answers.
        for (from, to) in regions.pairs() {
            mesh.echo_between(from, to).map_err(|cause| failure(from, to, cause))?;
        }

        let addresses = Vec::from_iter(
            regions.ids().filter_map(|region| kit.topology.address(region).cloned()),
        );
        let mut toml = topology::RECORDED_HEADING.to_owned();
        toml += &topology::without_links(&kit.topology, &addresses);
        for (from, to) in regions.pairs() {
            on_link(&regions[from].name, &regions[to].name);
            let Recording { bytes, round_trip, .. } =
                mesh.record(from, to, self.seconds).map_err(|cause| failure(from, to, cause))?;
            if bytes.iter().all(|&count| count == 0) {
                return Err(failure(from, to, "nothing got through".to_owned()));
            }
            let name = format!("{}--{}.csv", regions[from].name, regions[to].name);
            files::write(&staged, &name, |file| write_trace(file, &bytes))?;
            let one_way_ms = (round_trip.as_secs_f64() * 500.0).min(MAX_DELAY_MS);
            let conditions = format!("trace = \"{name}\"\ndelay_ms = {one_way_ms:.2}\n");
            toml += &topology::link_toml(&kit.topology, (from, to), &conditions);
        }
        files::write(&staged, TOPOLOGY, |file| file.write_all(toml.as_bytes()))?;
        files::publish_as(&staged, Outputs::Traces, inputs)
    }
}

fn write_trace(out: &mut dyn Write, bytes_each_second: &[u64]) -> io::Result<()> {
    writeln!(out, "seconds,mbps")?;
    for (second, &bytes) in bytes_each_second.iter().enumerate() {
        let mbps = bytes as f64 * WIRE_PER_PAYLOAD * 8e-6;
        writeln!(out, "{second},{mbps:.4}")?;
    }
    Ok(())
}
