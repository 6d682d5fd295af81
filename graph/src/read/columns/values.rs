//! What a column's first values show about it.

use std::collections::HashSet;

use pregion_tables::detection::is_number;

/// Seconds since 1970, from 1979 to 2100.
const UNIX_TIMES: std::ops::Range<u64> = 300_000_000..4_100_000_000;

/// A column's first values, without the missing ones. With none, every test is false.
pub(super) struct Values<'a>(Vec<&'a str>);

/// How far two columns hold the same values, as the two ends of a graph's edges do.
pub(super) struct Overlap {
    /// How many different values are in both.
    pub shared: usize,
    /// That count as a share of the different values in either.
    pub jaccard: f64,
}

impl<'a> Values<'a> {
    pub fn of(rows: &'a [Vec<String>], position: usize) -> Self {
        let fields = rows.iter().filter_map(|row| row.get(position)).map(String::as_str);
        Self(
            fields
                .filter(|field| !field.is_empty() && !is_missing_value(field.as_bytes()))
                .collect(),
        )
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether at least nine in ten pass the `test`.
    pub fn are_mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        !self.is_empty() && self.0.iter().filter(|value| test(value)).count() * 10 >= self.len() * 9
    }

    pub fn are_numbers(&self) -> bool {
        self.are_mostly(is_number)
    }

    pub fn are_text(&self) -> bool {
        self.are_mostly(|value| !is_number(value) && !is_date(value))
    }

    pub fn are_dates(&self) -> bool {
        self.are_mostly(is_date)
    }

    /// Whether they are dates or numbers with fractions, which are seldom ids.
    pub fn are_measurements(&self) -> bool {
        let has_fraction = |value: &&str| {
            value.replace(',', ".").parse::<f64>().is_ok_and(|number| number.fract() != 0.0)
        };
        self.are_dates() || (self.are_numbers() && self.0.iter().any(has_fraction))
    }

    /// Whether they could be seconds, or a thousandth part of them or less, since 1970.
    pub fn are_unix_times(&self) -> bool {
        let in_unit = |per_second: f64| {
            self.are_mostly(|value| {
                value
                    .parse()
                    .is_ok_and(|time: f64| UNIX_TIMES.contains(&((time / per_second) as u64)))
            })
        };
        let has_exponent = self.0.iter().any(|value| value.contains(['e', 'E']));
        !has_exponent && [1.0, 1e3, 1e6, 1e9].into_iter().any(in_unit)
    }

    /// Whether they could be years, or days written like 20240131.
    pub fn are_years(&self) -> bool {
        self.are_mostly(|value| matches!(value.parse(), Ok(1900..2100 | 19_000_101..21_000_101)))
    }

    pub fn have_single_digit(&self) -> bool {
        self.0.iter().any(|value| matches!(value.as_bytes(), [b'0'..=b'9']))
    }

    /// Whether they are 0, 1, 2, … or 1, 2, 3, ….
    pub fn count_rows(&self) -> bool {
        let count_from =
            |first: usize| self.0.iter().zip(first..).all(|(value, row)| value.parse() == Ok(row));
        !self.is_empty() && (count_from(0) || count_from(1))
    }

    pub fn distinct(&self) -> HashSet<&'a str> {
        self.0.iter().copied().collect()
    }

    pub fn has_repeats(&self) -> bool {
        self.distinct().len() < self.len()
    }

    pub fn overlap(&self, other: &Self) -> Overlap {
        let (own, others) = (self.distinct(), other.distinct());
        let shared = own.intersection(&others).count();
        let either = own.len() + others.len() - shared;
        Overlap { shared, jaccard: shared as f64 / either.max(1) as f64 }
    }
}

/// Whether a field is what R, pandas, a database or a spreadsheet writes for no value.
#[inline]
pub(in crate::read) fn is_missing_value(field: &[u8]) -> bool {
    matches!(
        field,
        b"NA" | b"\\N" | b"NULL" | b"null" | b"NaN" | b"nan" | b"None" | b"N/A" | b"#N/A" | b"<NA>"
    )
}

/// A year, a month and a day in any usual order, and then perhaps a time of day.
fn is_date(value: &str) -> bool {
    let day = value.split(['T', ' ']).next().unwrap_or_default();
    let parts: Result<Vec<u32>, _> = day.split(['-', '/', '.']).map(str::parse).collect();
    matches!(parts.as_deref(), Ok([1800..2200, 1..=12, 1..=31] | [1..=31, 1..=31, 1800..2200]))
}
