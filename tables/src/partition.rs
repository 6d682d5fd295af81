//! Columns that are kept in the names of folders, such as `year=2020`, as Hive began to do.

use std::ffi::OsStr;
use std::path::Path;

use percent_encoding::percent_decode;

use crate::error::{quoted, quoted_path};

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// What a folder such as `year=2020` says of all rows below it.
#[derive(Clone)]
pub(crate) struct PartitionValue {
    pub column: String,
    /// Empty for a null.
    pub value: String,
}

pub(crate) fn is_partition(folder: &OsStr) -> bool {
    folder.as_encoded_bytes().contains(&b'=')
}

/// The values of each part, whose path is given from the table's own folder down.
pub(crate) fn values_of_parts(parts: &[&Path]) -> Result<Vec<Vec<PartitionValue>>, String> {
    let values = parts.iter().map(|part| values_of(part)).collect::<Result<Vec<_>, _>>()?;
    let Some(first) = values.first() else { return Ok(values) };
    match values.iter().position(|other| !columns(other).eq(columns(first))) {
        None => Ok(values),
        Some(other) => Err(format!(
            "{} and {} are not partitioned by the same columns, so they are not one table",
            quoted_path(parts[0]),
            quoted_path(parts[other]),
        )),
    }
}

fn values_of(part: &Path) -> Result<Vec<PartitionValue>, String> {
    let mut values = Vec::new();
    for folder in part.parent().into_iter().flatten() {
        let name = folder.as_encoded_bytes();
        let Some(equals) = memchr::memchr(b'=', name) else { continue };
        let decode = |text| {
            // In an archive's names, U+FFFD stands for any byte that could not be shown.
            let decoded = percent_decode(text).decode_utf8().ok();
            let exact = decoded.filter(|text| !text.contains(char::REPLACEMENT_CHARACTER));
            exact.ok_or_else(|| format!("the folder's name {} is not UTF-8", quoted(name)))
        };
        let column = decode(&name[..equals])?.into_owned();
        let value = decode(&name[equals + 1..])?;
        if columns(&values).any(|outer| outer == column) {
            return Err(format!(
                "{} is partitioned twice by {}",
                quoted_path(part),
                quoted(column)
            ));
        }
        let value = if value == NULL { String::new() } else { value.into_owned() };
        values.push(PartitionValue { column, value });
    }
    Ok(values)
}

fn columns(values: &[PartitionValue]) -> impl Iterator<Item = &str> {
    values.iter().map(|value| value.column.as_str())
}
