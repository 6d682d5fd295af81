//! The stored index of a public graph.

use std::io::{self, Write};
use std::path::Path;

use pregion_graph::store::{Format, Store};
use pregion_graph::{Duplicates, Graph, Keywords};
use pregion_tables::InputError;

use super::distance::Sketching;
use super::search_index::SearchIndex;
use crate::peel::{
    Metric, PeeledPublicGraph, Peeling, PublicOrder, Repeeled, Weighed, degrees_without_loops,
};

/// Format 2 is laid out as format 1, but its keywords are normalised. Format 3 adds the flags
/// about repeated edges.
const FORMAT: Format = Format { magic: b"PRGINDEX", version: 3, name: "Pregion index" };

// The sections of the file. The ids take two. Each metric's order, and then the search, take
// several.
const FLAGS: usize = 0;
const IDS: usize = 1;
const DEGREES: usize = 3;
const FIRST_ORDER: usize = 4;
const SEARCH: usize = FIRST_ORDER + Metric::ALL.len() * PublicOrder::SECTIONS;

// The bytes of the flags.
const BIPARTITE_FLAG: usize = 0;
const WEIGHTED_FLAG: usize = 1;
const DUPLICATES_FLAG: usize = 2;
const MERGED_FLAG: usize = 3;

/// All that is worked out from a public graph, for peeling by each metric and for keyword search.
/// Nothing private is ever put in it.
pub struct Index(Store);

impl Index {
    /// Indexes `public`, which must be undirected, with no keywords or sketches. `settings` say
    /// whether it is bipartite and what its vertices weigh.
    pub fn build(public: &Graph, settings: &Peeling) -> Result<Self, String> {
        let no_sketches = Sketching { size: 0, ..Sketching::default() };
        Self::with_keywords(public, settings, &Keywords::default(), no_sketches)
    }

    /// As [`Index::build`], with the public graph's keywords and distance sketches.
    pub fn with_keywords(
        public: &Graph,
        settings: &Peeling,
        keywords: &Keywords,
        sketching: Sketching,
    ) -> Result<Self, String> {
        let mut store = Store::new(FORMAT);
        store.push(vec![
            u8::from(settings.bipartite),
            u8::from(public.incoming().is_weighted()),
            public.duplicates().code(),
            u8::from(public.has_merged_weights()),
        ]);
        store.push_names(public.ids());
        store.push(degrees_without_loops(public));
        for metric in Metric::ALL {
            let weighed = Weighed::new(public, &Peeling { metric, ..settings.clone() })?;
            PublicOrder::write(&weighed, &mut store);
        }
        SearchIndex::write(public, keywords, sketching, &mut store, SEARCH)?;
        Ok(Self(store))
    }

    /// Reads a stored index into memory, and checks all of it.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let index = Self(Store::open(path, FORMAT)?);
        let ids = index.0.names(IDS);
        let count = index.vertex_count();
        let flags = index.0.get::<u8>(FLAGS).len();
        let has_all_flags = match index.0.version() {
            1 | 2 => flags == WEIGHTED_FLAG + 1,
            _ => flags == MERGED_FLAG + 1 && index.duplicates().is_some(),
        };
        let is_consistent = has_all_flags
            && ids.count() == count
            && ids.is_consistent()
            && Metric::ALL.into_iter().all(|metric| index.order(metric).is_consistent(count))
            && index.search_index().is_consistent();
        if is_consistent { Ok(index) } else { Err(FORMAT.misfit(path)) }
    }

    /// Writes it for [`Index::open`].
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.write(out)
    }

    /// How long its file is.
    pub fn byte_count(&self) -> u64 {
        self.0.byte_count()
    }

    /// How many vertices the public graph has.
    pub fn vertex_count(&self) -> usize {
        self.degrees().len()
    }

    /// Whether the public graph joins users to items.
    pub fn is_bipartite(&self) -> bool {
        self.0.get::<u8>(FLAGS)[BIPARTITE_FLAG] != 0
    }

    /// Whether the public graph's edges had weights.
    pub fn is_weighted(&self) -> bool {
        self.0.get::<u8>(FLAGS)[WEIGHTED_FLAG] != 0
    }

    /// The rule that was applied to the public graph's repeated edges. `None` in an index from a
    /// release that did not record it, and kept the first weight.
    pub fn duplicates(&self) -> Option<Duplicates> {
        Duplicates::from_code(*self.0.get::<u8>(FLAGS).get(DUPLICATES_FLAG)?)
    }

    /// Whether another rule could have given other weights.
    #[doc(hidden)]
    pub fn may_have_merged_weights(&self) -> bool {
        self.is_weighted() && self.0.get::<u8>(FLAGS).get(MERGED_FLAG) != Some(&0)
    }

    /// How many different keywords the public graph has.
    pub fn keyword_count(&self) -> usize {
        self.search_index().keyword_count()
    }

    /// How many centres all the vertices' sketches hold.
    pub fn sketch_entries(&self) -> usize {
        self.search_index().sketch_entries()
    }

    /// The length of a path between two public vertices, if their sketches share a centre.
    pub fn estimate(&self, from: &str, to: &str) -> Option<f64> {
        self.search_index().estimate(from, to)
    }

    /// Peels the public graph joined with `private`, which must be undirected. The time taken
    /// depends on how many vertices move, not on the size of the public graph.
    pub fn repeel<'a>(
        &'a self,
        metric: Metric,
        private: &'a Graph,
    ) -> Result<Repeeled<'a>, String> {
        let public = PeeledPublicGraph {
            ids: self.0.names(IDS),
            degrees: self.degrees(),
            order: self.order(metric),
            metric,
            bipartite: self.is_bipartite(),
        };
        public.repeel(private)
    }

    pub(super) fn search_index(&self) -> SearchIndex<'_> {
        SearchIndex::read(&self.0, self.0.names(IDS), SEARCH)
    }

    fn degrees(&self) -> &[u32] {
        self.0.get(DEGREES)
    }

    fn order(&self, metric: Metric) -> PublicOrder<'_> {
        PublicOrder::read(&self.0, FIRST_ORDER + metric as usize * PublicOrder::SECTIONS)
    }
}
