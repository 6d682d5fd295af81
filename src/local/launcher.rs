use std::io::{self, BufRead, BufReader, Write};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{ChildStdin, Command};
use std::time::Duration;

use crossbeam::channel::{Receiver, Sender};
use pregion_dc_config::{RegionId, Topology};
use pregion_engine::transport::{Authority, Contact, Mesh};
use pregion_engine::{Catalog, Error, Job, Master, Outcome, Party, driver};
use pregion_graph::Shard;
use rayon::prelude::*;

use super::{ANY_LOOPBACK_PORT, Briefing, shard_path};
use crate::cleanup::{Process, Scratch};
use crate::failure::Failure;

const START_DEADLINE: Duration = Duration::from_secs(60);

/// How to run a cluster on this machine.
pub(crate) struct Cluster<'a> {
    pub topology: &'a Topology,
    /// Impose the topology's links on the traffic between workers.
    pub replay: bool,
    pub threads: usize,
    pub verbosity: u8,
    /// Where workers write their captures.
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

impl Cluster<'_> {
    /// `progress` hears how many supersteps every region has finished.
    pub fn run(
        &self,
        job: &Job,
        catalog: &Catalog,
        shards: Vec<Shard>,
        mut progress: impl FnMut(u32),
    ) -> Result<Outcome, Failure> {
        let regions = self.topology.regions();
        let master = Master::new(job, catalog)?;
        let temp = std::env::temp_dir();
        let scratch = Scratch::inside(&temp).map_err(Failure::writing(&temp))?;
        let save =
            |shard: Shard| shard.save(&shard_path(scratch.path(), &regions[shard.region].name));
        tracing::info_span!("save shards")
            .in_scope(|| shards.into_par_iter().try_for_each(save))
            .map_err(Failure::writing(&temp))?;

        let (notify, events) = crossbeam::channel::unbounded();
        let spawn = |region| self.spawn(region, scratch.path(), notify.clone());
        let workers = regions.ids().map(spawn).collect::<io::Result<_>>();
        let mut workers =
            Workers { job, events, all: workers.map_err(Failure::cannot("start a worker"))? };

        let socket = Mesh::bind(ANY_LOOPBACK_PORT)?;
        let mut addresses =
            vec![(Party::Master, socket.local_addr().map_err(Failure::cannot("listen"))?)];
        while addresses.len() <= regions.count() {
            if let Event::Listening(region, address) = workers.next_event(START_DEADLINE)? {
                addresses.push((Party::Region(region), address));
            }
        }
        let authority = Authority::generate()?;
        let briefing = |party| {
            let (regions, contacts) = (regions.clone(), self.contacts(party, &addresses, job.seed));
            authority.issue(party, &regions).map(|identity| Briefing {
                identity,
                regions,
                contacts,
            })
        };
        for (region, (_, pipe)) in regions.ids().zip(&mut workers.all) {
            let line = serde_json::to_string(&briefing(Party::Region(region))?);
            // If the worker is dead, its exit is reported below, with more to say.
            writeln!(pipe, "{}", line.map_err(Failure::cannot("brief a worker"))?).ok();
        }

        // The master has a thread of its own, so that a dead worker is noticed whatever it waits for.
        let Briefing { identity, regions, contacts } = briefing(Party::Master)?;
        std::thread::spawn(move || {
            let tell = |event| drop(notify.send(event));
            match Mesh::connect(socket, &identity, &regions, &contacts) {
                Ok(mesh) => tell(Event::Finished(driver::run_master(master, &mesh, |n| {
                    tell(Event::Progress(n))
                }))),
                Err(error) => tell(Event::Finished(Err(error))),
            }
        });
        loop {
            match workers.next_event(Duration::MAX)? {
                Event::Progress(supersteps) => progress(supersteps),
                Event::Finished(outcome) => return Ok(outcome?),
                _ => {}
            }
        }
    }

    fn spawn(
        &self,
        region: RegionId,
        scratch: &Path,
        notify: Sender<Event>,
    ) -> io::Result<(Process, ChildStdin)> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["worker", "--region", &self.topology.regions()[region].name]);
        command.args(["--threads", &self.threads.to_string()]).arg("--scratch").arg(scratch);
        command.args((0..self.verbosity).map(|_| "--verbose"));
        if let Some(folder) = self.capture {
            command.arg("--capture").arg(folder);
        }
        for folder in self.unfinished.iter().chain([&scratch]) {
            command.arg("--unfinished").arg(folder);
        }
        let (process, stdin, stdout) = Process::spawn(&mut command)?;
        std::thread::spawn(move || {
            // A program's own printing may come before or after the address.
            let lines = BufReader::new(stdout).split(b'\n').map_while(Result::ok);
            let mut addresses = lines.filter_map(|line| str::from_utf8(&line).ok()?.parse().ok());
            notify
                .send(
                    addresses
                        .next()
                        .map_or(Event::Exited(region), |at| Event::Listening(region, at)),
                )
                .ok();
            addresses.for_each(drop);
            notify.send(Event::Exited(region)).ok();
        });
        Ok((process, stdin))
    }

    /// The master's own links are not replayed: it stands for the user, who sits at this machine.
    fn contacts(&self, own: Party, addresses: &[(Party, SocketAddr)], seed: u64) -> Vec<Contact> {
        let contact = |&(party, address)| {
            let mut contact = Contact::new(party, address);
            if let (Party::Region(from), Party::Region(to), true) = (own, party, self.replay) {
                contact.link = self.topology.link(from, to).conditions.clone();
                contact.replay_seed =
                    Some(seed.rotate_left(16) ^ u64::from(u16::from_le_bytes([from.0, to.0])));
            }
            contact
        };
        addresses.iter().filter(|(party, _)| *party != own).map(contact).collect()
    }
}

struct Workers<'a> {
    job: &'a Job,
    all: Vec<(Process, ChildStdin)>,
    events: Receiver<Event>,
}

impl Workers<'_> {
    /// The next event, unless a worker has died.
    fn next_event(&self, patience: Duration) -> Result<Event, Failure> {
        match self
            .events
            .recv_timeout(patience)
            .map_err(Failure::cannot("hear from the workers"))?
        {
            Event::Exited(region) => {
                let name = &self.job.regions[region].name;
                let status = self.all[region.index()].0.end().map(|status| format!(" ({status})"));
                Err(Failure::Other(format!(
                    "the worker for {name} stopped{}",
                    status.unwrap_or_default()
                )))
            }
            event => Ok(event),
        }
    }
}
