//! Ids that are whole numbers, but were saved as floats.

use std::borrow::Cow;

use pregion_tables::{IdType, Table, quoted};

use super::columns::is_missing_value;

/// A spreadsheet shows a long number with this many digits, and saves no more than it shows.
const SPREADSHEET_DIGITS: usize = 6;
/// No whole number in a double is longer and still exact.
const MAX_EXPONENT: usize = 15;

/// Whether one end's first ids are all like `11.0` and the other's like `11`, as pandas writes them
/// once a column has had a missing value.
pub(super) fn has_column_of_floats(table: &Table) -> bool {
    let are_all = |column: usize, suffix: &str| {
        let Some(position) = table.position(column) else { return false };
        let fields = table.first_rows().iter().filter_map(|row| row.get(position));
        let mut ids =
            fields.filter(|id| !id.is_empty() && !is_missing_value(id.as_bytes())).peekable();
        let is_whole = |id: &str| id.parse::<u64>().is_ok();
        ids.peek().is_some() && ids.all(|id| id.strip_suffix(suffix).is_some_and(is_whole))
    };
    let has_floats_in = |floats: usize| are_all(floats, ".0") && are_all(1 - floats, "");
    // A row or two would not show what the whole column is like.
    table.first_rows().len() > 2 && (has_floats_in(0) || has_floats_in(1))
}

/// A whole number that was saved as a float, such as `11.0` or `1e+05`.
pub(super) struct FloatId {
    /// The number in plain digits.
    pub plain: String,
    /// Whether the writer seems to have rounded it, so that several ids may have become one.
    pub is_rounded: bool,
}

impl FloatId {
    /// An exponent needs its sign, since `1e5` is as likely an id in hexadecimal.
    pub fn parse(id: &[u8]) -> Option<Self> {
        if !id.first()?.is_ascii_digit() || matches!(id, [b'0', b'0'..=b'9', ..]) {
            return None;
        }
        let text = str::from_utf8(id).ok()?;
        let (mantissa, exponent) = match text.split_once("e+").or_else(|| text.split_once("E+")) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<u8>().ok()?.into()),
            None if text.contains('.') => (text, 0),
            None => return None,
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let significant = fraction.trim_end_matches('0');
        if !is_digits(whole)
            || !is_digits(fraction)
            || significant.len() > exponent
            || (whole == "0" && exponent > 0)
        {
            return None;
        }
        let is_from_spreadsheet =
            text.contains('E') && significant.len() < SPREADSHEET_DIGITS && exponent > 10;
        Some(Self {
            plain: format!("{whole}{significant:0<exponent$}"),
            is_rounded: is_from_spreadsheet || exponent > MAX_EXPONENT,
        })
    }
}

/// The id in plain digits if it is a whole number that was saved as a float, and else as it is.
pub(super) fn as_number(id: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    match FloatId::parse(id) {
        Some(FloatId { is_rounded: true, .. }) => Err(rounded(id)),
        Some(FloatId { plain, .. }) => Ok(Cow::Owned(plain.into_bytes())),
        None => Ok(Cow::Borrowed(id)),
    }
}

/// An id in a file that goes with the graph, as the graph has it.
pub(super) fn as_in_graph(id: &[u8], ids: Option<IdType>) -> Result<Cow<'_, [u8]>, String> {
    if ids == Some(IdType::Number) { as_number(id) } else { Ok(Cow::Borrowed(id)) }
}

pub(super) fn rounded(id: &[u8]) -> String {
    format!(
        "the id {} seems to be a long number that has lost its last digits; save the ids as text",
        quoted(id)
    )
}
