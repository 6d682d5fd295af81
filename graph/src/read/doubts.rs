//! Signs that a table was misread, which show only once all its rows are known.
//!
//! Each refusal names the flag that settles it, and is not made if that flag was given.

use pregion_tables::detection::{Flags, header_or_data};
use pregion_tables::{Delimiter, Table, quoted};

use super::columns::EdgeColumns;
use super::float_ids::{FloatId, rounded};
use super::options::{ReadOptions, Rows};
use crate::graph::Graph;

/// With fewer other rows, a first row proves nothing by being unlike them.
const MIN_OTHER_ROWS: usize = 3;
/// A first edge that touches no other is no surprise if one edge in so many is like it.
const EDGES_PER_LONE_EDGE: usize = 100;

/// A table that has been read, and the graph that came of it.
pub(super) struct Reading<'a> {
    pub table: &'a Table,
    pub columns: &'a EdgeColumns,
    pub options: &'a ReadOptions,
    pub graph: &'a Graph,
    /// How many rows gave an edge.
    pub rows: usize,
    /// What the graph puts before the id of a source and of a target.
    pub prefixes: [&'static str; 2],
}

impl Reading<'_> {
    /// Returns a note for the summary, or the cause of a refusal.
    pub fn check(&self) -> Result<Option<String>, String> {
        let stated = &self.options.table;
        if stated.comments.is_none() {
            self.check_comments()?;
        }
        if stated.ids.is_none() {
            self.check_float_ids()?;
        }
        if stated.header.is_some() || self.options.rows == Rows::Adjacency {
            return Ok(None);
        }
        if self.table.has_header() {
            self.check_header().map(|()| None)
        } else {
            self.check_first_edge()
        }
    }

    /// A row that starts with a hashtag looks like a comment, but joins the graph's other edges.
    fn check_comments(&self) -> Result<(), String> {
        let comments = self.table.comments_like_rows();
        let is_marked = |id: &str| id.starts_with(['#', '%']);
        let has_marked_vertex = !comments.is_empty()
            && self.graph.ids().iter().any(|id| is_marked(self.without_prefix(id)));
        let could_be_edge = |fields: &&Vec<String>| {
            let [first, others @ ..] = fields.as_slice() else { return false };
            // Without its mark, an edge that was commented out starts with a vertex.
            let is_commented_out = self.is_vertex(&first[1..]) || first[1..].parse::<f64>().is_ok();
            let joins_graph =
                |id: &String| is_marked(id) || (self.is_vertex(id) && id.parse::<f64>().is_err());
            has_marked_vertex || (!is_commented_out && others.iter().any(joins_graph))
        };
        let Some(row) = comments.iter().find(could_be_edge) else { return Ok(()) };
        let fix = self.fix(
            "say --comments no to read such lines as rows, or --comments yes to skip them",
            "put such an id in quotes, or a space after the mark of a comment",
        );
        Err(format!("{} could be a comment or a row; {fix}", quoted(row.join(" "))))
    }

    /// One missing value makes pandas write a whole column as floats, and R writes 100000 as `1e+05`.
    fn check_float_ids(&self) -> Result<(), String> {
        let ids = self.graph.ids();
        if !ids.text.contains('.') && !ids.text.contains('+') {
            return Ok(());
        }
        for prefixed in ids.iter() {
            let id = self.without_prefix(prefixed);
            let prefix = &prefixed[..prefixed.len() - id.len()];
            let Some(FloatId { plain, is_rounded }) = FloatId::parse(id.as_bytes()) else {
                continue;
            };
            if is_rounded {
                let fix = self.fix(", or say --ids text if it is whole as it stands", "");
                return Err(format!("{}{fix}", rounded(id.as_bytes())));
            }
            if ids.find(&format!("{prefix}{plain}")).is_some() {
                let fix = self.fix(
                    "say --ids number to join them, or --ids text to keep them apart",
                    "write each id in one way",
                );
                return Err(format!(
                    "{} and {} could be one vertex or two; {fix}",
                    quoted(&plain),
                    quoted(id)
                ));
            }
        }
        Ok(())
    }

    /// A row that was taken for a header is in doubt if other rows have its words as ids.
    fn check_header(&self) -> Result<(), String> {
        let headings = [0, 1].map(|column| self.table.heading(column).unwrap_or_default());
        let is_chosen_by_name = |choice: &String| choice.parse::<usize>().is_err();
        // `u v` is as likely the first edge of a graph whose vertices are letters.
        let are_words = headings.iter().all(|heading| heading.len() > 1);
        if (are_words && self.columns.are_standard(headings))
            || self.options.table.columns.iter().any(is_chosen_by_name)
            || !headings.iter().any(|heading| self.is_vertex(heading))
        {
            return Ok(());
        }
        let header = [self.table.headings().to_vec()];
        Err(self.header_or_data(&[&header, self.table.first_rows()].concat()))
    }

    fn check_first_edge(&self) -> Result<Option<String>, String> {
        let rows = self.table.first_rows();
        let Some(first) = rows.first() else { return Ok(None) };
        let refuse = |sign: &str| Err(format!("{sign}, so {}", self.header_or_data(rows)));
        let is_from_pandas =
            first.iter().enumerate().all(|(position, field)| *field == position.to_string());
        if is_from_pandas && self.rows > 2 {
            // An edge list that is numbered from 0 goes on to vertex 2.
            if !self.is_vertex("2") && self.is_lone_edge(first) {
                return refuse("pandas numbers its columns from 0");
            }
            let row = quoted(first.join(" "));
            let fix = self.fix("say --header yes", "remove it");
            let note = format!("read {row} as an edge; if it is a header of column numbers, {fix}");
            return Ok((self.table.delimiter() != Delimiter::BLANKS).then_some(note));
        }
        if self.rows <= MIN_OTHER_ROWS {
            return Ok(None);
        }
        if self.holds_counts(first) {
            return refuse("the first row matches the counts of vertices and edges");
        }
        // A single letter is an ordinary id where other ids are letters too.
        let is_letter = |field: &String| field.chars().count() == 1;
        let has_letters = rows[1..].iter().flatten().any(is_letter);
        let is_word = |field: &String| {
            !(field.contains(|letter: char| letter.is_ascii_digit())
                || has_letters && is_letter(field))
        };
        if first.iter().all(is_word)
            && self.is_lone_edge(first)
            && self.count_lone_edges() <= 1 + self.rows / EDGES_PER_LONE_EDGE
        {
            return refuse("the first row has no id in common with any other");
        }
        Ok(None)
    }

    /// Whether the row is `VERTICES EDGES`, or `ROWS COLUMNS ENTRIES` of a sparse matrix.
    fn holds_counts(&self, first: &[String]) -> bool {
        let numbers: Result<Vec<usize>, _> = first.iter().map(|field| field.parse()).collect();
        let (vertices, edges) = match numbers.as_deref() {
            Ok(&[vertices, edges]) => (vertices, edges),
            Ok(&[rows, columns, entries]) if rows == columns || self.dwarfs_weights(entries) => {
                (rows.max(columns), entries)
            }
            _ => return false,
        };
        // An undirected edge may be listed from both its ends.
        if ![edges, edges.saturating_mul(2)].contains(&(self.rows - 1)) {
            return false;
        }
        // Each of the row's own numbers may or may not be a real vertex too.
        let ends = self.ends_of(first);
        let ids = self.graph.ids().iter().enumerate();
        let other_ids = ids.filter(|&(vertex, _)| !ends.contains(&Some(vertex)));
        let other_ids = Vec::from_iter(other_ids.map(|(_, id)| self.without_prefix(id)));
        let count = other_ids.len();
        let counts_ids = first.len() == 2 && edges > 2 && (count..=count + 2).contains(&vertices);
        let bounds_ids =
            other_ids.iter().all(|id| id.parse().is_ok_and(|id: usize| id <= vertices));
        count > 0 && (counts_ids || bounds_ids)
    }

    /// Whether a `number` in the first row's third column is far above all below it.
    fn dwarfs_weights(&self, number: usize) -> bool {
        let weights =
            self.table.first_rows()[1..].iter().filter_map(|row| row.get(2)?.parse().ok());
        number as f64 > 4.0 * weights.fold(1.0, f64::max)
    }

    fn without_prefix<'id>(&self, id: &'id str) -> &'id str {
        self.prefixes.iter().find_map(|prefix| id.strip_prefix(prefix)).unwrap_or(id)
    }

    /// Whether no other edge touches this row's.
    fn is_lone_edge(&self, row: &[String]) -> bool {
        let [Some(source), Some(target)] = self.ends_of(row) else { return false };
        let incoming = self.graph.incoming();
        let is_end = |vertex: &u32| [source, target].contains(&(*vertex as usize));
        let has_only_own_arcs = |end: usize| incoming.row(end).iter().all(is_end);
        let mut others =
            (0..incoming.row_count()).filter(|&vertex| vertex != source && vertex != target);
        has_only_own_arcs(source)
            && has_only_own_arcs(target)
            && !others.any(|vertex| incoming.row(vertex).iter().any(is_end))
    }

    fn count_lone_edges(&self) -> usize {
        let incoming = self.graph.incoming();
        let edges = || {
            let into =
                |target| incoming.row(target).iter().map(move |&source| (source as usize, target));
            let arcs = (0..incoming.row_count()).flat_map(into);
            arcs.filter(|(source, target)| !self.graph.is_undirected() || source <= target)
        };
        let mut degrees = vec![0_u8; incoming.row_count()];
        for end in edges().flat_map(|(source, target)| [source, target]) {
            degrees[end] = degrees[end].saturating_add(1);
        }
        edges().filter(|&(source, target)| degrees[source] == 1 && degrees[target] == 1).count()
    }

    /// The vertices at the ends of a row's edge.
    fn ends_of(&self, row: &[String]) -> [Option<usize>; 2] {
        [0, 1].map(|end| {
            let id = row.get(self.table.position(end)?)?;
            self.graph.ids().find(&format!("{}{id}", self.prefixes[end]))
        })
    }

    fn is_vertex(&self, id: &str) -> bool {
        self.prefixes.iter().any(|prefix| self.graph.ids().find(&format!("{prefix}{id}")).is_some())
    }

    fn header_or_data(&self, rows: &[Vec<String>]) -> String {
        let schema = self.columns.schema();
        header_or_data(rows, schema.columns, Flags::of(schema, &self.options.table))
    }

    fn fix(&self, with_flags: &'static str, without: &'static str) -> &'static str {
        if self.options.lacks_flags { without } else { with_flags }
    }
}
