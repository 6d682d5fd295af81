//! Placement files: rows of a vertex and its region.

use std::path::Path;

use pregion_dc_config::Regions;
use pregion_tables::{Encoding, InputError, quoted};

use super::columns::{REGION, VERTEX};
use super::vertex_table;
use crate::ids::{Ids, checked_id};
use crate::placement::Placement;

impl Placement {
    /// Reads rows of a vertex and its region. Every vertex of `ids` must have one.
    pub fn read(
        path: &Path,
        encoding: Option<Encoding>,
        ids: &Ids,
        regions: &Regions,
    ) -> Result<Self, InputError> {
        let mut table = vertex_table::open(path, encoding, &[VERTEX, REGION])?;
        let mut placed = vec![None; ids.len()];
        let mut skipped = 0_u64;
        table.for_each(|row| {
            let id = checked_id(row.field(0)?)?;
            let region = regions.find(&String::from_utf8_lossy(row.field(1)?))?;
            let Some(vertex) = ids.find(id) else {
                skipped += 1;
                return Ok(());
            };
            if let Some(earlier) = placed[vertex].replace(region)
                && earlier != region
            {
                let earlier = &regions[earlier].name;
                return Err(format!("the vertex {} is already placed in {earlier}", quoted(id)));
            }
            Ok(())
        })?;

        if let Some(vertex) = placed.iter().position(Option::is_none) {
            let id = quoted(ids.get(vertex));
            let unplaced = placed.iter().filter(|region| region.is_none()).count();
            let cause = format!("the vertex {id} has no region ({unplaced} in all)");
            return Err(InputError::in_file(path, cause));
        }
        let mut notes = Vec::new();
        if skipped > 0 {
            notes.push(format!("skipped {skipped} placement row(s) for vertices not in the graph"));
        }
        notes.extend(table.notes().into_iter().map(|note| format!("placement: {note}")));
        Ok(Self { regions: placed.into_iter().flatten().collect(), notes })
    }
}
