//! What a region keeps to itself: its data, its policy, and the records that outlast a crash.
//!
//! A job that is resumed repeats its noise, since fresh noise would be a second release. But the
//! same noise on a different sum would give away the difference. So a region stores its noise key
//! with a fingerprint of its own inputs, and its debit with a hash of the ids of all regions' keys.
//! It resumes only while both are unchanged.

mod budget;
mod checkpoints;
mod data_source;
mod disk;
mod job_log;
mod keys;
mod ledger;
mod ledger_copy;
mod probes;
mod record;
mod rules;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use pregion_common::{Error, JobId, codec};
use pregion_compute::internal::{NoiseKey, PrivateEdges};
use pregion_compute::{Catalog, Epsilon, Input, Job, Pipeline, Program};
use pregion_dc_config::{Policy, RegionId, Regions};
use pregion_graph::Shard;
use pregion_transport::ProbeBudget;

use self::budget::Budget;
use self::checkpoints::Checkpoints;
pub(crate) use self::checkpoints::SUFFIX as CHECKPOINT_SUFFIX;
pub use self::data_source::{DataSource, Results};
pub(crate) use self::disk::Disk;
use self::disk::Folder;
pub(crate) use self::job_log::LogEvent;
pub(crate) use self::keys::JobKey;
pub(crate) use self::ledger::Ledger;
use self::probes::LoggedProbes;
use self::rules::{JobRequest, Role, Rules};
use crate::failure::WorkerFailure;

/// One region's side of every job.
pub struct Site {
    pub(crate) regions: Regions,
    pub(crate) region: RegionId,
    pub(crate) data: Box<dyn DataSource>,
    catalog: Catalog,
    /// `None` in a local run, where the master's user owns all the data.
    rules: Option<Rules>,
    disk: Box<dyn Disk>,
    probe_budget: Option<Arc<dyn ProbeBudget>>,
}

/// A job that the region has agreed to, with what it needs to start.
pub(crate) struct AdmittedJob {
    pub program: Program,
    pub pipeline: Pipeline,
    pub shard: Shard,
    /// Only the owner in a handover has any. An error is why they cannot be read.
    pub private_edges: Option<Result<PrivateEdges, String>>,
}

impl Site {
    /// Opens the `state` folder, which no other worker may be using. With no `policy`, any job is
    /// taken, and the records need not survive a crash of the machine.
    pub fn open(
        (regions, region): (&Regions, RegionId),
        catalog: Catalog,
        data: Box<dyn DataSource>,
        policy: Option<Policy>,
        state: &Path,
    ) -> Result<Self, Error> {
        let rules = policy.map(Rules::new).transpose()?;
        let disk = lock(state, rules.is_some())?;
        let mut site = Self::on_disk(regions, region, catalog, data, Box::new(disk));
        if let Some(Rules { policy, .. }) = &rules {
            ledger_copy::check_not_forgotten(&*site.disk, policy).map_err(Error::Refused)?;
            site.probe_budget = Some(Arc::new(LoggedProbes::new(state, policy)));
        }
        site.rules = rules;
        Ledger::create_if_missing(&*site.disk).map_err(Error::System)?;
        crate::metrics::register();
        site.update_copy_and_metrics(&site.ledger().map_err(Error::System)?);
        Ok(site)
    }

    pub(crate) fn on_disk(
        regions: &Regions,
        region: RegionId,
        catalog: Catalog,
        data: Box<dyn DataSource>,
        disk: Box<dyn Disk>,
    ) -> Self {
        Self {
            regions: regions.clone(),
            region,
            data,
            catalog,
            rules: None,
            disk,
            probe_budget: None,
        }
    }

    /// What the ledger in a `state` folder says has been spent under a data set's name.
    pub fn spent(state: &Path, data: &str) -> Result<f64, Error> {
        let ledger = Ledger::read(&Folder::unlocked(state)).map_err(Error::System)?;
        Ok(ledger.spent(&[data].into()))
    }

    /// What has been spent of a data set's budget, and that budget, as a worker would count them.
    pub fn budget(policy: &Policy, state: &Path, data: &str) -> Result<(f64, f64), Error> {
        let state = Folder::unlocked(state);
        ledger_copy::check_not_forgotten(&state, policy).map_err(Error::Refused)?;
        let ledger = ledger_copy::read_merged(&state, policy).map_err(Error::System)?;
        let budget = Budget::of(data, policy, &ledger);
        Ok((budget.spent(), budget.total))
    }

    /// Lets a kit that has spent use an empty `state` folder, and returns what each data set is
    /// thereby refunded. The new log says so.
    pub fn reset_budget(policy: &Policy, state: &Path) -> Result<BTreeMap<String, f64>, Error> {
        ledger_copy::reset(&lock(state, true)?, policy).map_err(Error::Refused)
    }

    /// What its policy allows for measuring links, for [`MeshConfig`](pregion_transport::MeshConfig).
    pub fn probe_budget(&self) -> Option<Arc<dyn ProbeBudget>> {
        self.probe_budget.clone()
    }

    /// Refuses the job, or loads its data and stores its key. Nothing is spent yet.
    pub(crate) fn admit(
        &mut self,
        id: JobId,
        job: &Job,
        collects: bool,
    ) -> Result<(AdmittedJob, JobKey), WorkerFailure> {
        if !job.regions.agree_with(&self.regions) {
            let cause = "it knows other regions, or other levels for them";
            return Err(WorkerFailure::Refused(cause.to_owned()));
        }
        let (program, pipeline) =
            job.admit(&self.catalog).map_err(|error| WorkerFailure::Refused(error.to_string()))?;
        let cost = job.cost(&pipeline);
        let role = self.role_in(&program);
        let ledger = self.ledger().map_err(WorkerFailure::Other)?;
        let is_paid = ledger.debit_for(id).is_some();
        if let Some(rules) = &self.rules {
            let request = JobRequest { job, pipeline: &pipeline, cost, collects, role };
            rules.check(&request).map_err(WorkerFailure::Policy)?;
        }
        if !is_paid {
            self.check_budget(&ledger, &job.data, cost)?;
        }

        let (shard, data_hash) = self.load_shard(&job.data, program.input())?;
        let private_edges = match role {
            Role::Owner(name) => Some(self.load_private_edges(name, program.input(), &shard)),
            Role::Computes | Role::HandsOver => None,
        };

        let fingerprint = blake3::keyed_hash(&data_hash, &codec::to_vec(job)).into();
        let noise = NoiseKey::new(job.noise_seed, self.region)
            .map_err(|error| WorkerFailure::Other(error.to_string()))?;
        let fresh_key = JobKey { id, noise, data: job.data.clone(), cost, fingerprint };
        let key = keys::load_or_store(&*self.disk, fresh_key, is_paid)?;
        self.checkpoints(&key).remove_other_jobs();
        Ok((AdmittedJob { program, pipeline, shard, private_edges }, key))
    }

    fn role_in<'a>(&self, program: &'a Program) -> Role<'a> {
        match &program.info().handover {
            None => Role::Computes,
            Some(handover) if self.regions.find(&handover.owner) == Ok(self.region) => {
                Role::Owner(&handover.private_edges)
            }
            Some(_) => Role::HandsOver,
        }
    }

    fn load_shard(&mut self, data: &str, input: Input) -> Result<(Shard, [u8; 32]), WorkerFailure> {
        let (shard, hash) = self.data.shard(data, input).map_err(WorkerFailure::Refused)?;
        let peers = shard.borders.iter().map(|border| border.peer);
        if shard.region != self.region || !peers.eq(self.regions.peers(self.region)) {
            return Err(WorkerFailure::Refused("its shard was cut for another region".to_owned()));
        }
        Ok((shard, hash))
    }

    fn load_private_edges(
        &mut self,
        name: &str,
        input: Input,
        public: &Shard,
    ) -> Result<PrivateEdges, String> {
        let graph = self.data.private_edges(name, input, public)?;
        let shares_ids =
            self.policy().is_none_or(|policy| policy.shares_private_ids.get(name) == Some(&true));
        Ok(PrivateEdges { graph, shares_ids })
    }

    /// Pays for the job, unless that is done already. Returns the event for the log, if that lacks it.
    pub(crate) fn debit<'a>(
        &self,
        key: &'a JobKey,
        inputs_hash: blake3::Hash,
    ) -> Result<Option<LogEvent<'a>>, WorkerFailure> {
        let JobKey { id, data, cost, .. } = key;
        let inputs_hash = inputs_hash.to_string();
        let mut ledger = self.ledger().map_err(WorkerFailure::Other)?;
        let event = LogEvent::Debited { data, epsilon: *cost };
        if let Some(debit) = ledger.debit_for(*id) {
            if debit.inputs_hash == inputs_hash {
                return Ok((!debit.is_logged).then_some(event));
            }
            let cause = if debit.inputs_hash.is_empty() {
                "its ledger was put back to before the job"
            } else {
                "another region's data or key has changed"
            };
            return Err(WorkerFailure::Changed(cause.to_owned()));
        }
        self.check_budget(&ledger, data, *cost)?;
        ledger.debits.push(ledger::Debit {
            job: id.to_string(),
            data: data.clone(),
            epsilon: *cost,
            inputs_hash,
            is_logged: false,
        });
        if let Some(policy) = self.policy() {
            budget::record_paths(&mut ledger, policy);
        }
        ledger.write(&*self.disk).map_err(WorkerFailure::Other)?;
        self.update_copy_and_metrics(&ledger);
        Ok(Some(event))
    }

    pub(crate) fn checkpoints<'a>(&'a self, key: &'a JobKey) -> Checkpoints<'a> {
        Checkpoints { disk: &*self.disk, key }
    }

    pub(crate) fn log(
        &self,
        job: JobId,
        event: &LogEvent,
        bytes_sent: &BTreeMap<String, u64>,
    ) -> Result<(), String> {
        if !job_log::exists(&*self.disk) {
            Ledger::create_if_missing(&*self.disk)?;
        }
        job_log::record(&*self.disk, &job.to_string(), event, bytes_sent)
    }

    /// Removes the keys of abandoned jobs, with which anyone who broke in could subtract their noise.
    pub(crate) fn expire_keys(&self, current_job: Option<JobId>) {
        let Some(policy) = self.policy() else { return };
        for job in keys::expired(&*self.disk, policy.key_lifetime, current_job) {
            self.remove_job_files(&job);
            if let Err(cause) =
                job_log::record(&*self.disk, &job, &LogEvent::KeyExpired, &BTreeMap::new())
            {
                tracing::warn!("{cause}");
            }
        }
    }

    /// Removes a job's key and checkpoints.
    pub(crate) fn remove_job_files(&self, job: &str) {
        let prefix = format!("{job}.");
        for name in self.disk.list() {
            if name.starts_with(&prefix) {
                self.disk.remove(&name);
            }
        }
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

    fn check_budget(
        &self,
        ledger: &Ledger,
        data: &str,
        cost: Epsilon,
    ) -> Result<(), WorkerFailure> {
        let Some(policy) = self.policy() else { return Ok(()) };
        Budget::of(data, policy, ledger).check(cost).map_err(WorkerFailure::BudgetSpent)
    }

    /// Brings the kit's copy and the metrics up to date with `ledger`.
    fn update_copy_and_metrics(&self, ledger: &Ledger) {
        let Some(policy) = self.policy() else { return };
        ledger_copy::update(ledger, policy);
        for data in policy.data.keys() {
            let budget = Budget::of(data, policy, ledger);
            crate::metrics::set_budget(data, budget.spent(), budget.total);
        }
    }
}

fn lock(state: &Path, syncs: bool) -> Result<Folder, Error> {
    Folder::lock(state, syncs)
        .map_err(Error::system(&format!("use the folder {}", state.display())))
}
