//! Guesses a table's delimiter and layout from a sample of its first rows.

use crate::delimiter::Delimiter;
use crate::document::Document;
use crate::error::{InputError, quoted};
use crate::fields::is_number;
use crate::layout::{Layout, LayoutFinder};
use crate::schema::normalise_name;

/// The likeliest delimiter and layout, given the document's first `lines`.
pub(crate) fn guess_layout(
    document: &Document,
    lines: &[&[u8]],
    first_row_starts_each_part: bool,
    finder: LayoutFinder,
) -> Result<(Delimiter, Layout), InputError> {
    let path = document.path();
    if let Some(format) = other_format(document.comments(), lines[0]) {
        return Err(InputError::in_file(path, format!("{format} cannot be read as a table")));
    }
    let first_line_number = document.next_row().map_or(0, |(number, _)| number);
    let at_first_row = |cause: String| InputError::at_line(path, first_line_number, cause);

    if document.is_parquet() {
        let layout = finder.with_mandatory_header(&Delimiter::COMMA.fields(lines[0]));
        return Ok((Delimiter::COMMA, layout.map_err(at_first_row)?));
    }

    let delimiter = match finder.options.delimiter {
        Some(stated) => stated,
        None => sniff_delimiter(lines).map_err(|cause| {
            let fix = if finder.schema.has_flags {
                "choose with --delimiter"
            } else {
                "quote the fields"
            };
            at_first_row(format!("{cause}; {fix}"))
        })?,
    };
    let rows: Vec<_> = lines.iter().map(|line| delimiter.fields(line)).collect();
    // SNAP's files have no header, but name their columns in the last comment.
    if let Some(comment) = document.comments().last()
        && finder.find_header(&rows).is_none()
        && let Some(layout) = finder.named_in_comment(comment, delimiter, &rows[0])
    {
        return Ok((delimiter, layout));
    }
    let layout = finder.guess(&rows, first_row_starts_each_part).map_err(at_first_row)?;
    Ok((delimiter, layout))
}

/// Picks the most preferred delimiter that splits at least half of the `lines`.
fn sniff_delimiter(lines: &[&[u8]]) -> Result<Delimiter, String> {
    let by_blanks: Vec<_> = lines.iter().map(|line| Delimiter::BLANKS.fields(line)).collect();
    let blanks_split_all = by_blanks.iter().all(|fields| fields.len() > 1);
    let fits = |delimiter: &Delimiter| {
        let split_lines = lines.iter().filter(|line| delimiter.fields(line).len() > 1).count();
        let leaves_stray_quote = lines.iter().any(|line| delimiter.fields(line).is_empty());
        2 * split_lines >= lines.len() && !(leaves_stray_quote && blanks_split_all)
    };
    let Some(chosen) = Delimiter::literals().find(fits) else { return Ok(Delimiter::BLANKS) };

    if chosen == Delimiter::TAB {
        // Files of numbers often mix tabs with spaces. Only an empty field needs strict tabs.
        let all_numbers = by_blanks.iter().flatten().all(|field| is_number(field));
        let has_empty_field = lines.iter().any(|line| line.windows(2).any(|pair| pair == b"\t\t"));
        return Ok(if all_numbers && !has_empty_field { Delimiter::BLANKS } else { chosen });
    }

    // `1 2 0,5` splits as well at its spaces as at its comma.
    let has_space_in_id = |line: &&[u8]| {
        !line.contains(&b'"') && chosen.fields(line).iter().take(2).any(|id| id.contains(' '))
    };
    let blanks_split_evenly = by_blanks.iter().all(|fields| fields.len() == by_blanks[0].len());
    if lines.iter().all(has_space_in_id) && blanks_split_evenly {
        let chosen = quoted(chosen.to_string());
        return Err(format!("both spaces and {chosen} could separate the fields"));
    }
    Ok(chosen)
}

/// Recognises formats whose rows look like a table's but mean something else.
fn other_format(comments: &[String], first_row: &[u8]) -> Option<&'static str> {
    let row = String::from_utf8_lossy(&first_row[..first_row.len().min(16)]).to_lowercase();
    let starts_with_any =
        |prefixes: &[&str]| prefixes.iter().any(|prefix| row.trim_start().starts_with(prefix));
    let is_banner = |comment: &String| normalise_name(comment).starts_with("matrixmarketmatrix");
    if comments.first().is_some_and(is_banner) {
        Some("a Matrix Market file")
    } else if starts_with_any(&["*vertices", "*network"]) {
        Some("a Pajek file")
    } else if starts_with_any(&["<?xml", "<graphml", "<gexf"]) {
        Some("an XML file")
    } else if starts_with_any(&["{\"", "[{", "[["]) || matches!(row.trim(), "{" | "[") {
        Some("a JSON file")
    } else if starts_with_any(&["graph [", "graph {", "digraph {"]) {
        Some("a GML or DOT file")
    } else {
        None
    }
}
