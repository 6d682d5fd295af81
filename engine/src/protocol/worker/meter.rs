//! Counts a job's bytes and time, across its attempts.

use std::collections::BTreeMap;
use std::time::Duration;

use pregion_dc_config::{RegionId, Regions};

use super::Host;
use crate::codec::{self, Malformed};
use crate::{JobId, LinkUse, Party, StepTime};

const MOST_TIMED_SUPERSTEPS: usize = 1000;

pub(super) struct Meter {
    /// One for each peer.
    pub links: Vec<LinkUse>,
    pub timeline: Vec<StepTime>,
    /// Whether what is sent now belongs to supersteps, and not to setting up.
    pub is_running: bool,
    job: Option<JobId>,
    last_worked: Option<Duration>,
    /// The transport's count for each party when it was last read.
    counted: BTreeMap<Party, u64>,
}

impl Meter {
    pub fn new(regions: &Regions, region: RegionId) -> Self {
        Self {
            links: regions.peers(region).map(|to| LinkUse::idle(region, to)).collect(),
            timeline: Vec::new(),
            is_running: false,
            job: None,
            last_worked: None,
            counted: BTreeMap::new(),
        }
    }

    /// Starts from nothing, unless this is another attempt at the same job.
    pub fn attend(&mut self, job: JobId) {
        if self.job.replace(job) != Some(job) {
            self.links.iter_mut().for_each(|link| *link = LinkUse::idle(link.from, link.to));
            self.timeline.clear();
        }
        (self.is_running, self.last_worked) = (false, None);
    }

    /// Books the bytes sent since the last call, and returns them for each party that was sent any.
    pub fn read(&mut self, host: &dyn Host) -> Vec<(Party, u64)> {
        let mut fresh = |party| {
            let count = host.wire_bytes(party);
            (party, count.saturating_sub(self.counted.insert(party, count).unwrap_or(0)))
        };
        let mut sent = vec![fresh(Party::Master)];
        for link in &mut self.links {
            let (peer, bytes) = fresh(Party::Region(link.to));
            let total = if self.is_running { &mut link.wire_bytes } else { &mut link.setup_bytes };
            *total = total.saturating_add(bytes);
            sent.push((peer, bytes));
        }
        sent.retain(|(_, bytes)| *bytes > 0);
        sent
    }

    /// Splits a superstep's time into work and the gaps between work.
    pub fn time(&mut self, superstep: u32, began: Duration, ended: Duration) {
        let length = MOST_TIMED_SUPERSTEPS.min(superstep as usize + 1);
        self.timeline.resize(length.max(self.timeline.len()), StepTime::default());
        let idle_since = self.last_worked.replace(ended).unwrap_or(began);
        if let Some(step) = self.timeline.get_mut(superstep as usize) {
            step.waiting = step.waiting.saturating_add(began.saturating_sub(idle_since));
            step.compute = step.compute.saturating_add(ended.saturating_sub(began));
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        let counts = |link: &LinkUse| [link.payload_bytes, link.wire_bytes, link.setup_bytes];
        self.links.iter().for_each(|link| codec::write(out, &counts(link)));
        codec::write(out, &self.timeline);
    }

    /// Only a worker that was restarted takes up the saved counts. The others have fuller ones.
    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for link in &mut self.links {
            let saved: [u64; 3] = codec::read(input)?;
            let counts = [&mut link.payload_bytes, &mut link.wire_bytes, &mut link.setup_bytes];
            counts.into_iter().zip(saved).for_each(|(count, saved)| *count = saved.max(*count));
        }
        let timeline: Vec<StepTime> = codec::read(input)?;
        self.timeline.extend(timeline.into_iter().skip(self.timeline.len()));
        Ok(())
    }
}
