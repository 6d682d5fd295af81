//! One superstep in which every region sends its whole shard to the owner of some private edges.
//!
//! The owner sends nothing but empty frames, and reads its edges only once all peers are done.

use std::sync::Arc;

use pregion_graph::{Graph, Ids, Placement, Shard};

use super::{Compute, Setting};
use crate::codec::{self, Malformed};
use crate::{Ending, Release};

pub(crate) type Solve =
    dyn Fn(Graph, &Placement, &Graph) -> Result<(Ids, Vec<f64>), String> + Send + Sync;

/// Edges that only the owner knows.
pub(crate) struct PrivateEdges {
    /// An error waits until the job's end, since the other regions would see a refusal.
    pub graph: Result<Graph, String>,
    /// Whether vertices that only these edges have may be collected.
    pub shares_ids: bool,
}

pub(crate) struct Gatherer {
    solve: Arc<Solve>,
    setting: Arc<Setting>,
    /// The region's own first.
    shards: Vec<Shard>,
    solved_ids: Ids,
    /// The public graph's ids, if no others may leave the region.
    collectable_ids: Option<Ids>,
}

impl Gatherer {
    pub fn new(solve: Arc<Solve>, shard: Shard, setting: Arc<Setting>) -> Self {
        Self {
            solve,
            setting,
            shards: vec![shard],
            solved_ids: Ids::default(),
            collectable_ids: None,
        }
    }
}

impl Compute for Gatherer {
    fn plan_digest(&self, peer: usize) -> [u8; 32] {
        let border = &self.shards[0].borders[peer];
        let mut digests = [border.outgoing.digest, border.incoming.digest];
        digests.sort_unstable();
        blake3::hash(digests.as_flattened()).into()
    }

    fn begin(&mut self, _: u32) -> Result<(), String> {
        Ok(())
    }

    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), String> {
        let own = &self.shards[0];
        if Some(own.borders[peer].peer) == self.setting.owner() {
            own.encode(frame).map_err(|error| error.to_string())?;
        }
        Ok(())
    }

    fn work_locally(&mut self) {}

    fn read_frame(&mut self, peer: usize, frame: &[u8]) -> Result<(), Malformed> {
        if Some(self.setting.region) != self.setting.owner() {
            return codec::expect_end(frame);
        }
        let sender = self.shards[0].borders[peer].peer;
        let shard = Shard::decode(frame.len() as u64, frame).ok();
        let shard = shard.filter(|shard| shard.region == sender);
        self.shards.push(shard.ok_or(Malformed("its shard is damaged"))?);
        Ok(())
    }

    fn apply(&mut self) -> Result<Option<Ending>, String> {
        Ok(None)
    }

    fn noise_scale(&self, _: usize) -> Option<f64> {
        None
    }

    fn releases(&self) -> &[Release] {
        &[]
    }

    /// With one superstep, there is no moment between two.
    fn save(&self, _: &mut Vec<u8>) {}

    fn restore(&mut self, _: &[u8]) -> Result<(), Malformed> {
        Err(Malformed("a handover has no checkpoints"))
    }

    fn output(&mut self) -> Result<(&Ids, Vec<f64>), String> {
        let mut rows = Vec::new();
        if let Some(PrivateEdges { graph: Ok(private_edges), shares_ids }) =
            &self.setting.private_edges
        {
            let mut shards = std::mem::take(&mut self.shards);
            shards.sort_by_key(|shard| shard.region);
            let (public, placement) = Graph::from_shards(&shards)?;
            drop(shards);
            self.collectable_ids = (!shares_ids).then(|| public.ids().clone());
            (self.solved_ids, rows) = (self.solve)(public, &placement, private_edges)?;
        }
        Ok((&self.solved_ids, rows))
    }

    fn without_private_vertices(&self, rows: &[f64]) -> Option<(Ids, Vec<f64>)> {
        let collectable = self.collectable_ids.as_ref()?;
        let (mut id_lines, mut kept) = (String::new(), Vec::new());
        for (id, row) in self.solved_ids.iter().zip(rows.chunks(self.setting.profile.columns.len()))
        {
            if collectable.find(id).is_some() {
                id_lines.extend([id, "\n"]);
                kept.extend_from_slice(row);
            }
        }
        Some((Ids::from_lines(id_lines.as_bytes()).unwrap_or_default(), kept))
    }
}
