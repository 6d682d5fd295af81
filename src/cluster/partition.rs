//! Cuts a whole graph into a shard file for each region, to rehearse a cluster with.

use std::path::{Path, PathBuf};

use pregion_dc_config::Regions;
use pregion_engine::{Error, Input};
use pregion_graph::Placement;

use crate::input::GraphFile;
use crate::output::files;
use crate::output::stale::{Leftovers, Outputs};

pub(crate) struct Partition<'a> {
    pub graph: &'a GraphFile,
    /// The kind of graph that later jobs will need.
    pub input: Input,
    pub regions: &'a Regions,
    /// With no file, a hash of each id with `seed` places it.
    pub placement: Option<&'a Path>,
    pub seed: u64,
}

pub(crate) struct WrittenShards {
    pub shards: Vec<WrittenShard>,
    /// What the readers merged or passed over, and any risk to privacy.
    pub notes: Vec<String>,
    pub leftovers: Leftovers,
}

pub(crate) struct WrittenShard {
    pub path: PathBuf,
    pub vertices: usize,
    pub arcs: usize,
}

impl Partition<'_> {
    /// Writes `out/REGION.shard`. Earlier shards there are removed, unless they are among `inputs`.
    pub fn write(&self, out: &Path, inputs: &[PathBuf]) -> Result<WrittenShards, Error> {
        let staged = files::stage(out)?;
        let mut options = self.graph.read_options(self.input)?;
        // Any later job on the shards may claim a proof.
        options.row_by_row = true;
        let graph = self.graph.read(&options)?;
        let placement = match self.placement {
            Some(path) => Placement::read(path, self.graph.encoding, graph.ids(), self.regions)?,
            None => Placement::by_share(graph.ids(), self.regions, self.seed),
        };
        let mut notes = [graph.notes(), placement.notes()].concat();
        if self.graph.derives_vertices() {
            notes.push(
                "the vertex list came from the edges, and can reveal one; give --vertices"
                    .to_owned(),
            );
        }
        let mut shards = Vec::new();
        for shard in graph.into_shards(&placement, self.regions) {
            let name = format!("{}.shard", self.regions[shard.region].name);
            files::write(&staged, &name, |file| shard.encode(file).map(drop))?;
            shards.push(WrittenShard {
                path: out.join(name),
                vertices: shard.ids.len(),
                arcs: shard.listed_edges(),
            });
        }
        let leftovers = files::publish_as(&staged, Outputs::Shards, inputs)?;
        Ok(WrittenShards { shards, notes, leftovers })
    }
}
