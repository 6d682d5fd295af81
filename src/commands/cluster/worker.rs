use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use pregion_engine::transport::{Mesh, RELEASE};
use pregion_engine::{Catalog, Site, Worker, driver};

use super::health;
use crate::cluster::{DataSets, Kit, serve_metrics};
use crate::failure::Failure;

/// Serve one region: take job after job, as far as its site policy allows
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pregion cluster worker --kit /var/lib/pregion --log-format json"
)]
pub(crate) struct Options {
    /// The region's kit
    #[arg(long, value_name = "DIR", default_value = ".")]
    kit: PathBuf,
    /// The local address to listen on, in place of the site file's
    #[arg(long, value_name = "IP:PORT")]
    listen: Option<SocketAddr>,
}

/// Every record survives a kill at any moment, so stopping needs no signal handler.
pub(super) fn run(options: &Options, catalog: Catalog) -> Result<(), Failure> {
    let kit = Kit::open(&options.kit)?;
    let (region, config) = kit.region_site()?.clone();
    let (regions, identity) = (kit.topology.regions(), kit.identity()?);
    serve_metrics(config.metrics)?;
    let holdings = Box::new(DataSets::new(regions, region, &config)?);
    let site = Site::open(
        (regions, region),
        catalog,
        holdings,
        Some(config.policy.clone()),
        &config.state,
    )?;
    let socket = options
        .listen
        .or(config.listen)
        .map_or_else(|| Mesh::bind_everywhere(kit.port(region)), Mesh::bind)?;
    let address = socket.local_addr().map_err(Failure::cannot("listen"))?;

    let threads = rayon::ThreadPoolBuilder::new()
        .num_threads(config.threads.map_or(0, |count| count.get().into()));
    threads.build_global().map_err(Failure::cannot("start threads"))?;
    let (name, expiry) = (&regions[region].name, identity.expiry());
    let mut mesh = kit.mesh_config(identity);
    mesh.probe_budget = site.probe_budget();
    let regions = regions.clone();
    mesh.health = Some(Arc::new(move || {
        serde_json::json!(health::of_host(&config, &regions, expiry)).to_string()
    }));
    let mesh = Mesh::start(socket, mesh)?;
    tracing::info!(region = name, %address, release = RELEASE, "listening");
    Err(driver::run_worker(Worker::new(site), mesh, None, crate::memory::set_exchanging).into())
}
