//! Placement files: tables with a vertex and its place on each row.

pub(super) mod fields;
mod file;
mod rows;

use std::path::Path;

use pregion_dc_config::{Place, PlaceMap, RegionId, Regions, Topology, Unplaced};
use pregion_tables::{Encoding, InputError, quoted};

use self::fields::{COLUMNS_FLAG, FoundPlaces};
pub use self::file::PlacementFile;
use self::rows::MatchedRows;
use crate::graph::Graph;
use crate::ids::Ids;
use crate::placement::Placement;

/// How many vertices a message names.
const MAX_NAMED: usize = 4;

impl Placement {
    /// Reads rows of a vertex and its region. Every vertex of `ids` must have one.
    pub fn read(
        path: &Path,
        encoding: Option<Encoding>,
        ids: &Ids,
        regions: &Regions,
    ) -> Result<Self, InputError> {
        let mut file = PlacementFile { path: path.to_owned(), ..PlacementFile::default() };
        file.graph_table.encoding = encoding;
        let map = PlaceMap::new(regions);
        let rows = MatchedRows::read(&file, ids, &map)?;
        match rows.placed_and_unplaced().1.as_slice() {
            [] => Ok(rows.into_placement(RegionId(0))),
            unplaced => Err(file.error(no_region(ids, unplaced))),
        }
    }
}

impl PlacementFile {
    /// The region of each vertex of `graph`, which loses any vertices that are to be dropped.
    pub fn place(&self, graph: &mut Graph, map: &PlaceMap) -> Result<Placement, InputError> {
        let fallback = match &self.unplaced {
            Some(Unplaced::Region(name)) => {
                Some(map.named(name).map_err(|cause| self.error(format!("--unplaced: {cause}")))?)
            }
            _ => None,
        };
        let rows = MatchedRows::read(self, graph.ids(), map)?;
        let (placed, unplaced) = rows.placed_and_unplaced();
        if placed.is_empty() && !unplaced.is_empty() {
            // It is the wrong file or column, which --unplaced would only hide.
            let own_ids =
                rows.other_id.map(|id| format!(", and the file has ids like {}", quoted(id)));
            return Err(self.error(format!(
                "{}; no vertex has one{}; choose the columns with {COLUMNS_FLAG} ID,PLACE",
                no_region(graph.ids(), &unplaced),
                own_ids.unwrap_or_default()
            )));
        }
        let mut placement = rows.into_placement(fallback.unwrap_or(RegionId(0)));
        if unplaced.is_empty() {
            return Ok(placement);
        }

        let vertices = format!("{} vertex(es) with no place", unplaced.len());
        let examples = examples(graph.ids(), &unplaced);
        if let Some(region) = fallback {
            let region = &map.regions()[region].name;
            placement.notes.push(format!("put {vertices} in {region}: {examples}"));
        } else if self.unplaced == Some(Unplaced::Drop) {
            let edges_before = graph.edge_count();
            placement = placement.keep_only(&placed, graph);
            let edges = edges_before - graph.edge_count();
            placement.notes.push(format!("dropped {vertices}, and {edges} edge(s): {examples}"));
        } else {
            return Err(self.error(no_region(graph.ids(), &unplaced)).with_advice(
                "add the missing places, or say --unplaced REGION to put such vertices there, or \
                 --unplaced drop to leave them out with their edges",
            ));
        }
        Ok(placement)
    }

    /// A region for each place in the file, and for any that `unplaced` names. It depends on no
    /// graph, so a region may turn out to be empty.
    pub fn topology(&self) -> Result<Topology, InputError> {
        let is_pipe = |file: std::fs::Metadata| !file.is_file() && !file.is_dir();
        if self.path == Path::new("-") || self.path.metadata().is_ok_and(is_pipe) {
            return Err(
                self.error("from-placement reads it twice, so it must be a file, not a pipe")
            );
        }
        let mut found = FoundPlaces::default();
        self.open()?.for_each(|row| match fields::id(row) {
            Some(_) => found.number(row).map(drop),
            None => Ok(()),
        })?;
        let mut places = found.places;
        if places.is_empty() {
            return Err(self.error("no row has both an id and a place"));
        }
        let topology = Topology::from_places(places.clone())?;
        match &self.unplaced {
            Some(Unplaced::Region(name)) if topology.places().named(name).is_err() => {
                places.push(Place::new(name));
                Topology::from_places(places)
            }
            _ => Ok(topology),
        }
    }

    /// Whether `path` leads to this file.
    pub(super) fn is_at(&self, path: &Path) -> bool {
        pregion_tables::is_same_input(&self.path, path)
    }
}

/// `unplaced` is not empty.
fn no_region(ids: &Ids, unplaced: &[u32]) -> String {
    let first = quoted(ids.get(unplaced[0] as usize));
    let others = match &unplaced[1..] {
        [] => String::new(),
        others => format!(", nor has {}", examples(ids, others)),
    };
    format!("the vertex {first} has no region{others} ({} in all)", unplaced.len())
}

fn examples(ids: &Ids, vertices: &[u32]) -> String {
    let named = vertices.iter().take(MAX_NAMED).map(|&vertex| quoted(ids.get(vertex as usize)));
    let more = (vertices.len() > MAX_NAMED).then(|| "…".to_owned());
    Vec::from_iter(named.chain(more)).join(", ")
}
