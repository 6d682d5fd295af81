//! A user's own graph, and distances within it.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use pregion_graph::store::Normalisation;
use pregion_graph::{Graph, Ids, Keywords};

use crate::ppg::distance::{Length, PathTo, PrivateEdge};
use crate::ppg::search_index::SearchIndex;
use crate::settings::ensure;

/// All private edges together stay below this many steps, so that a clique's distances can be
/// summed.
const MAX_TOTAL_STEPS: u64 = 1 << 59;
/// How many distances the cache may hold before it is emptied.
const MAX_CACHED_DISTANCES: usize = 1 << 22;

/// A user's private graph, which is what PEVAL works on.
// Each vertex has a *local* number, which is its position in `ids`, and a number in the joined
// graph. For a portal that is its public number, and the others come after all public vertices.
pub struct Private {
    ids: Ids,
    /// The joined number of each vertex, by its local number.
    joined_numbers: Vec<u32>,
    /// Pairs of a joined and a local number, sorted, so the portals come first.
    local_numbers: Vec<(u32, usize)>,
    public_count: u32,
    /// Adjacency lists, in local numbers.
    edges: Vec<Vec<(usize, Length)>>,
    keywords: Keywords,
    /// The public index's, so that a keyword means the same in both graphs.
    normalisation: Normalisation,
    /// The paper's vertex-portal and portal-keyword maps, whose rows are filled when first asked
    /// for.
    cache: RefCell<HashMap<Destination, PrivateDistances>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Destination {
    Vertex(usize),
    Keyword(usize),
    /// A vertex or a keyword that the private graph lacks.
    Absent,
}

/// What PEVAL finds: how far each vertex of the private graph is from a vertex or a keyword, by
/// private edges alone.
#[derive(Clone)]
pub struct PrivateDistances(pub(super) Rc<[Option<PathTo>]>);

impl Private {
    pub(super) fn new(
        public: &SearchIndex,
        graph: &Graph,
        keywords: &Keywords,
    ) -> Result<Self, String> {
        let ids = graph.ids().clone();
        ensure(graph.is_undirected(), "keyword search needs an undirected graph")?;
        ensure(
            keywords.holders().neighbours().iter().all(|&holder| (holder as usize) < ids.len()),
            "the keywords are another graph's",
        )?;

        let public_count = public.ids.count() as u32;
        let mut next_new_number = public_count;
        let mut joined_numbers = Vec::with_capacity(ids.len());
        for id in ids.iter() {
            if let Ok(number) = public.ids.find(id) {
                joined_numbers.push(number);
            } else {
                joined_numbers.push(next_new_number);
                next_new_number += 1;
            }
        }
        let mut local_numbers: Vec<_> = joined_numbers.iter().copied().zip(0..).collect();
        local_numbers.sort_unstable();

        // A negative weight becomes infinite, and so fails the check of the total.
        let to_length = |weight: f64| {
            if weight >= 0.0 { Length(public.scale.steps(weight)) } else { Length::INFINITE }
        };
        let mut edges: Vec<Vec<_>> = Vec::with_capacity(ids.len());
        for local in 0..ids.len() {
            let row = graph.incoming().edges(local);
            edges.push(row.map(|(to, weight)| (to as usize, to_length(weight))).collect());
        }
        let total: Length = edges.iter().flatten().map(|&(_, length)| length).sum();
        ensure(
            total.0 < MAX_TOTAL_STEPS,
            "the weights are negative, or too large beside the public graph's to be summed exactly",
        )?;
        Ok(Self {
            ids,
            joined_numbers,
            local_numbers,
            public_count,
            edges,
            keywords: keywords.normalised(public.normalisation).into_owned(),
            normalisation: public.normalisation,
            cache: RefCell::default(),
        })
    }

    /// The joined number of each vertex, by its local number.
    pub(super) fn vertices(&self) -> &[u32] {
        &self.joined_numbers
    }

    /// Each portal's joined number and local number.
    pub(super) fn portals(&self) -> impl Iterator<Item = (u32, usize)> + Clone {
        self.local_numbers.iter().copied().take_while(|&(vertex, _)| vertex < self.public_count)
    }

    /// How many vertices the public graph lacks.
    pub(super) fn new_vertex_count(&self) -> usize {
        self.joined_numbers.len() - self.portals().count()
    }

    pub(super) fn local_number(&self, vertex: u32) -> Option<usize> {
        let at = self.local_numbers.binary_search_by_key(&vertex, |&(joined, _)| joined).ok()?;
        let (_, local) = self.local_numbers[at];
        Some(local)
    }

    pub(super) fn contains(&self, vertex: u32) -> bool {
        self.local_number(vertex).is_some()
    }

    pub(super) fn id(&self, vertex: u32) -> Option<&str> {
        self.local_number(vertex).map(|local| self.ids.get(local))
    }

    /// The joined number of the vertex with this id.
    pub(super) fn find(&self, id: &str) -> Option<u32> {
        self.ids.find(id).map(|local| self.joined_numbers[local])
    }

    /// Every edge in both directions, in joined numbers.
    pub(super) fn joined_edges(&self) -> Vec<PrivateEdge> {
        let mut edges = Vec::new();
        for (&from, row) in self.joined_numbers.iter().zip(&self.edges) {
            for &(to, length) in row {
                edges.push(PrivateEdge { from, to: self.joined_numbers[to], length });
            }
        }
        edges
    }

    pub(super) fn holders(&self, keyword: &str) -> impl Iterator<Item = u32> {
        let locals = match self.find_keyword(keyword) {
            Some(keyword) => self.keywords.holders().row(keyword),
            None => &[],
        };
        locals.iter().map(|&local| self.joined_numbers[local as usize])
    }

    /// With no `vertex`, or one that this graph lacks, nothing has a distance.
    pub(super) fn distances_to_vertex(&self, vertex: Option<u32>) -> PrivateDistances {
        let local = vertex.and_then(|vertex| self.local_number(vertex));
        self.distances_to(local.map_or(Destination::Absent, Destination::Vertex))
    }

    pub(super) fn distances_to_keyword(&self, keyword: &str) -> PrivateDistances {
        let keyword = self.find_keyword(keyword);
        self.distances_to(keyword.map_or(Destination::Absent, Destination::Keyword))
    }

    /// Dijkstra's search over the private edges, from every vertex that has a path in `paths`.
    pub(super) fn relax_all(&self, paths: &mut [Option<PathTo>]) {
        let known = paths.iter().enumerate().filter_map(|(local, &path)| Some((path?, local)));
        let mut queue: BinaryHeap<_> = known.map(Reverse).collect();
        while let Some(Reverse((path, local))) = queue.pop() {
            let is_stale = paths[local] != Some(path);
            if is_stale {
                continue;
            }
            for &(neighbour, length) in &self.edges[local] {
                let path = path.extended(length);
                if paths[neighbour].is_none_or(|known| path.length < known.length) {
                    paths[neighbour] = Some(path);
                    queue.push(Reverse((path, neighbour)));
                }
            }
        }
    }

    fn find_keyword(&self, keyword: &str) -> Option<usize> {
        self.keywords.names().find(&self.normalisation.apply(keyword))
    }

    fn distances_to(&self, destination: Destination) -> PrivateDistances {
        let mut cache = self.cache.borrow_mut();
        if cache.len() * self.joined_numbers.len() > MAX_CACHED_DISTANCES {
            cache.clear();
        }
        cache.entry(destination).or_insert_with(|| self.measure(destination)).clone()
    }

    fn measure(&self, destination: Destination) -> PrivateDistances {
        let mut paths = vec![None; self.joined_numbers.len()];
        let mut start_at =
            |local: usize| paths[local] = Some(PathTo::itself(self.joined_numbers[local]));
        match destination {
            Destination::Vertex(local) => start_at(local),
            Destination::Keyword(keyword) => {
                for &local in self.keywords.holders().row(keyword) {
                    start_at(local as usize);
                }
            }
            Destination::Absent => {}
        }
        self.relax_all(&mut paths);
        PrivateDistances(paths.into())
    }
}
