//! The columns of a placement file, and what their fields mean.

use std::collections::HashMap;

use pregion_dc_config::Place;
use pregion_tables::{Column, InputError, Row, Table, quoted};

use super::file::PlacementFile;
use crate::ids::checked_name;
use crate::read::columns::VERTEX;
use crate::read::vertex_table;

pub(super) const COLUMNS_FLAG: &str = "--placement-columns";
const ID_AT: usize = 0;
const PLACE_AT: usize = 1;

/// A column of regions is preferred to one of countries, and that to vaguer ones.
#[rustfmt::skip]
const PLACE: Column = Column {
    names: &[
        "region", "dc", "datacenter", "site", "datacentre", "place",
        "country", "land", "pays", "país", "pais", "paese", "kraj", "země", "ország", "țară", "maa",
        "ülke", "negara", "страна", "країна", "χώρα", "国家", "國家", "国", "국가", "देश", "البلد",
        "région", "región", "região", "regione", "regio", "регион", "地区", "地域", "지역",
        "nation", "jurisdiction", "residency", "residence", "location", "standort", "lieu", "lugar",
    ],
    required: true,
};
const LABEL: Column = Column { names: &["label"], required: false };

/// What databases write for no value. `NA` is not among them, since it is Namibia's code.
const MISSING: [&[u8]; 2] = [b"\\N", b"NULL"];

impl PlacementFile {
    /// Opens the table, and finds its columns of ids and of places.
    pub(in crate::read) fn open(&self) -> Result<Table, InputError> {
        if !matches!(self.columns.len(), 0 | 2) {
            return Err(self.error(format!("{COLUMNS_FLAG} takes two columns, ID,PLACE")));
        }
        let mut options = vertex_table::shared_options(&self.graph_table);
        options.columns = self.columns.clone();
        options.columns_flag = Some(COLUMNS_FLAG);
        options.header = self.header;
        vertex_table::open(&self.path, &options, &[VERTEX, PLACE])
    }
}

/// A row's id, unless it has none.
pub(in crate::read) fn id<'a>(row: &Row<'a>) -> Option<&'a [u8]> {
    row.optional(ID_AT).filter(|field| !MISSING.contains(field))
}

/// Adds the column that the user chose as a label. Returns its number in the table and its name.
pub(super) fn claim_label(table: &mut Table, choice: &str) -> Result<(usize, String), String> {
    let Some(column) = table.claim_choice(LABEL, choice) else {
        let known = match table.headings() {
            [] => format!("it has {} and no header", table.width().unwrap_or(0)),
            headings => {
                format!("it has {}", Vec::from_iter(headings.iter().map(quoted)).join(", "))
            }
        };
        return Err(format!("no column {} for --labels; {known}", quoted(choice)));
    };
    let heading = table.heading(column).map(on_one_line).filter(|heading| !heading.is_empty());
    Ok((column, heading.unwrap_or_else(|| format!("column_{choice}"))))
}

/// A row's text in a column of labels, unless it has none.
pub(super) fn label(row: &Row, column: usize) -> Result<Option<String>, String> {
    let Some(field) = row.optional(column).filter(|field| !MISSING.contains(field)) else {
        return Ok(None);
    };
    Ok(Some(on_one_line(as_text("label", field)?)).filter(|label| !label.is_empty()))
}

/// Line breaks and other control characters become spaces, so that none acts on a terminal or
/// ends a row of results.
fn on_one_line(text: &str) -> String {
    let parts: Vec<_> = text.split(char::is_control).filter(|part| !part.is_empty()).collect();
    parts.join(" ").trim().to_owned()
}

fn as_text<'a>(kind: &str, field: &'a [u8]) -> Result<&'a str, String> {
    str::from_utf8(field).or_else(|_| checked_name(kind, field))
}

/// The different places in a file, numbered as they are met.
#[derive(Default)]
pub(super) struct FoundPlaces {
    pub places: Vec<Place>,
    by_key: HashMap<String, u32>,
    /// Saves normalising each row's field.
    by_field: HashMap<Vec<u8>, Option<u32>>,
}

impl FoundPlaces {
    /// The number of a row's place, unless it has none.
    pub fn number(&mut self, row: &Row) -> Result<Option<u32>, String> {
        let Some(field) = row.optional(PLACE_AT) else { return Ok(None) };
        if let Some(&number) = self.by_field.get(field) {
            return Ok(number);
        }
        let place = Place::new(as_text("place", field)?);
        let name = place.name().as_bytes();
        let number = if name.is_empty() || MISSING.contains(&name) {
            None
        } else {
            checked_name("place", name)?;
            Some(self.add(place))
        };
        self.by_field.insert(field.to_vec(), number);
        Ok(number)
    }

    fn add(&mut self, place: Place) -> u32 {
        let next = self.places.len() as u32;
        let number = *self.by_key.entry(place.key().to_owned()).or_insert(next);
        match self.places.get_mut(number as usize) {
            None => self.places.push(place),
            // Which spelling is shown must not depend on the order of the rows.
            Some(known) if place.name() < known.name() => *known = place,
            Some(_) => {}
        }
        number
    }
}
