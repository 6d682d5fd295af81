use std::path::Path;

use pregion_dc_config::{RegionId, Regions};
use pregion_tables::{Column, Encoding, InputError, Schema, Table, TableOptions, quoted};
use rayon::prelude::*;

use crate::Ids;
use crate::read::VERTEX;
use crate::read::keys::checked_id;

const REGION: Column = Column { names: &["region", "dc", "datacenter", "site"], required: true };

/// The region of each vertex.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    regions: Vec<RegionId>,
    notes: Vec<String>,
}

impl Placement {
    /// Places each vertex by a seeded hash of its id, in proportion to the regions' shares.
    /// Where a vertex goes does not depend on any other vertex, or on any edge.
    pub fn by_share(ids: &Ids, regions: &Regions, seed: u64) -> Self {
        if regions.count() == 1 {
            return vec![RegionId(0); ids.len()].into();
        }
        let mut total = 0.0;
        let add_share = |id| {
            total += regions[id].share;
            total
        };
        let bounds: Vec<f64> = regions.ids().map(add_share).collect();
        let key = blake3::derive_key("pregion placement 1", &seed.to_le_bytes());
        let place = |vertex| {
            let point = hashed_fraction(&key, ids.get(vertex)) * total;
            RegionId(bounds[..bounds.len() - 1].partition_point(|&bound| bound <= point) as u8)
        };
        (0..ids.len()).into_par_iter().map(place).collect::<Vec<_>>().into()
    }

    /// Reads rows of a vertex and its region. Every vertex of `ids` must have one.
    pub fn read(
        path: &Path,
        encoding: Option<Encoding>,
        ids: &Ids,
        regions: &Regions,
    ) -> Result<Self, InputError> {
        let mut options = TableOptions::default();
        options.encoding = encoding;
        let schema = Schema { columns: &[VERTEX, REGION], ragged: false, has_flags: false };
        let mut placed = vec![None; ids.len()];
        let mut strangers = 0_u64;
        let mut table = Table::open(path, schema, &options)?;
        table.for_each(|row| {
            let id = checked_id(row.field(0)?)?;
            let region = regions.find(&String::from_utf8_lossy(row.field(1)?))?;
            match ids.find(id).map(|vertex| placed[vertex].replace(region)) {
                None => strangers += 1,
                Some(Some(earlier)) if earlier != region => {
                    let earlier = &regions[earlier].name;
                    return Err(format!(
                        "the vertex {} is already placed in {earlier}",
                        quoted(id)
                    ));
                }
                Some(_) => {}
            }
            Ok(())
        })?;

        if let Some(vertex) = placed.iter().position(Option::is_none) {
            let (id, all) =
                (quoted(ids.get(vertex)), placed.iter().filter(|r| r.is_none()).count());
            let cause = format!("the vertex {id} has no region ({all} in all)");
            return Err(InputError::in_file(path, cause));
        }
        let note = || format!("skipped {strangers} placement row(s) for vertices not in the graph");
        let passed_over = table.notes().into_iter().map(|note| format!("placement: {note}"));
        let notes = (strangers > 0).then(note).into_iter().chain(passed_over).collect();
        Ok(Self { regions: placed.into_iter().flatten().collect(), notes })
    }

    /// The region of each vertex, by its number.
    pub fn regions(&self) -> &[RegionId] {
        &self.regions
    }

    /// What was passed over, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// A number from 0 up to 1 that follows from `key` and `text` alone.
pub(crate) fn hashed_fraction(key: &[u8; 32], text: &str) -> f64 {
    let [a, b, c, d, ..] = *blake3::keyed_hash(key, text.as_bytes()).as_bytes();
    f64::from(u32::from_le_bytes([a, b, c, d])) / 2_f64.powi(32)
}

impl From<Vec<RegionId>> for Placement {
    fn from(regions: Vec<RegionId>) -> Self {
        Self { regions, notes: Vec::new() }
    }
}
