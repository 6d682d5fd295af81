//! The comments of a table, some of which may be rows whose first id starts with `#` or `%`.

use crate::row_format::RowFormat;

/// Enough for a reader to judge them by.
const MAX_KEPT: usize = 64;

#[derive(Default)]
pub(crate) struct Comments {
    /// How many were met below the header or the first row.
    pub count: u64,
    /// The fields of the first ones that have the form of a row.
    pub like_rows: Vec<Vec<String>>,
}

impl Comments {
    #[cold]
    pub fn keep_if_like_row(&mut self, line: &[u8], format: &RowFormat) {
        // A space or a second mark after the first is how people start a sentence.
        let starts_like_id = matches!(line, [_, next, ..] if !b" \t#%".contains(next));
        if starts_like_id && self.like_rows.len() < MAX_KEPT {
            let fields = format.delimiter.fields(line);
            if format.width.map_or(!fields.is_empty(), |width| fields.len() == width) {
                self.like_rows.push(fields);
            }
        }
    }

    /// Adds the comments of the next block.
    pub fn append(&mut self, later: Self) {
        self.count += later.count;
        self.like_rows.extend(later.like_rows);
        self.like_rows.truncate(MAX_KEPT);
    }
}
