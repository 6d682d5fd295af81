//! All-distances sketches (Cohen), which give an upper bound on any distance with no search.
//!
//! Vertices are ranked. The sketch of v holds a vertex c, called a *centre*, and its distance, if
//! fewer than k higher-ranked vertices are as near to v as c is. Two sketches that share a centre
//! give a path through it. In a sketch, a centre is identified by its rank.

use pregion_graph::store::Lists;

use super::length::Length;
use super::path::{PackedPath, PathTo};

/// A keyword's sketch (KPADS) lists each centre of its holders' sketches, with the holder that is
/// nearest to it. The distance is left in that holder's own sketch.
pub(crate) type KeywordSketchEntry = [u32; 2];

/// Each vertex's paths to its centres, in order of rank.
#[derive(Clone, Copy)]
pub(crate) struct Sketches<'a>(pub Lists<'a, PackedPath>);

impl<'a> Sketches<'a> {
    pub fn entry_count(self) -> usize {
        self.0.values().len()
    }

    /// A vertex's centres, with their distances.
    #[inline]
    pub fn of(self, vertex: u32) -> impl Iterator<Item = (u32, Length)> + 'a {
        let paths = self.0.get(vertex).iter().copied().map(PathTo::unpack);
        paths.map(|path| (path.vertex, path.length))
    }

    /// The length of the shortest path through a shared centre.
    pub fn between(self, from: u32, to: u32) -> Option<Length> {
        let through = |(centre, length)| Some(length + self.to_centre(to, centre)?);
        self.of(from).filter_map(through).min()
    }

    /// The shortest path to a keyword's holder through a shared centre.
    pub fn to_keyword(self, from: u32, keyword_sketch: &[KeywordSketchEntry]) -> Option<PathTo> {
        let through = |(centre, length)| {
            let at = keyword_sketch.binary_search_by_key(&centre, |&[centre, _]| centre).ok()?;
            let [_, holder] = keyword_sketch[at];
            Some(PathTo { length: length + self.to_centre(holder, centre)?, vertex: holder })
        };
        self.of(from).filter_map(through).min()
    }

    fn to_centre(self, vertex: u32, centre: u32) -> Option<Length> {
        let sketch = self.0.get(vertex);
        let at = sketch.binary_search_by_key(&centre, |&[centre, ..]| centre).ok()?;
        Some(PathTo::unpack(sketch[at]).length)
    }
}
