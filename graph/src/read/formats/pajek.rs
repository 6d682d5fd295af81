//! Pajek's networks: `*Vertices`, and then any of `*Arcs`, `*Edges`, `*Arcslist` and `*Edgeslist`.
//! Pajek calls a directed edge an arc, and a bipartite graph a two-mode network.

use std::collections::HashSet;

use pregion_tables::{GraphFormat, InputError, TextStream, quoted};

use super::format::Format;
use super::lines::Sample;
use super::tokens::{parse_vertex, parse_vertex_count, words};
use crate::edge::{Edge, Weight};
use crate::graph::Graph;
use crate::ids::checked_id;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::{Chunk, count_edges, open_chunk};
use crate::read::keys::Key;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Pajek,
    title: "Pajek",
    layout: "each link is a source, a target and any weight",
    has_attributes: false,
    detect,
    read,
};

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    /// Before `*Vertices`.
    #[default]
    Title,
    Vertices,
    /// Each line is a source, a target and perhaps a weight.
    Pairs {
        is_undirected: bool,
    },
    /// Each line is a source and all its targets.
    Lists {
        is_undirected: bool,
    },
}

/// The file as parsed so far. Vertices have Pajek's numbers, which count from 1.
#[derive(Default)]
struct Network {
    section: Section,
    vertex_count: u32,
    /// How many of the vertices are users, if the graph is read as bipartite.
    user_count: Option<u32>,
    labels: Vec<Label>,
    chunks: Vec<Chunk<f64>>,
    has_weights: bool,
}

struct Label {
    vertex: u32,
    text: Box<[u8]>,
}

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    let sample = Sample::of(stream);
    let row = sample.rows().find(|row| !words(row).is_empty()).unwrap_or_default().to_lowercase();
    row.starts_with("*vertices") || row.starts_with("*network")
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut document = options.document(stream)?.unless_empty()?;
    let mut network = Network::default();
    document.for_each_line(|line| network.parse_line(line.trim_ascii(), options))?;
    let mut builder = GraphBuilder::new(document.path(), options, false, None)?;
    // Even a file with one kind of section: writers leave out a section that would be empty.
    builder.marks_each_edge = true;
    builder.notes.extend(document.notes());
    if network.has_weights && !options.rows.wants_weights() {
        builder.notes.push("ignored the links' weights".to_owned());
    }
    // An edge with no weight weighs 1 in Pajek, so a file with none still has weights to give.
    if options.rows.needs_weights() || (options.rows.wants_weights() && network.has_weights) {
        network.build::<f64>(builder, options)
    } else {
        network.build::<()>(builder, options)
    }
}

impl Network {
    fn parse_line(&mut self, line: &[u8], options: &ReadOptions) -> Result<(), String> {
        if line.starts_with(b"*") {
            return self.start_section(line, options);
        }
        if self.section == Section::Title {
            return Err(format!("{} comes before `*Vertices`", quoted(line)));
        }
        let (first, rest) = split_first_word(line);
        let vertex = parse_vertex(first, self.vertex_count)?;
        match self.section {
            Section::Title | Section::Vertices => {
                self.labels.push(Label { vertex, text: parse_label(rest)?.into() });
            }
            Section::Lists { is_undirected } => {
                for target in rest.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                    self.add_edge(vertex, target, 1.0, is_undirected)?;
                }
            }
            Section::Pairs { is_undirected } => {
                let (target, rest) = split_first_word(rest);
                let stated = parse_weight(rest)?;
                self.has_weights |= stated.is_some();
                let weight = match stated {
                    Some(weight) if options.rows.wants_weights() => {
                        options.rows.checked_value(weight)?
                    }
                    _ => 1.0,
                };
                self.add_edge(vertex, target, weight, is_undirected)?;
            }
        }
        Ok(())
    }

    fn start_section(&mut self, line: &[u8], options: &ReadOptions) -> Result<(), String> {
        let words = words(&String::from_utf8_lossy(line));
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        self.section = match (self.section, &words[..]) {
            (Section::Title, ["*network", ..]) => Section::Title,
            (Section::Title, ["*vertices", count, first_mode @ ..]) if first_mode.len() < 2 => {
                self.vertex_count = parse_vertex_count(count)?;
                let first_mode =
                    first_mode.first().map(|count| parse_vertex_count(count)).transpose()?;
                if options.wants_sides() {
                    if first_mode.is_none_or(|users| users > self.vertex_count) {
                        return Err("users and items need two modes: `*Vertices ALL USERS`".into());
                    }
                    self.user_count = first_mode;
                }
                Section::Vertices
            }
            (Section::Title, _) => return Err(format!("{} is not `*Vertices N`", quoted(line))),
            (_, ["*arcs", ..]) => Section::Pairs { is_undirected: false },
            (_, ["*edges", ..]) => Section::Pairs { is_undirected: true },
            (_, ["*arcslist", ..]) => Section::Lists { is_undirected: false },
            (_, ["*edgeslist", ..]) => Section::Lists { is_undirected: true },
            _ => {
                let known = "one network, as *Arcs, *Edges, *Arcslist or *Edgeslist";
                return Err(format!("{} cannot be read; save {known}", quoted(line)));
            }
        };
        Ok(())
    }

    fn add_edge(
        &mut self,
        mut source: u32,
        target: &[u8],
        weight: f64,
        is_undirected: bool,
    ) -> Result<(), String> {
        let mut target = parse_vertex(target, self.vertex_count)?;
        if let Some(users) = self.user_count {
            // Users have the lower numbers, and an edge must go from a user to an item.
            if source > target {
                std::mem::swap(&mut source, &mut target);
            }
            if source > users || target <= users {
                return Err(format!("{source} and {target} are on the same side"));
            }
        }
        open_chunk(&mut self.chunks).push(Key(source), Key(target), weight, is_undirected);
        Ok(())
    }

    fn build<W: Weight>(
        mut self,
        mut builder: GraphBuilder,
        options: &ReadOptions,
    ) -> Result<Graph, InputError> {
        self.labels.sort_by_key(|label| label.vertex);
        let uses_labels = !options.ignores_labels && self.labels_can_be_ids(&mut builder.notes);

        let users = self.user_count.unwrap_or(self.vertex_count);
        let spaces = builder.spaces();
        let space_of = |vertex: u32| if vertex > users { spaces.targets } else { spaces.sources };
        let mut label_keys = Vec::new();
        let mut chunk = Chunk::<W>::default();
        if uses_labels {
            for Label { vertex, text } in &self.labels {
                label_keys.push(space_of(*vertex).key(text).map_err(|cause| builder.error(cause))?);
            }
            let (sources, targets) = label_keys.split_at(users as usize);
            chunk.declared_sources = sources.to_vec();
            chunk.declared_targets = targets.to_vec();
        } else {
            let entries = self.labels.len() + count_edges(&self.chunks);
            let items = users + 1..self.vertex_count + 1;
            chunk = builder.declare_vertices(1..users + 1, items, entries)?;
        }

        let key_of = |vertex: u32| {
            if uses_labels {
                Ok(label_keys[vertex as usize - 1])
            } else {
                space_of(vertex).key_of_number(vertex)
            }
        };
        let with_keys = |edge: Edge<f64>| {
            let source = key_of(edge.source)?.0;
            let target = key_of(edge.target)?.0;
            Ok(Edge { source, target, weight: W::new(edge.weight) })
        };
        let mut chunks = vec![chunk];
        for Chunk { edges, undirected, .. } in self.chunks {
            let edges: Result<_, String> = edges.into_iter().map(with_keys).collect();
            let edges = edges.map_err(|cause| builder.error(cause))?;
            chunks.push(Chunk { edges, undirected, ..Chunk::default() });
        }
        builder.finish(chunks)
    }

    /// If the file has labels at all, a note says whether they were used.
    fn labels_can_be_ids(&self, notes: &mut Vec<String>) -> bool {
        if self.labels.iter().all(|label| label.text.is_empty()) {
            return false;
        }
        let checked = self.check_labels();
        notes.push(match &checked {
            Ok(()) => "the vertices' labels are their ids".to_owned(),
            Err(cause) => format!("the vertices' numbers are their ids, since {cause}"),
        });
        checked.is_ok()
    }

    /// Each vertex must have one label of its own. The labels are sorted by vertex.
    fn check_labels(&self) -> Result<(), String> {
        if !self.labels.iter().map(|label| label.vertex).eq(1..=self.vertex_count) {
            return Err("not every vertex has one label".to_owned());
        }
        let mut seen = HashSet::with_capacity(self.labels.len());
        for label in &self.labels {
            if !seen.insert(checked_id(&label.text)?) {
                return Err(format!("the label {} is used twice", quoted(&label.text)));
            }
        }
        Ok(())
    }
}

/// A line's first word, and the rest of it.
fn split_first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let end = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
    (&line[..end], line[end..].trim_ascii_start())
}

/// The label that starts `rest`, quoted or not. Coordinates and styles may follow it.
fn parse_label(rest: &[u8]) -> Result<&[u8], String> {
    let Some(inside) = rest.strip_prefix(b"\"") else { return Ok(split_first_word(rest).0) };
    // Pajek has no escapes, so a quote closes the label only at the end of a word.
    let closes_label =
        |&at: &usize| inside[at] == b'"' && inside.get(at + 1).is_none_or(u8::is_ascii_whitespace);
    let end = (0..inside.len()).find(closes_label).ok_or("a quote is not closed on this line")?;
    Ok(inside[..end].trim_ascii())
}

/// The weight that starts `rest`, unless that is empty or is a style such as `c Blue`.
fn parse_weight(rest: &[u8]) -> Result<Option<f64>, String> {
    let (word, after) = split_first_word(rest);
    if word.is_empty() {
        return Ok(None);
    }
    match String::from_utf8_lossy(word).parse::<f64>() {
        Ok(weight) if weight.is_finite() => Ok(Some(weight)),
        Err(_) if word[0].is_ascii_alphabetic() && !after.is_empty() => Ok(None),
        _ => Err(format!("the weight {} is not a finite number", quoted(word))),
    }
}
