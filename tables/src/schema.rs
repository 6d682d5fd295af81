//! The columns that a reader wants from a table.

/// A column that a reader wants.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    /// What a header may call it, in lower-case letters and digits. Messages use the first name.
    pub names: &'static [&'static str],
    /// Whether a file without it is an error. Optional columns come last.
    pub required: bool,
}

/// What a reader expects of a table.
#[derive(Debug, Clone, Copy)]
pub struct Schema<'a> {
    /// The wanted columns, in the order of a file that has no header.
    pub columns: &'a [Column],
    /// Whether rows may differ in length, as adjacency lists do.
    pub ragged: bool,
    /// Whether the command line has flags for this file's [`TableOptions`](crate::TableOptions),
    /// so that an error may suggest them.
    pub has_flags: bool,
}

impl Column {
    /// What messages call it.
    pub(crate) fn name(&self) -> &'static str {
        self.names[0]
    }

    /// The field of `header` that names this column. Earlier names are preferred.
    pub(crate) fn position_in(&self, header: &[String]) -> Option<usize> {
        let position_of = |name| header.iter().position(|field| normalise_name(field) == name);
        self.names.iter().copied().find_map(position_of)
    }
}

/// Whether `row` names every required one of `columns`.
pub(crate) fn names_required_columns(columns: &[Column], row: &[String]) -> bool {
    columns.iter().all(|column| !column.required || column.position_in(row).is_some())
}

/// Keeps only letters and digits, in lower case, so that `From_Node` matches `fromnode`.
pub fn normalise_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
