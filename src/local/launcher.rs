//! Starts the worker processes, restarts those that die, and runs the master.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::Path;
use std::process::ChildStdin;
use std::time::{Duration, Instant, SystemTime};

use crossbeam::channel::{Receiver, Sender};
use pregion_dc_config::{RegionId, Topology};
use pregion_engine::transport::{Authority, Contact, Holder, Mesh, MeshConfig};
use pregion_engine::{Capture, Catalog, Error, Job, Master, Outcome, Party, Supervision, driver};
use pregion_graph::Shard;
use rayon::prelude::*;

use super::command::WorkerCommand;
use super::worker::shard_path;
use crate::cleanup::{Process, Scratch};
use crate::error::cannot_write;
use crate::progress::{CancelHandle, Monitor, Progress};

const ANY_LOOPBACK_PORT: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0));
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(50);
const START_DEADLINE: Duration = Duration::from_secs(60);
/// Longer than between real hosts, since a replayed trace may have idle stretches.
const SILENCE: Duration = Duration::from_secs(30);
/// A worker that dies more often than this, while the job gets no further, will keep dying.
const MAX_RESTARTS: u32 = 3;
const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

/// How to run a cluster on this machine.
pub(crate) struct LocalCluster<'a> {
    pub topology: &'a Topology,
    pub command: &'a WorkerCommand,
    pub supervision: Supervision,
    /// Whether to impose the topology's links on the traffic between workers.
    pub replays_wan: bool,
    pub threads: usize,
    /// The folder whose captures this job's are added to.
    pub capture: Option<&'a Path>,
    /// Folders for workers to remove if this process is killed.
    pub unfinished: Vec<&'a Path>,
    pub monitor: &'a Monitor,
}

/// What the threads that watch the workers, and the master's thread, tell the launcher.
enum Event {
    Listening(RegionId, SocketAddr),
    Exited(RegionId),
    Progress(u32),
    Finished(Result<Outcome, Error>),
}

/// The folders that workers are pointed to, and the channel on which they are heard from.
struct Launch {
    scratch: Scratch,
    capture: Option<Scratch>,
    sender: Sender<Event>,
    events: Receiver<Event>,
}

struct WorkerProcess {
    process: Process,
    pipe: ChildStdin,
    /// A restarted worker gets the same, since its peers know no other.
    address: SocketAddr,
    restarts: u32,
}

impl WorkerProcess {
    /// If the worker is dead, its exit is an event of its own.
    fn send_config(&mut self, config: &str) {
        writeln!(self.pipe, "{config}").ok();
    }
}

/// The master has a thread of its own, so that a dead worker is noticed whatever the master waits
/// for. The thread stops when this is dropped.
struct MasterThread(CancelHandle);

impl MasterThread {
    fn spawn(mut master: Master, mut mesh: Mesh, sender: Sender<Event>) -> Self {
        let stop = CancelHandle::new();
        let guard = Self(stop.clone());
        std::thread::spawn(move || {
            let send = |event| drop(sender.send(event));
            let on_progress = |done| send(Event::Progress(done));
            let is_stopped = || stop.is_cancelled();
            let outcome = driver::run_master_until(&mut master, &mut mesh, on_progress, is_stopped);
            send(Event::Finished(outcome));
        });
        guard
    }
}

impl Drop for MasterThread {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl LocalCluster<'_> {
    /// `on_progress` is told how many supersteps every region has finished. However it returns, no
    /// worker is left.
    pub fn run(
        &self,
        job: &Job,
        catalog: &Catalog,
        shards: Vec<Shard>,
        on_progress: impl FnMut(u32),
    ) -> Result<Outcome, Error> {
        let mut supervision = self.supervision;
        supervision.deadlines.connection = SILENCE;
        let master = Master::new(job, catalog, supervision, Duration::ZERO)?;
        let launch = self.prepare(shards)?;
        let mut workers = self.start_workers(&launch)?;

        let addresses: Vec<_> = workers.iter().map(|worker| worker.address).collect();
        let authority = Authority::generate()?;
        let config = |party| self.mesh_config(party, &authority, &addresses, job.seed);
        // They are kept because a restarted worker needs the same key, to reset its old connections.
        let mut configs = Vec::new();
        for (region, worker) in self.topology.regions().ids().zip(&mut workers) {
            let json = serde_json::json!(config(Party::Region(region))?).to_string();
            worker.send_config(&json);
            configs.push(json);
        }

        let mesh = Mesh::start(Mesh::bind(ANY_LOOPBACK_PORT)?, config(Party::Master)?)?;
        let _master = MasterThread::spawn(master, mesh, launch.sender.clone());
        let outcome = self.supervise(workers, &configs, &launch, on_progress)?;
        if let Some((all, own)) = self.capture.zip(launch.capture.as_ref()) {
            Capture::gather(all, own.path()).map_err(Error::system("write the capture"))?;
        }
        Ok(outcome)
    }

    /// Saves the shards where the workers will look for them.
    fn prepare(&self, shards: Vec<Shard>) -> Result<Launch, Error> {
        let temp = std::env::temp_dir();
        let scratch = Scratch::inside(&temp).map_err(cannot_write(&temp))?;
        let regions = self.topology.regions();
        let save =
            |shard: Shard| shard.save(&shard_path(scratch.path(), &regions[shard.region].name));
        tracing::info_span!("save shards")
            .in_scope(|| shards.into_par_iter().try_for_each(save))
            .map_err(cannot_write(&temp))?;
        crate::memory::release();

        let capture = self.capture.map(Scratch::inside).transpose();
        let capture = capture.map_err(Error::system("start the capture"))?;
        let (sender, events) = crossbeam::channel::unbounded();
        Ok(Launch { scratch, capture, sender, events })
    }

    /// Returns once every worker has said where it listens.
    fn start_workers(&self, launch: &Launch) -> Result<Vec<WorkerProcess>, Error> {
        let spawn = |region| self.spawn(region, ANY_LOOPBACK_PORT, launch);
        let workers = self.topology.regions().ids().map(spawn).collect::<io::Result<Vec<_>>>();
        let mut workers = workers.map_err(Error::system("start a worker"))?;
        let mut last_event = Instant::now();
        while let Some(silent) =
            workers.iter().position(|worker| worker.address == ANY_LOOPBACK_PORT)
        {
            match self.next_event(launch)? {
                Some(Event::Listening(region, address)) => {
                    workers[region.index()].address = address
                }
                Some(Event::Exited(region)) => {
                    self.restart(&mut workers[region.index()], region, launch)?
                }
                _ if last_event.elapsed() < START_DEADLINE => continue,
                _ => {
                    let name = &self.topology.regions()[RegionId(silent as u8)].name;
                    let seconds = START_DEADLINE.as_secs();
                    return Err(Error::System(format!(
                        "the worker for {name} did not start in {seconds} s"
                    )));
                }
            }
            last_event = Instant::now();
        }
        Ok(workers)
    }

    /// Restarts workers that die until the master has finished, and then kills them all.
    fn supervise(
        &self,
        mut workers: Vec<WorkerProcess>,
        configs: &[String],
        launch: &Launch,
        mut on_progress: impl FnMut(u32),
    ) -> Result<Outcome, Error> {
        let mut furthest = 0;
        loop {
            match self.next_event(launch)? {
                None | Some(Event::Listening(..)) => {}
                Some(Event::Exited(region)) => {
                    let worker = &mut workers[region.index()];
                    self.restart(worker, region, launch)?;
                    worker.send_config(&configs[region.index()]);
                }
                Some(Event::Progress(done)) => {
                    if done > furthest {
                        furthest = done;
                        workers.iter_mut().for_each(|worker| worker.restarts = 0);
                    }
                    on_progress(done);
                }
                Some(Event::Finished(outcome)) => return outcome,
            }
        }
    }

    /// `None` if nothing happens for a short while.
    fn next_event(&self, launch: &Launch) -> Result<Option<Event>, Error> {
        self.monitor.stop_if_cancelled()?;
        Ok(launch.events.recv_timeout(CANCEL_CHECK_INTERVAL).ok())
    }

    fn restart(
        &self,
        worker: &mut WorkerProcess,
        region: RegionId,
        launch: &Launch,
    ) -> Result<(), Error> {
        let status = worker.process.kill().map(|status| format!(" ({status})")).unwrap_or_default();
        let stopped =
            format!("the worker for {} stopped{status}", self.topology.regions()[region].name);
        if worker.restarts == MAX_RESTARTS {
            return Err(Error::System(format!(
                "{stopped}, after {MAX_RESTARTS} restarts that got no further"
            )));
        }
        self.monitor.report(Progress::RestartingWorker(stopped));
        let fresh = self
            .spawn(region, worker.address, launch)
            .map_err(Error::system("restart a worker"))?;
        *worker = WorkerProcess { restarts: worker.restarts + 1, ..fresh };
        Ok(())
    }

    fn spawn(
        &self,
        region: RegionId,
        address: SocketAddr,
        launch: &Launch,
    ) -> io::Result<WorkerProcess> {
        let scratch = launch.scratch.path();
        let mut command = self.command.to_command();
        command.args(["--region", &self.topology.regions()[region].name]);
        command.args(["--threads", &self.threads.to_string()]).arg("--scratch").arg(scratch);
        command.args(["--listen", &address.to_string()]);
        if let Some(folder) = &launch.capture {
            command.arg("--capture").arg(folder.path());
        }
        for folder in self.unfinished.iter().chain([&scratch]) {
            command.arg("--unfinished").arg(folder);
        }
        let (process, pipe, stdout) = Process::spawn(&mut command)?;
        let sender = launch.sender.clone();
        std::thread::spawn(move || {
            // A program's own printing may come before or after the address.
            let lines = BufReader::new(stdout).split(b'\n').map_while(Result::ok);
            let mut addresses = lines.filter_map(|line| str::from_utf8(&line).ok()?.parse().ok());
            if let Some(address) = addresses.next() {
                sender.send(Event::Listening(region, address)).ok();
            }
            addresses.for_each(drop);
            sender.send(Event::Exited(region)).ok();
        });
        Ok(WorkerProcess { process, pipe, address, restarts: 0 })
    }

    /// The master's own links are not replayed: it stands for the user, who sits at this machine.
    fn mesh_config(
        &self,
        own: Party,
        authority: &Authority,
        addresses: &[SocketAddr],
        seed: u64,
    ) -> Result<MeshConfig, Error> {
        let regions = self.topology.regions();
        let contact = |(to, &address): (RegionId, _)| {
            let mut contact = Contact::new(Party::Region(to), address);
            if let (Party::Region(from), true) = (own, self.replays_wan) {
                contact.link = self.topology.link(from, to).conditions.clone();
                contact.replay_seed =
                    Some(seed.rotate_left(16) ^ u64::from(u16::from_le_bytes([from.0, to.0])));
            }
            contact
        };
        let contacts =
            regions.ids().zip(addresses).map(contact).filter(|contact| contact.party != own);
        let identity = authority
            .issue(&Holder::of(own, regions), SystemTime::now() - YEAR..SystemTime::now() + YEAR)?;
        let mut config = MeshConfig::new(own, identity, regions, contacts.collect());
        config.silence = SILENCE;
        Ok(config)
    }
}
