use std::io::{self, Write};
use std::path::Path;

use pregion_graph::store::{Format, Store};
use pregion_graph::{Graph, Keywords};
use pregion_tables::InputError;

use super::Sketching;
use super::search::Public;
use crate::peel::{Metric, Peeling, PublicOrder, Weighed};

/// Format 2 is laid out as format 1, but its keywords are normalised.
const FORMAT: Format = Format { magic: b"PRGINDEX", version: 2, name: "Pregion index" };

const FLAGS: usize = 0;
const IDS: usize = 1;
const DEGREES: usize = 3;
/// The sections of each metric's order follow.
const FIRST_ORDER: usize = 4;
const SEARCH: usize = FIRST_ORDER + Metric::ALL.len() * PublicOrder::SECTIONS;

/// All that is worked out from a public graph, for peeling by each metric and for keyword search.
/// Nothing private is ever put in it.
pub struct Index(Store);

impl Index {
    /// Indexes `public`, which must be undirected, with no keywords or sketches. `settings` say
    /// whether it is bipartite and what its vertices weigh.
    pub fn build(public: &Graph, settings: &Peeling) -> Result<Self, String> {
        let none = Sketching { size: 0, ..Sketching::default() };
        Self::with_keywords(public, settings, &Keywords::default(), none)
    }

    /// As [`Index::build`], with the public graph's keywords and distance sketches.
    pub fn with_keywords(
        public: &Graph,
        settings: &Peeling,
        keywords: &Keywords,
        sketching: Sketching,
    ) -> Result<Self, String> {
        let mut store = Store::new(FORMAT);
        store.push(vec![u8::from(settings.bipartite), u8::from(public.incoming().is_weighted())]);
        store.push_names(public.ids());
        store.push(Weighed::degrees(public));
        for metric in Metric::ALL {
            PublicOrder::write(
                &Weighed::new(public, &Peeling { metric, ..settings.clone() })?,
                &mut store,
            );
        }
        Public::write(public, keywords, sketching, &mut store, SEARCH)?;
        Ok(Self(store))
    }

    /// Reads a stored index into memory, and checks all of it.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let index = Self(Store::open(path, FORMAT)?);
        let (ids, count) = (index.0.names(IDS), index.vertex_count());
        let is_consistent = index.0.get::<u8>(FLAGS).len() == 2
            && ids.count() == count
            && ids.is_consistent()
            && Metric::ALL.into_iter().all(|metric| index.order(metric).is_consistent(count))
            && index.for_search().is_consistent();
        is_consistent.then_some(index).ok_or_else(|| FORMAT.misfit(path))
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
        self.0.get::<u8>(FLAGS)[0] != 0
    }

    /// Whether the public graph's edges had weights.
    pub fn is_weighted(&self) -> bool {
        self.0.get::<u8>(FLAGS)[1] != 0
    }

    /// How many different keywords the public graph has.
    pub fn keyword_count(&self) -> usize {
        self.for_search().keyword_count()
    }

    /// How many centres all the vertices' sketches hold.
    pub fn sketch_entries(&self) -> usize {
        self.for_search().sketch_entries()
    }

    /// The length of a path between two public vertices, if their sketches share a centre.
    pub fn estimate(&self, from: &str, to: &str) -> Option<f64> {
        self.for_search().estimate(from, to)
    }

    pub(super) fn for_search(&self) -> Public<'_> {
        Public::read(&self.0, self.0.names(IDS), SEARCH)
    }

    pub(crate) fn degrees(&self) -> &[u32] {
        self.0.get(DEGREES)
    }

    pub(crate) fn order(&self, metric: Metric) -> PublicOrder<'_> {
        PublicOrder::read(&self.0, FIRST_ORDER + metric as usize * PublicOrder::SECTIONS)
    }

    pub(crate) fn id(&self, vertex: u32) -> &str {
        self.0.names(IDS).get(vertex)
    }

    /// The number of the vertex with this id, or else of the first with a later one.
    pub(crate) fn find(&self, id: &str) -> Result<u32, u32> {
        self.0.names(IDS).find(id)
    }
}
