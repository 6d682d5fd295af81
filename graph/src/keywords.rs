use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use pregion_tables::quoted;

use crate::build::{self, Edge};
use crate::read::keys::checked_name;
use crate::store::Normalisation;
use crate::{Adjacency, Graph, Ids, Shape};

/// The words that a graph's vertices carry.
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
        let mut gathered = Gathered::default();
        for (id, keyword) in pairs {
            gathered.add(graph.ids(), id.as_ref().as_bytes(), [keyword.as_ref().as_bytes()])?;
        }
        Ok(gathered.finish(graph))
    }

    /// The keywords, in the order of ids. A keyword's number is its position here.
    pub fn names(&self) -> &Ids {
        &self.names
    }

    /// For each keyword, the vertices that carry it.
    pub fn holders(&self) -> &Adjacency {
        &self.holders
    }

    /// What was decided or passed over on the way in, for the user's summary.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// As an index holds them. Keywords with one normal form become one, with all their vertices.
    #[doc(hidden)]
    pub fn normalised(&self, normalisation: Normalisation) -> Cow<'_, Self> {
        if self.names.iter().all(|name| normalisation.apply(name) == name) {
            return Cow::Borrowed(self);
        }
        let mut forms =
            Vec::from_iter(self.names.iter().map(|name| normalisation.apply(name)).zip(0..));
        forms.sort_by(|a, b| Ids::compare(a.0.as_bytes(), b.0.as_bytes()));
        let mut merged = Self { notes: self.notes.clone(), ..Self::default() };
        for same in forms.chunk_by(|a, b| a.0 == b.0) {
            let holders = same.iter().flat_map(|&(_, keyword)| self.holders.row(keyword));
            for &holder in BTreeSet::from_iter(holders) {
                merged.holders.push(holder, 1.0);
            }
            merged.holders.end_row();
            merged.names.push(&same[0].0);
        }
        Cow::Owned(merged)
    }
}

const PAIRS_PER_PART: usize = 1 << 17;

/// Keywords, and vertices that the graph lacks, are numbered as they come.
#[derive(Default)]
pub(crate) struct Gathered {
    names: Tickets,
    strangers: Tickets,
    /// From a vertex to a keyword.
    parts: Vec<Vec<Edge<()>>>,
}

#[derive(Default)]
struct Tickets(HashMap<Box<[u8]>, u32>);

impl Gathered {
    pub fn add<'a>(
        &mut self,
        ids: &Ids,
        id: &[u8],
        keywords: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<(), String> {
        let source = match ids.find(checked_name("id", id)?) {
            Some(vertex) => vertex as u32,
            None => ids.len() as u32 + self.strangers.take("id", id)?,
        };
        if self.parts.last().is_none_or(|part| part.len() >= PAIRS_PER_PART) {
            self.parts.push(Vec::new());
        }
        let last = self.parts.len() - 1;
        for keyword in keywords {
            self.parts[last].push(Edge {
                source,
                target: self.names.take("keyword", keyword)?,
                weight: (),
            });
        }
        Ok(())
    }

    pub fn finish(mut self, graph: &mut Graph) -> Keywords {
        let (names, keyword_numbers) = self.names.sorted();
        let (strangers, stranger_numbers) = self.strangers.sorted();
        let mut notes = Vec::new();
        let mut numbers = Vec::from_iter(0..graph.ids.len() as u32);
        if !strangers.is_empty() {
            let (count, example) = (strangers.len(), quoted(strangers.get(0)));
            notes.push(format!(
                "{count} vertex id(s) with keywords have no edge, such as {example}"
            ));
            let (joined, origins) =
                graph.joined(&Graph::from_parts::<()>(strangers, Vec::new(), Shape::UNDIRECTED));
            let among = |side: usize| {
                Vec::from_iter(
                    (0..).zip(&origins).filter_map(|(number, origin)| origin[side].map(|_| number)),
                )
            };
            let placed = among(1);
            numbers = among(0);
            numbers.extend(stranger_numbers.iter().map(|&number| placed[number as usize]));
            *graph = joined;
        }
        for pair in self.parts.iter_mut().flatten() {
            (pair.source, pair.target) =
                (numbers[pair.source as usize], keyword_numbers[pair.target as usize]);
        }
        let (mut holders, _) =
            build::by_target(self.parts, names.len().max(graph.ids.len()), Shape::DIRECTED);
        holders.offsets.truncate(names.len() + 1);

        let mut joined_words = names.iter().filter(|name| name.contains([' ', ',', ';', '|']));
        notes.extend(joined_words.next().map(|example| {
            let (count, example) = (joined_words.count() + 1, quoted(example));
            format!("kept {count} keyword(s) such as {example} whole; quote them in queries")
        }));
        Keywords { names, holders, notes }
    }
}

impl Tickets {
    fn take(&mut self, kind: &str, name: &[u8]) -> Result<u32, String> {
        if let Some(&ticket) = self.0.get(name) {
            return Ok(ticket);
        }
        checked_name(kind, name)?;
        let ticket = self.0.len() as u32;
        self.0.insert(name.into(), ticket);
        Ok(ticket)
    }

    /// The names in order, and each ticket's place among them.
    fn sorted(self) -> (Ids, Vec<u32>) {
        let mut issued = Vec::from_iter(self.0);
        issued.sort_unstable_by(|a, b| Ids::compare(&a.0, &b.0));
        let (mut names, mut places) = (Ids::default(), vec![0; issued.len()]);
        for (place, (name, ticket)) in (0..).zip(issued) {
            names.push(&String::from_utf8_lossy(&name));
            places[ticket as usize] = place;
        }
        (names, places)
    }
}
