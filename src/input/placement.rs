//! How a graph's vertices get their regions, as `run`, `sweep` and `cluster partition` are told it.

use std::path::PathBuf;

use clap::builder::BoolishValueParser;
use pregion_dc_config::{Topology, Unplaced};
use pregion_engine::{Error, Input};
use pregion_graph::{Graph, Placement, PlacementFile};
use serde::Serialize;

use super::graph_file::{GraphFile, serialize_as_text, serialize_path};
use crate::error::refused;

/// How vertices are placed when no file gives their places.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PlaceBy {
    /// A seeded hash of each id, in proportion to the regions' shares.
    #[default]
    #[value(help = None::<&str>)]
    Hash,
    /// As [`Placement::by_locality`]: few edges cross, and no guarantee is claimed.
    #[value(help = None::<&str>)]
    Locality,
}

/// Each field has the name of its flag, which `report.json` uses too.
#[derive(Debug, Clone, Default, clap::Args, Serialize)]
#[command(next_help_heading = "Placement")]
pub(crate) struct PlacementOptions {
    /// A table of each vertex's region, or of its place, such as a country [default: see --place-by]
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "serialize_path")]
    pub placement: Option<PathBuf>,
    /// Its columns of ids and of places, by name or by position from 1 [default: detected]
    #[arg(long, value_name = "ID,PLACE", value_delimiter = ',')]
    pub placement_columns: Vec<String>,
    /// Whether its first row is a header [default: detected]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub placement_header: Option<bool>,
    /// Leave out the vertices that it gives no place, with their edges, or put them in REGION
    #[arg(long, value_name = "drop|REGION")]
    #[serde(serialize_with = "serialize_as_text")]
    pub unplaced: Option<Unplaced>,
    /// With no --placement, by the regions' shares: a seeded hash of each id, or so that few edges
    /// cross, which voids the guarantee [default: hash]
    #[arg(long, value_name = "hash|locality", hide_possible_values = true)]
    pub place_by: Option<PlaceBy>,
    // Only `run` shows results for each vertex, so it declares this flag.
    #[arg(skip)]
    pub labels: Vec<String>,
}

/// What `--regions` names.
#[derive(Debug, Clone)]
pub(crate) enum RegionsSource {
    Loaded(Box<Topology>),
    FromPlacement,
}

/// Places the vertices of one graph file.
#[derive(Debug, Clone)]
pub(crate) enum Placer {
    File(PlacementFile),
    By(PlaceBy),
    /// The caller has placed them.
    Given(Placement),
}

impl PlacementOptions {
    /// The first of the flags that was given, if any was.
    pub fn first_given(&self) -> Option<&'static str> {
        let file = self.placement.as_ref().map(|_| "--placement");
        file.or(self.first_about_file()).or(self.place_by.map(|_| "--place-by"))
    }

    /// Refuses flags that would have no effect. `graph` is told of any placement file, which may
    /// be its vertex list too.
    pub fn placer(&self, graph: Option<&mut GraphFile>) -> Result<Placer, Error> {
        let Some(path) = &self.placement else {
            return match self.first_about_file() {
                Some(flag) => Err(refused(format!("{flag} needs a --placement"))),
                None => Ok(Placer::By(self.place_by.unwrap_or_default())),
            };
        };
        if self.place_by.is_some() {
            return Err(refused("--place-by is for when there is no --placement; give only one"));
        }
        let mut file = PlacementFile {
            path: path.clone(),
            columns: self.placement_columns.clone(),
            header: self.placement_header,
            labels: self.labels.clone(),
            unplaced: self.unplaced.clone(),
            ..PlacementFile::default()
        };
        if let Some(graph) = graph {
            file.graph_table = graph.read_options(Input::Plain)?.table;
            graph.placement = Some(Box::new(file.clone()));
        }
        Ok(Placer::File(file))
    }

    fn first_about_file(&self) -> Option<&'static str> {
        let flags = [
            ("--placement-columns", !self.placement_columns.is_empty()),
            ("--placement-header", self.placement_header.is_some()),
            ("--unplaced", self.unplaced.is_some()),
            ("--labels", !self.labels.is_empty()),
        ];
        flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }
}

impl RegionsSource {
    pub fn named(name_or_path: &str) -> Result<Self, Error> {
        if name_or_path == Topology::FROM_PLACEMENT {
            return Ok(Self::FromPlacement);
        }
        Ok(Self::Loaded(Box::new(Topology::load(name_or_path)?)))
    }

    pub fn into_topology(self, placer: &Placer) -> Result<Topology, Error> {
        match (self, placer) {
            (Self::Loaded(topology), _) => Ok(*topology),
            (Self::FromPlacement, Placer::File(file)) => Ok(file.topology()?),
            (Self::FromPlacement, _) => {
                Err(refused("--regions from-placement needs a --placement"))
            }
        }
    }
}

impl Placer {
    /// Whether its placements can reveal an edge.
    pub fn depends_on_edges(&self) -> bool {
        match self {
            Self::File(_) => false,
            Self::By(rule) => *rule == PlaceBy::Locality,
            Self::Given(placement) => placement.depends_on_edges(),
        }
    }

    /// The region of each vertex of `graph`, which loses any that `--unplaced drop` leaves out.
    pub fn place(
        &self,
        graph: &mut Graph,
        topology: &Topology,
        seed: u64,
    ) -> Result<Placement, Error> {
        let _span = tracing::info_span!("place vertices").entered();
        let regions = topology.regions();
        match self {
            Self::File(file) => Ok(file.place(graph, topology.places())?),
            Self::By(PlaceBy::Hash) => Ok(Placement::by_share(graph.ids(), regions, seed)),
            Self::By(PlaceBy::Locality) => Ok(Placement::by_locality(graph, regions, seed)),
            Self::Given(placement) => {
                let homes = placement.regions();
                let vertices = graph.ids().len();
                let count = regions.count();
                if homes.len() != vertices || homes.iter().any(|home| home.index() >= count) {
                    return Err(refused(format!(
                        "the placement must give each of the {vertices} vertices one of the {count} regions"
                    )));
                }
                Ok(placement.clone())
            }
        }
    }
}
