//! Finds the column of weights, ratings or counts, once the ends are known.

use pregion_tables::Column;
use pregion_tables::detection::Preview;

use super::candidate::{Candidate, best, unclear};
use super::end_names::Ends;
use super::heading::Heading;
use super::vocabulary::{ATTRIBUTES, COUNTS, NAMES, RATINGS, TIMES, WEIGHTS, Words};
use super::{COUNT, RATING, WEIGHT};

/// What the number on an edge stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read) enum Measure {
    Weight,
    /// A weight, if the file has any.
    OptionalWeight,
    Rating,
    /// How often a user has used an item, if the file says.
    OptionalCount,
}

impl Measure {
    pub(super) fn column(self) -> Column {
        match self {
            Self::Weight => WEIGHT,
            Self::OptionalWeight => Column { required: false, ..WEIGHT },
            Self::Rating => RATING,
            Self::OptionalCount => Column { required: false, ..COUNT },
        }
    }

    /// The column among the `spare` ones that their names point to. If the `ends` have unknown
    /// names too, an optional column is no more expected to have a known one.
    pub(super) fn by_name<'a>(
        self,
        table: &Preview,
        ends: Ends<'a>,
        spare: &[&'a Candidate<'a>],
        are_ends_named: bool,
    ) -> Result<Option<&'a Candidate<'a>>, String> {
        let name = self.column().names[0];
        let mut found = best(spare.iter().filter_map(|&column| Some((self.rank(column)?, column))));
        if found.is_empty() && (self.column().required || !are_ends_named) {
            found.extend(spare.iter().filter(|column| self.could_be_unknown(column)));
        }
        let readings = |columns: &[&'a Candidate<'a>]| {
            Vec::from_iter(columns.iter().map(|&column| vec![ends[0], ends[1], column]))
        };
        match found[..] {
            [column] => Ok(Some(column)),
            [] if !self.column().required => Ok(None),
            [] if spare.is_empty() => Err(self.no_column(table)),
            [] => {
                let titles =
                    Vec::from_iter(spare.iter().take(8).map(|column| column.title())).join(", ");
                let cause =
                    format!("no column is a {name}, to judge by the names and values of {titles}");
                let fix = table
                    .flags
                    .map(|flags| format!("; if one is, choose all three with {}", flags.columns));
                Err(format!("{cause}{}{}", fix.unwrap_or_default(), self.alternative(table)))
            }
            _ => Err(unclear(
                table,
                &format!("several columns could be the {name}"),
                &readings(&found),
            )),
        }
    }

    /// The first of the `spare` columns, which have no names.
    pub(super) fn by_position<'a>(
        self,
        table: &Preview,
        ends: Ends<'a>,
        spare: &[&'a Candidate<'a>],
    ) -> Result<Option<&'a Candidate<'a>>, String> {
        let Some(&first) = spare.first() else {
            return if self.column().required { Err(self.no_column(table)) } else { Ok(None) };
        };
        // A job that needs no weights must still be able to use a list of timed edges.
        if self == Self::OptionalWeight || !first.values.are_unix_times() {
            return Ok(Some(first));
        }
        let mut readings =
            Vec::from_iter(spare.iter().rev().map(|&column| vec![ends[0], ends[1], column]));
        if !self.column().required {
            readings.insert(0, ends.to_vec());
        }
        let name = self.column().names[0];
        Err(unclear(
            table,
            &format!("{} looks like a time, and not a {name}", first.title()),
            &readings,
        ))
    }

    pub(super) fn is_named(self, column: &Candidate) -> bool {
        self.rank(column).is_some()
    }

    /// Lower is better: a standard name, a known word, and a known word among others.
    fn rank(self, column: &Candidate) -> Option<(usize, usize)> {
        let heading = &column.heading;
        if let Some(rank) = heading.rank_in(self.column()) {
            return Some((0, rank));
        }
        if column.values.are_text() || column.values.are_dates() {
            return None;
        }
        let lists: &[&Words] = match self {
            Self::Weight | Self::OptionalWeight => &[&WEIGHTS],
            Self::Rating => &[&RATINGS],
            Self::OptionalCount => &[&COUNTS, &RATINGS],
        };
        let is_among_others =
            |words: &&Words| heading.has(words) && !heading.names_ids() && !heading.has(&TIMES);
        let alone = lists.iter().position(|words| heading.is(words)).map(|rank| (1, rank));
        alone.or_else(|| Some((2, lists.iter().position(is_among_others)?)))
    }

    /// Whether a column whose name is not a known one for this measure could still hold it.
    fn could_be_unknown(self, column: &Candidate) -> bool {
        let Candidate { heading, values, .. } = column;
        // A road's `time` is how long it takes, but only its values can show that.
        let is_duration = self == Self::Weight && heading.joined == "time" && !values.is_empty();
        // A price or a count of plays measures something, but is no rating.
        let is_other_measure = self == Self::Rating
            && (heading.has(&WEIGHTS) || heading.has(&COUNTS))
            && !["weight", "value"].contains(&heading.joined.as_str());
        (could_name_weights(heading) || is_duration)
            && !is_other_measure
            && !column.is_partition
            && (values.is_empty() || values.are_numbers())
            && !values.are_unix_times()
            && !values.are_years()
    }

    fn no_column(self, table: &Preview) -> String {
        format!("there is no {} column{}", self.column().names[0], self.alternative(table))
    }

    fn alternative(self, table: &Preview) -> &'static str {
        match self {
            _ if table.flags.is_none() => "",
            Self::Rating => "; `als --implicit` needs no ratings",
            _ => "; `bfs` counts edges, and PageRank and HITS run without --weighted",
        }
    }
}

/// Whether a heading does not rule out that its column holds weights.
pub(super) fn could_name_weights(heading: &Heading) -> bool {
    let names_other = [&TIMES, &ATTRIBUTES, &NAMES].iter().any(|words| heading.has(words));
    !names_other && !heading.names_ids() && !heading.names_row_numbers()
}
