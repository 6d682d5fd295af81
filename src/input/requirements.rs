//! What each kind of [`Input`] asks of a graph.

use pregion_dc_config::Regions;
use pregion_engine::{Error, Input, Program};
use pregion_graph::{Graph, Ids, Placement, ReadOptions, Rows, Shard, Side};
use pregion_tables::quoted;

use crate::error::refused;

/// How to read a file for a job that needs this kind of `input`.
pub(crate) fn read_options_for(
    input: Input,
    is_adjacency_list: bool,
    is_undirected: bool,
) -> Result<ReadOptions, Error> {
    let mut options = ReadOptions::default();
    options.rows = match input {
        Input::Weighted | Input::Distances | Input::Ratings if is_adjacency_list => {
            return Err(refused("--adjacency lists have no weights, and this job needs them"));
        }
        Input::Ratings | Input::Interactions if is_undirected => {
            return Err(refused("--undirected has no meaning for ratings"));
        }
        Input::Ratings => Rows::Ratings,
        Input::Weighted | Input::Distances => Rows::WeightedEdges,
        _ if is_adjacency_list => Rows::Adjacency,
        Input::Interactions | Input::Peeled { keeps_weights: true, .. } => {
            Rows::EdgesWithAnyWeights
        }
        _ => Rows::Edges,
    };
    options.shape.undirected = is_undirected || input.is_undirected();
    options.default_duplicates = input.duplicates();
    options.counts_rows = input == Input::Interactions;
    options.has_sides = input != Input::Ratings && input.has_sides();
    Ok(options)
}

/// Something that a job can need of a graph that has already been read.
pub(crate) enum Requirement {
    Ratings,
    Interactions,
    Bipartite,
    Undirected,
    Weighted,
}

impl Requirement {
    /// The first one of `input` that a graph or a shard does not meet.
    pub fn first_unmet(
        input: Input,
        ids: &Ids,
        is_undirected: bool,
        is_weighted: bool,
    ) -> Option<Self> {
        if input.has_sides() && !ids.iter().all(|id| Side::of(id).is_some()) {
            Some(match input {
                Input::Ratings => Self::Ratings,
                Input::Interactions => Self::Interactions,
                _ => Self::Bipartite,
            })
        } else if input == Input::Interactions && (is_undirected || !is_weighted) {
            Some(Self::Interactions)
        } else if input.is_undirected() && !is_undirected {
            Some(Self::Undirected)
        } else if matches!(input, Input::Weighted | Input::Distances | Input::Ratings)
            && !is_weighted
        {
            Some(Self::Weighted)
        } else {
            None
        }
    }
}

/// One shard for each region, with weights only if `input` uses them.
pub(crate) fn cut_shards(
    graph: Graph,
    placement: &Placement,
    regions: &Regions,
    input: Input,
) -> Vec<Shard> {
    let mut shards = graph.into_shards(placement, regions);
    if !input.uses_weights() {
        shards.iter_mut().for_each(Shard::drop_weights);
    }
    shards
}

/// Refuses a program whose settings, such as a source, name a vertex that the graph lacks.
pub(crate) fn check_named_vertices(
    program: &Program,
    graph: &Graph,
    graph_name: &str,
) -> Result<(), Error> {
    match program.named_vertices().iter().find(|id| graph.ids().find(id).is_none()) {
        Some(missing) => Err(refused(format!("{graph_name} has no vertex {}", quoted(missing)))),
        None => Ok(()),
    }
}
