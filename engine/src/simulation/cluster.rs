//! What only a real cluster does, so that tests and fuzz targets can reach it without one.

use pregion_common::Error;
use pregion_dc_config::RegionId;
use pregion_graph::Graph;

use super::Simulation;
use crate::protocol::{Collect, Master};

#[doc(hidden)]
impl Simulation<'_> {
    /// Gives a region private edges, for a job that hands it all shards.
    pub fn with_private_edges(self, owner: RegionId, edges: Graph) -> Self {
        self.storage[owner.index()].contents().private_edges = Some(edges);
        self
    }

    /// Chooses what the master fetches at the end.
    pub fn with_collection(mut self, collect: Collect) -> Result<Self, Error> {
        self.supervision.collect = collect;
        self.master = Master::new(&self.job, &self.catalog, self.supervision, self.now)?;
        Ok(self)
    }
}
