//! A region's data sets as its site file lists them, and its folder of results.

use std::collections::BTreeMap;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use pregion_dc_config::{DataSet, PlaceMap, RegionId, SiteConfig, Source};
use pregion_engine::{Column, DataSource, Error, Input, JobId, Results, Scores};
use pregion_graph::{
    Graph, PlacementFile, ReadOptions, Rows, Shard, VertexData, read_vertex_weights,
};
use pregion_tables::{InputError, quoted};

use crate::error::cannot_write;
use crate::input::{Requirement, duplicates, peeling, read_options_for};
use crate::report::ScoreTable;

pub(crate) struct DataSets {
    places: PlaceMap,
    region: RegionId,
    sets: BTreeMap<String, DataSet>,
    results: PathBuf,
    /// A hash of the code of every program and stage.
    program: blake3::Hash,
}

impl DataSets {
    pub fn new(places: &PlaceMap, region: RegionId, site: &SiteConfig) -> Result<Self, Error> {
        let program = super::fingerprint::of_program()
            .map_err(Error::system("read this executable and its libraries"))?;
        let sets = site.data.clone();
        let results = site.state.join("results");
        Ok(Self { places: places.clone(), region, sets, results, program })
    }

    fn set(&self, name: &str) -> Result<&DataSet, String> {
        self.sets.get(name).ok_or_else(|| format!("it has no data set {}", quoted(name)))
    }
}

/// A reader's message may quote an edge, so it stays in the region.
fn log_and_withhold(name: &str) -> impl Fn(Error) -> String {
    move |error| {
        tracing::error!("{error}");
        format!(
            "it cannot read {} as this job needs it; its worker's output says why",
            quoted(name)
        )
    }
}

impl DataSource for DataSets {
    fn shard(&mut self, data: &str, input: Input) -> Result<(Shard, [u8; 32]), String> {
        let set = self.set(data)?;
        let mut shard =
            load_shard(set, &self.places, self.region, input).map_err(log_and_withhold(data))?;
        let is_weighted = shard.local.is_weighted();
        if let Some(unmet) =
            Requirement::first_unmet(input, &shard.ids, shard.undirected, is_weighted)
        {
            let flag = match unmet {
                Requirement::Ratings => "--ratings",
                Requirement::Interactions => "--implicit",
                Requirement::Bipartite => "--bipartite",
                Requirement::Undirected => "--undirected",
                Requirement::Weighted => "--weighted",
            };
            return Err(format!("the job needs a shard that was partitioned with {flag}"));
        }
        if !input.uses_weights() {
            shard.drop_weights();
        }
        if let Source::Shard(path) = &set.source
            && let Some(warning) = duplicates::warning_for_shard(path, &shard, input)
        {
            tracing::warn!("{warning}");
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
            peeling::read_private(path, &options)
        };
        read().map_err(log_and_withhold(name))
    }

    fn keep_results(&mut self, job: JobId, results: Results) -> Result<(), String> {
        // Only a collector can rescale shares, or name groups after their first members.
        let columns = results.columns.iter().map(|column| Column::value(&column.name)).collect();
        let table = ScoreTable::new(
            results.ids.clone(),
            results.input.has_sides(),
            self.places.regions(),
            vec![self.region; results.ids.len()].into(),
            Scores::new(columns, results.rows.to_vec()),
        );
        let path = self.results.join(format!("{job}.csv"));
        let write = || {
            std::fs::create_dir_all(&self.results)?;
            let mut file = BufWriter::new(tempfile::NamedTempFile::new_in(&self.results)?);
            table.write_csv(&mut file, false)?;
            let file = file.into_inner()?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            crate::cleanup::sync_folder(&self.results)
        };
        write().map_err(|error: io::Error| cannot_write(&path)(error).to_string())
    }
}

/// A region's shard of a data set, read as `input` asks if it is in text.
pub(crate) fn load_shard(
    set: &DataSet,
    places: &PlaceMap,
    region: RegionId,
    input: Input,
) -> Result<Shard, Error> {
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
    let placement_file = PlacementFile {
        path: placement.clone(),
        columns: set.placement_columns.clone(),
        header: set.placement_header,
        graph_table: set.table.clone(),
        labels: Vec::new(),
        unplaced: set.unplaced.clone(),
    };
    options.vertices = Some(placement.clone());
    options.placement = Some(placement_file.clone());
    options.row_by_row = true;
    // To refuse an empty file would let one protected edge decide whether the job runs.
    let mut graph = match Graph::read(path, &options) {
        Err(error) if error.has_no_rows() => {
            tracing::warn!("{error}; taking it that no edge touches this region");
            Graph::without_edges(path, &options)?
        }
        read => read?,
    };
    if let Some(weights) = &set.vertex_weights {
        let mut data = VertexData::default();
        read_vertex_weights(weights, set.table.encoding, graph.ids())?
            .into_iter()
            .for_each(|weight| data.push([weight]));
        graph = graph.with_data(data);
    }
    let placement = placement_file.place(&mut graph, places)?;
    let notes = graph.notes().iter().chain(placement.notes());
    notes.for_each(|note| tracing::info!("{}: {note}", path.display()));
    let listed = graph.incoming().edge_count();
    let shard = graph.into_shards(&placement, places.regions()).swap_remove(region.index());
    warn_of_foreign_edges(path, listed - shard.listed_edges(), shard.undirected);
    Ok(shard)
}

fn warn_of_foreign_edges(path: &Path, listed: usize, undirected: bool) {
    if listed > 0 {
        let foreign = if undirected { listed.div_ceil(2) } else { listed };
        tracing::warn!("{}: left out {foreign} edge(s) with no end in this region", path.display());
    }
}

fn read_options(set: &DataSet, input: Input) -> Result<ReadOptions, Error> {
    let mut options = read_options_for(input, set.adjacency, set.undirected)?;
    options.format = set.format;
    options.ignores_labels = set.no_labels;
    options.as_listed = set.directed;
    options.shape.keep_duplicates = set.keep_duplicates;
    options.shape.duplicates = set.duplicates;
    options.table = set.table.clone();
    Ok(options)
}
