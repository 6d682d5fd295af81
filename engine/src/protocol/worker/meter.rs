//! Counts a job's bytes and time, across its attempts.

use std::collections::BTreeMap;
use std::time::Duration;

use pregion_common::JobId;
use pregion_common::codec::{self, Malformed};
use pregion_dc_config::{RegionId, Regions};
use pregion_transport::Party;

use super::host::Host;
use crate::outcome::{LinkUse, StepTime};

const MAX_TIMED_SUPERSTEPS: usize = 1000;

pub(super) struct Meter {
    /// One for each peer.
    pub links: Vec<LinkUse>,
    pub timeline: Vec<StepTime>,
    /// Whether what is sent now belongs to supersteps, and not to setting up.
    pub is_running: bool,
    job: Option<JobId>,
    last_work_ended_at: Option<Duration>,
    /// The transport's count for each party when it was last read.
    counted_bytes: BTreeMap<Party, u64>,
}

impl Meter {
    pub fn new(regions: &Regions, region: RegionId) -> Self {
        Self {
            links: regions.peers(region).map(|to| LinkUse::idle(region, to)).collect(),
            timeline: Vec::new(),
            is_running: false,
            job: None,
            last_work_ended_at: None,
            counted_bytes: BTreeMap::new(),
        }
    }

    /// The counts start from zero, unless the last attempt was at the same job.
    pub fn start_attempt(&mut self, job: JobId) {
        if self.job.replace(job) != Some(job) {
            self.links.iter_mut().for_each(|link| *link = LinkUse::idle(link.from, link.to));
            self.timeline.clear();
        }
        self.is_running = false;
        self.last_work_ended_at = None;
    }

    /// Counts the bytes sent since the last call, and returns them for each party that was sent any.
    pub fn count_new_bytes(&mut self, host: &dyn Host) -> Vec<(Party, u64)> {
        let mut new_bytes = |party| {
            let total = host.wire_bytes(party);
            total.saturating_sub(self.counted_bytes.insert(party, total).unwrap_or(0))
        };
        let mut sent = vec![(Party::Master, new_bytes(Party::Master))];
        for link in &mut self.links {
            let peer = Party::Region(link.to);
            let bytes = new_bytes(peer);
            let count = if self.is_running { &mut link.wire_bytes } else { &mut link.setup_bytes };
            *count = count.saturating_add(bytes);
            sent.push((peer, bytes));
        }
        sent.retain(|(_, bytes)| *bytes > 0);
        sent
    }

    /// Counts a piece of work toward a superstep, and the gap before it as waiting.
    pub fn count_work(&mut self, superstep: u32, began_at: Duration, ended_at: Duration) {
        let length = MAX_TIMED_SUPERSTEPS.min(superstep as usize + 1);
        self.timeline.resize(length.max(self.timeline.len()), StepTime::default());
        let idle_since = self.last_work_ended_at.replace(ended_at).unwrap_or(began_at);
        if let Some(time) = self.timeline.get_mut(superstep as usize) {
            time.waiting = time.waiting.saturating_add(began_at.saturating_sub(idle_since));
            time.compute = time.compute.saturating_add(ended_at.saturating_sub(began_at));
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        for link in &self.links {
            codec::write(out, &[link.payload_bytes, link.wire_bytes, link.setup_bytes]);
        }
        codec::write(out, &self.timeline);
    }

    /// Only a worker that was restarted needs the saved counts. The others have fuller ones.
    pub fn restore(&mut self, input: &mut &[u8]) -> Result<(), Malformed> {
        for link in &mut self.links {
            let [payload_bytes, wire_bytes, setup_bytes]: [u64; 3] = codec::read(input)?;
            link.payload_bytes = link.payload_bytes.max(payload_bytes);
            link.wire_bytes = link.wire_bytes.max(wire_bytes);
            link.setup_bytes = link.setup_bytes.max(setup_bytes);
        }
        let timeline: Vec<StepTime> = codec::read(input)?;
        self.timeline.extend(timeline.into_iter().skip(self.timeline.len()));
        Ok(())
    }
}
