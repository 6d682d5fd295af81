//! Finds the two ends of an edge by their values, where no name says which they are.

use pregion_tables::Delimiter;
use pregion_tables::detection::Preview;

use super::candidate::Candidate;
use super::end_names::Ends;

/// Fewer rows show a pattern too easily by chance.
const MIN_ROWS: usize = 5;
/// Two columns of numbers hold the same ids if they share this much of their values.
const MIN_JACCARD: f64 = 0.5;
/// Other pairs are looked for among this many columns.
const MAX_COMPARED: usize = 8;

/// A reason to think that the ends are not where they were expected.
pub(super) struct Doubt<'a> {
    pub cause: String,
    /// The ways to read the table, the likeliest first.
    pub readings: Vec<Ends<'a>>,
}

/// `columns` has at least two. Users and items, as `has_sides` says, are not expected to overlap.
pub(super) fn doubt<'a>(
    table: &Preview,
    columns: &[&'a Candidate<'a>],
    has_sides: bool,
) -> Option<Doubt<'a>> {
    let &[first, second, third, ref others @ ..] = columns else { return None };
    let doubt = |cause: String, rival: Ends<'a>| {
        Some(Doubt { cause, readings: vec![rival, [first, second]] })
    };
    let is_words = |column: &&Candidate| column.values.are_text();
    if table.delimiter == Delimiter::BLANKS
        && !others.is_empty()
        && columns[..4].iter().all(is_words)
    {
        let cause = format!(
            "{} columns of words do not say where an id ends; if ids hold spaces, quote them or \
             save the file with another --delimiter, such as a tab",
            columns.len()
        );
        return Some(Doubt { cause, readings: vec![[first, second]] });
    }
    for (measured, other) in [(first, second), (second, first)] {
        if measured.values.are_measurements() && !other.values.are_measurements() {
            let rest = columns[2..].iter().find(|column| !column.values.are_measurements());
            let cause =
                format!("{} holds dates or fractions, which are seldom ids", measured.title());
            return doubt(cause, [other, rest.unwrap_or(&third)]);
        }
    }
    if could_number_rows(columns, has_sides) {
        return doubt(format!("{} may only number the rows", first.title()), [second, third]);
    }
    if has_sides || first.values.overlap(&second.values).shared > 0 {
        return None;
    }
    let rival = overlapping_pairs(columns).into_iter().next().or_else(|| {
        let has_relation_between = first.values.len() >= MIN_ROWS
            && [first, third].iter().all(is_words)
            && 2 * second.values.distinct().len() < third.values.distinct().len();
        has_relation_between.then_some([first, third])
    })?;
    let [one, other] = rival.map(Candidate::title);
    doubt(
        format!("{one} and {other} look more like the ends of edges than the first two do"),
        rival,
    )
}

/// The pair among the `possible` ends that their values single out, or else the likeliest pairs.
pub(super) fn single_out<'a>(
    possible: &[&'a Candidate<'a>],
    has_sides: bool,
) -> Result<Ends<'a>, Vec<Ends<'a>>> {
    let is_text = |column: &&Candidate| column.values.are_text();
    let is_numbers = |column: &&Candidate| column.values.are_numbers();
    let overlapping = if has_sides { Vec::new() } else { overlapping_pairs(possible) };
    match (possible, &overlapping[..]) {
        (&[first, second], _) => Ok([first, second]),
        // Two columns of small numbers can overlap by chance, beside ids that are text.
        (_, &[ends]) if is_text(&ends[0]) || !possible.iter().any(is_text) => Ok(ends),
        ([first, second, others @ ..], [])
            if is_text(first) && is_text(second) && others.iter().all(is_numbers) =>
        {
            Ok([first, second])
        }
        (_, [_, _, ..]) => Err(overlapping),
        _ => Err(all_pairs(possible).collect()),
    }
}

/// The pairs of columns that hold much the same ids.
///
/// Small numbers overlap by chance: a sorted list starts with the sources 1, 2, 3, and those are
/// weights too. So they count only in the first two columns that could be ids.
fn overlapping_pairs<'a>(columns: &[&'a Candidate<'a>]) -> Vec<Ends<'a>> {
    let is_no_id = |Candidate { values, .. }: &Candidate| {
        let is_tag = values.are_text() && values.distinct().len() == 1;
        is_tag || values.are_years() || values.are_unix_times()
    };
    let overlaps = |[one, other]: &Ends| {
        let overlap = one.values.overlap(&other.values);
        if one.values.are_text() {
            return overlap.shared >= 2;
        }
        let is_skipped = |column: &&&Candidate| {
            column.position < other.position && column.position != one.position
        };
        let mut skipped = columns.iter().filter(is_skipped);
        let is_by_chance =
            other.values.have_single_digit() && !skipped.all(|column| is_no_id(column));
        overlap.shared >= 3
            && overlap.jaccard >= MIN_JACCARD
            && !one.values.are_measurements()
            && !is_by_chance
    };
    all_pairs(columns).filter(overlaps).collect()
}

pub(super) fn all_pairs<'a>(columns: &[&'a Candidate<'a>]) -> impl Iterator<Item = Ends<'a>> {
    let count = columns.len().min(MAX_COMPARED);
    (1..count)
        .flat_map(move |second| (0..second).map(move |first| [columns[first], columns[second]]))
}

/// A path or a ring also counts up in its first column, but its second has the same ids.
fn could_number_rows(columns: &[&Candidate], has_sides: bool) -> bool {
    let [first, second, third] = [0, 1, 2].map(|index| &columns[index].values);
    if first.len() < MIN_ROWS || !first.count_rows() || third.are_measurements() {
        return false;
    }
    if has_sides {
        return columns.len() > 3;
    }
    let (expected, shifted) = (first.overlap(second), second.overlap(third));
    shifted.jaccard > expected.jaccard.max(MIN_JACCARD)
        || (expected.shared == 0 && second.are_text() == third.are_text())
}
