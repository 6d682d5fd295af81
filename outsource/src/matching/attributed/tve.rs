//! The format of subgraph-matching benchmarks: `t VERTICES EDGES`, then `v ID LABEL` and `e ID ID`.

use std::collections::HashMap;

use pregion_engine::Error;
use pregion_graph::{Graph, Ids, Shape, checked_name};
use pregion_tables::{Delimiter, Document, InputError, quoted};

use super::{Attributed, Label};

pub(super) fn is_marked(document: &Document) -> bool {
    let fields = Delimiter::BLANKS.fields(document.next_row().map_or(&[], |(_, row)| row));
    matches!(&fields[..], [mark, second, _] if mark == "t" && (second == "#" || second.parse::<u64>().is_ok()))
}

#[derive(Default)]
struct Lines {
    /// How many vertices and edges the `t` line promises, if it does.
    declared: Option<Option<[usize; 2]>>,
    numbers: HashMap<String, usize>,
    vertices: Vec<(String, Label)>,
    edges: Vec<[usize; 2]>,
    edge_label: Option<String>,
}

pub(super) fn read(mut document: Document) -> Result<Attributed, Error> {
    let mut lines = Lines::default();
    document.for_each_line(|line| {
        let fields = line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty()).take(6);
        lines.add(&fields.map(|field| checked_name("field", field)).collect::<Result<Vec<_>, _>>()?)
    })?;
    let found = [lines.vertices.len(), lines.edges.len()];
    let cause = match lines.declared.flatten() {
        _ if found[0] == 0 => "has no `v` line".to_owned(),
        Some(declared) if declared != found => {
            format!(
                "declares {} vertices and {} edges, but has {} and {}",
                declared[0], declared[1], found[0], found[1]
            )
        }
        _ => return lines.finish(document.notes()),
    };
    Err(InputError::in_file(document.path(), cause).into())
}

impl Lines {
    fn add(&mut self, fields: &[&str]) -> Result<(), String> {
        match *fields {
            // How gSpan's files end.
            ["t", "#", "-1"] => {}
            ["t", ..] if self.declared.is_some() => {
                return Err("a file holds one graph, and this starts another".to_owned());
            }
            ["t", vertices, edges] => {
                self.declared = Some(vertices.parse().ok().zip(edges.parse().ok()).map(Into::into))
            }
            // The last field is the degree, which the edges give again.
            ["v", id, label] | ["v", id, label, _] => {
                if self.numbers.insert(id.to_owned(), self.vertices.len()).is_some() {
                    return Err(format!("the vertex {} is listed twice", quoted(id)));
                }
                self.vertices.push((id.to_owned(), Label::plain(label)));
            }
            ["e", from, to, ref label @ ..] if label.len() <= 1 => {
                if label
                    .iter()
                    .any(|&label| self.edge_label.get_or_insert_with(|| label.to_owned()) != label)
                {
                    return Err("edges with different labels cannot be told apart".to_owned());
                }
                let number = |id| {
                    self.numbers
                        .get(id)
                        .copied()
                        .ok_or_else(|| format!("no `v` line above has the vertex {}", quoted(id)))
                };
                self.edges.push([number(from)?, number(to)?]);
            }
            _ => {
                return Err(format!(
                    "expected `v ID LABEL` or `e ID ID`, not {}",
                    quoted(fields.join(" "))
                ));
            }
        }
        Ok(())
    }

    fn finish(self, notes: Vec<String>) -> Result<Attributed, Error> {
        let mut order = Vec::from_iter(0..self.vertices.len());
        order.sort_by(|&a, &b| {
            Ids::compare(self.vertices[a].0.as_bytes(), self.vertices[b].0.as_bytes())
        });
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &vertex)| places[vertex] = place);
        let edges = Vec::from_iter(self.edges.iter().map(|&[from, to]| (places[from], places[to])));
        let labels = self
            .vertices
            .iter()
            .zip(&places)
            .map(|((_, label), place)| (place.to_string(), label.clone()));
        let mut graph = Attributed::new(
            Graph::from_edges(order.len() as u32, &edges, Shape::UNDIRECTED),
            labels,
        )?;
        let lines =
            String::from_iter(order.iter().flat_map(|&vertex| [&self.vertices[vertex].0, "\n"]));
        graph.ids = Ids::from_lines(lines.as_bytes()).expect("the ids were checked and sorted");
        graph.notes.extend(notes);
        Ok(graph)
    }
}
