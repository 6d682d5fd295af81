//! Finds the columns of a table whose rows are edges, ratings or adjacency lists.
//!
//! Names count most, then values, and the order of the columns least. What is still unclear after
//! all three is refused.

use std::collections::HashSet;

use pregion_tables::detection::{ColumnFinder, ListedNames, Positions, Preview};
use pregion_tables::{Column, Schema, quoted};

use super::candidate::{Candidate, unclear};
use super::end_names::{EndNames, Ends, could_be_end};
use super::end_values::{self, Doubt};
use super::heading::Heading;
use super::vocabulary::{IDS, NAMES};
use super::weight::{Measure, could_name_weights};
use super::{VERTEX, first_row, matrix};

/// A longer first row of an adjacency list is not taken for the header of an edge list.
const MAX_HEADER_ABOVE_LISTS: usize = 8;
const MATRIX: &str = "an adjacency matrix, which cannot be read; save it with an edge on each row";

pub(in crate::read) struct EdgeColumns {
    names: EndNames,
    has_sides: bool,
    /// `None` if the job reads no number from a row.
    measure: Option<Measure>,
    is_adjacency: bool,
    has_flags: bool,
    wanted: Vec<Column>,
}

impl EdgeColumns {
    /// `has_sides` says that the ends are a user and an item, and `has_flags` that a refusal may
    /// suggest `--columns`.
    pub fn new(measure: Option<Measure>, has_sides: bool, has_flags: bool) -> Self {
        let names = if has_sides { EndNames::of_sides() } else { EndNames::of_edges() };
        let wanted = names.columns.into_iter().chain(measure.map(Measure::column)).collect();
        Self { names, has_sides, measure, is_adjacency: false, has_flags, wanted }
    }

    pub fn of_adjacency_lists(has_sides: bool, has_flags: bool) -> Self {
        Self { is_adjacency: true, wanted: vec![VERTEX], ..Self::new(None, has_sides, has_flags) }
    }

    pub fn schema(&self) -> Schema<'_> {
        Schema { columns: &self.wanted, ragged: self.is_adjacency, has_flags: self.has_flags }
    }

    /// Whether these are the usual names of the two ends, and so a header even if ids spell them.
    pub fn are_standard(&self, headings: [&str; 2]) -> bool {
        self.names.are_standard(headings)
    }

    /// Whether a column with this name, which is not read, could hold the weights.
    pub fn could_hide_weights(heading: &str) -> bool {
        could_name_weights(&Heading::new(heading))
    }

    /// Users and items may also be called as the ends of any other edge are.
    fn named_pairs<'a>(&self, columns: &[&'a Candidate<'a>]) -> Vec<Ends<'a>> {
        // `from` and `to` can also be the dates between which an edge holds.
        let undated =
            Vec::from_iter(columns.iter().copied().filter(|column| !column.values.are_dates()));
        let has_other_ends = undated.iter().filter(|column| could_be_end(column)).count() > 1;
        let columns = if has_other_ends { &undated } else { columns };
        let pairs = self.names.best_pairs(columns);
        if pairs.is_empty() && self.has_sides {
            EndNames::of_edges().best_pairs(columns)
        } else {
            pairs
        }
    }

    fn with_names<'a>(
        &self,
        table: &Preview,
        columns: &[&'a Candidate<'a>],
    ) -> Result<Positions, String> {
        let pairs = self.named_pairs(columns);
        let ends = match pairs[..] {
            [ends] => Ok(ends),
            [] => self.ends_with_unknown_names(columns),
            _ => Err(self.unclear_ends(pairs.clone())),
        };
        let weight_of = |ends: Ends<'a>| match self.measure {
            Some(measure) => {
                measure.by_name(table, ends, &without(columns, ends), !pairs.is_empty())
            }
            None => Ok(None),
        };
        self.finish(table, ends, weight_of)
    }

    /// `columns` are in the order of a file with no header.
    fn without_names<'a>(
        &self,
        table: &Preview,
        columns: &[&'a Candidate<'a>],
    ) -> Result<Positions, String> {
        let (in_folders, own): (Vec<_>, Vec<_>) =
            columns.iter().partition(|column| column.is_partition);
        let folder_end =
            in_folders.iter().find_map(|&column| Some((column, self.names.end_of(column)?)));
        let ends = match (folder_end, &own[..]) {
            (Some((folder, end)), &[first, ..]) => Err(Doubt {
                cause: format!("the folders name {}, but the files name no column", folder.title()),
                readings: vec![if end == 0 { [folder, first] } else { [first, folder] }],
            }),
            (_, &[first, second, ..]) => {
                end_values::doubt(table, &own, self.has_sides).map_or(Ok([first, second]), Err)
            }
            // The first row's own error says what it lacks.
            _ => return ListedNames(self.schema()).positions(table),
        };
        let weight_of = |ends: Ends<'a>| {
            let mut spare = without(&own, ends);
            // The weight follows the ends, if they are not the first columns.
            spare.sort_by_key(|column| column.position < ends[0].position);
            self.measure.map_or(Ok(None), |measure| measure.by_position(table, ends, &spare))
        };
        self.finish(table, ends, weight_of)
    }

    /// Adds the weight to the ends, or to each of the readings in a refusal.
    fn finish<'a>(
        &self,
        table: &Preview,
        ends: Result<Ends<'a>, Doubt<'a>>,
        weight_of: impl Fn(Ends<'a>) -> Result<Option<&'a Candidate<'a>>, String>,
    ) -> Result<Positions, String> {
        let ends = ends.map_err(|Doubt { cause, readings }| {
            let with_weight =
                |ends: Ends<'a>| ends.into_iter().chain(weight_of(ends).ok().flatten()).collect();
            unclear(table, &cause, &Vec::from_iter(readings.into_iter().map(with_weight)))
        })?;
        let found = [Some(ends[0]), Some(ends[1]), weight_of(ends)?];
        Ok(found[..self.wanted.len()]
            .iter()
            .map(|column| column.map(|found| found.position))
            .collect())
    }

    /// Rules out the columns that are no ends, and then looks for a pair among the rest.
    fn ends_with_unknown_names<'a>(
        &self,
        columns: &[&'a Candidate<'a>],
    ) -> Result<Ends<'a>, Doubt<'a>> {
        if let &[first, second] = columns
            && first.heading.is(&IDS)
            && (second.heading.is(&NAMES) || second.heading.joined == "label")
        {
            let cause = "this header is that of a list of vertices, and not of edges".to_owned();
            return Err(Doubt { cause, readings: vec![[first, second]] });
        }
        // A folder's column, such as `year`, is an end only if its name says so.
        let mut eligible = columns.to_vec();
        eligible.retain(|column| !column.is_partition || self.names.end_of(column).is_some());

        let is_numbered = |[first, second]: &Ends| {
            first.heading.is_numbered_before(&second.heading) && !first.values.are_measurements()
        };
        if let [ends] = Vec::from_iter(end_values::all_pairs(&eligible).filter(is_numbered))[..] {
            return self.in_order(ends);
        }

        let is_measure = |column| self.measure.is_some_and(|measure| measure.is_named(column));
        let mut possible = eligible.clone();
        if columns.len() > 2 {
            possible.retain(|&column| could_be_end(column) && !is_measure(column));
        }
        match end_values::single_out(&possible, self.has_sides) {
            Ok(ends) => self.in_order(ends),
            Err(readings) if readings.is_empty() => {
                Err(self.unclear_ends(end_values::all_pairs(columns).collect()))
            }
            Err(readings) => Err(self.unclear_ends(readings)),
        }
    }

    /// The file's order holds unless a name says otherwise. Users and items come in either order, so
    /// one of them must be named.
    fn in_order<'a>(&self, [first, second]: Ends<'a>) -> Result<Ends<'a>, Doubt<'a>> {
        let needs_name = matches!(self.measure, Some(Measure::Rating | Measure::OptionalCount));
        match [first, second].map(|column| self.names.end_of(column)) {
            [Some(1), Some(0) | None] | [None, Some(0)] => Ok([second, first]),
            [Some(0), Some(1) | None] | [None, Some(1)] => Ok([first, second]),
            _ if needs_name || first.is_partition || second.is_partition => {
                Err(self.unclear_ends(vec![[first, second], [second, first]]))
            }
            _ => Ok([first, second]),
        }
    }

    fn unclear_ends<'a>(&self, readings: Vec<Ends<'a>>) -> Doubt<'a> {
        let [first, second] = self.names.columns.map(|column| column.names[0]);
        let cause =
            format!("the header does not say which column is the {first} and which the {second}");
        Doubt { cause, readings }
    }

    fn adjacency_positions(&self, table: &Preview) -> Result<Positions, String> {
        // A matrix repeats its zeros, where a list would name a neighbour twice.
        let has_repeats = |row: &Vec<String>| HashSet::<_>::from_iter(row).len() < row.len();
        if matrix::is_likely(table) && table.rows.iter().any(has_repeats) {
            return Err(format!("this may be {MATRIX}"));
        }
        let header = table.header.unwrap_or_default();
        if header.len() > 2 && self.names_edges(header) {
            let header = quoted(header.join(" "));
            return Err(format!("{header} is the header of an edge list; leave out --adjacency"));
        }
        ListedNames(self.schema()).positions(table)
    }

    fn names_edges(&self, names: &[String]) -> bool {
        let columns = Candidate::named(names);
        // No header has a number beside two known names, but an edge between such words may.
        let pairs = self.named_pairs(&Vec::from_iter(&columns));
        let has_numbers = columns.len() < names.len();
        pairs.iter().any(|ends| !has_numbers || self.are_standard(ends.map(|end| end.name)))
    }
}

impl ColumnFinder for EdgeColumns {
    fn is_header(&self, names: &[String]) -> bool {
        match self.is_adjacency {
            true => ListedNames(self.schema()).is_header(names),
            false => self.names_edges(names),
        }
    }

    fn stands_out(&self, first: &[String], below: &Preview) -> Option<bool> {
        if self.is_adjacency {
            let recurs = || below.rows.iter().flatten().any(|id| first.contains(id));
            if first.len() <= MAX_HEADER_ABOVE_LISTS && !recurs() && self.names_edges(first) {
                return Some(true);
            }
            return ListedNames(self.schema()).stands_out(first, below);
        }
        if matrix::is_labelled(&Preview { header: Some(first), ..*below }) {
            return Some(true);
        }
        if first_row::could_be_counts(first, below) {
            return None;
        }
        first_row::stands_out(first, below, &self.wanted)
    }

    fn positions(&self, table: &Preview) -> Result<Positions, String> {
        if matrix::is_labelled(table) {
            return Err(format!("this is {MATRIX}"));
        }
        if self.is_adjacency {
            return self.adjacency_positions(table);
        }
        let candidates = Candidate::all(table);
        let columns = Vec::from_iter(&candidates);
        if !table.header.is_some_and(|header| self.is_header(header)) && matrix::is_likely(table) {
            let fix = table.flags.map(|flags| {
                format!("; if each row is an edge already, name its ends with {}", flags.columns)
            });
            return Err(format!("this may be {MATRIX}{}", fix.unwrap_or_default()));
        }
        let own = &columns[..table.width];
        let has_index = own.len() > 2
            && own[0].is_row_numbers()
            && own[1..].iter().all(|column| !column.name.is_empty());
        let skipped = usize::from(has_index);
        let is_one_column = columns.len() < 2;
        if is_one_column || own[skipped..].iter().all(|column| column.heading.is_placeholder()) {
            self.without_names(table, &columns[skipped..])
        } else {
            self.with_names(table, &columns)
        }
    }
}

fn without<'a>(columns: &[&'a Candidate<'a>], ends: Ends) -> Vec<&'a Candidate<'a>> {
    let is_spare = |column: &&Candidate| ends.iter().all(|end| end.position != column.position);
    columns.iter().copied().filter(is_spare).collect()
}
