//! A region's data sets as its site file lists them, and its folder of results.

use std::collections::BTreeMap;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use pregion_dc_config::{DataSet, RegionId, Regions, SiteConfig, Source};
use pregion_engine::{Column, Holdings, Input, JobId, Results, Scores};
use pregion_graph::{
    Graph, Placement, ReadOptions, Rows, Shape, Shard, Side, VertexData, read_vertex_weights,
};
use pregion_tables::{InputError, quoted};

use crate::commands::input::rows_for;
use crate::failure::Failure;
use crate::output::{ScoreTable, scores};

pub(crate) struct DataSets {
    regions: Regions,
    region: RegionId,
    sets: BTreeMap<String, DataSet>,
    results: PathBuf,
    /// A hash of the code of every program and stage.
    program: blake3::Hash,
}

impl DataSets {
    pub fn new(regions: &Regions, region: RegionId, site: &SiteConfig) -> Result<Self, Failure> {
        let program = super::fingerprint::of_program()
            .map_err(Failure::cannot("read this executable and its libraries"))?;
        let (sets, results) = (site.data.clone(), site.state.join("results"));
        Ok(Self { regions: regions.clone(), region, sets, results, program })
    }

    fn set(&self, name: &str) -> Result<&DataSet, String> {
        self.sets.get(name).ok_or_else(|| format!("it has no data set {}", quoted(name)))
    }
}

/// A reader's message may quote an edge, so it stays in the region.
fn kept_home(name: &str) -> impl Fn(Failure) -> String {
    move |failure| {
        tracing::error!("{failure}");
        format!(
            "it cannot read {} as this job needs it; its worker's output says why",
            quoted(name)
        )
    }
}

impl Holdings for DataSets {
    fn shard(&mut self, data: &str, input: Input) -> Result<(Shard, [u8; 32]), String> {
        let mut shard = load_shard(self.set(data)?, &self.regions, self.region, input)
            .map_err(kept_home(data))?;
        let lacks = |flag| Err(format!("the job needs a shard that was partitioned with {flag}"));
        let needs_weights = matches!(input, Input::Weighted | Input::Ratings);
        if input.has_sides() && !shard.ids.iter().all(|id| Side::of(id).is_some()) {
            return lacks(if input == Input::Ratings { "--ratings" } else { "--bipartite" });
        } else if input.is_undirected() && !shard.undirected {
            return lacks("--undirected");
        } else if needs_weights && !shard.local.is_weighted() {
            return lacks("--weighted");
        } else if !needs_weights && !matches!(input, Input::Peeled { keeps_weights: true, .. }) {
            shard.drop_weights();
        }
        let hash = shard.encode(&mut io::sink()).map_err(|error| error.to_string())?;
        Ok((shard, blake3::keyed_hash(self.program.as_bytes(), &hash).into()))
    }

    fn private_edges(&mut self, name: &str, input: Input, public: &Shard) -> Result<Graph, String> {
        let set = self.set(name)?;
        let Source::Private(path) = &set.source else {
            return Err(format!("its data set {} has no `private_edges`", quoted(name)));
        };
        let read = || {
            let mut options = read_options(set, input)?;
            if public.local.is_weighted() {
                options.rows = Rows::WeightedEdges;
            }
            match Graph::read(path, &options) {
                Err(error) if error.has_no_rows() => {
                    Ok(Graph::from_edges(0, &[], Shape::UNDIRECTED))
                }
                read => Ok(read?),
            }
        };
        read().map_err(kept_home(name))
    }

    fn keep_results(&mut self, job: JobId, results: Results) -> Result<(), String> {
        // Only a collector can rescale shares, or name groups after their first members.
        let columns = results.columns.iter().map(|column| Column::value(&column.name)).collect();
        let table = ScoreTable {
            ids: results.ids.clone(),
            has_sides: results.input.has_sides(),
            placement: vec![self.region; results.ids.len()].into(),
            scores: Scores::new(columns, results.rows.to_vec()),
        };
        let path = self.results.join(format!("{job}.csv"));
        let write = || {
            std::fs::create_dir_all(&self.results)?;
            let mut file = BufWriter::new(tempfile::NamedTempFile::new_in(&self.results)?);
            scores::write(&mut file, &table, &self.regions, false)?;
            let file = file.into_inner()?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            crate::cleanup::sync_folder(&self.results)
        };
        write().map_err(|error: io::Error| Failure::writing(&path)(error).to_string())
    }
}

/// A region's shard of a data set, read as `input` asks if it is in text.
pub(crate) fn load_shard(
    set: &DataSet,
    regions: &Regions,
    region: RegionId,
    input: Input,
) -> Result<Shard, Failure> {
    let (path, placement) = match &set.source {
        Source::Shard(path) => {
            return Ok(Shard::open(path).map_err(|error| InputError::in_file(path, error))?);
        }
        Source::Edges { graph, placement } => (graph, placement),
        Source::Private(path) => {
            return Err(InputError::in_file(path, "private edges are no graph to run on").into());
        }
    };
    let mut options = read_options(set, input)?;
    options.vertices = Some(placement.clone());
    options.row_by_row = true;
    // To refuse an empty file would let one protected edge decide whether the job runs.
    let mut graph = match Graph::read(path, &options) {
        Err(error) if error.has_no_rows() => {
            tracing::warn!("{error}; taking it that no edge touches this region");
            Graph::without_edges(path, &options)?
        }
        read => read?,
    };
    let placement = Placement::read(placement, set.table.encoding, graph.ids(), regions)?;
    if let Some(weights) = &set.vertex_weights {
        let mut data = VertexData::default();
        read_vertex_weights(weights, set.table.encoding, graph.ids())?
            .into_iter()
            .for_each(|weight| data.push([weight]));
        graph = graph.with_data(data);
    }
    graph.notes().iter().for_each(|note| tracing::info!("{}: {note}", path.display()));
    let listed = graph.incoming().edge_count();
    let shard = graph.into_shards(&placement, regions).swap_remove(region.index());
    warn_of_strays(path, listed - shard.listed_edges(), shard.undirected);
    Ok(shard)
}

fn warn_of_strays(path: &Path, listed: usize, undirected: bool) {
    if listed > 0 {
        let strays = if undirected { listed.div_ceil(2) } else { listed };
        tracing::warn!("{}: left out {strays} edge(s) with no end in this region", path.display());
    }
}

fn read_options(set: &DataSet, input: Input) -> Result<ReadOptions, Failure> {
    let mut options = rows_for(input, set.adjacency, set.undirected)?;
    options.ignores_labels = set.no_labels;
    options.as_listed = set.directed;
    (options.shape.keep_duplicates, options.table) = (set.keep_duplicates, set.table.clone());
    Ok(options)
}
