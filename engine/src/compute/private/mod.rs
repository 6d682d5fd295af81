//! The program run once for each level up to the region's own.
//!
//! An edge's level is the lower of its ends' levels, and it carries the lane of that level. So each
//! lane has a [`Tier`] of edges to itself, sums those and the tiers below exactly, and estimates the
//! rest from noisy releases. The region's own level is the inside lane; those below are export lanes.

mod export;
mod protected;
mod releases;
mod tier;

use std::sync::Arc;

use pregion_dc_config::Level;
use pregion_graph::{Ids, Shard};

use self::export::ExportLane;
use self::releases::Releases;
use self::tier::{Known, Tier};
use super::{Compute, Parts, Setting};
use crate::codec::{self, Malformed};
use crate::estimate::WeightSample;
use crate::kernel::{Degrees, Inbox, Vertices};
use crate::privacy::labels::{Export, Inside, Link};
use crate::{Ending, Release, VertexProgram};

/// A region above the floor. One at the floor has a single lane, and nothing to protect.
pub(super) struct Private<P: VertexProgram> {
    setting: Arc<Setting>,
    lanes: Lanes<P>,
    peers: Vec<Peer>,
    releases: Releases,
    superstep: u32,
    /// The floor lane's totals, which every lane reads.
    totals: Parts<P::Totals>,
}

struct Lanes<P: VertexProgram> {
    vertices: Arc<Vertices>,
    /// From the floor upward.
    exports: Vec<Export<ExportLane<P>>>,
    inside: Inside<Tier<P>>,
}

struct Peer {
    link: Link,
    /// The lane that the link carries, counted from the floor.
    lane: usize,
    /// The peer's place among those of that lane's tier.
    position: usize,
}

impl<P: VertexProgram> Private<P> {
    pub fn new(program: Arc<P>, shard: Shard, setting: Arc<Setting>) -> Self {
        let Shard { ids, data, local, mut borders, undirected, mixed_direction, region, .. } =
            shard;
        let regions = &setting.job.regions;
        let (levels, own_level) = (regions.levels(), regions[region].level);
        let level_of = |peer| own_level.min(regions[peer].level);
        let peer = |(at, peer)| Peer {
            link: Link::between(regions, region, peer),
            lane: levels.partition_point(|&level| level < level_of(peer)),
            position: regions
                .peers(region)
                .take(at)
                .filter(|&other| level_of(other) == level_of(peer))
                .count(),
        };

        // Numbering by any protected edge would change the order in which export lanes add floats.
        let floor_borders = borders.iter().filter(|border| level_of(border.peer) == levels[0]);
        let mut floor_degrees = Degrees::new(ids.len(), false);
        floor_degrees.add(None, floor_borders);
        let vertices = Arc::new(Vertices::new(ids, data, &floor_degrees, region, setting.job.seed));

        let mut known = Known {
            degrees: Degrees::new(vertices.len(), local.is_weighted()),
            weights: local.is_weighted().then(WeightSample::default),
        };
        let mut tier = |level: Level, local| {
            let borders = borders.extract_if(.., |border| level_of(border.peer) == level).collect();
            let edges =
                protected::TierEdges::new(local, borders, undirected, setting.profile.width);
            Tier::new(&program, &setting, &vertices, edges, &mut known)
        };
        let export =
            |&level: &Level| Export::new(level, ExportLane::new(tier(level, None), undirected));
        let exports = levels.iter().take_while(|&&level| level < own_level).map(export).collect();
        let inside = Inside::new(tier(own_level, Some(local)));
        Self {
            lanes: Lanes { vertices, exports, inside },
            peers: regions.peers(region).enumerate().map(peer).collect(),
            releases: Releases::new(&setting, undirected, mixed_direction),
            superstep: 0,
            totals: Parts::new(region),
            setting,
        }
    }
}

impl<P: VertexProgram> Lanes<P> {
    /// Computes from the tier that `peer` belongs to, and hands the result to the peer's link.
    fn send<T>(&self, peer: &Peer, compute: impl Fn(&Tier<P>) -> T) -> T {
        match &peer.link {
            Link::Downward(link) => {
                link.send(self.exports[peer.lane].map(|lane| compute(&lane.tier)))
            }
            Link::Trusted(link) => link.send(self.inside.map(compute)),
        }
    }

    /// As [`Self::send`], for work that changes the tier.
    fn update<T>(&mut self, peer: &Peer, change: impl Fn(&mut Tier<P>) -> T) -> T {
        match &peer.link {
            Link::Downward(link) => {
                link.send(self.exports[peer.lane].update(|lane| change(&mut lane.tier)))
            }
            Link::Trusted(link) => link.send(self.inside.update(change)),
        }
    }

    fn floor(&self) -> &ExportLane<P> {
        self.exports[0].get()
    }
}

fn inboxes<P: VertexProgram>(lanes: &[Export<ExportLane<P>>]) -> Vec<Inbox<'_>> {
    lanes.iter().flat_map(|lane| lane.get().tier.inboxes()).collect()
}

impl<P: VertexProgram> Compute for Private<P> {
    fn plan_digest(&self, peer: usize) -> [u8; 32] {
        let peer = &self.peers[peer];
        self.lanes.send(peer, |tier| tier.plan_digest(peer.position))
    }

    fn begin(&mut self, superstep: u32) -> Result<(), String> {
        self.superstep = superstep;
        if superstep == 0 {
            self.releases.release_degrees(&mut self.lanes)?;
        }
        self.lanes.exports.iter_mut().for_each(|lane| lane.get_mut().send(superstep));
        self.lanes.inside.update(|tier| tier.send(superstep));
        Ok(())
    }

    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), String> {
        let (peer, lanes) = (&self.peers[peer], &mut self.lanes);
        // The floor is always told that this region is active, so that no job ends early.
        frame.extend(
            peer.link.send(lanes.exports[0].map(|floor| codec::to_vec(&(true, &floor.totals)))),
        );
        for lane in &lanes.exports[..peer.lane] {
            frame.extend(peer.link.send(lane.map(ExportLane::write_traffic)));
        }
        frame.extend(lanes.update(peer, |tier| tier.write_batch(peer.position)));
        if peer.lane > 0 && self.releases.is_due(self.superstep) {
            let messages = lanes.floor().tier.messages();
            frame.extend(
                lanes.send(peer, |tier| tier.write_release_inputs(peer.position, messages)),
            );
        }
        Ok(())
    }

    fn work_locally(&mut self) {
        self.lanes.inside.update(Tier::gather_locally);
    }

    fn read_frame(&mut self, peer: usize, mut frame: &[u8]) -> Result<(), Malformed> {
        let peer = &self.peers[peer];
        let (_is_active, totals): (bool, _) = codec::read(&mut frame)?;
        self.totals.push(totals);
        for lane in &mut self.lanes.exports[..peer.lane] {
            lane.get_mut().read_traffic(&mut frame)?;
        }
        let has_release_inputs = peer.lane > 0 && self.releases.is_due(self.superstep);
        self.lanes.update(peer, |tier| tier.read(peer.position, frame, has_release_inputs))
    }

    fn apply(&mut self) -> Result<Option<Ending>, String> {
        let totals = self.totals.merge(self.lanes.floor().totals.clone());
        for lane in 0..self.lanes.exports.len() {
            let (below, rest) = self.lanes.exports.split_at_mut(lane);
            rest[0].get_mut().predict(below.last().map(Export::get));
        }
        if self.releases.is_due(self.superstep) {
            self.releases.release_sums(&mut self.lanes, self.superstep)?;
        }
        let Lanes { exports, inside, .. } = &mut self.lanes;
        for lane in 0..exports.len() {
            let (below, rest) = exports.split_at_mut(lane);
            rest[0].get_mut().apply(&totals, &inboxes(below));
        }
        let (below, inboxes) = (exports[exports.len() - 1].get().tier.sums(), inboxes(exports));
        inside.update(|tier| tier.apply(&totals, move |vertex| below[vertex], &inboxes));
        Ok(None)
    }

    fn noise_scale(&self, _: usize) -> Option<f64> {
        None
    }

    fn releases(&self) -> &[Release] {
        self.releases.made()
    }

    fn save(&self, out: &mut Vec<u8>) {
        codec::write(out, &self.releases.made());
        self.lanes.exports.iter().for_each(|lane| lane.get().save(out));
        let saved = |tier: &Tier<P>| {
            let mut saved = Vec::new();
            tier.save(&mut saved);
            saved
        };
        out.extend(self.lanes.inside.map(saved).for_own_region());
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), Malformed> {
        self.releases.restore(codec::read(&mut saved)?);
        self.lanes.exports.iter_mut().try_for_each(|lane| lane.get_mut().restore(&mut saved))?;
        let restore = |tier: &mut Tier<P>| {
            let mut rest = saved;
            tier.restore(&mut rest).and_then(|()| codec::expect_end(rest))
        };
        self.lanes.inside.update(restore).for_own_region()
    }

    fn output(&mut self) -> Result<(&Ids, Vec<f64>), String> {
        let Lanes { vertices, exports, inside } = &self.lanes;
        let output = |tier: &Tier<P>| {
            let mut tiers = exports.iter().map(|lane| &lane.get().tier).chain([tier]);
            match tiers.find_map(|tier| tier.failure.clone()) {
                Some(cause) => Err(cause),
                None => Ok(tier.lane.output(self.setting.profile.columns.len())),
            }
        };
        inside.map(output).for_master().map(|rows| (vertices.ids(), rows))
    }
}
