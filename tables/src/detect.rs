//! Guesses a table's delimiter and layout from a sample of its first rows.

use crate::column_finder::ColumnFinder;
use crate::delimiter::Delimiter;
use crate::document::Document;
use crate::error::{InputError, quoted};
use crate::known_rows::{ExactDetector, KnownRows};
use crate::layout::{Layout, LayoutFinder};
use crate::numbers::is_number;
use crate::options::TableOptions;
use crate::sample::Sample;
use crate::schema::{Schema, normalise_name};
use crate::source::Content;

/// The table's layout, and its first rows as its delimiter splits them.
pub(crate) fn detect(
    document: &mut Document,
    schema: Schema,
    options: &TableOptions,
    columns: &dyn ColumnFinder,
    known: Option<&KnownRows>,
) -> Result<(Sample, Layout), InputError> {
    let content = document.content();
    let delimiters = match (content, options.delimiter) {
        (Some(Content::Parquet | Content::Sheet), _) => vec![Delimiter::COMMA],
        (_, Some(stated)) => vec![stated],
        (_, None) => Delimiter::all().collect(),
    };
    let samples = delimiters.into_iter().map(|delimiter| Sample::take(document, delimiter));
    let samples = samples.collect::<Result<Vec<_>, _>>()?;
    let partition = if schema.ragged { Vec::new() } else { samples[0].partition_names() };
    let is_parquet = content == Some(Content::Parquet);
    let trusts_rows = known.is_none();
    let finder =
        LayoutFinder { schema, options, columns, partition: &partition, is_parquet, trusts_rows };

    let comments = document.comments();
    let exact = known
        .filter(|_| !is_parquet)
        .and_then(|known| ExactDetector { known, finder, comments, samples: &samples }.detect());
    let (sample, layout) = match exact {
        Some((sample, Ok(layout))) => (sample, layout),
        Some((sample, Err(cause))) => {
            return Err(InputError::at_line(document.path(), sample.lines[0].number, cause));
        }
        None => guess_layout(document, &samples, finder)?,
    };
    Ok((sample.clone(), layout))
}

/// The likeliest of the `samples`, and its layout. There is either one sample, or one for every
/// delimiter in order of preference.
fn guess_layout<'a>(
    document: &Document,
    samples: &'a [Sample],
    finder: LayoutFinder,
) -> Result<(&'a Sample, Layout), InputError> {
    let path = document.path();
    let first_line = &samples[0].lines[0];
    if let Some(format) = other_format(document.comments(), &first_line.text) {
        return Err(InputError::in_file(path, format!("{format} cannot be read as a table")));
    }
    let at_first_row = |cause: String| InputError::at_line(path, first_line.number, cause);
    if finder.is_parquet {
        return Ok((&samples[0], finder.with_header(&samples[0], 0).map_err(at_first_row)?));
    }

    let sniffed = match samples {
        [literals @ .., blanks] if !literals.is_empty() => sniff_delimiter(literals, blanks),
        _ => Ok(&samples[0]),
    };
    let (Ok(sample) | Err(sample)) = sniffed;
    if cuts_brackets(sample) {
        return Err(at_first_row(format!(
            "the brackets in {} would be cut apart; remove them, or put an id that has them in quotes",
            quoted(&first_line.text)
        )));
    }
    if sniffed.is_err() {
        let other = quoted(sample.delimiter.to_string());
        let fix =
            if finder.schema.has_flags { "choose with --delimiter" } else { "quote the fields" };
        return Err(at_first_row(format!(
            "both spaces and {other} could separate the fields; {fix}"
        )));
    }
    // SNAP's files have no header, but name their columns in the last comment.
    if let Some(comment) = document.comments().last()
        && finder.find_header(&sample.rows).is_none()
        && let Some(layout) = finder.named_in_comment(comment, sample)
    {
        return Ok((sample, layout));
    }
    Ok((sample, finder.guess(sample).map_err(at_first_row)?))
}

/// Picks the most preferred delimiter that splits at least half of the lines. It is an `Err` if
/// blanks would do as well.
fn sniff_delimiter<'a>(
    literals: &'a [Sample],
    blanks: &'a Sample,
) -> Result<&'a Sample, &'a Sample> {
    let blanks_split_all = blanks.rows.iter().all(|row| row.len() > 1);
    let fits = |sample: &&Sample| {
        let split_rows = sample.rows.iter().filter(|row| row.len() > 1).count();
        let leaves_stray_quote = sample.rows.iter().any(Vec::is_empty);
        2 * split_rows >= sample.rows.len() && !(leaves_stray_quote && blanks_split_all)
    };
    let Some(chosen) = literals.iter().find(fits) else { return Ok(blanks) };

    if chosen.delimiter == Delimiter::TAB {
        // Files of numbers often mix tabs with spaces. Only an empty field needs strict tabs.
        let all_numbers = blanks.rows.iter().flatten().all(|field| is_number(field));
        let has_empty_field = chosen.rows.iter().any(|row| {
            row.split_last().is_some_and(|(_, others)| others.iter().skip(1).any(String::is_empty))
        });
        return Ok(if all_numbers && !has_empty_field { blanks } else { chosen });
    }

    // `1 2 0,5` splits as well at its spaces as at its comma.
    let has_quotes = chosen.lines.iter().any(|line| line.text.contains(&b'"'));
    let has_space_in_id = |row: &Vec<String>| row.iter().take(2).any(|id| id.contains(' '));
    let blanks_split_evenly = blanks.rows.iter().all(|row| row.len() == blanks.rows[0].len());
    if !has_quotes && chosen.rows.iter().all(has_space_in_id) && blanks_split_evenly {
        return Err(chosen);
    }
    Ok(chosen)
}

/// Whether each row opens a bracket in one of its first two fields and closes it in a later one, as
/// Python's tuples and lists do. The first row may be a header.
fn cuts_brackets(sample: &Sample) -> bool {
    let opens_bracket = |field: &String| field.contains(['(', '[']) && !field.contains([')', ']']);
    let is_cut = |row: &Vec<String>| {
        let opening = row.iter().take(2).position(opens_bracket);
        opening.is_some_and(|at| row[at..].iter().any(|field| field.contains([')', ']'])))
    };
    let rows = &sample.rows[usize::from(sample.rows.len() > 2)..];
    rows.iter().all(is_cut) && sample.lines.iter().all(|line| !line.text.starts_with(b"\""))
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
