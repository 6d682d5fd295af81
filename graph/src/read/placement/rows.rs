//! Matches the rows of a placement file with a graph's vertices.

use pregion_dc_config::{PlaceMap, RegionId};
use pregion_tables::{IdType, InputError, Row, quoted};

use super::fields::{self, FoundPlaces};
use super::file::PlacementFile;
use crate::ids::{Ids, checked_id};
use crate::placement::{Placement, TextColumn};
use crate::read::float_ids::as_in_graph;

/// What a placement file says of each vertex.
pub(super) struct MatchedRows<'a> {
    ids: &'a Ids,
    id_type: Option<IdType>,
    map: &'a PlaceMap,
    found: FoundPlaces,
    /// The region of each place in `found`.
    holders: Vec<RegionId>,
    /// The number of each vertex's place in `found`.
    place_of: Vec<Option<u32>>,
    /// Each with its column's number in the table.
    labels: Vec<(usize, TextColumn)>,
    has_differing_labels: bool,
    rows_without_id: u64,
    rows_of_other_vertices: u64,
    /// The first id that the graph lacks.
    pub other_id: Option<String>,
    table_notes: Vec<String>,
}

impl<'a> MatchedRows<'a> {
    pub fn read(file: &PlacementFile, ids: &'a Ids, map: &'a PlaceMap) -> Result<Self, InputError> {
        let mut table = file.open()?;
        let mut labels = Vec::new();
        for choice in &file.labels {
            let (column, name) =
                fields::claim_label(&mut table, choice).map_err(|cause| file.error(cause))?;
            labels.push((column, TextColumn::new(name, ids.len())));
        }
        let mut rows = Self {
            ids,
            id_type: file.graph_table.ids,
            map,
            found: FoundPlaces::default(),
            holders: Vec::new(),
            place_of: vec![None; ids.len()],
            labels,
            has_differing_labels: false,
            rows_without_id: 0,
            rows_of_other_vertices: 0,
            other_id: None,
            table_notes: Vec::new(),
        };
        table.for_each(|row| rows.add(row))?;
        rows.table_notes = table.notes();
        rows.table_notes.push(table.note_on_columns(2));
        Ok(rows)
    }

    /// The vertices that have a place, and those that have none.
    pub fn placed_and_unplaced(&self) -> (Vec<u32>, Vec<u32>) {
        (0..self.ids.len() as u32).partition(|&vertex| self.place_of[vertex as usize].is_some())
    }

    /// A vertex with no place goes to `fallback`.
    pub fn into_placement(self, fallback: RegionId) -> Placement {
        let home = |place: &Option<u32>| place.map_or(fallback, |at| self.holders[at as usize]);
        let regions: Vec<_> = self.place_of.iter().map(home).collect();
        Placement {
            notes: self.notes(),
            places: self.places_to_show(),
            labels: self.labels.into_iter().map(|(_, labels)| labels).collect(),
            ..regions.into()
        }
    }

    fn add(&mut self, row: &Row) -> Result<(), String> {
        let Some(id) = fields::id(row) else {
            self.rows_without_id += 1;
            return Ok(());
        };
        let id = as_in_graph(id, self.id_type)?;
        let id = checked_id(&id)?;
        // Every row's place is checked, so that no edge decides whether the file is refused for it.
        let place = self.found.number(row)?;
        if let Some(new_place) = self.found.places.get(self.holders.len()) {
            self.holders.push(self.map.holder(new_place)?);
        }
        let Some(vertex) = self.ids.find(id) else {
            self.rows_of_other_vertices += 1;
            self.other_id.get_or_insert_with(|| id.to_owned());
            return Ok(());
        };
        if let Some(place) = place
            && let Some(earlier) = self.place_of[vertex].replace(place)
            && earlier != place
        {
            let earlier = self.found.places[earlier as usize].name();
            return Err(format!("the vertex {} is already placed in {earlier}", quoted(id)));
        }
        self.add_labels(vertex, row)
    }

    /// Of a vertex's differing labels the least stays, whatever the order of the rows.
    fn add_labels(&mut self, vertex: usize, row: &Row) -> Result<(), String> {
        for (column, labels) in &mut self.labels {
            let Some(label) = fields::label(row, *column)? else { continue };
            let earlier = labels.get(vertex);
            self.has_differing_labels |= !earlier.is_empty() && earlier != label;
            if earlier.is_empty() || label.as_str() < earlier {
                labels.set(vertex, &label);
            }
        }
        Ok(())
    }

    /// `None` if each place is the name of its region.
    fn places_to_show(&self) -> Option<TextColumn> {
        let names: Vec<_> = self.found.places.iter().map(|place| place.name()).collect();
        let regions = self.map.regions();
        let differs =
            |(name, &holder): (&&str, &RegionId)| !name.eq_ignore_ascii_case(&regions[holder].name);
        let any_differs = names.iter().zip(&self.holders).any(differs);
        any_differs.then(|| TextColumn::of_choices("place", &names, &self.place_of))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let skipped = [
            (self.rows_of_other_vertices, "for vertices not in the graph"),
            (self.rows_without_id, "with no id"),
        ];
        for (count, reason) in skipped {
            if count > 0 {
                notes.push(format!("skipped {count} placement row(s) {reason}"));
            }
        }
        if self.has_differing_labels {
            notes.push(
                "where a vertex's rows differ in a label, kept the one that sorts first".into(),
            );
        }
        notes.extend(self.table_notes.iter().map(|note| format!("placement: {note}")));
        notes.extend(self.map.notes(&self.found.places));
        notes
    }
}
