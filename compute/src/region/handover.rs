//! One superstep in which every region sends its whole shard to the owner of some private edges.
//!
//! The owner sends nothing but empty frames, and uses its edges only once all peers are done.

use std::sync::Arc;

use pregion_common::codec::{self, Malformed};
use pregion_dc_config::RegionId;
use pregion_graph::{Graph, Ids, Placement, Shard};

use super::context::RegionContext;
use super::interface::{ComputeError, RegionCompute};
use crate::program::Ending;

/// From the public graph, its placement and the private edges to the result's ids and rows.
pub(crate) type Solve =
    dyn Fn(Graph, &Placement, &Graph) -> Result<(Ids, Vec<f64>), String> + Send + Sync;

pub(crate) struct HandoverCompute {
    solve: Arc<Solve>,
    context: Arc<RegionContext>,
    owner: Option<RegionId>,
    /// The region's own, and then any that it has received.
    shards: Vec<Shard>,
    result_ids: Ids,
    /// The public graph's ids, if no others may leave the region.
    collectable_ids: Option<Ids>,
}

impl HandoverCompute {
    pub fn new(solve: Arc<Solve>, shard: Shard, context: Arc<RegionContext>) -> Self {
        let handover = context.program.handover.as_ref();
        Self {
            solve,
            owner: handover.and_then(|handover| context.regions.find(&handover.owner).ok()),
            context,
            shards: vec![shard],
            result_ids: Ids::default(),
            collectable_ids: None,
        }
    }

    fn own_shard(&self) -> &Shard {
        &self.shards[0]
    }
}

impl RegionCompute for HandoverCompute {
    fn plan_digest(&self, peer: usize) -> [u8; 32] {
        let border = &self.own_shard().borders[peer];
        let mut digests = [border.outgoing.digest, border.incoming.digest];
        digests.sort_unstable();
        blake3::hash(digests.as_flattened()).into()
    }

    fn send(&mut self, _: u32) -> Result<(), ComputeError> {
        Ok(())
    }

    fn write_frame(&mut self, peer: usize, frame: &mut Vec<u8>) -> Result<(), ComputeError> {
        let shard = self.own_shard();
        if Some(shard.borders[peer].peer) == self.owner {
            shard.encode(frame).map_err(|error| ComputeError::Handover(error.to_string()))?;
        }
        Ok(())
    }

    fn gather_local(&mut self) {}

    fn read_frame(&mut self, peer: usize, frame: &[u8]) -> Result<(), Malformed> {
        if Some(self.context.region) != self.owner {
            return codec::expect_end(frame);
        }
        let sender = self.own_shard().borders[peer].peer;
        match Shard::decode(frame.len() as u64, frame) {
            Ok(shard) if shard.region == sender => self.shards.push(shard),
            _ => return Err(Malformed("its shard is damaged")),
        }
        Ok(())
    }

    fn apply(&mut self) -> Result<Option<Ending>, ComputeError> {
        Ok(None)
    }

    /// With one superstep, there is no moment between two.
    fn save(&self, _: &mut Vec<u8>) {}

    fn restore(&mut self, _: &[u8]) -> Result<(), Malformed> {
        Err(Malformed("a handover has no checkpoints"))
    }

    fn output(&mut self) -> Result<(&Ids, Vec<f64>), ComputeError> {
        let Some(private) = &self.context.private_edges else {
            return Ok((&self.result_ids, Vec::new()));
        };
        let mut shards = std::mem::take(&mut self.shards);
        shards.sort_by_key(|shard| shard.region);
        let (public, placement) = Graph::from_shards(&shards).map_err(ComputeError::Handover)?;
        drop(shards);

        self.collectable_ids = (!private.shares_ids).then(|| public.ids().clone());
        let (ids, rows) =
            (self.solve)(public, &placement, &private.graph).map_err(ComputeError::Handover)?;
        self.result_ids = ids;
        Ok((&self.result_ids, rows))
    }

    fn without_private_vertices(&self, rows: &[f64]) -> Option<(Ids, Vec<f64>)> {
        let collectable = self.collectable_ids.as_ref()?;
        let mut id_lines = String::new();
        let mut public_rows = Vec::new();
        for (id, row) in self.result_ids.iter().zip(rows.chunks(self.context.program.columns.len()))
        {
            if collectable.find(id).is_some() {
                id_lines.extend([id, "\n"]);
                public_rows.extend_from_slice(row);
            }
        }
        Some((Ids::from_lines(id_lines.as_bytes()).unwrap_or_default(), public_rows))
    }
}
