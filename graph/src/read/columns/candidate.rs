//! A table's columns with all that is known of each, and the refusal when that is not enough.

use pregion_tables::detection::{Preview, is_number, show_rows};
use pregion_tables::quoted;

use super::heading::Heading;
use super::values::Values;

/// How many ways to read a table a refusal shows.
pub(super) const MAX_READINGS: usize = 3;

/// One of a table's columns, which may turn out to be a wanted one.
pub(super) struct Candidate<'a> {
    pub position: usize,
    /// As the header or the folder has it. It is empty if there is no header.
    pub name: &'a str,
    pub heading: Heading,
    pub values: Values<'a>,
    /// Whether its values are in the names of folders.
    pub is_partition: bool,
}

impl<'a> Candidate<'a> {
    pub fn all(table: &Preview<'a>) -> Vec<Self> {
        let own = (0..table.width).map(|position| {
            table.header.and_then(|header| header.get(position)).map_or("", String::as_str)
        });
        let names = own.chain(table.partition.iter().map(String::as_str));
        let candidate = |(position, name)| {
            let is_partition = position >= table.width;
            let values = Values::of(if is_partition { &[] } else { table.rows }, position);
            Self { position, name, heading: Heading::new(name), values, is_partition }
        };
        names.enumerate().map(candidate).collect()
    }

    /// The columns of a row that may be a header.
    pub fn named(names: &'a [String]) -> Vec<Self> {
        let candidate = |(position, name): (usize, &'a String)| Self {
            position,
            name,
            heading: Heading::new(name),
            values: Values::of(&[], position),
            is_partition: false,
        };
        names.iter().enumerate().filter(|(_, name)| !is_number(name)).map(candidate).collect()
    }

    /// Whether it is the row numbers that pandas and R add, in a table that has a header.
    pub fn is_row_numbers(&self) -> bool {
        self.heading.names_row_numbers() && !self.values.are_text() && !self.values.has_repeats()
    }

    /// How to choose it with a flag: by its name if that is safe to paste into a shell.
    fn choice(&self, table: &Preview) -> String {
        let names = table.header.unwrap_or_default().iter().chain(table.partition);
        let is_unique = names.filter(|name| *name == self.name).count() == 1;
        let is_plain = self.name.starts_with(char::is_alphabetic)
            && self.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        if is_unique && is_plain { self.name.to_owned() } else { (self.position + 1).to_string() }
    }

    /// What a message calls it.
    pub fn title(&self) -> String {
        match self.name {
            "" => format!("column {}", self.position + 1),
            name => quoted(name),
        }
    }
}

/// The refusal of a table that can be read in several ways. It shows the first rows as each of the
/// `readings` would take them, beside the flag that chooses it.
pub(super) fn unclear(table: &Preview, cause: &str, readings: &[Vec<&Candidate>]) -> String {
    let Some(flags) = table.flags else {
        return format!(
            "{cause}; name the columns in a header, or remove those that are not needed"
        );
    };
    let mut message = format!("{cause}; choose with {}", flags.columns);
    for reading in readings.iter().take(MAX_READINGS) {
        let choices = Vec::from_iter(reading.iter().map(|column| column.choice(table)));
        message += &format!("\n  {} {}", flags.columns, choices.join(","));
        if !table.rows.is_empty() && reading.iter().all(|column| !column.is_partition) {
            let positions = Vec::from_iter(reading.iter().map(|column| column.position));
            message += &format!(" reads {}", show_rows(table.rows, &positions, ", "));
        }
    }
    message
}

/// Those of the `ranked` things that have the lowest rank, in their order.
pub(super) fn best<T, Rank: Ord + Copy>(ranked: impl IntoIterator<Item = (Rank, T)>) -> Vec<T> {
    let ranked = Vec::from_iter(ranked);
    let lowest = ranked.iter().map(|(rank, _)| *rank).min();
    ranked.into_iter().filter(|(rank, _)| Some(*rank) == lowest).map(|(_, thing)| thing).collect()
}
