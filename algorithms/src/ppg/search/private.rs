//! A user's own graph, and distances within it.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use pregion_graph::store::Normalisation;
use pregion_graph::{Graph, Ids, Keywords};

use super::Public;
use super::length::{Length, MOST_STEPS, Reach};

/// How many distances the two maps may hold before they are emptied.
const MOST_REMEMBERED: usize = 1 << 22;

/// The graph that PEVAL works on. Its vertices have *places* in it, and numbers in the joined graph:
/// a portal's is its public one, and the others come after all of those.
pub struct Private {
    ids: Ids,
    numbers: Vec<u32>,
    /// Numbers and their places, in order.
    places: Vec<(u32, usize)>,
    public_count: u32,
    edges: Vec<Vec<(usize, Length)>>,
    keywords: Keywords,
    /// The public index's, so that a keyword means the same in both graphs.
    normalisation: Normalisation,
    /// The vertex-portal and portal-keyword maps, whose rows are filled when first asked for.
    rows: RefCell<HashMap<Source, PrivateDistances>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Vertex(usize),
    Keyword(usize),
    Nothing,
}

/// What PEVAL finds: how far each vertex of the private graph is from a vertex or a keyword, by
/// private edges alone.
#[derive(Clone)]
pub struct PrivateDistances(pub(super) Rc<[Option<Reach>]>);

impl Private {
    pub(super) fn new(public: &Public, graph: &Graph, keywords: &Keywords) -> Result<Self, String> {
        let (ids, public_count) = (graph.ids().clone(), public.ids.count() as u32);
        crate::require(graph.is_undirected(), "keyword search needs an undirected graph")?;
        crate::require(
            keywords.holders().neighbours().iter().all(|&holder| (holder as usize) < ids.len()),
            "the keywords are another graph's",
        )?;
        let mut next = public_count;
        let number = |id| {
            public.ids.find(id).unwrap_or_else(|_| {
                next += 1;
                next - 1
            })
        };
        let numbers = Vec::from_iter(ids.iter().map(number));
        let mut places = Vec::from_iter(numbers.iter().copied().zip(0..));
        places.sort_unstable();

        let length = |weight: f64| {
            if weight >= 0.0 { Length(public.scale.steps(weight)) } else { Length::FAR }
        };
        let row = |place| {
            Vec::from_iter(
                graph.incoming().edges(place).map(|(to, weight)| (to as usize, length(weight))),
            )
        };
        let edges = Vec::from_iter((0..ids.len()).map(row));
        let total: Length = edges.iter().flatten().map(|edge| edge.1).sum();
        crate::require(
            total.0 < MOST_STEPS,
            "the weights are negative, or too large beside the public graph's to be summed exactly",
        )?;
        Ok(Self {
            ids,
            numbers,
            places,
            public_count,
            edges,
            keywords: keywords.normalised(public.normalisation).into_owned(),
            normalisation: public.normalisation,
            rows: RefCell::default(),
        })
    }

    /// The number of the vertex at each place.
    pub(super) fn vertices(&self) -> &[u32] {
        &self.numbers
    }

    /// Each portal's number and place.
    pub(super) fn portals(&self) -> impl Iterator<Item = (u32, usize)> + Clone {
        self.places.iter().copied().take_while(|&(number, _)| number < self.public_count)
    }

    pub(super) fn new_vertex_count(&self) -> usize {
        self.numbers.len() - self.portals().count()
    }

    pub(super) fn place(&self, vertex: u32) -> Option<usize> {
        let at = self.places.binary_search_by_key(&vertex, |&(number, _)| number).ok()?;
        Some(self.places[at].1)
    }

    pub(super) fn id(&self, vertex: u32) -> Option<&str> {
        self.place(vertex).map(|place| self.ids.get(place))
    }

    pub(super) fn find(&self, id: &str) -> Option<u32> {
        self.ids.find(id).map(|place| self.numbers[place])
    }

    pub(super) fn joined_edges(&self) -> Vec<(u32, u32, Length)> {
        let rows = self.numbers.iter().zip(&self.edges);
        rows.flat_map(|(&from, row)| {
            row.iter().map(move |&(to, length)| (from, self.numbers[to], length))
        })
        .collect()
    }

    pub(super) fn holders(&self, keyword: &str) -> impl Iterator<Item = u32> {
        let places = self
            .find_keyword(keyword)
            .map_or(&[][..], |number| self.keywords.holders().row(number));
        places.iter().map(|&place| self.numbers[place as usize])
    }

    pub(super) fn distances_to_vertex(&self, vertex: Option<u32>) -> PrivateDistances {
        self.row(
            vertex.and_then(|vertex| self.place(vertex)).map_or(Source::Nothing, Source::Vertex),
        )
    }

    pub(super) fn distances_to_keyword(&self, keyword: &str) -> PrivateDistances {
        self.row(self.find_keyword(keyword).map_or(Source::Nothing, Source::Keyword))
    }

    fn find_keyword(&self, keyword: &str) -> Option<usize> {
        self.keywords.names().find(&self.normalisation.apply(keyword))
    }

    /// Lowers each of `labels` to what a neighbour's and the edge between them give.
    pub(super) fn spread(&self, labels: &mut [Option<Reach>]) {
        let labelled =
            labels.iter().enumerate().filter_map(|(place, &label)| Some(Reverse((label?, place))));
        let mut queue = BinaryHeap::from_iter(labelled);
        while let Some(Reverse((reach, place))) = queue.pop() {
            if labels[place] != Some(reach) {
                continue;
            }
            for &(to, length) in &self.edges[place] {
                let reach = reach.further(length);
                if labels[to].is_none_or(|known| reach.length < known.length) {
                    labels[to] = Some(reach);
                    queue.push(Reverse((reach, to)));
                }
            }
        }
    }

    fn row(&self, source: Source) -> PrivateDistances {
        let mut rows = self.rows.borrow_mut();
        if rows.len() * self.numbers.len() > MOST_REMEMBERED {
            rows.clear();
        }
        let measure = || {
            let mut labels = vec![None; self.numbers.len()];
            let mut start = |place: usize| labels[place] = Some(Reach::at(self.numbers[place]));
            match source {
                Source::Vertex(place) => start(place),
                Source::Keyword(number) => self
                    .keywords
                    .holders()
                    .row(number)
                    .iter()
                    .for_each(|&place| start(place as usize)),
                Source::Nothing => {}
            }
            self.spread(&mut labels);
            PrivateDistances(labels.into())
        };
        rows.entry(source).or_insert_with(measure).clone()
    }
}
