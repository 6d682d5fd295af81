//! The part of the index that keyword search reads.

use pregion_graph::store::{Lists, Names, Normalisation, Store};
use pregion_graph::{Decimals, Graph, Keywords};

use super::length::Length;
use super::network::{Network, Spread};
use super::sketch::{self, Sketches, Sketching};

/// Positions from the first of these sections. Names and lists take two each.
const FACTS: usize = 0;
const NEIGHBOURS: usize = 1;
const LENGTHS: usize = 3;
const SKETCHES: usize = 4;
const KEYWORDS: usize = 6;
const HOLDERS: usize = 8;
const KEYWORD_SKETCHES: usize = 10;

pub(crate) struct Public<'a> {
    pub(super) ids: Names<'a>,
    pub(super) scale: Decimals,
    pub(super) network: Network<'a>,
    pub(super) sketches: Sketches<'a>,
    pub(super) normalisation: Normalisation,
    keywords: Names<'a>,
    holders: Lists<'a, u32>,
    keyword_sketches: Lists<'a, [u32; 2]>,
}

#[derive(Clone, Copy)]
pub(super) struct Keyword<'a> {
    pub holders: &'a [u32],
    /// KPADS: each centre in a holder's sketch, and the holder that is nearest to it.
    pub sketch: &'a [[u32; 2]],
}

impl<'a> Public<'a> {
    /// Adds these sections to `store`, where `first` is the next one.
    pub fn write(
        graph: &Graph,
        keywords: &Keywords,
        sketching: Sketching,
        store: &mut Store,
        first: usize,
    ) -> Result<(), String> {
        let keywords = keywords.normalised(Normalisation::of(store.format()));
        let (rows, holders) = (graph.incoming(), keywords.holders());
        crate::require(
            holders.neighbours().iter().all(|&holder| (holder as usize) < rows.row_count()),
            "the keywords are another graph's",
        )?;
        let weights = || (0..rows.row_count()).flat_map(|row| rows.edges(row)).map(|edge| edge.1);
        let scale = Decimals::of(rows);
        let lengths = || weights().map(|weight| Length(scale.steps(weight)));
        let Spread { shortest, longest, grain } = lengths().fold(Spread::NO_EDGES, Spread::with);
        store.push(vec![i64::from(scale.0) as u64, shortest.0, longest.0, grain.0]);
        store.push_rows(rows.clone());
        store.push(if shortest < longest {
            lengths().map(|length| length.0).collect()
        } else {
            Vec::new()
        });

        let (entries, starts) = sketch::of_vertices(
            graph,
            &Public::read(store, store.names(0), first).network,
            sketching,
        )?;
        store.push_lists(entries, starts);
        let (entries, starts) = Sketches(store.lists(first + SKETCHES)).of_keywords(holders)?;
        store.push_names(keywords.names());
        store.push_rows(holders.clone());
        store.push_lists(entries, starts);
        Ok(())
    }

    pub fn read(store: &'a Store, ids: Names<'a>, first: usize) -> Self {
        let [places, shortest, longest, grain] =
            store.get(first + FACTS).try_into().unwrap_or([0_u64; 4]);
        let spread =
            Spread { shortest: Length(shortest), longest: Length(longest), grain: Length(grain) };
        let neighbours = store.lists(first + NEIGHBOURS);
        Self {
            ids,
            scale: Decimals(places as i32),
            network: Network {
                neighbours,
                lengths: store.get(first + LENGTHS),
                unit: spread.shortest,
                overlay: Vec::new(),
                vertex_count: neighbours.count(),
                spread,
            },
            sketches: Sketches(store.lists(first + SKETCHES)),
            normalisation: Normalisation::of(store.format()),
            keywords: store.names(first + KEYWORDS),
            holders: store.lists(first + HOLDERS),
            keyword_sketches: store.lists(first + KEYWORD_SKETCHES),
        }
    }

    pub fn is_consistent(&self) -> bool {
        let (vertices, keywords) = (self.ids.count(), self.keywords.count());
        let is_vertex = |&vertex: &u32| (vertex as usize) < vertices;
        self.network.neighbours.holds(vertices, is_vertex)
            && [0, self.network.neighbours.values().len()].contains(&self.network.lengths.len())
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

    pub(super) fn keyword(&self, name: &str) -> Option<Keyword<'a>> {
        let number = self.keywords.find(&self.normalisation.apply(name)).ok()?;
        Some(Keyword {
            holders: self.holders.get(number),
            sketch: self.keyword_sketches.get(number),
        })
    }
}
