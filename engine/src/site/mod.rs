//! What a region keeps to itself: its data, its policy, and the records that outlast a crash.
//!
//! A job that is taken up again repeats its noise, since fresh noise would be a second release.
//! But the same noise on another sum would give away the difference. So a region stores its key
//! with a fingerprint of its own inputs, and its debit with a hash of every region's key stamp. It
//! goes on only while both are unchanged.

mod budget;
mod checkpoints;
mod disk;
mod journal;
mod keys;
mod ledger;
mod ledger_copy;
mod probes;
mod rules;
mod sealed;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use pregion_dc_config::{Policy, RegionId, Regions};
use pregion_graph::{Graph, Ids, Shard};

use self::budget::Budget;
use self::checkpoints::Checkpoints;
pub(crate) use self::checkpoints::SUFFIX as CHECKPOINT_SUFFIX;
pub(crate) use self::disk::Disk;
use self::disk::Folder;
pub(crate) use self::journal::Entry;
pub(crate) use self::keys::Ticket;
pub(crate) use self::ledger::Ledger;
use self::probes::LoggedProbes;
use self::rules::{Demand, Role, Rules};
use crate::compute::PrivateEdges;
use crate::privacy::NoiseKey;
use crate::protocol::Fault;
use crate::transport::ProbeBudget;
use crate::{Catalog, Column, Epsilon, Error, Input, Job, JobId, Pipeline, Program, codec};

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
    probe_budget: Option<Arc<dyn ProbeBudget>>,
}

/// A job that the region has agreed to, with what it needs to start.
pub(crate) struct Admitted {
    pub program: Program,
    pub pipeline: Pipeline,
    pub shard: Shard,
    pub private_edges: Option<PrivateEdges>,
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
        let disk = claim(state, rules.is_some())?;
        let mut site = Self::on_disk((regions, region), catalog, holdings, Box::new(disk));
        if let Some(Rules { policy, .. }) = &rules {
            ledger_copy::check_not_forgotten(&*site.disk, policy).map_err(Error::Refused)?;
            site.probe_budget = Some(Arc::new(LoggedProbes::new(state, policy)));
        }
        site.rules = rules;
        Ledger::establish(&*site.disk).map_err(Error::System)?;
        crate::metrics::register();
        site.copy_and_publish(&site.ledger().map_err(Error::System)?);
        Ok(site)
    }

    pub(crate) fn on_disk(
        (regions, region): (&Regions, RegionId),
        catalog: Catalog,
        holdings: Box<dyn Holdings>,
        disk: Box<dyn Disk>,
    ) -> Self {
        Self {
            regions: regions.clone(),
            region,
            holdings,
            catalog,
            rules: None,
            disk,
            probe_budget: None,
        }
    }

    /// What the ledger in a `state` folder says has been spent under a data set's name.
    pub fn spent(state: &Path, data: &str) -> Result<f64, Error> {
        let ledger = Ledger::read(&Folder::visit(state)).map_err(Error::System)?;
        Ok(ledger.spent(&[data].into()))
    }

    /// What has been spent of a data set's budget, and that budget, as a worker would count them.
    pub fn budget(policy: &Policy, state: &Path, data: &str) -> Result<(f64, f64), Error> {
        let state = Folder::visit(state);
        ledger_copy::check_not_forgotten(&state, policy).map_err(Error::Refused)?;
        let ledger = ledger_copy::read_merged(&state, policy).map_err(Error::System)?;
        let budget = Budget::of(data, policy, &ledger);
        Ok((budget.spent(), budget.total))
    }

    /// Lets a kit that has spent use an empty `state` folder, and returns what each data set is
    /// thereby refunded. The new log says so.
    pub fn reset_budget(policy: &Policy, state: &Path) -> Result<BTreeMap<String, f64>, Error> {
        ledger_copy::reset(&claim(state, true)?, policy).map_err(Error::Refused)
    }

    /// What its policy allows for measuring links, for [`MeshConfig`](crate::transport::MeshConfig).
    pub fn probe_budget(&self) -> Option<Arc<dyn ProbeBudget>> {
        self.probe_budget.clone()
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
            Some(to) if self.regions.find(&to.owner) == Ok(self.region) => {
                Role::Gathers(&to.private_edges)
            }
            Some(_) => Role::HandsOver,
        };
        let ledger = self.ledger().map_err(Fault::Broke)?;
        let is_paid = ledger.debit_for(id).is_some();
        if let Some(rules) = &self.rules {
            let demand = Demand { job, pipeline: &pipeline, cost, collects, role };
            rules.check(&demand).map_err(Fault::Refused)?;
        }
        if !is_paid {
            self.check_budget(&ledger, &job.data, cost)?;
        }

        let (shard, hash) =
            self.holdings.shard(&job.data, profile.input).map_err(Fault::Refused)?;
        let peers = shard.borders.iter().map(|border| border.peer);
        if shard.region != self.region || !peers.eq(self.regions.peers(self.region)) {
            return Err(Fault::Refused("its shard was cut for another region".to_owned()));
        }
        let private_edges = match role {
            Role::Gathers(name) => Some(PrivateEdges {
                graph: self.holdings.private_edges(name, profile.input, &shard),
                shares_ids: self
                    .policy()
                    .is_none_or(|policy| policy.shares_private_ids.get(name) == Some(&true)),
            }),
            Role::Computes | Role::HandsOver => None,
        };

        let fingerprint = blake3::keyed_hash(&hash, &codec::to_vec(job)).into();
        let noise = NoiseKey::new(job.noise_seed, self.region)
            .map_err(|error| Fault::Broke(error.to_string()))?;
        let ticket = Ticket { id, noise, data: job.data.clone(), cost, fingerprint };
        let ticket = keys::store(&*self.disk, ticket, is_paid)?;
        self.checkpoints(&ticket).remove_other_jobs();
        Ok((Admitted { program, pipeline, shard, private_edges }, ticket))
    }

    /// Pays for the job, unless that is done already. Returns the entry for the log, if that lacks it.
    pub(crate) fn debit<'a>(
        &self,
        ticket: &'a Ticket,
        lineup: blake3::Hash,
    ) -> Result<Option<Entry<'a>>, Fault> {
        let (Ticket { id, data, cost, .. }, lineup) = (ticket, lineup.to_string());
        let mut ledger = self.ledger().map_err(Fault::Broke)?;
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
        self.check_budget(&ledger, data, *cost)?;
        ledger.debits.push(ledger::Debit {
            job: id.to_string(),
            data: data.clone(),
            epsilon: *cost,
            lineup,
            is_logged: false,
        });
        self.policy().iter().for_each(|policy| budget::record_paths(&mut ledger, policy));
        ledger.write(&*self.disk).map_err(Fault::Broke)?;
        self.copy_and_publish(&ledger);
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
        journal::record(&*self.disk, &job.to_string(), entry, bytes_sent)
    }

    /// With the key of a job that was abandoned, anyone who broke in could take its noise off again.
    pub(crate) fn expire_keys(&self, in_hand: Option<JobId>) {
        let Some(policy) = self.policy() else { return };
        for job in keys::expired(&*self.disk, policy.key_lifetime, in_hand) {
            self.forget(&job);
            if let Err(cause) =
                journal::record(&*self.disk, &job, &Entry::KeyExpired, &BTreeMap::new())
            {
                tracing::warn!("{cause}");
            }
        }
    }

    /// Removes a job's key and checkpoints.
    pub(crate) fn forget(&self, job: &str) {
        let prefix = format!("{job}.");
        let names = self.disk.list();
        names
            .iter()
            .filter(|name| name.starts_with(&prefix))
            .for_each(|name| self.disk.remove(name));
    }

    fn policy(&self) -> Option<&Policy> {
        self.rules.as_ref().map(|rules| &rules.policy)
    }

    fn ledger(&self) -> Result<Ledger, String> {
        let Some(policy) = self.policy() else { return Ledger::read(&*self.disk) };
        let mut ledger = ledger_copy::read_merged(&*self.disk, policy)?;
        budget::record_paths(&mut ledger, policy);
        Ok(ledger)
    }

    fn check_budget(&self, ledger: &Ledger, data: &str, cost: Epsilon) -> Result<(), Fault> {
        let Some(policy) = self.policy() else { return Ok(()) };
        Budget::of(data, policy, ledger).check(cost).map_err(Fault::Refused)
    }

    /// Brings the kit's copy and the metrics up to date with `ledger`.
    fn copy_and_publish(&self, ledger: &Ledger) {
        let Some(policy) = self.policy() else { return };
        ledger_copy::update(ledger, policy);
        for data in policy.data.keys() {
            let budget = Budget::of(data, policy, ledger);
            crate::metrics::set_budget(data, budget.spent(), budget.total);
        }
    }
}

fn claim(state: &Path, syncs: bool) -> Result<Folder, Error> {
    Folder::claim(state, syncs)
        .map_err(Error::system(&format!("use the folder {}", state.display())))
}
