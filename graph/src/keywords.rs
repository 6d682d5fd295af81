use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use pregion_tables::quoted;

use crate::adjacency::Adjacency;
use crate::csr;
use crate::derive::new_numbers;
use crate::edge::{Edge, Shape};
use crate::graph::Graph;
use crate::ids::{Ids, checked_id, checked_name};
use crate::store::Normalisation;

const PAIRS_PER_CHUNK: usize = 1 << 17;

/// The keywords of a graph's vertices, as an inverted index.
#[derive(Debug, Clone, PartialEq)]
pub struct Keywords {
    names: Ids,
    holders: Adjacency,
    pub(crate) notes: Vec<String>,
}

impl Default for Keywords {
    fn default() -> Self {
        Self { names: Ids::default(), holders: Adjacency::new(false), notes: Vec::new() }
    }
}

impl Keywords {
    /// From pairs of a vertex id and a keyword. Vertices that `graph` lacks are added to it.
    pub fn from_pairs(
        graph: &mut Graph,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, String> {
        let mut builder = KeywordsBuilder::default();
        for (id, keyword) in pairs {
            builder.add(graph.ids(), id.as_ref().as_bytes(), [keyword.as_ref().as_bytes()])?;
        }
        Ok(builder.finish(graph))
    }

    /// The keywords, in the order of ids. A keyword's number is its position here.
    pub fn names(&self) -> &Ids {
        &self.names
    }

    /// For each keyword, the vertices that carry it.
    pub fn holders(&self) -> &Adjacency {
        &self.holders
    }

    /// What was detected or skipped while they were read, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The keywords in normal form. Those that share one are merged, and keep all their vertices.
    #[doc(hidden)]
    pub fn normalised(&self, normalisation: Normalisation) -> Cow<'_, Self> {
        if self.names.iter().all(|name| normalisation.apply(name) == name) {
            return Cow::Borrowed(self);
        }
        let mut forms: Vec<(Cow<str>, usize)> =
            self.names.iter().map(|name| normalisation.apply(name)).zip(0..).collect();
        forms.sort_by(|(a, _), (b, _)| Ids::compare(a.as_bytes(), b.as_bytes()));
        let mut merged = Self { notes: self.notes.clone(), ..Self::default() };
        for group in forms.chunk_by(|(a, _), (b, _)| a == b) {
            let holders: BTreeSet<&u32> =
                group.iter().flat_map(|&(_, keyword)| self.holders.row(keyword)).collect();
            for &holder in holders {
                merged.holders.push(holder, 1.0);
            }
            merged.holders.end_row();
            let (form, _) = &group[0];
            merged.names.push(form);
        }
        Cow::Owned(merged)
    }
}

/// Collects pairs of a vertex and a keyword.
#[derive(Default)]
pub(crate) struct KeywordsBuilder {
    keywords: NameTable,
    /// Vertices that the graph lacks. Until `finish`, they are numbered after the graph's own.
    new_vertices: NameTable,
    /// Each pair is held as an edge from the vertex to the keyword.
    chunks: Vec<Vec<Edge<()>>>,
}

impl KeywordsBuilder {
    pub fn add<'a>(
        &mut self,
        ids: &Ids,
        id: &[u8],
        keywords: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<(), String> {
        let vertex = match ids.find(checked_id(id)?) {
            Some(vertex) => vertex as u32,
            None => ids.len() as u32 + self.new_vertices.intern("id", id)?,
        };
        if self.chunks.last().is_none_or(|chunk| chunk.len() >= PAIRS_PER_CHUNK) {
            self.chunks.push(Vec::new());
        }
        let last = self.chunks.len() - 1;
        for keyword in keywords {
            let keyword = self.keywords.intern("keyword", keyword)?;
            self.chunks[last].push(Edge { source: vertex, target: keyword, weight: () });
        }
        Ok(())
    }

    /// Also adds the new vertices to `graph`, which renumbers its own.
    pub fn finish(mut self, graph: &mut Graph) -> Keywords {
        let (names, keyword_numbers) = self.keywords.into_sorted();
        let (new_ids, new_ranks) = self.new_vertices.into_sorted();
        let mut notes = Vec::new();
        let vertex_numbers = if new_ids.is_empty() {
            (0..graph.ids.len() as u32).collect()
        } else {
            let count = new_ids.len();
            let example = quoted(new_ids.get(0));
            notes.push(format!(
                "{count} vertex id(s) with keywords have no edge, such as {example}"
            ));
            add_vertices(graph, new_ids, &new_ranks)
        };
        for pair in self.chunks.iter_mut().flatten() {
            pair.source = vertex_numbers[pair.source as usize];
            pair.target = keyword_numbers[pair.target as usize];
        }
        // The sort wants one bound for both ends, so the rows past the last keyword are cut off.
        let bound = names.len().max(graph.ids.len());
        let mut holders = csr::by_target(self.chunks, bound, Shape::DIRECTED);
        holders.offsets.truncate(names.len() + 1);

        notes.extend(note_on_phrases(&names));
        Keywords { names, holders, notes }
    }
}

/// A keyword with a space or a delimiter in it may have been meant as several.
fn note_on_phrases(names: &Ids) -> Option<String> {
    let mut phrases = names.iter().filter(|name| name.contains([' ', ',', ';', '|']));
    let example = quoted(phrases.next()?);
    let count = phrases.count() + 1;
    Some(format!("kept {count} keyword(s) such as {example} whole; quote them in queries"))
}

/// Adds isolated vertices. Returns the numbers that the graph's old vertices now have, followed by
/// that of the new vertex at each of `ranks`.
fn add_vertices(graph: &mut Graph, ids: Ids, ranks: &[u32]) -> Vec<u32> {
    let isolated = Graph::from_chunks::<()>(ids, Vec::new(), Shape::UNDIRECTED);
    let (union, origins) = graph.joined(&isolated);
    *graph = union;
    let [mut numbers, added] = new_numbers(&origins);
    numbers.extend(ranks.iter().map(|&rank| added[rank as usize]));
    numbers
}

/// Gives each distinct name an index, in order of arrival.
#[derive(Default)]
struct NameTable(HashMap<Box<[u8]>, u32>);

impl NameTable {
    fn intern(&mut self, kind: &str, name: &[u8]) -> Result<u32, String> {
        if let Some(&index) = self.0.get(name) {
            return Ok(index);
        }
        checked_name(kind, name)?;
        let index = self.0.len() as u32;
        self.0.insert(name.into(), index);
        Ok(index)
    }

    /// The names in order, and for each index its name's rank among them.
    fn into_sorted(self) -> (Ids, Vec<u32>) {
        let mut entries = Vec::from_iter(self.0);
        entries.sort_unstable_by(|(a, _), (b, _)| Ids::compare(a, b));
        let mut names = Ids::default();
        let mut ranks = vec![0; entries.len()];
        for (rank, (name, index)) in (0..).zip(entries) {
            names.push(&String::from_utf8_lossy(&name));
            ranks[index as usize] = rank;
        }
        (names, ranks)
    }
}
