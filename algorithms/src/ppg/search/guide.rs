//! Upper bounds on the distance to a set of vertices, from PEVAL's result and the sketches.

use super::holders::Holders;
use super::length::{Length, Reach, nearer};
use super::public::Keyword;
use super::sketch::Sketches;
use super::target::Target;
use super::{Method, PrivateDistances, Searcher};

/// The portal map takes a search for each pair.
const MOST_MAPPED_PORTALS: usize = 1000;

/// The exact distance in the joined graph between each two portals, by their places.
#[derive(Default)]
pub(super) struct PortalMap(Vec<(usize, usize, Length)>);

impl PortalMap {
    pub fn new(searcher: &Searcher) -> Result<Self, String> {
        if searcher.portal_count() > MOST_MAPPED_PORTALS {
            return Err(format!(
                "answers by sketches alone are limited to {MOST_MAPPED_PORTALS} portals"
            ));
        }
        let (portals, mut pairs) = (searcher.private.portals(), Vec::new());
        for (earlier, (portal, place)) in portals.clone().enumerate() {
            let mut target = Target::vertex(searcher, portal);
            for (other, other_place) in portals.clone().take(earlier) {
                pairs.extend(
                    target
                        .search([other], Length::FAR, None)
                        .map(|reach| (place, other_place, reach.length)),
                );
            }
        }
        Ok(Self(pairs))
    }

    fn refine(&self, labels: &mut [Option<Reach>]) {
        for &(a, b, length) in &self.0 {
            for (from, to) in [(a, b), (b, a)] {
                labels[to] = nearer(labels[to], labels[from].map(|reach| reach.further(length)));
            }
        }
    }
}

pub(super) struct Guide<'a> {
    searcher: &'a Searcher<'a>,
    keyword: Option<Keyword<'a>>,
    /// For each place in the private graph.
    labels: Vec<Option<Reach>>,
    /// The sketches of the portals and of a lone public vertex, merged, by centre.
    centres: Vec<(u32, Reach)>,
}

impl<'a> Guide<'a> {
    /// Refines `partial` by paths through the public graph.
    pub fn new(
        searcher: &'a Searcher<'a>,
        holders: &Holders<'a>,
        partial: &PrivateDistances,
    ) -> Self {
        let Searcher { public, private, .. } = searcher;
        let mut guide = Self {
            searcher,
            keyword: holders.keyword,
            labels: partial.0.to_vec(),
            centres: Vec::new(),
        };
        if holders.keyword.is_none() {
            guide.merge(public.sketches, holders.iter().map(|vertex| (vertex, Reach::at(vertex))));
        }
        for (portal, place) in private.portals() {
            let reach = if holders.contains(portal) {
                Some(Reach::at(portal))
            } else {
                guide.by_sketches(portal)
            };
            guide.labels[place] = nearer(guide.labels[place], reach);
        }
        if searcher.method == Method::Sketch {
            searcher.portal_map.refine(&mut guide.labels);
        }
        private.spread(&mut guide.labels);
        let portals = Vec::from_iter(
            private.portals().filter_map(|(portal, place)| Some((portal, guide.labels[place]?))),
        );
        guide.merge(public.sketches, portals.into_iter());
        guide
    }

    pub fn estimate(&self, vertex: u32) -> Option<Reach> {
        match self.searcher.private.place(vertex) {
            Some(place) => self.labels[place],
            None => self.by_sketches(vertex),
        }
    }

    fn by_sketches(&self, vertex: u32) -> Option<Reach> {
        let sketches = self.searcher.public.sketches;
        let through = |(centre, length)| {
            let at = self.centres.binary_search_by_key(&centre, |entry| entry.0).ok()?;
            Some(self.centres[at].1.further(length))
        };
        let stored = self.keyword.and_then(|keyword| sketches.to_keyword(vertex, keyword));
        nearer(stored, sketches.of(vertex).filter_map(through).min())
    }

    fn merge(&mut self, sketches: Sketches, labelled: impl Iterator<Item = (u32, Reach)>) {
        for (vertex, reach) in labelled {
            self.centres.extend(
                sketches.of(vertex).map(|(centre, length)| (centre, reach.further(length))),
            );
        }
        self.centres.sort_unstable();
        self.centres.dedup_by_key(|entry| entry.0);
    }
}
