//! METIS: the line `VERTICES EDGES [FORMAT [CONSTRAINTS]]`, and then a row of neighbours for each
//! vertex in turn, so that every edge is listed twice. A blank row is an isolated vertex.

use std::collections::HashSet;

use pregion_tables::{GraphFormat, InputError, TextStream, quoted};

use super::format::Format;
use super::lines::{Sample, as_text, for_each_line};
use super::numbered::NumberedGraph;
use super::tokens::{flag_advice, has_extension, parse_vertex, parse_vertex_count, parse_weight};
use crate::graph::Graph;
use crate::read::options::{ReadOptions, Rows};

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Metis,
    title: "METIS",
    layout: "after the header, row N has the neighbours of vertex N",
    has_attributes: false,
    detect,
    read,
};

struct Header {
    vertices: u32,
    edges: u64,
    /// How many numbers each row starts with: the vertex's size and weights.
    vertex_values: usize,
    has_edge_weights: bool,
}

/// An edge's smaller end, its larger end, and the bits of its weight.
type Listing = (u32, u32, u64);

/// The file has no mark of its own, so it is detected only where it cannot be anything else.
fn detect(stream: &TextStream, options: &ReadOptions) -> bool {
    if has_extension(stream, &["metis"]) {
        return true;
    }
    // Its signs are in all its rows, so row by row only the name or `--format` can tell.
    if options.knows_ids() {
        return false;
    }
    let is_named = has_extension(stream, &["graph"]);
    Evidence::of(&Sample::of(stream)).is_some_and(|evidence| {
        let cannot_be_a_table = evidence.is_ragged && options.rows != Rows::Adjacency;
        (evidence.fits && (is_named || cannot_be_a_table)) || (is_named && evidence.has_the_rows)
    })
}

/// Whether the file could be METIS, though it could also be an edge list or adjacency lists.
pub(super) fn resembles(sample: &Sample) -> bool {
    Evidence::of(sample).is_some_and(|evidence| evidence.fits)
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let graph = NumberedGraph::new(&FORMAT, &stream, options)?;
    let mut parser =
        Parser { graph, options, vertex: 0, forward: Vec::new(), backward: Vec::new() };
    let mut header = None;
    for_each_line(stream, |line| {
        let parsed = match (&header, line.trim_ascii()) {
            (_, [b'%', ..]) | (None, []) => Ok(()),
            (None, line) => Header::parse(as_text(line)?).map(|parsed| header = Some(parsed)),
            (Some(header), line) => parser.add_row(header, as_text(line)?),
        };
        parsed.map_err(|cause| format!("as METIS, {cause}"))
    })?;
    let header =
        header.ok_or_else(|| parser.graph.builder.error("the METIS file has no header"))?;
    parser.check(&header).map_err(|cause| parser.graph.builder.error(cause))?;

    let mut graph = parser.graph;
    drop((parser.forward, parser.backward));
    if header.vertex_values > 0 {
        graph.builder.notes.push("ignored the vertices' sizes and weights".to_owned());
    }
    graph.builder.is_undirected = true;
    graph.finish(header.vertices, header.has_edge_weights)
}

struct Parser<'a> {
    graph: NumberedGraph<'a>,
    options: &'a ReadOptions,
    /// The vertex of the latest row.
    vertex: u32,
    /// The edges as their smaller ends list them, and as their larger ends do. Loops are in both.
    forward: Vec<Listing>,
    backward: Vec<Listing>,
}

impl Parser<'_> {
    fn add_row(&mut self, header: &Header, row: &str) -> Result<(), String> {
        if self.vertex == header.vertices {
            let surplus = || format!("there are more rows than the {} vertices", header.vertices);
            return if row.is_empty() { Ok(()) } else { Err(surplus()) };
        }
        self.vertex += 1;
        let vertex = self.vertex;
        let rows = self.options.rows;
        header.for_each_neighbour(row, |neighbour, weight| {
            let weight = match weight {
                Some(weight) if rows.wants_weights() => parse_weight(weight, rows)?,
                _ => 1.0,
            };
            if vertex <= neighbour {
                self.forward.push((vertex, neighbour, weight.to_bits()));
            }
            if vertex >= neighbour {
                self.backward.push((neighbour, vertex, weight.to_bits()));
            }
            if vertex <= neighbour || self.options.as_listed {
                self.graph.add_edge(vertex, neighbour, weight)?;
            }
            Ok(())
        })
    }

    /// Since nothing marks the format, its counts and its symmetry are all that catch a wrong file.
    fn check(&mut self, header: &Header) -> Result<(), String> {
        if self.options.rows.needs_weights() && !header.has_edge_weights {
            return Err("the METIS header declares no edge weights; `bfs` counts edges".to_owned());
        }
        let promised = header.edges;
        if self.options.as_listed && self.graph.edge_count() as u64 == promised {
            return Ok(());
        }
        self.forward.sort_unstable();
        self.backward.sort_unstable();
        let agreeing = self.forward.iter().zip(&self.backward).take_while(|(a, b)| a == b).count();
        let unmatched = [&self.forward, &self.backward].map(|listings| listings.get(agreeing));
        if let Some((smaller, larger, _)) = unmatched.into_iter().flatten().min() {
            let fix = flag_advice(self.options, "if its rows list arcs, say --directed");
            let fix = if self.options.as_listed { "" } else { &fix };
            return Err(format!(
                "METIS lists each edge at both ends with one weight, \
                 but rows {smaller} and {larger} disagree{fix}"
            ));
        }
        match self.forward.len() as u64 {
            found if found == promised => Ok(()),
            found => Err(format!("the METIS header promises {promised} edges, but {found} follow")),
        }
    }
}

impl Header {
    fn parse(line: &str) -> Result<Self, String> {
        let expected =
            || format!("{} is not `VERTICES EDGES [FORMAT [CONSTRAINTS]]`", quoted(line));
        let words: Vec<_> = line.split_ascii_whitespace().take(5).collect();
        let (vertices, edges, format, constraints) = match words[..] {
            [vertices, edges] => (vertices, edges, "0", "1"),
            [vertices, edges, format] => (vertices, edges, format, "1"),
            [vertices, edges, format, constraints] => (vertices, edges, format, constraints),
            _ => return Err(expected()),
        };
        // Its three digits stand for vertex sizes, vertex weights and edge weights.
        let format =
            u8::from_str_radix(format, 2).ok().filter(|&bits| bits < 8).ok_or_else(expected)?;
        let constraints: u16 = constraints.parse().map_err(|_| expected())?;
        let vertex_weights = if format & 0b010 == 0 { 0 } else { usize::from(constraints.max(1)) };
        Ok(Self {
            vertices: parse_vertex_count(vertices)?,
            edges: edges.parse().map_err(|_| expected())?,
            vertex_values: usize::from(format & 0b100 != 0) + vertex_weights,
            has_edge_weights: format & 0b001 != 0,
        })
    }

    /// Visits each neighbour in a row, with the text of its edge's weight.
    fn for_each_neighbour(
        &self,
        row: &str,
        mut visit: impl FnMut(u32, Option<&str>) -> Result<(), String>,
    ) -> Result<(), String> {
        let mut words = row.split_ascii_whitespace().skip(self.vertex_values);
        while let Some(word) = words.next() {
            let neighbour = parse_vertex(word.as_bytes(), self.vertices)?;
            let weight = if self.has_edge_weights {
                Some(
                    words
                        .next()
                        .ok_or_else(|| format!("the neighbour {neighbour} has no weight"))?,
                )
            } else {
                None
            };
            visit(neighbour, weight)?;
        }
        Ok(())
    }
}

/// How well the start of a file fits the format, given that its first line could be the header.
struct Evidence {
    /// Its lines differ in length, as those of an edge list cannot.
    is_ragged: bool,
    /// It is ragged, and has a row for each vertex, though it may be damaged otherwise.
    has_the_rows: bool,
    /// Its rows agree with the header and with each other, as far as they have been seen.
    fits: bool,
}

impl Evidence {
    fn of(sample: &Sample) -> Option<Self> {
        let lines = sample.lines().filter(|line| !line.starts_with('%'));
        let mut lines = lines.skip_while(|line| line.is_empty());
        let first = lines.next()?;
        let header = Header::parse(first).ok().filter(|header| header.edges > 0)?;
        let vertices = header.vertices as usize;
        let mut rows: Vec<_> = lines.collect();
        while rows.len() > vertices && rows.pop_if(|row| row.is_empty()).is_some() {}
        if rows.len() > vertices {
            return None;
        }

        let width = |line: &str| line.split_ascii_whitespace().count();
        let cut_row = sample.text.rsplit('\n').next().filter(|_| !sample.is_whole);
        let is_ragged = rows.iter().any(|row| !row.is_empty() && width(row) != width(first))
            || cut_row.is_some_and(|row| width(row) > width(first));
        let has_the_rows = is_ragged && sample.is_whole && rows.len() == vertices;

        let promised = header.edges.saturating_mul(2);
        if !is_ragged && !sample.is_whole {
            // Rows of one length are those of a regular graph, whose counts are in proportion.
            let values = width(first).saturating_sub(header.vertex_values);
            let degree = if header.has_edge_weights { values / 2 } else { values };
            let filled_rows = rows.iter().filter(|row| !row.is_empty()).count();
            let in_all_rows = (degree * filled_rows) as u128 * vertices as u128;
            if in_all_rows == 0 || in_all_rows != u128::from(promised) * rows.len() as u128 {
                return None;
            }
        }

        let mut arcs = HashSet::new();
        let mut entries = 0;
        let is_in_range = (1..).zip(&rows).all(|(vertex, row)| {
            let add = |neighbour, _: Option<&str>| {
                arcs.insert((vertex, neighbour));
                entries += 1;
                Ok(())
            };
            header.for_each_neighbour(row, add).is_ok()
        });
        let is_symmetric = arcs.iter().all(|&(vertex, neighbour)| {
            let is_unseen = !sample.is_whole && neighbour as usize > rows.len();
            is_unseen || arcs.contains(&(neighbour, vertex))
        });
        let has_loop = arcs.iter().any(|(vertex, neighbour)| vertex == neighbour);

        let agrees = if sample.is_whole {
            // The second case allows for writers that list loops, or arcs at one end only.
            (is_symmetric && !has_loop && entries == promised)
                || (has_the_rows && (header.edges..=promised).contains(&entries))
        } else {
            is_symmetric && entries <= promised
        };
        Some(Self { is_ragged, has_the_rows, fits: is_in_range && agrees })
    }
}
