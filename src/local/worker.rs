//! A worker process of a cluster on one machine.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use pregion_engine::transport::{Mesh, MeshConfig};
use pregion_engine::{Capture, Catalog, DataSource, Error, Input, Site, Worker, driver};
use pregion_graph::Shard;

use crate::cleanup;

/// One region's worker, as `run` starts it
#[derive(clap::Args)]
pub(crate) struct WorkerOptions {
    #[arg(long)]
    region: String,
    #[arg(long)]
    listen: SocketAddr,
    #[arg(long)]
    threads: usize,
    #[arg(long)]
    scratch: PathBuf,
    #[arg(long)]
    capture: Option<PathBuf>,
    /// Folders to remove if the master dies and so cannot.
    #[arg(long)]
    unfinished: Vec<PathBuf>,
}

/// The master wrote it for this job alone, so it cannot change and needs no hash.
struct ShardFile(PathBuf);

impl DataSource for ShardFile {
    fn shard(&mut self, _: &str, _: Input) -> Result<(Shard, [u8; 32]), String> {
        let shard = Shard::open(&self.0)
            .map_err(|error| format!("cannot open {}: {error}", self.0.display()))?;
        Ok((shard, [0; 32]))
    }
}

/// Where a region's shard lies within the cluster's scratch folder.
pub(super) fn shard_path(scratch: &Path, region: &str) -> PathBuf {
    scratch.join(format!("{region}.shard"))
}

/// Takes over this process: it uses the standard input and output, and exits when the master goes.
pub(crate) fn serve(options: &WorkerOptions, catalog: Catalog) -> Result<(), Error> {
    let socket = Mesh::bind(options.listen)?;
    let announced = socket.local_addr().and_then(|address| writeln!(io::stdout(), "{address}"));
    let mut line = String::new();
    let read = announced.and_then(|()| io::stdin().read_line(&mut line));
    let unfinished = options.unfinished.clone();
    let watchdog = std::thread::spawn(move || {
        io::copy(&mut io::stdin(), &mut io::sink()).ok();
        unfinished.iter().for_each(|folder| cleanup::remove(folder));
        std::process::exit(1);
    });
    if read.is_err() || !line.ends_with('\n') {
        // The master has gone, and the watchdog must clean up before this process ends.
        watchdog.join().ok();
    }
    let config: MeshConfig =
        serde_json::from_str(&line).map_err(Error::system("read the briefing"))?;

    let regions = &config.regions;
    let name = &options.region;
    let region = regions.find(name).map_err(Error::System)?;
    let shard = Box::new(ShardFile(shard_path(&options.scratch, name)));
    let site = Site::open(
        (regions, region),
        catalog,
        shard,
        None,
        &options.scratch.join(format!("{name}.state")),
    )?;
    let capture = options.capture.as_deref().map(|folder| Capture::open(folder, regions, region));
    let capture = capture.transpose().map_err(Error::system("start the capture"))?;
    let mesh = Mesh::start(socket, config)?;

    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    threads.map_err(Error::system("start threads"))?.install(|| {
        let _span = tracing::info_span!("worker", region = name).entered();
        Err(driver::run_worker(Worker::new(site), mesh, capture, crate::memory::set_exchanging))
    })
}
