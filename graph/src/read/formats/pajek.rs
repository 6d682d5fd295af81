//! Pajek's networks: `*Vertices`, and then any of `*Arcs`, `*Edges`, `*Arcslist` and `*Edgeslist`.

use std::collections::HashSet;

use pregion_tables::{Document, InputError, quoted};

use super::{Format, vertex_count, vertex_number, words};
use crate::Graph;
use crate::build::{Edge, Weight};
use crate::read::ReadOptions;
use crate::read::builder::{Builder, Part};
use crate::read::keys::{Key, checked_id};

pub(super) const FORMAT: Format = Format { name: "Pajek", is_marked, read };

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Title,
    Vertices,
    Links {
        is_list: bool,
        is_undirected: bool,
    },
}

/// A file as it stands. Vertices have their numbers, which count from 1.
#[derive(Default)]
struct Network {
    section: Section,
    vertices: u32,
    /// How many vertices the first side of a two-mode network has.
    first_side: Option<u32>,
    labels: Vec<(u32, Box<[u8]>)>,
    links: Part<f64>,
    has_weights: bool,
}

fn is_marked(document: &Document) -> bool {
    let row = document.next_row().unwrap_or_default().1.trim_ascii_start();
    let starts = |mark: &[u8]| row.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
    starts(b"*vertices") || starts(b"*network")
}

fn read(mut document: Document, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut network = Network::default();
    document.for_each_line(|line| network.add_line(line.trim_ascii(), options))?;
    let mut builder = Builder::new(document.path(), options, false, None)?;
    // Even a file with one kind of section: writers leave out a section that would be empty.
    builder.marks_each_edge = true;
    builder.notes.extend(document.notes());
    if network.has_weights && !options.rows.wants_weights() {
        builder.notes.push("ignored the links' weights".to_owned());
    }
    // A link with no weight weighs 1 in Pajek.
    match options.rows.needs_weights() || (options.rows.wants_weights() && network.has_weights) {
        true => network.build::<f64>(builder, options),
        false => network.build::<()>(builder, options),
    }
}

impl Network {
    fn add_line(&mut self, line: &[u8], options: &ReadOptions) -> Result<(), String> {
        if line.starts_with(b"*") {
            return self.start_section(line, options);
        }
        let (first, rest) = first_word(line);
        match self.section {
            Section::Title => Err(format!("{} comes before `*Vertices`", quoted(line))),
            Section::Vertices => {
                self.labels.push((vertex_number(first, self.vertices)?, label(rest)?.into()));
                Ok(())
            }
            Section::Links { is_list: true, is_undirected } => {
                let source = vertex_number(first, self.vertices)?;
                let mut targets = rest.split(u8::is_ascii_whitespace).filter(|t| !t.is_empty());
                targets
                    .try_for_each(|target| self.link(source, target, 1.0, is_undirected, options))
            }
            Section::Links { is_list: false, is_undirected } => {
                let (source, (target, rest)) =
                    (vertex_number(first, self.vertices)?, first_word(rest));
                let stated = weight(rest)?;
                self.has_weights |= stated.is_some();
                let weight = match stated {
                    Some(weight) if options.rows.wants_weights() => options.rows.checked(weight)?,
                    _ => 1.0,
                };
                self.link(source, target, weight, is_undirected, options)
            }
        }
    }

    fn start_section(&mut self, line: &[u8], options: &ReadOptions) -> Result<(), String> {
        let words = words(&String::from_utf8_lossy(line));
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let links = |is_list, is_undirected| Section::Links { is_list, is_undirected };
        self.section = match (self.section, &words[..]) {
            (Section::Title, ["*network", ..]) => Section::Title,
            (Section::Title, ["*vertices", count, first_side @ ..]) if first_side.len() < 2 => {
                self.vertices = vertex_count(count)?;
                self.first_side =
                    first_side.first().map(|count| vertex_count(count)).transpose()?;
                if options.wants_sides() && self.first_side.is_none_or(|n| n > self.vertices) {
                    return Err("users and items need two modes: `*Vertices ALL USERS`".to_owned());
                }
                Section::Vertices
            }
            (Section::Title, _) => return Err(format!("{} is not `*Vertices N`", quoted(line))),
            (_, ["*arcs", ..]) => links(false, false),
            (_, ["*edges", ..]) => links(false, true),
            (_, ["*arcslist", ..]) => links(true, false),
            (_, ["*edgeslist", ..]) => links(true, true),
            _ => {
                let known = "one network, as *Arcs, *Edges, *Arcslist or *Edgeslist";
                return Err(format!("{} cannot be read; save {known}", quoted(line)));
            }
        };
        Ok(())
    }

    fn link(
        &mut self,
        source: u32,
        target: &[u8],
        weight: f64,
        is_undirected: bool,
        options: &ReadOptions,
    ) -> Result<(), String> {
        let mut ends = [source, vertex_number(target, self.vertices)?];
        if let Some(users) = self.first_side.filter(|_| options.wants_sides()) {
            ends.sort_unstable();
            if ends[0] > users || ends[1] <= users {
                return Err(format!("{} and {} are on the same side", ends[0], ends[1]));
            }
        }
        self.links.push(Key(ends[0]), Key(ends[1]), weight, is_undirected);
        Ok(())
    }

    fn build<W: Weight>(
        mut self,
        mut builder: Builder,
        options: &ReadOptions,
    ) -> Result<Graph, InputError> {
        let entries = self.labels.len() + self.links.edges.len();
        self.labels.sort_by_key(|(number, _)| *number);
        let has_labels = !options.ignores_labels && self.labels.iter().any(|l| !l.1.is_empty());
        let unfit = if has_labels { self.check_labels().err() } else { None };
        let uses_labels = has_labels && unfit.is_none();
        builder.notes.extend(match unfit {
            Some(cause) => Some(format!("the vertices' numbers are their ids, since {cause}")),
            None => uses_labels.then(|| "the vertices' labels are their ids".to_owned()),
        });

        let users = self.first_side.filter(|_| options.wants_sides()).unwrap_or(self.vertices);
        let space_of = |number| builder.spaces()[usize::from(number > users)];
        let mut lone = Part::<W>::default();
        let mut labelled = Vec::new();
        if uses_labels {
            for (number, label) in &self.labels {
                let key = space_of(*number).key(label).map_err(|cause| builder.fault(cause))?;
                lone.lone[usize::from(*number > users)].push(key);
                labelled.push(key);
            }
        } else {
            lone = builder.declared([1..users + 1, users + 1..self.vertices + 1], entries)?;
        }
        let key = |number: u32| match uses_labels {
            true => Ok(labelled[number as usize - 1].0),
            false => space_of(number).key_of_number(number).map(|key| key.0),
        };
        let edges = self.links.edges.into_iter().map(|Edge { source, target, weight }| {
            Ok(Edge { source: key(source)?, target: key(target)?, weight: W::new(weight) })
        });
        let edges = edges.collect::<Result<_, String>>().map_err(|cause| builder.fault(cause))?;
        builder.finish(vec![Part { edges, mutual: self.links.mutual, lone: lone.lone }])
    }

    /// Labels can be ids only if each vertex has one of its own. They are in order by now.
    fn check_labels(&self) -> Result<(), String> {
        if !self.labels.iter().map(|(number, _)| *number).eq(1..=self.vertices) {
            return Err("not every vertex has one label".to_owned());
        }
        let mut seen = HashSet::with_capacity(self.labels.len());
        self.labels.iter().try_for_each(|(_, label)| match seen.insert(checked_id(label)?) {
            true => Ok(()),
            false => Err(format!("the label {} is used twice", quoted(label))),
        })
    }
}

/// A line's first word, and the rest of it.
fn first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let end = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
    (&line[..end], line[end..].trim_ascii_start())
}

/// Coordinates and styles may follow a label.
fn label(rest: &[u8]) -> Result<&[u8], String> {
    let Some(inside) = rest.strip_prefix(b"\"") else { return Ok(first_word(rest).0) };
    let ends_here =
        |&at: &usize| inside[at] == b'"' && inside.get(at + 1).is_none_or(u8::is_ascii_whitespace);
    let end = (0..inside.len()).find(ends_here).ok_or("a quote is not closed on this line")?;
    Ok(inside[..end].trim_ascii())
}

/// The weight that starts `rest`, unless that is empty or is a style such as `c Blue`.
fn weight(rest: &[u8]) -> Result<Option<f64>, String> {
    let (word, after) = first_word(rest);
    match String::from_utf8_lossy(word).parse::<f64>() {
        _ if word.is_empty() => Ok(None),
        Ok(weight) if weight.is_finite() => Ok(Some(weight)),
        Err(_) if word[0].is_ascii_alphabetic() && !after.is_empty() => Ok(None),
        _ => Err(format!("the weight {} is not a finite number", quoted(word))),
    }
}
