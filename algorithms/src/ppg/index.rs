use std::path::Path;

use pregion_graph::{Graph, Ids};
use pregion_tables::InputError;

use super::{Sections, Store};
use crate::peel::{Metric, Peeling, PublicOrder, Weighed};

const MAGIC: &[u8; 8] = b"PRGINDEX";
const VERSION: u64 = 1;

const FLAGS: usize = 0;
const ID_TEXT: usize = 1;
const ID_ENDS: usize = 2;
const DEGREES: usize = 3;
/// The sections of each metric's order follow.
const FIRST_ORDER: usize = 4;

/// All that is worked out from a public graph, for all metrics. Nothing private is ever put in it.
pub struct Index(Store);

impl Index {
    /// Peels `public`, which must be undirected, by each metric. `settings` say whether it is
    /// bipartite and what its vertices weigh.
    pub fn build(public: &Graph, settings: &Peeling) -> Result<Self, String> {
        let mut sections = Sections::new(MAGIC, VERSION);
        sections.push(&[u8::from(settings.bipartite), u8::from(public.incoming().is_weighted())]);
        let (mut text, mut ends) = (String::new(), vec![0]);
        for id in public.ids().iter() {
            text.push_str(id);
            ends.push(text.len() as u64);
        }
        sections.push(text.as_bytes());
        sections.push(&ends);
        sections.push(&Weighed::degrees(public));
        for metric in Metric::ALL {
            PublicOrder::write(
                &Weighed::new(public, &Peeling { metric, ..settings.clone() })?,
                &mut sections,
            );
        }
        Ok(Self(sections.finish()))
    }

    /// Maps a stored index into memory, and checks all of it.
    pub fn open(path: &Path) -> Result<Self, InputError> {
        let index = Self(Store::open(path, MAGIC, VERSION, "Pregion index")?);
        let (text, ends) = (str::from_utf8(index.0.get(ID_TEXT)), index.0.get::<u64>(ID_ENDS));
        let is_consistent = index.0.get::<u8>(FLAGS).len() == 2
            && ends.len() == index.vertex_count() + 1
            && ends.is_sorted()
            && text.is_ok_and(|text| ends.iter().all(|&end| text.is_char_boundary(end as usize)))
            && Metric::ALL
                .into_iter()
                .all(|metric| index.order(metric).is_consistent(index.vertex_count()));
        if is_consistent {
            Ok(index)
        } else {
            Err(InputError::in_file(path, "the Pregion index is damaged: its parts do not fit"))
        }
    }

    /// The index as a file would hold it.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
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

    pub(crate) fn degrees(&self) -> &[u32] {
        self.0.get(DEGREES)
    }

    pub(crate) fn order(&self, metric: Metric) -> PublicOrder<'_> {
        PublicOrder::read(&self.0, FIRST_ORDER + metric as usize * PublicOrder::SECTIONS)
    }

    pub(crate) fn id(&self, vertex: u32) -> &str {
        let ends = &self.0.get::<u64>(ID_ENDS)[vertex as usize..];
        str::from_utf8(&self.0.get(ID_TEXT)[ends[0] as usize..ends[1] as usize]).unwrap_or_default()
    }

    /// The number of the vertex with this id, or else of the first with a later one.
    pub(crate) fn find(&self, id: &str) -> Result<u32, u32> {
        let found = Ids::search(self.vertex_count(), |vertex| self.id(vertex as u32), id);
        found.map(|vertex| vertex as u32).map_err(|next| next as u32)
    }
}
