//! Finds the columns of a table that has a row for each vertex.

use pregion_tables::detection::{ColumnFinder, ListedNames, Positions, Preview};
use pregion_tables::{Column, Schema};

use super::candidate::{Candidate, best, unclear};
use super::vocabulary::{ATTRIBUTES, IDS, NAMES, TIMES, VERTICES, WEIGHTS, fold};
use super::weight::could_name_weights;
use super::{VERTEX, first_row};

/// The schema is a column of ids, and perhaps one of values, such as places or weights.
pub(in crate::read) struct VertexColumns<'a>(pub Schema<'a>);

impl VertexColumns<'_> {
    fn value_column(&self) -> Option<Column> {
        self.0.columns.get(1).copied()
    }

    /// The columns that are named best as the values: by a whole name, or else by one word.
    fn named_values<'a>(&self, columns: &[&'a Candidate<'a>]) -> Vec<&'a Candidate<'a>> {
        let Some(wanted) = self.value_column() else { return Vec::new() };
        let rank = |column: &Candidate| {
            let is_word = |name: &&str| column.heading.words.contains(&fold(name));
            let as_word = || Some((1, wanted.names.iter().position(is_word)?));
            column.heading.rank_in(wanted).map(|rank| (0, rank)).or_else(as_word)
        };
        best(columns.iter().filter_map(|&column| Some((rank(column)?, column))))
    }

    /// The columns that are named best as the ids. One whose values repeat, such as `branch_id`,
    /// comes after those whose values do not.
    fn named_ids<'a>(columns: &[&'a Candidate<'a>]) -> Vec<&'a Candidate<'a>> {
        let rank = |column: &Candidate| {
            let heading = &column.heading;
            let is_filler = |word: &String| VERTICES.has(word) || IDS.has(word);
            let rank = match heading.rank_in(VERTEX) {
                Some(rank) => return Some((0, false, rank)),
                None if column.is_row_numbers() || heading.has(&ATTRIBUTES) => return None,
                None if heading.has(&VERTICES) && heading.words.iter().all(is_filler) => 0,
                None if heading.names_ids() => 1,
                None if heading.has(&NAMES) => 2,
                None => return None,
            };
            Some((1, column.values.has_repeats(), rank))
        };
        best(columns.iter().filter_map(|&column| Some((rank(column)?, column))))
    }

    /// The columns that could be the ids, other than `value`. A name or a code may only describe a
    /// vertex, so a first column of unknown name comes before them.
    fn ids<'a>(columns: &[&'a Candidate<'a>], value: Option<&Candidate>) -> Vec<&'a Candidate<'a>> {
        let mut others = columns.to_vec();
        others.retain(|column| value.is_none_or(|value| value.position != column.position));
        let could_be_ids = |column: &Candidate| {
            let describes = [&ATTRIBUTES, &TIMES, &WEIGHTS];
            !column.is_row_numbers() && !describes.iter().any(|words| column.heading.is(words))
        };
        // If all else is ruled out, pandas has kept the ids in its index.
        let first = others.iter().find(|column| could_be_ids(column)).or(others.first());
        let Some(&first) = first else { return Vec::new() };

        let named = Self::named_ids(&others);
        let is_surely_named = named.iter().any(|column| {
            column.heading.rank_in(VERTEX).is_some() || column.heading.has(&VERTICES)
        });
        let is_first_a_key = !first.heading.has(&NAMES) && !first.values.has_repeats();
        let is_first_named_best = named.first().is_none_or(|best| best.position == first.position);
        if is_first_named_best || (is_first_a_key && !is_surely_named) {
            vec![first]
        } else {
            named
        }
    }

    /// The columns beside the `ids` that could be the values, if none is named so.
    fn unnamed_values<'a>(
        &self,
        columns: &[&'a Candidate<'a>],
        ids: &Candidate,
    ) -> Vec<&'a Candidate<'a>> {
        let Some(wanted) = self.value_column() else { return Vec::new() };
        let could_be_values = |column: &&Candidate| {
            let could_be_weights =
                column.values.are_numbers() && could_name_weights(&column.heading);
            column.position != ids.position
                && !column.is_row_numbers()
                && (wanted.required || could_be_weights)
        };
        columns.iter().copied().filter(could_be_values).collect()
    }

    fn refusal(&self, table: &Preview, readings: &[Vec<&Candidate>]) -> String {
        let names = Vec::from_iter(self.0.columns.iter().map(|column| column.names[0]));
        let names = names.join(" and which the ");
        unclear(table, &format!("the header does not say which column is the {names}"), readings)
    }
}

impl ColumnFinder for VertexColumns<'_> {
    fn is_header(&self, names: &[String]) -> bool {
        if ListedNames(self.0).is_header(names) {
            return true;
        }
        let candidates = Candidate::named(names);
        let columns = Vec::from_iter(&candidates);
        let has_values = !self.named_values(&columns).is_empty();
        let ids = Self::named_ids(&columns);
        candidates.len() == names.len()
            && ((has_values && !ids.is_empty())
                || ids.iter().any(|column| column.heading.ends_with_id()))
    }

    fn stands_out(&self, first: &[String], below: &Preview) -> Option<bool> {
        let candidates = Candidate::named(first);
        let is_unique =
            |column: &Candidate| below.rows.iter().flatten().all(|field| field != column.name);
        let has_value_name = self.value_column().is_some_and(|wanted| {
            candidates
                .iter()
                .any(|column| column.heading.rank_in(wanted).is_some() && is_unique(column))
        });
        // Past the first column, a word such as `person` may be a vertex's type.
        let has_id_name = candidates.iter().any(|column| {
            let names_ids = column.position == 0 && column.heading.is(&VERTICES);
            (names_ids || column.heading.is(&NAMES)) && column.name.len() > 3
        });
        if candidates.len() == first.len()
            && below.rows.len() > 1
            && (has_id_name || has_value_name)
        {
            return Some(true);
        }
        // One odd id is too weak a sign to drop a row by, unless it is a word above numbers.
        match first_row::stands_out(first, below, self.0.columns) {
            Some(true) if first.len() == 1 => {
                let is_above_numbers = ListedNames(self.0).stands_out(first, below).is_none();
                is_above_numbers.then_some(true)
            }
            verdict => verdict,
        }
    }

    fn positions(&self, table: &Preview) -> Result<Positions, String> {
        if table.header.is_none() {
            return ListedNames(self.0).positions(table);
        }
        let candidates = Candidate::all(table);
        let columns = Vec::from_iter(&candidates);
        let mut values = self.named_values(&columns);
        let ids = Self::ids(&columns, values.first().copied());
        let Some(&id) = ids.first() else { return ListedNames(self.0).positions(table) };
        if values.is_empty() {
            values = self.unnamed_values(&columns, id);
        }
        let value = values.first().copied();
        if ids.len() > 1 {
            let readings = ids.iter().map(|&id| [id].into_iter().chain(value).collect());
            return Err(self.refusal(table, &Vec::from_iter(readings)));
        }
        if values.len() > 1 {
            let readings = values.iter().map(|&value| vec![id, value]);
            return Err(self.refusal(table, &Vec::from_iter(readings)));
        }
        let found = [Some(id.position), value.map(|value| value.position)];
        Ok(found[..self.0.columns.len()].to_vec())
    }
}
