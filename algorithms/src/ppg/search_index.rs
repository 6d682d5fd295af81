//! The part of the index that keyword search reads.

use pregion_graph::store::{Lists, Names, Normalisation, Store};
use pregion_graph::{Decimals, Graph, Keywords};

use super::distance::{
    JoinedGraph, KeywordSketchEntry, Length, LengthStats, Sketches, Sketching, keyword_sketches,
    vertex_sketches,
};
use crate::settings::ensure;

// The sections, counted from the first of them. Names and lists take two each.
/// The scale's decimal places, and the [`LengthStats`].
const HEADER: usize = 0;
const NEIGHBOURS: usize = 1;
const LENGTHS: usize = 3;
const SKETCHES: usize = 4;
const KEYWORDS: usize = 6;
const HOLDERS: usize = 8;
const KEYWORD_SKETCHES: usize = 10;

pub(super) struct SearchIndex<'a> {
    pub ids: Names<'a>,
    pub scale: Decimals,
    pub graph: JoinedGraph<'a>,
    pub sketches: Sketches<'a>,
    pub normalisation: Normalisation,
    keywords: Names<'a>,
    holders: Lists<'a, u32>,
    keyword_sketches: Lists<'a, KeywordSketchEntry>,
}

/// What the index holds of one keyword.
#[derive(Clone, Copy)]
pub(super) struct PublicKeyword<'a> {
    /// The vertices that have it, in order.
    pub holders: &'a [u32],
    pub sketch: &'a [KeywordSketchEntry],
}

impl<'a> SearchIndex<'a> {
    /// Adds these sections to `store`, where `first` is the next one.
    pub fn write(
        graph: &Graph,
        keywords: &Keywords,
        sketching: Sketching,
        store: &mut Store,
        first: usize,
    ) -> Result<(), String> {
        let keywords = keywords.normalised(Normalisation::of(store.format()));
        let holders = keywords.holders();
        let edges = graph.incoming();
        ensure(
            holders.neighbours().iter().all(|&holder| (holder as usize) < edges.row_count()),
            "the keywords are another graph's",
        )?;

        let scale = Decimals::of(edges);
        let lengths = || {
            let all_edges = (0..edges.row_count()).flat_map(|row| edges.edges(row));
            all_edges.map(|(_, weight)| scale.steps(weight))
        };
        let stats = lengths().map(Length).fold(LengthStats::NO_EDGES, LengthStats::including);
        store.push(vec![i64::from(scale.0) as u64, stats.shortest.0, stats.longest.0, stats.gcd.0]);
        store.push_rows(edges.clone());
        store.push(if stats.is_uniform() { Vec::new() } else { lengths().collect() });

        // Each kind of sketch is computed from the sections before it.
        let stored =
            JoinedGraph::public(store.lists(first + NEIGHBOURS), store.get(first + LENGTHS), stats);
        let of_vertices = vertex_sketches(graph, &stored, sketching)?;
        store.push_lists(of_vertices.entries, of_vertices.starts);
        let of_keywords = keyword_sketches(Sketches(store.lists(first + SKETCHES)), holders)?;
        store.push_names(keywords.names());
        store.push_rows(holders.clone());
        store.push_lists(of_keywords.entries, of_keywords.starts);
        Ok(())
    }

    pub fn read(store: &'a Store, ids: Names<'a>, first: usize) -> Self {
        let [places, shortest, longest, gcd] =
            store.get(first + HEADER).try_into().unwrap_or([0_u64; 4]);
        let stats =
            LengthStats { shortest: Length(shortest), longest: Length(longest), gcd: Length(gcd) };
        let neighbours = store.lists(first + NEIGHBOURS);
        Self {
            ids,
            scale: Decimals(places as i32),
            graph: JoinedGraph::public(neighbours, store.get(first + LENGTHS), stats),
            sketches: Sketches(store.lists(first + SKETCHES)),
            normalisation: Normalisation::of(store.format()),
            keywords: store.names(first + KEYWORDS),
            holders: store.lists(first + HOLDERS),
            keyword_sketches: store.lists(first + KEYWORD_SKETCHES),
        }
    }

    /// Whether every index is in range, so that no search can go out of bounds.
    pub fn is_consistent(&self) -> bool {
        let vertices = self.ids.count();
        let keywords = self.keywords.count();
        let is_vertex = |&vertex: &u32| (vertex as usize) < vertices;
        let JoinedGraph { neighbours, lengths, .. } = self.graph;
        neighbours.holds(vertices, is_vertex)
            && (lengths.is_empty() || lengths.len() == neighbours.values().len())
            && self.sketches.0.holds(vertices, |_| true)
            && self.keywords.is_consistent()
            && self.holders.holds(keywords, is_vertex)
            && (0..keywords as u32).all(|keyword| self.holders.get(keyword).is_sorted())
            && self.keyword_sketches.holds(keywords, |[_, holder]| is_vertex(holder))
    }

    pub fn keyword_count(&self) -> usize {
        self.keywords.count()
    }

    pub fn sketch_entries(&self) -> usize {
        self.sketches.entry_count()
    }

    pub fn estimate(&self, from: &str, to: &str) -> Option<f64> {
        let length = self.sketches.between(self.ids.find(from).ok()?, self.ids.find(to).ok()?)?;
        Some(self.scale.distance(length.0))
    }

    pub fn keyword(&self, name: &str) -> Option<PublicKeyword<'a>> {
        let number = self.keywords.find(&self.normalisation.apply(name)).ok()?;
        Some(PublicKeyword {
            holders: self.holders.get(number),
            sketch: self.keyword_sketches.get(number),
        })
    }
}
