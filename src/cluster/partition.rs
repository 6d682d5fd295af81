//! Cuts a whole graph into a shard file for each region, to rehearse a cluster with.

use std::path::{Path, PathBuf};

use pregion_engine::{Error, Input};

use crate::error::refused;
use crate::input::{GraphFile, PlacementOptions, RegionsSource};
use crate::output::files;
use crate::output::stale::{Leftovers, Outputs};

pub(crate) struct Partition<'a> {
    pub graph: GraphFile,
    /// The kind of graph that later jobs will need.
    pub input: Input,
    pub regions: RegionsSource,
    pub placing: &'a PlacementOptions,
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
    pub fn write(mut self, out: &Path, inputs: &[PathBuf]) -> Result<WrittenShards, Error> {
        let placer = self.placing.placer(Some(&mut self.graph))?;
        if placer.depends_on_edges() {
            return Err(refused(
                "--place-by locality depends on the edges, and later jobs on the shards would claim \
                 a guarantee that needs a public placement; use it with `pregion run`",
            ));
        }
        let topology = self.regions.into_topology(&placer)?;
        let regions = topology.regions();
        let staged = files::stage(out)?;
        let mut options = self.graph.read_options(self.input)?;
        // Any later job on the shards may claim a proof.
        options.row_by_row = true;
        let mut graph = self.graph.read(&options)?;
        let placement = placer.place(&mut graph, &topology, self.seed)?;
        let mut notes = [graph.notes(), placement.notes()].concat();
        if self.graph.derives_vertices() {
            notes.push(
                "the vertex list came from the edges, and can reveal one; give --vertices"
                    .to_owned(),
            );
        }
        let mut shards = Vec::new();
        for shard in graph.into_shards(&placement, regions) {
            let name = format!("{}.shard", regions[shard.region].name);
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
