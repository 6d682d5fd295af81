//! Whether a first row of unknown names is a header, to judge by the rows below it.

use pregion_tables::Column;
use pregion_tables::detection::{Preview, is_number};

use super::heading::Heading;
use super::values::{Values, is_missing_value};

/// With fewer rows below it, a row that looks like a header is only in doubt.
const MIN_ROWS: usize = 3;
/// With so many, ids that are all of one shape show that a row of another shape is not data.
const MIN_ROWS_FOR_SHAPES: usize = 10;
/// Only this many fields are looked at, since a row of an adjacency list can be very long.
const MAX_FIELDS: usize = 64;

/// `None` if the row could be either. `wanted` are the reader's columns.
pub(super) fn stands_out(first: &[String], below: &Preview, wanted: &[Column]) -> Option<bool> {
    let first = &first[..first.len().min(MAX_FIELDS)];
    if is_index_and_names(first) {
        return Some(true);
    }
    if first.iter().any(|field| is_number(field)) {
        return Some(false);
    }
    let headings = Vec::from_iter(first.iter().map(|field| Heading::new(field)));
    let columns = Vec::from_iter((0..first.len()).map(|position| Values::of(below.rows, position)));
    let is_word = |field: &String| !field.is_empty() && !is_missing_value(field.as_bytes());
    let words_above = || first.iter().zip(&columns).filter(|(field, _)| is_word(field));

    let is_above_numbers = words_above().any(|(_, values)| values.are_numbers());
    let other_shapes =
        words_above().filter(|(field, values)| has_other_shape(field, values)).count();
    let has_other_shapes = other_shapes >= wanted.len().min(2) && below.rows.len() >= MIN_ROWS;
    let familiar = headings.iter().filter(|heading| heading.is_familiar()).count();
    let has_standard_name = headings
        .iter()
        .any(|heading| wanted.iter().any(|&column| heading.rank_in(column).is_some()));
    let recurs = below.rows.iter().flatten().any(|field| is_word(field) && first.contains(field));

    let looks_like_header = is_above_numbers
        || familiar >= 2
        || has_numbered_pair(&headings, below.rows)
        || (has_other_shapes && below.rows.len() >= MIN_ROWS_FOR_SHAPES);
    if looks_like_header && !recurs && below.rows.len() >= MIN_ROWS {
        Some(true)
    } else if is_above_numbers
        || has_standard_name
        || (!recurs && (looks_like_header || has_other_shapes))
    {
        None
    } else {
        Some(false)
    }
}

/// Whether the row is shorter or longer than all below it, and could be a count of them.
pub(super) fn could_be_counts(first: &[String], below: &Preview) -> bool {
    let Some(width) = below.rows.first().map(Vec::len) else { return false };
    first.len() <= 3
        && first.iter().all(|field| field.parse::<u64>().is_ok())
        && first.len() != width
        && below.rows.len() >= MIN_ROWS
        && below.rows.iter().all(|row| row.len() == width)
}

/// pandas and R leave the name of their row numbers empty. pandas numbers unnamed columns from 0.
fn is_index_and_names(row: &[String]) -> bool {
    let [index, names @ ..] = row else { return false };
    let is_name = |(position, name): (usize, &String)| {
        *name == position.to_string() || !(name.is_empty() || is_number(name))
    };
    index.is_empty() && !names.is_empty() && names.iter().enumerate().all(is_name)
}

/// Whether the values are all codes, addresses or the like, and `field` is not.
fn has_other_shape(field: &str, values: &Values) -> bool {
    const SHAPES: [fn(&str) -> bool; 3] = [
        |text| text.contains(|letter: char| letter.is_ascii_digit()),
        |text| text.contains(['@', '/']),
        |text| text.contains(char::is_uppercase) && !text.contains(char::is_lowercase),
    ];
    SHAPES.iter().any(|has_shape| !has_shape(field) && values.are_mostly(has_shape))
}

/// Whether two headings are like `gene1,gene2`, and no row `below` has an id like `gene3`.
fn has_numbered_pair(headings: &[Heading], below: &[Vec<String>]) -> bool {
    let is_pair = |pair: &[Heading]| {
        let stem = |heading: &Heading| {
            let mut stem =
                heading.joined.trim_end_matches(|letter: char| letter.is_ascii_digit()).to_owned();
            if stem == heading.joined {
                stem.pop();
            }
            stem
        };
        let is_alike = |field: &String| stem(&Heading::new(field)) == stem(&pair[0]);
        pair[0].is_numbered_before(&pair[1]) && !below.iter().flatten().any(is_alike)
    };
    !below.is_empty() && headings.windows(2).any(is_pair)
}
