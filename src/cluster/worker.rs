//! A region's worker on a host of its own.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use pregion_engine::transport::{Mesh, RELEASE};
use pregion_engine::{Catalog, Error, Site, Worker, driver};

use super::data_sets::DataSets;
use super::health;
use super::kit::Kit;
use super::metrics::serve_metrics;

/// Serves job after job, and takes over this process's global thread pool. `listen` replaces the
/// site file's address.
///
/// Every record survives a kill at any moment, so stopping needs no signal handler.
pub(crate) fn serve(kit: &Path, listen: Option<SocketAddr>, catalog: Catalog) -> Result<(), Error> {
    let kit = Kit::open(kit)?;
    let (region, config) = kit.region_site()?.clone();
    let regions = kit.topology.regions();
    let identity = kit.identity()?;
    serve_metrics(config.metrics)?;
    let data_sets = Box::new(DataSets::new(kit.topology.places(), region, &config)?);
    let policy = Some(config.policy.clone());
    let site = Site::open((regions, region), catalog, data_sets, policy, &config.state)?;
    let socket = match listen.or(config.listen) {
        Some(address) => Mesh::bind(address)?,
        None => Mesh::bind_everywhere(kit.port(region))?,
    };
    let address = socket.local_addr().map_err(Error::system("listen"))?;

    let threads = config.threads.map_or(0, |count| count.get().into());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build_global().map_err(Error::system("start threads"))?;

    let name = &regions[region].name;
    let expiry = identity.expiry();
    let mut mesh_config = kit.mesh_config(identity);
    mesh_config.probe_budget = site.probe_budget();
    let regions = regions.clone();
    mesh_config.health = Some(Arc::new(move || {
        serde_json::json!(health::of_host(&config, &regions, expiry)).to_string()
    }));
    let mesh = Mesh::start(socket, mesh_config)?;
    tracing::info!(region = name, %address, release = RELEASE, "listening");
    Err(driver::run_worker(Worker::new(site), mesh, None, crate::memory::set_exchanging))
}
