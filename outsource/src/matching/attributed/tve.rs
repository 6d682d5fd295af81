//! Reads the format of subgraph-matching benchmarks: a header `t VERTICES EDGES`, and then lines of
//! `v ID LABEL` and `e ID ID`. The header may also be gSpan's, `t # NUMBER`.

use std::collections::HashMap;

use pregion_common::Error;
use pregion_graph::{Graph, Ids, Shape, checked_name};
use pregion_tables::{Delimiter, Document, InputError, TextStream, quoted};

use super::graph::Attributed;
use super::label::Label;

/// More than any valid line has. The rest of a longer line is not read, nor quoted in the error.
const MAX_FIELDS: usize = 6;

pub(super) fn has_header(stream: &TextStream) -> bool {
    match &Delimiter::BLANKS.fields(stream.first_row())[..] {
        [tag, second, _] => tag == "t" && (second == "#" || second.parse::<u64>().is_ok()),
        _ => false,
    }
}

pub(super) fn read(mut document: Document) -> Result<Attributed, Error> {
    let mut parser = Parser::default();
    document.for_each_line(|line| parser.read_line(line))?;

    let found = Size { vertices: parser.vertices.len(), edges: parser.edges.len() };
    if found.vertices == 0 {
        return Err(InputError::in_file(document.path(), "has no `v` line").into());
    }
    if let Some(declared) = parser.declared_size
        && declared != found
    {
        let cause = format!(
            "declares {} vertices and {} edges, but has {} and {}",
            declared.vertices, declared.edges, found.vertices, found.edges
        );
        return Err(InputError::in_file(document.path(), cause).into());
    }
    let mut graph = parser.into_graph()?;
    graph.notes.extend(document.notes());
    Ok(graph)
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Size {
    vertices: usize,
    edges: usize,
}

struct Vertex {
    id: String,
    label: Label,
}

#[derive(Default)]
struct Parser {
    has_seen_header: bool,
    /// gSpan's header declares none.
    declared_size: Option<Size>,
    /// In the order of the file.
    vertices: Vec<Vertex>,
    position_of_id: HashMap<String, usize>,
    /// By the positions of their ends in `vertices`.
    edges: Vec<(usize, usize)>,
    /// Matching ignores the labels of edges, which is only right if they are all the same.
    edge_label: Option<String>,
}

impl Parser {
    fn read_line(&mut self, line: &[u8]) -> Result<(), String> {
        let fields: Vec<&str> = line
            .split(u8::is_ascii_whitespace)
            .filter(|field| !field.is_empty())
            .take(MAX_FIELDS)
            .map(|field| checked_name("field", field))
            .collect::<Result<_, _>>()?;
        match fields[..] {
            // gSpan's files end with this line.
            ["t", "#", "-1"] => Ok(()),
            ["t", ..] if self.has_seen_header => {
                Err("a file holds one graph, and this starts another".to_owned())
            }
            ["t", vertices, edges] => {
                self.has_seen_header = true;
                if let (Ok(vertices), Ok(edges)) = (vertices.parse(), edges.parse()) {
                    self.declared_size = Some(Size { vertices, edges });
                }
                Ok(())
            }
            // A fourth field is the degree, which follows from the edges anyway.
            ["v", id, label] | ["v", id, label, _] => self.add_vertex(id, label),
            ["e", from, to] => self.add_edge(from, to),
            ["e", from, to, label] => {
                if self.edge_label.get_or_insert_with(|| label.to_owned()) != label {
                    return Err("edges with different labels cannot be told apart".to_owned());
                }
                self.add_edge(from, to)
            }
            _ => {
                Err(format!("expected `v ID LABEL` or `e ID ID`, not {}", quoted(fields.join(" "))))
            }
        }
    }

    fn add_vertex(&mut self, id: &str, label: &str) -> Result<(), String> {
        if self.position_of_id.insert(id.to_owned(), self.vertices.len()).is_some() {
            return Err(format!("the vertex {} is listed twice", quoted(id)));
        }
        self.vertices.push(Vertex { id: id.to_owned(), label: Label::plain(label) });
        Ok(())
    }

    fn add_edge(&mut self, from: &str, to: &str) -> Result<(), String> {
        let position = |id: &str| match self.position_of_id.get(id) {
            Some(&position) => Ok(position),
            None => Err(format!("no `v` line above has the vertex {}", quoted(id))),
        };
        self.edges.push((position(from)?, position(to)?));
        Ok(())
    }

    /// A graph numbers its vertices in the order of their ids. So this builds one whose ids are
    /// those numbers, and then puts the real ids in their place.
    fn into_graph(self) -> Result<Attributed, Error> {
        let id = |position: usize| self.vertices[position].id.as_bytes();
        let mut by_id: Vec<usize> = (0..self.vertices.len()).collect();
        by_id.sort_by(|&a, &b| Ids::compare(id(a), id(b)));
        let mut number_of = vec![0; by_id.len()];
        let mut id_lines = Vec::new();
        for (number, &position) in by_id.iter().enumerate() {
            number_of[position] = number as u32;
            id_lines.extend_from_slice(id(position));
            id_lines.push(b'\n');
        }

        let edges: Vec<(u32, u32)> =
            self.edges.iter().map(|&(from, to)| (number_of[from], number_of[to])).collect();
        let numbered = Graph::from_edges(by_id.len() as u32, &edges, Shape::UNDIRECTED);
        let vertices = self.vertices.into_iter().zip(number_of);
        let labels = vertices.map(|(vertex, number)| (number.to_string(), vertex.label));
        let mut graph = Attributed::new(numbered, labels)?;
        graph.ids = Ids::from_lines(&id_lines).expect("the ids were checked and sorted");
        Ok(graph)
    }
}
