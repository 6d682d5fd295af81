//! What a region keeps to itself: its data, its policy, and the records that outlast a crash.
//!
//! A job that is taken up again repeats its noise, since fresh noise would be a second release.
//! But the same noise on another sum would give away the difference. So a region stores its key
//! with a fingerprint of its own inputs, and its debit with a hash of every region's key stamp. It
//! goes on only while both are unchanged.

mod checkpoints;
mod disk;
mod journal;
mod ledger;
mod rules;
mod sealed;

use std::collections::BTreeMap;
use std::path::Path;

use pregion_dc_config::{Policy, RegionId, Regions};
use pregion_graph::{Graph, Ids, Shard};
use serde::{Deserialize, Serialize};

use self::checkpoints::Checkpoints;
pub(crate) use self::checkpoints::SUFFIX as CHECKPOINT_SUFFIX;
pub(crate) use self::disk::Disk;
use self::disk::Folder;
pub(crate) use self::journal::Entry;
pub(crate) use self::ledger::Ledger;
use self::rules::{Demand, Role, Rules};
use self::sealed::Format;
use crate::privacy::NoiseKey;
use crate::protocol::Fault;
use crate::{Catalog, Column, Epsilon, Error, Input, Job, JobId, Pipeline, Program, codec};

const KEY_FORMAT: Format = Format { magic: *b"PRGNOISE", version: 1 };

/// A region's data, and the place for its results. Errors are told to the master, so they must
/// not quote the data.
pub trait Holdings: Send {
    /// The region's shard of a data set, and a hash that changes whenever it or the program does.
    fn shard(&mut self, data: &str, input: Input) -> Result<(Shard, [u8; 32]), String>;

    /// Edges that only this region knows, to be joined to the graph that `public` is part of.
    fn private_edges(
        &mut self,
        _name: &str,
        _input: Input,
        _public: &Shard,
    ) -> Result<Graph, String> {
        Err("it has no private edges".to_owned())
    }

    /// Stores a row for each of the region's vertices.
    fn keep_results(&mut self, _job: JobId, _results: Results) -> Result<(), String> {
        Ok(())
    }
}

/// One region's part of a job's result, before any column is rescaled.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Results<'a> {
    /// The vertices.
    pub ids: &'a Ids,
    /// What kind of graph they are of.
    pub input: Input,
    /// The columns.
    pub columns: &'a [Column],
    /// One row after another.
    pub rows: &'a [f64],
}

/// One region's side of every job.
pub struct Site {
    pub(crate) regions: Regions,
    pub(crate) region: RegionId,
    pub(crate) holdings: Box<dyn Holdings>,
    catalog: Catalog,
    /// `None` in a rehearsal, where the master's user owns all the data.
    rules: Option<Rules>,
    disk: Box<dyn Disk>,
}

/// A job that the region has agreed to, with what it needs to start.
pub(crate) struct Admitted {
    pub program: Program,
    pub pipeline: Pipeline,
    pub shard: Shard,
    pub private_edges: Option<Graph>,
}

/// What ties a job's noise to its inputs. It is stored before anything is sent.
#[derive(Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub id: JobId,
    pub noise: NoiseKey,
    data: String,
    cost: Epsilon,
    fingerprint: [u8; 32],
}

impl Site {
    /// Opens the `state` folder, which no other worker may be using. With no `policy`, any job is
    /// taken, and the records need not survive a crash of the machine.
    pub fn open(
        (regions, region): (&Regions, RegionId),
        catalog: Catalog,
        holdings: Box<dyn Holdings>,
        policy: Option<Policy>,
        state: &Path,
    ) -> Result<Self, Error> {
        let rules = policy.map(Rules::new).transpose()?;
        let doing = format!("use the folder {}", state.display());
        let disk = Folder::claim(state, rules.is_some()).map_err(Error::system(&doing))?;
        let site =
            Self { rules, ..Self::on_disk((regions, region), catalog, holdings, Box::new(disk)) };
        crate::metrics::register();
        site.publish_budgets(&Ledger::establish(&*site.disk).map_err(Error::System)?);
        Ok(site)
    }

    pub(crate) fn on_disk(
        (regions, region): (&Regions, RegionId),
        catalog: Catalog,
        holdings: Box<dyn Holdings>,
        disk: Box<dyn Disk>,
    ) -> Self {
        Self { regions: regions.clone(), region, holdings, catalog, rules: None, disk }
    }

    /// What the ledger in a `state` folder says has been spent of a data set's budget.
    pub fn spent(state: &Path, data: &str) -> Result<f64, Error> {
        Ledger::read(&Folder::visit(state)).map(|ledger| ledger.spent(data)).map_err(Error::System)
    }

    /// Refuses the job, or loads its data and stores its key. Nothing is spent yet.
    pub(crate) fn admit(
        &mut self,
        id: JobId,
        job: &Job,
        collects: bool,
    ) -> Result<(Admitted, Ticket), Fault> {
        if !job.regions.agree_with(&self.regions) {
            return Err(Fault::Refused(
                "it knows other regions, or other levels for them".to_owned(),
            ));
        }
        let (program, pipeline) =
            job.admit(&self.catalog).map_err(|error| Fault::Refused(error.to_string()))?;
        let (profile, cost) = (&program.profile, job.cost(&pipeline));
        let role = match &profile.handover {
            None => Role::Computes,
            Some(to) if self.regions.find(&to.owner) == Ok(self.region) => Role::Gathers,
            Some(_) => Role::HandsOver,
        };
        let ledger = Ledger::read(&*self.disk).map_err(Fault::Broke)?;
        let is_paid = ledger.debit_for(id).is_some();
        if let Some(rules) = &self.rules {
            rules.check(&Demand { job, cost, collects, role }).map_err(Fault::Refused)?;
            if !is_paid {
                rules.check_budget(&ledger, &job.data, cost).map_err(Fault::Refused)?;
            }
        }

        let (shard, hash) =
            self.holdings.shard(&job.data, profile.input).map_err(Fault::Refused)?;
        let peers = shard.borders.iter().map(|border| border.peer);
        if shard.region != self.region || !peers.eq(self.regions.peers(self.region)) {
            return Err(Fault::Refused("its shard was cut for another region".to_owned()));
        }
        let handover = profile.handover.as_ref().filter(|_| role == Role::Gathers);
        let private_edges = handover
            .map(|to| self.holdings.private_edges(&to.private_edges, profile.input, &shard));
        let private_edges = private_edges.transpose().map_err(Fault::Refused)?;

        let fingerprint = blake3::keyed_hash(&hash, &codec::to_vec(job)).into();
        let noise = NoiseKey::new(job.noise_seed, self.region)
            .map_err(|error| Fault::Broke(error.to_string()))?;
        let ticket =
            self.store(Ticket { id, noise, data: job.data.clone(), cost, fingerprint }, is_paid)?;
        self.checkpoints(&ticket).remove_other_jobs();
        Ok((Admitted { program, pipeline, shard, private_edges }, ticket))
    }

    /// The job's stored ticket, or else the `fresh` one.
    fn store(&self, fresh: Ticket, is_paid: bool) -> Result<Ticket, Fault> {
        let name = format!("{}.key", fresh.id);
        let changed = |cause: &str| Err(Fault::Changed(cause.to_owned()));
        match KEY_FORMAT.read::<Ticket>(&*self.disk, &name) {
            Ok(Some(stored)) if stored.fingerprint == fresh.fingerprint => Ok(stored),
            Ok(Some(_)) if is_paid => changed("its data, its program or the settings have changed"),
            Ok(None) if is_paid => changed("it has finished the job, or lost its key for it"),
            Err(cause) if is_paid => changed(&cause),
            _ => KEY_FORMAT.write(&*self.disk, &name, &fresh).map(|()| fresh).map_err(Fault::Broke),
        }
    }

    /// Pays for the job, unless that is done already. Returns the entry for the log, if that lacks it.
    pub(crate) fn debit<'a>(
        &self,
        ticket: &'a Ticket,
        lineup: blake3::Hash,
    ) -> Result<Option<Entry<'a>>, Fault> {
        let (Ticket { id, data, cost, .. }, lineup) = (ticket, lineup.to_string());
        let mut ledger = Ledger::read(&*self.disk).map_err(Fault::Broke)?;
        let entry = Entry::Debited { data, epsilon: *cost };
        match ledger.debit_for(*id) {
            Some(debit) if debit.lineup == lineup => return Ok((!debit.is_logged).then_some(entry)),
            Some(debit) if debit.lineup.is_empty() => {
                return Err(Fault::Changed("its ledger was put back to before the job".to_owned()));
            }
            Some(_) => {
                return Err(Fault::Changed("another region's data or key has changed".to_owned()));
            }
            None => {}
        }
        if let Some(rules) = &self.rules {
            rules.check_budget(&ledger, data, *cost).map_err(Fault::Refused)?;
        }
        ledger.debits.push(ledger::Debit {
            job: id.to_string(),
            data: data.clone(),
            epsilon: *cost,
            lineup,
            is_logged: false,
        });
        ledger.write(&*self.disk).map_err(Fault::Broke)?;
        self.publish_budgets(&ledger);
        Ok(Some(entry))
    }

    pub(crate) fn checkpoints<'a>(&'a self, ticket: &'a Ticket) -> Checkpoints<'a> {
        Checkpoints { disk: &*self.disk, ticket }
    }

    pub(crate) fn log(
        &self,
        job: JobId,
        entry: &Entry,
        bytes_sent: &BTreeMap<String, u64>,
    ) -> Result<(), String> {
        if !journal::exists(&*self.disk) {
            Ledger::establish(&*self.disk)?;
        }
        journal::record(&*self.disk, job, entry, bytes_sent)
    }

    /// Removes a finished job's key and checkpoints.
    pub(crate) fn forget(&self, job: JobId) {
        let prefix = format!("{job}.");
        let names = self.disk.list();
        names
            .iter()
            .filter(|name| name.starts_with(&prefix))
            .for_each(|name| self.disk.remove(name));
    }

    fn publish_budgets(&self, ledger: &Ledger) {
        for (data, terms) in self.rules.iter().flat_map(|rules| &rules.policy.data) {
            crate::metrics::set_budget(data, ledger.spent(data), terms.total_epsilon);
        }
    }
}
