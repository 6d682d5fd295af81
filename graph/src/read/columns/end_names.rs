//! Finds the two ends of an edge by what a header calls them.

use pregion_tables::Column;

use super::candidate::{Candidate, best};
use super::heading::Heading;
use super::vocabulary::{ATTRIBUTES, ENDS, EndWords, IDS, NAMES, SIDES, TIMES, VERTICES, WEIGHTS};
use super::{ITEM, SOURCE, TARGET, USER};

/// Pairs are tried among this many headings for each end, which bounds the work on a wide table.
const MAX_MATCHES: usize = 64;

/// A source and a target, or a user and an item.
pub(super) type Ends<'a> = [&'a Candidate<'a>; 2];

/// How surely a heading names an end, from the surest down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    /// The name with this rank among the column's own, such as `source`.
    Standard(usize),
    /// `payer_id`
    Id,
    /// `payer` or `payer_account`
    Plain,
    /// `payer_name`
    Name,
    /// `start_station_id`
    CompoundId,
    /// `start_station`
    Compound,
    /// `start_station_name`
    CompoundName,
    /// `payer_country`, which is the end only if no other column could be.
    Attribute,
}

/// A heading that names an end.
struct Match<'a> {
    column: &'a Candidate<'a>,
    /// Which pair of words it has one of, unless it is a standard name.
    pair: Option<usize>,
    strength: Strength,
    /// Its other words, such as `station`.
    rest: Vec<&'a str>,
}

/// The names for the ends of one kind of graph.
#[derive(Clone, Copy)]
pub(super) struct EndNames {
    pub columns: [Column; 2],
    pairs: &'static [EndWords],
}

impl EndNames {
    pub fn of_edges() -> Self {
        Self { columns: [SOURCE, TARGET], pairs: &ENDS }
    }

    pub fn of_sides() -> Self {
        Self { columns: [USER, ITEM], pairs: &SIDES }
    }

    /// The pairs of columns that are named best. More than one is a tie.
    pub fn best_pairs<'a>(self, columns: &[&'a Candidate<'a>]) -> Vec<Ends<'a>> {
        let [sources, targets] = [0, 1].map(|end| self.matches(columns, end));
        let has_unknown_column = columns.iter().any(|column| {
            let is_matched = |found: &Match| found.column.position == column.position;
            could_be_end(column) && !sources.iter().chain(&targets).any(is_matched)
        });
        let mut ranked = Vec::new();
        for source in &sources {
            for target in targets.iter().filter(|target| self.go_together(source, target)) {
                let weaker = source.strength.max(target.strength);
                if weaker == Strength::Attribute && has_unknown_column {
                    continue;
                }
                let mut ends = [source.column, target.column];
                if source.pair.is_some_and(|pair| !self.pairs[pair].is_ordered) {
                    ends.sort_by_key(|end| end.position);
                }
                let is_mixed = source.pair != target.pair;
                let is_compound = !source.rest.is_empty();
                let in_folders = ends.iter().filter(|end| end.is_partition).count();
                let stronger = source.strength.min(target.strength);
                ranked.push(((is_compound, is_mixed, in_folders, weaker, stronger), ends));
            }
        }
        let mut pairs = best(ranked);
        pairs.sort_by_key(|ends| ends.map(|end| end.position));
        pairs.dedup_by_key(|ends| ends.map(|end| end.position));
        pairs
    }

    /// Which end the column's name alone says that it is, if any: 0 or 1.
    pub fn end_of<'a>(self, column: &'a Candidate<'a>) -> Option<usize> {
        let is_clear = |found: &Match| {
            found.rest.is_empty() && found.pair.is_none_or(|pair| self.pairs[pair].is_ordered)
        };
        (0..2).find(|&end| self.matches(&[column], end).iter().any(is_clear))
    }

    /// Whether both headings are standard names, which no id is expected to spell.
    pub fn are_standard(self, headings: [&str; 2]) -> bool {
        let mut ends = self.columns.iter().zip(headings);
        ends.all(|(&column, heading)| Heading::new(heading).rank_in(column).is_some())
    }

    fn matches<'a>(self, columns: &[&'a Candidate<'a>], end: usize) -> Vec<Match<'a>> {
        let matches_of = |column: &'a Candidate<'a>| {
            let standard = column.heading.rank_in(self.columns[end]).map(|rank| Match {
                column,
                pair: None,
                strength: Strength::Standard(rank),
                rest: Vec::new(),
            });
            let by_word = self.pairs.iter().enumerate().filter_map(move |(pair, words)| {
                let (strength, rest) = weigh(&column.heading, words, end)?;
                Some(Match { column, pair: Some(pair), strength, rest })
            });
            standard.into_iter().chain(by_word)
        };
        columns.iter().copied().flat_map(matches_of).take(MAX_MATCHES).collect()
    }

    /// Words from different pairs, such as `sender` and `to`, go together unless one is so short
    /// that it could be an id.
    fn go_together(self, source: &Match, target: &Match) -> bool {
        let stands_alone = |found: &Match| match found.pair {
            Some(pair) => self.pairs[pair].is_ordered && found.column.heading.joined.len() > 4,
            None => found.column.heading.joined.len() > 1,
        };
        source.column.position != target.column.position
            && source.rest == target.rest
            && (source.pair == target.pair || (stands_alone(source) && stands_alone(target)))
    }
}

/// Whether nothing in a column's name or values rules it out as an end.
pub(super) fn could_be_end(column: &Candidate) -> bool {
    let heading = &column.heading;
    let describes_edge = heading.is(&IDS) || heading.has(&ATTRIBUTES);
    let is_measured = heading.has(&TIMES) || heading.has(&WEIGHTS) || column.values.are_dates();
    !describes_edge && !is_measured && !column.is_row_numbers()
}

/// How surely `heading` names the given end of a pair, and its other words.
fn weigh<'a>(
    heading: &'a Heading,
    pair: &EndWords,
    end: usize,
) -> Option<(Strength, Vec<&'a str>)> {
    if heading.is(&pair.ends[end]) {
        return Some((Strength::Plain, Vec::new()));
    }
    let at = heading.words.iter().position(|word| pair.ends[end].has(word))?;
    // `start_time` and `source_to_target` name no end.
    if heading.has(&TIMES) || heading.has(&pair.ends[1 - end]) {
        return None;
    }
    let others = heading.words.iter().enumerate().filter(|(index, _)| *index != at);
    let is_filler = |word: &&str| [&IDS, &NAMES, &VERTICES].iter().any(|words| words.has(word));
    let rest =
        Vec::from_iter(others.map(|(_, word)| word.as_str()).filter(|word| !is_filler(word)));
    let strength = match (rest.is_empty(), heading.has(&IDS), heading.has(&NAMES)) {
        _ if rest.iter().any(|word| WEIGHTS.has(word)) => return None,
        _ if rest.iter().any(|word| ATTRIBUTES.has(word)) => Strength::Attribute,
        (true, true, _) => Strength::Id,
        (true, false, false) => Strength::Plain,
        (true, false, true) => Strength::Name,
        (false, true, _) => Strength::CompoundId,
        (false, false, false) => Strength::Compound,
        (false, false, true) => Strength::CompoundName,
    };
    Some((strength, rest))
}
