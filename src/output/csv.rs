//! The fields of a CSV file.

/// Adds the shortest text that reads back as `value`.
#[inline]
pub(crate) fn push_number(line: &mut String, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    line.push_str(text.strip_suffix(".0").unwrap_or(text));
}

/// Adds a field that a CSV reader gets back whole and, unless `raw`, a spreadsheet shows as text.
pub(crate) fn push_text(line: &mut String, text: &str, raw: bool) {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return line.push_str(text);
    }
    let is_number =
        || text.parse::<f64>().is_ok() && text.ends_with(|last: char| last.is_ascii_digit());
    let guard =
        if !raw && text.starts_with(['=', '+', '-', '@']) && !is_number() { "'" } else { "" };
    // Some spreadsheets split at semicolons, and Pregion's own reader takes `#` and `%` for comments.
    if text.contains([',', ';', '"']) || text.starts_with(['#', '%']) {
        line.extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
    } else {
        line.extend([guard, text]);
    }
}
