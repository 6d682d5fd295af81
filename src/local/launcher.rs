use std::io::{self, BufRead, BufReader, Write};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{ChildStdin, Command};
use std::time::{Duration, SystemTime};

use crossbeam::channel::{Receiver, Sender};
use pregion_dc_config::{RegionId, Topology};
use pregion_engine::transport::{Authority, Contact, Holder, Mesh, MeshConfig};
use pregion_engine::{Capture, Catalog, Error, Job, Master, Outcome, Party, Supervision, driver};
use pregion_graph::Shard;
use rayon::prelude::*;

use super::{ANY_LOOPBACK_PORT, shard_path};
use crate::cleanup::{Process, Scratch};
use crate::failure::Failure;
use crate::output::text;

const START_DEADLINE: Duration = Duration::from_secs(60);
/// Longer than between real hosts, since a replayed trace may have idle stretches.
const SILENCE: Duration = Duration::from_secs(30);
/// A worker that dies more often than this, while the job gets no further, will keep dying.
const MOST_RESTARTS: u32 = 3;
const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

/// How to run a cluster on this machine.
pub(crate) struct Cluster<'a> {
    pub topology: &'a Topology,
    pub supervision: Supervision,
    /// Impose the topology's links on the traffic between workers.
    pub replay: bool,
    pub threads: usize,
    pub verbosity: u8,
    /// The folder whose captures this job's are added to.
    pub capture: Option<&'a Path>,
    /// Folders for workers to remove if this process is killed.
    pub unfinished: Vec<&'a Path>,
}

enum Event {
    Listening(RegionId, SocketAddr),
    Exited(RegionId),
    Progress(u32),
    Finished(Result<Outcome, Error>),
}

/// The folders that workers are pointed to, and the way that they are heard from.
struct Launch {
    scratch: Scratch,
    capture: Option<Scratch>,
    notify: Sender<Event>,
}

struct Child {
    process: Process,
    pipe: ChildStdin,
    /// A restarted worker gets the same, since its peers know no other.
    address: SocketAddr,
    restarts: u32,
}

impl Cluster<'_> {
    /// `progress` hears how many supersteps every region has finished.
    pub fn run(
        &self,
        job: &Job,
        catalog: &Catalog,
        shards: Vec<Shard>,
        mut progress: impl FnMut(u32),
    ) -> Result<Outcome, Failure> {
        let (regions, mut supervision) = (self.topology.regions(), self.supervision);
        supervision.deadlines.connection = SILENCE;
        let mut master = Master::new(job, catalog, supervision, Duration::ZERO)?;
        let temp = std::env::temp_dir();
        let scratch = Scratch::inside(&temp).map_err(Failure::writing(&temp))?;
        let save =
            |shard: Shard| shard.save(&shard_path(scratch.path(), &regions[shard.region].name));
        tracing::info_span!("save shards")
            .in_scope(|| shards.into_par_iter().try_for_each(save))
            .map_err(Failure::writing(&temp))?;

        crate::memory::release();

        let (notify, events) = crossbeam::channel::unbounded();
        let capture = self
            .capture
            .map(Scratch::inside)
            .transpose()
            .map_err(Failure::cannot("start the capture"))?;
        let launch = Launch { scratch, capture, notify: notify.clone() };
        let mut children = self.start_all(&launch, &events)?;
        let addresses: Vec<_> = children.iter().map(|child| child.address).collect();
        let authority = Authority::generate()?;
        let config = |party| self.mesh_config(party, &authority, &addresses, job.seed);
        // A restarted worker needs the same key, to reset the connections that it had.
        let briefings = regions
            .ids()
            .map(|region| Ok(serde_json::json!(config(Party::Region(region))?).to_string()));
        let briefings = briefings.collect::<Result<Vec<_>, Error>>()?;
        // If a worker is dead, its exit is dealt with below.
        let brief = |child: &mut Child, region: RegionId| {
            drop(writeln!(child.pipe, "{}", briefings[region.index()]))
        };
        children.iter_mut().zip(regions.ids()).for_each(|(child, region)| brief(child, region));

        // The master has a thread of its own, so that a dead worker is noticed whatever it waits for.
        let mut mesh = Mesh::start(Mesh::bind(ANY_LOOPBACK_PORT)?, config(Party::Master)?)?;
        std::thread::spawn(move || {
            let tell = |event| drop(notify.send(event));
            tell(Event::Finished(driver::run_master(&mut master, &mut mesh, |done| {
                tell(Event::Progress(done))
            })));
        });
        let mut furthest = 0;
        loop {
            match events.recv().map_err(Failure::cannot("hear from the workers"))? {
                Event::Listening(..) => {}
                Event::Exited(region) => {
                    let child = &mut children[region.index()];
                    self.restart(child, region, &launch)?;
                    brief(child, region);
                }
                Event::Progress(done) => {
                    if done > furthest {
                        furthest = done;
                        children.iter_mut().for_each(|child| child.restarts = 0);
                    }
                    progress(done);
                }
                Event::Finished(outcome) => {
                    drop(children);
                    let outcome = outcome?;
                    if let Some((all, own)) = self.capture.zip(launch.capture.as_ref()) {
                        Capture::gather(all, own.path())
                            .map_err(Failure::cannot("write the capture"))?;
                    }
                    return Ok(outcome);
                }
            }
        }
    }

    fn start_all(&self, launch: &Launch, events: &Receiver<Event>) -> Result<Vec<Child>, Failure> {
        let spawn = |region| self.spawn(region, ANY_LOOPBACK_PORT, launch);
        let children = self.topology.regions().ids().map(spawn).collect::<io::Result<Vec<_>>>();
        let mut children = children.map_err(Failure::cannot("start a worker"))?;
        while let Some(silent) =
            children.iter().position(|child| child.address == ANY_LOOPBACK_PORT)
        {
            match events.recv_timeout(START_DEADLINE) {
                Ok(Event::Listening(region, address)) => children[region.index()].address = address,
                Ok(Event::Exited(region)) => {
                    self.restart(&mut children[region.index()], region, launch)?
                }
                _ => {
                    let name = &self.topology.regions()[RegionId(silent as u8)].name;
                    return Err(Failure::Other(format!(
                        "the worker for {name} did not start in {} s",
                        START_DEADLINE.as_secs()
                    )));
                }
            }
        }
        Ok(children)
    }

    fn restart(&self, child: &mut Child, region: RegionId, launch: &Launch) -> Result<(), Failure> {
        let status = child.process.end().map(|status| format!(" ({status})")).unwrap_or_default();
        let stopped =
            format!("the worker for {} stopped{status}", self.topology.regions()[region].name);
        if child.restarts == MOST_RESTARTS {
            return Err(Failure::Other(format!(
                "{stopped}, after {MOST_RESTARTS} restarts that got no further"
            )));
        }
        text::tell(&format!("Restarting: {stopped}"));
        let fresh = self
            .spawn(region, child.address, launch)
            .map_err(Failure::cannot("restart a worker"))?;
        *child = Child { restarts: child.restarts + 1, ..fresh };
        Ok(())
    }

    fn spawn(&self, region: RegionId, address: SocketAddr, launch: &Launch) -> io::Result<Child> {
        let (scratch, notify) = (launch.scratch.path(), launch.notify.clone());
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["worker", "--region", &self.topology.regions()[region].name]);
        command.args(["--threads", &self.threads.to_string()]).arg("--scratch").arg(scratch);
        command.args(["--listen", &address.to_string()]);
        command.args((0..self.verbosity).map(|_| "--verbose"));
        if let Some(folder) = &launch.capture {
            command.arg("--capture").arg(folder.path());
        }
        for folder in self.unfinished.iter().chain([&scratch]) {
            command.arg("--unfinished").arg(folder);
        }
        let (process, pipe, stdout) = Process::spawn(&mut command)?;
        std::thread::spawn(move || {
            // A program's own printing may come before or after the address.
            let lines = BufReader::new(stdout).split(b'\n').map_while(Result::ok);
            let mut addresses = lines.filter_map(|line| str::from_utf8(&line).ok()?.parse().ok());
            if let Some(address) = addresses.next() {
                notify.send(Event::Listening(region, address)).ok();
            }
            addresses.for_each(drop);
            notify.send(Event::Exited(region)).ok();
        });
        Ok(Child { process, pipe, address, restarts: 0 })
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
            if let (Party::Region(from), true) = (own, self.replay) {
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
