//! Tells an adjacency matrix from a list of edges.

use pregion_tables::detection::{Preview, SAMPLE_ROWS, is_number};

/// A smaller square could as well be a short edge list.
const MIN_SIZE: usize = 3;
/// Unless they are a square, fewer columns of 0 and 1 show nothing.
const MIN_BINARY_COLUMNS: usize = 5;
/// The sample of a large matrix has at least this many rows, however long they are.
const MIN_SAMPLED_ROWS: usize = 5;

/// Whether the header's names are those of the rows, which only a matrix has.
pub(super) fn is_labelled(table: &Preview) -> bool {
    let Some([_, labels @ ..]) = table.header else { return false };
    let is_row_of = |(row, label): (&Vec<String>, &String)| {
        let [first, cells @ ..] = row.as_slice() else { return false };
        first == label && cells.iter().all(|cell| cell.is_empty() || is_number(cell))
    };
    labels.len() >= MIN_SIZE
        && is_square(table, labels.len())
        && table.rows.iter().zip(labels).all(is_row_of)
}

/// Whether the rows are a square of numbers with a pattern that an edge list would hardly have, or
/// are many columns of nothing but 0 and 1.
pub(super) fn is_likely(table: &Preview) -> bool {
    let Some(matrix) = cells(table) else { return false };
    let size = matrix.first().map_or(0, Vec::len);
    let cells = || matrix.iter().flatten();
    let is_binary = cells().all(|&cell| cell == 0.0 || cell == 1.0);
    if size < MIN_SIZE || !is_square(table, size) {
        return is_binary && size >= MIN_BINARY_COLUMNS && matrix.len() > 1;
    }
    let rows = || 0..matrix.len();
    let has_zero_diagonal = rows().all(|row| matrix[row][row] == 0.0);
    let is_symmetric =
        rows().all(|row| (0..row).all(|column| matrix[row][column] == matrix[column][row]));
    let is_sparse = 2 * cells().filter(|&&cell| cell == 0.0).count() >= cells().count();
    // Three weighted edges show any one of these signs too easily.
    let signs = [has_zero_diagonal, is_symmetric, is_sparse].into_iter().filter(|&sign| sign);
    is_binary || signs.count() > usize::from(size == MIN_SIZE)
}

/// The rows without any labels before them, if they are numbers and all of one length.
fn cells(table: &Preview) -> Option<Vec<Vec<f64>>> {
    let starts_with_text = |row: &Vec<String>| row.first().is_some_and(|first| !is_number(first));
    let has_index = table.header.and_then(<[_]>::first).is_some_and(String::is_empty);
    let label_count = usize::from(has_index || table.rows.iter().all(starts_with_text));
    let cells_of = |row: &Vec<String>| {
        let cells = row.get(label_count..).filter(|_| row.len() == table.width)?;
        cells.iter().map(|cell| cell.parse().ok()).collect()
    };
    table.rows.iter().map(cells_of).collect()
}

/// Whether there are `size` rows, as far as the sample can show.
fn is_square(table: &Preview, size: usize) -> bool {
    let rows = table.rows.len();
    rows == size || (size >= SAMPLE_ROWS && (MIN_SAMPLED_ROWS..size).contains(&rows))
}
