use std::io::{self, Write};
use std::path::PathBuf;

use pregion_engine::transport::Mesh;
use pregion_engine::{Capture, Catalog, Worker, driver};
use pregion_graph::Shard;

use super::{ANY_LOOPBACK_PORT, Briefing, shard_path};
use crate::cleanup;
use crate::failure::Failure;

/// One region's worker, as `run` starts it
#[derive(clap::Args)]
pub(crate) struct WorkerOptions {
    #[arg(long)]
    region: String,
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

pub(crate) fn serve(options: &WorkerOptions, catalog: Catalog) -> Result<(), Failure> {
    let socket = Mesh::bind(ANY_LOOPBACK_PORT)?;
    let announced = socket.local_addr().and_then(|address| writeln!(io::stdout(), "{address}"));
    let mut line = String::new();
    let heard = announced.and_then(|()| io::stdin().read_line(&mut line));
    let unfinished = options.unfinished.clone();
    let watchdog = std::thread::spawn(move || {
        io::copy(&mut io::stdin(), &mut io::sink()).ok();
        unfinished.iter().for_each(|folder| cleanup::remove(folder));
        std::process::exit(1);
    });
    if heard.is_err() || !line.ends_with('\n') {
        watchdog.join().ok();
    }
    let Briefing { identity, regions, contacts } =
        serde_json::from_str(&line).map_err(Failure::cannot("read the briefing"))?;

    let path = shard_path(&options.scratch, &options.region);
    let shard = Shard::open(&path).map_err(Failure::cannot(&format!("open {}", path.display())))?;
    let region = shard.region;
    let worker = Worker::new(shard, regions.clone(), catalog)?;
    let capture =
        options.capture.as_deref().map(|folder| Capture::create(folder, &regions, region));
    let capture = capture.transpose().map_err(Failure::cannot("start the capture"))?;
    let mesh = Mesh::connect(socket, &identity, &regions, &contacts)?;

    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    threads.map_err(Failure::cannot("start threads"))?.install(|| {
        let _span = tracing::info_span!("worker", region = options.region).entered();
        // The master hears of a failure, and is the one to tell the user.
        driver::run_worker(worker, &mesh, capture).ok();
    });
    Ok(())
}
