//! Upper bounds on the distance to a set of vertices, from PEVAL's result and the sketches.

use super::holders::Holders;
use super::private::PrivateDistances;
use super::searcher::{PortalPair, Searcher};
use crate::ppg::distance::{PathTo, shorter};
use crate::ppg::search_index::PublicKeyword;

/// Gives any vertex a real path to one of a set of holders, though perhaps not the shortest.
pub(super) struct Estimator<'a> {
    searcher: &'a Searcher<'a>,
    keyword: Option<PublicKeyword<'a>>,
    /// The path from each vertex of the private graph, by its local number.
    private_paths: Vec<Option<PathTo>>,
    /// The paths from centres that the keyword's stored sketch cannot know of: those through a
    /// portal, and those to holders that are of no indexed keyword. Sorted by centre.
    centre_paths: Vec<(u32, PathTo)>,
}

impl<'a> Estimator<'a> {
    /// Shortens PEVAL's `partial` result by paths through the public graph.
    pub fn new(
        searcher: &'a Searcher<'a>,
        holders: &Holders<'a>,
        partial: &PrivateDistances,
    ) -> Self {
        let private = &searcher.private;
        let mut estimator = Self {
            searcher,
            keyword: holders.keyword,
            private_paths: partial.0.to_vec(),
            centre_paths: Vec::new(),
        };
        if holders.keyword.is_none() {
            estimator.add_sketches(holders.iter().map(|holder| (holder, PathTo::itself(holder))));
        }

        // From the public graph into the private one, through the portals.
        for (portal, local) in private.portals() {
            let public_path = if holders.contains(portal) {
                Some(PathTo::itself(portal))
            } else {
                estimator.by_sketches(portal)
            };
            estimator.private_paths[local] = shorter(estimator.private_paths[local], public_path);
        }
        shorten_between_portals(&mut estimator.private_paths, &searcher.portal_map);
        private.relax_all(&mut estimator.private_paths);

        // And back out, so that public vertices can use private edges.
        let portal_paths: Vec<_> = private
            .portals()
            .filter_map(|(portal, local)| Some((portal, estimator.private_paths[local]?)))
            .collect();
        estimator.add_sketches(portal_paths);
        estimator
    }

    pub fn estimate(&self, vertex: u32) -> Option<PathTo> {
        match self.searcher.private.local_number(vertex) {
            Some(local) => self.private_paths[local],
            None => self.by_sketches(vertex),
        }
    }

    fn by_sketches(&self, vertex: u32) -> Option<PathTo> {
        let sketches = self.searcher.public.sketches;
        let through = |(centre, length)| {
            let at = self.centre_paths.binary_search_by_key(&centre, |&(centre, _)| centre).ok()?;
            let (_, path) = self.centre_paths[at];
            Some(path.extended(length))
        };
        let stored = self.keyword.and_then(|keyword| sketches.to_keyword(vertex, keyword.sketch));
        shorter(stored, sketches.of(vertex).filter_map(through).min())
    }

    /// Extends each vertex's path to the centres of its sketch, and keeps each centre's shortest.
    fn add_sketches(&mut self, paths: impl IntoIterator<Item = (u32, PathTo)>) {
        for (vertex, path) in paths {
            let sketch = self.searcher.public.sketches.of(vertex);
            self.centre_paths
                .extend(sketch.map(|(centre, length)| (centre, path.extended(length))));
        }
        self.centre_paths.sort_unstable();
        self.centre_paths.dedup_by_key(|&mut (centre, _)| centre);
    }
}

fn shorten_between_portals(paths: &mut [Option<PathTo>], portal_map: &[PortalPair]) {
    for &PortalPair { ends: [a, b], distance } in portal_map {
        for (from, to) in [(a, b), (b, a)] {
            paths[to] = shorter(paths[to], paths[from].map(|path| path.extended(distance)));
        }
    }
}
