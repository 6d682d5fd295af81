//! Keyword search against brute force on the joined graph.

use std::collections::BTreeSet;

use pregion::algorithms::peel::Peeling;
use pregion::algorithms::ppg::{
    Blinks, Centres, Index, Knk, Method, RClique, Searcher, Sides, Sketching, Terms,
};
use pregion::{Graph, Keywords, ReadOptions, Rows, Shape};
use proptest::prelude::*;

use crate::support::seeded;

const FAR: f64 = f64::INFINITY;
const KEYWORDS: u32 = 4;
/// Ids from the public graph's size up to this many more are only in the private graph.
const NEW_VERTICES: u32 = 4;
const EXACT_SIZE: usize = 1000;

type Edges = Vec<(u32, u32, f64)>;

#[derive(Debug, Clone)]
struct Case {
    public_count: u32,
    edges: [Edges; 2],
    /// Pairs of a vertex and a keyword, public and private.
    keywords: [Vec<(u32, u32)>; 2],
    query: Vec<u32>,
    start: u32,
    top: usize,
    max_distance: Option<f64>,
    spans_both: bool,
    sketch_size: usize,
    centres: Centres,
}

fn cases() -> impl Strategy<Value = Case> {
    // Halves are exact in both decimal and binary.
    let weights = prop_oneof![Just(2..3_u32), Just(1..9), Just(0..3)];
    (prop_oneof![4 => 2..16_u32, 1 => 16..120_u32], weights).prop_flat_map(
        |(public_count, weights)| {
            let (all, size) = (public_count + NEW_VERTICES, public_count as usize);
            let own = move || prop_oneof![0..public_count.min(4), public_count..all];
            let weight = move || weights.clone().prop_map(|halves| f64::from(halves) / 2.0);
            let edges = (
                prop::collection::vec((0..public_count, 0..public_count, weight()), 0..3 * size),
                prop::collection::vec((own(), own(), weight()), 0..8),
            );
            let keywords = (
                prop::collection::vec((0..public_count, 0..KEYWORDS), 0..20),
                prop::collection::vec((own(), 0..KEYWORDS), 0..5),
            );
            let query = (
                prop::collection::vec(0..KEYWORDS, 1..5),
                0..all,
                1..8_usize,
                prop::option::of(0..12_u32),
                prop::bool::weighted(0.8),
            );
            (
                edges,
                keywords,
                query,
                1..4_usize,
                prop::sample::select(&[Centres::Pagerank, Centres::Random][..]),
            )
                .prop_map(
                    move |(
                        edges,
                        keywords,
                        (query, start, top, halves, spans_both),
                        sketch_size,
                        centres,
                    )| {
                        let (edges, keywords) =
                            (<[Edges; 2]>::from(edges).map(without_repeats), keywords.into());
                        let max_distance = halves.map(|halves| f64::from(halves) / 2.0);
                        Case {
                            public_count,
                            edges,
                            keywords,
                            query,
                            start,
                            top,
                            max_distance,
                            spans_both,
                            sketch_size,
                            centres,
                        }
                    },
                )
        },
    )
}

fn without_repeats(mut edges: Edges) -> Edges {
    let mut seen = BTreeSet::new();
    edges.retain(|&(a, b, _)| seen.insert((a.min(b), a.max(b))));
    edges
}

/// All distances in the joined graph, by Floyd and Warshall.
struct Truth<'a> {
    case: &'a Case,
    distances: Vec<Vec<f64>>,
    own: BTreeSet<usize>,
}

impl<'a> Truth<'a> {
    fn new(case: &'a Case) -> Self {
        let count = (case.public_count + NEW_VERTICES) as usize;
        let mut distances = vec![vec![FAR; count]; count];
        for &(a, b, weight) in case.edges.iter().flatten() {
            let least = distances[a as usize][b as usize].min(weight);
            (distances[a as usize][b as usize], distances[b as usize][a as usize]) = (least, least);
        }
        (0..count).for_each(|vertex| distances[vertex][vertex] = 0.0);
        for (via, from) in (0..count).flat_map(|via| (0..count).map(move |from| (via, from))) {
            (0..count).for_each(|to| {
                distances[from][to] =
                    distances[from][to].min(distances[from][via] + distances[via][to])
            });
        }
        let ends = case.edges[1].iter().flat_map(|edge| [edge.0, edge.1]);
        let own = ends
            .chain(case.keywords[1].iter().map(|pair| pair.0))
            .map(|vertex| vertex as usize)
            .collect();
        Self { case, distances, own }
    }

    fn holders(&self, keyword: u32) -> BTreeSet<usize> {
        self.case
            .keywords
            .iter()
            .flatten()
            .filter(|pair| pair.1 == keyword)
            .map(|pair| pair.0 as usize)
            .collect()
    }

    fn is_public(&self, vertex: usize) -> bool {
        vertex < self.case.public_count as usize
    }

    fn admits(&self, distance: f64) -> bool {
        distance < FAR && self.case.max_distance.is_none_or(|most| distance <= most)
    }

    fn spans_both(&self, vertices: &[usize]) -> bool {
        !self.case.spans_both
            || (vertices.iter().any(|vertex| self.own.contains(vertex))
                && vertices.iter().any(|&vertex| self.is_public(vertex)))
    }

    fn best(&self, scores: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut scores = Vec::from_iter(scores);
        scores.sort_by(f64::total_cmp);
        scores.truncate(self.case.top);
        scores
    }

    fn nearest(&self, root: usize, keyword: u32) -> (f64, Vec<usize>) {
        let holders = self.holders(keyword);
        let least = holders.iter().map(|&holder| self.distances[root][holder]).fold(FAR, f64::min);
        (
            least,
            holders.into_iter().filter(|&holder| self.distances[root][holder] == least).collect(),
        )
    }

    fn root_score(&self, root: usize) -> Option<f64> {
        let (legs, ties): (Vec<_>, Vec<_>) =
            self.case.query.iter().map(|&keyword| self.nearest(root, keyword)).unzip();
        (legs.iter().all(|&leg| self.admits(leg)) && self.spans_both(&ties.concat()))
            .then(|| legs.iter().sum())
    }

    fn clique_score(&self, members: &[usize]) -> Option<f64> {
        let pairs = || {
            members
                .iter()
                .enumerate()
                .flat_map(|(at, &a)| members[..at].iter().map(move |&b| self.distances[a][b]))
        };
        (pairs().all(|distance| self.admits(distance)) && self.spans_both(members))
            .then(|| pairs().sum())
    }

    fn cliques(&self) -> Vec<Vec<usize>> {
        self.case.query.iter().fold(vec![Vec::new()], |shorter, &keyword| {
            let holders = self.holders(keyword);
            shorter
                .iter()
                .flat_map(|members| {
                    holders.iter().map(|&holder| [&members[..], &[holder]].concat())
                })
                .collect()
        })
    }

    /// A distance is never too short, and is right wherever it is said to be.
    #[track_caller]
    fn check(&self, ends: [usize; 2], distance: f64, is_exact: bool) {
        let real = self.distances[ends[0]][ends[1]];
        assert!(
            self.admits(distance) && distance >= real && (distance == real || !is_exact),
            "{ends:?}: {distance} for {real}"
        );
    }

    #[track_caller]
    fn check_sides(&self, sides: &Sides, vertices: &[usize]) {
        let own = BTreeSet::from_iter(
            vertices.iter().copied().filter(|vertex| self.own.contains(vertex)),
        );
        let expected: (Vec<_>, Vec<_>) =
            own.into_iter().partition(|&vertex| self.is_public(vertex));
        assert_eq!((numbers(&sides.portals), numbers(&sides.private)), expected);
    }
}

fn numbers(ids: &[String]) -> Vec<usize> {
    ids.iter().map(|id| id.parse().unwrap()).collect()
}

fn index(graph: &Graph, keywords: &Keywords, size: usize, centres: Centres) -> Index {
    let mut sketching = Sketching::default();
    (sketching.size, sketching.centres) = (size, centres);
    Index::with_keywords(graph, &Peeling::default(), keywords, sketching).unwrap()
}

impl Case {
    /// Calls `check` with each way to search, and whether that must give the brute-force answer.
    fn for_each_searcher(&self, check: impl Fn(&Searcher, bool)) {
        let mut graphs = [
            Graph::from_weighted_edges(self.public_count, &self.edges[0], Shape::UNDIRECTED),
            self.private(),
        ];
        let [public_keywords, private_keywords] = [0, 1].map(|side| {
            let pairs =
                self.keywords[side].iter().map(|pair| (pair.0.to_string(), pair.1.to_string()));
            Keywords::from_pairs(&mut graphs[side], pairs).unwrap()
        });
        let [small, full] = [self.sketch_size, EXACT_SIZE]
            .map(|size| index(&graphs[0], &public_keywords, size, self.centres));
        for (index, method, is_exact) in [
            (&small, Method::Bounded, true),
            (&small, Method::Plain, true),
            (&small, Method::Sketch, false),
            (&full, Method::Sketch, true),
        ] {
            check(&Searcher::new(index, &graphs[1], &private_keywords, method).unwrap(), is_exact);
        }
    }

    /// Through a file, since it must have only the ids that its edges name.
    fn private(&self) -> Graph {
        let file = tempfile::NamedTempFile::new().unwrap();
        let rows: String =
            self.edges[1].iter().map(|(a, b, weight)| format!("{a} {b} {weight}\n")).collect();
        std::fs::write(&file, &rows).unwrap();
        let mut options = ReadOptions::default();
        (options.rows, options.shape) = (Rows::WeightedEdges, Shape::UNDIRECTED);
        options.table.header = Some(false);
        if rows.is_empty() {
            Graph::from_edges(0, &[], Shape::UNDIRECTED)
        } else {
            Graph::read(file.path(), &options).unwrap()
        }
    }

    fn terms(&self) -> Terms {
        let mut terms = Terms::new(self.query.iter().map(u32::to_string));
        (terms.top, terms.max_distance, terms.spans_both) =
            (self.top, self.max_distance, self.spans_both);
        terms
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn knk_agrees_with_brute_force(case in cases()) {
        let (truth, start) = (Truth::new(&case), case.start as usize);
        let holders = truth.holders(case.query[0]);
        let reachable = || holders.iter().map(|&holder| truth.distances[start][holder]).filter(|&distance| truth.admits(distance));
        let mut query = Knk::new(start.to_string(), case.query[0].to_string(), case.top);
        query.max_distance = case.max_distance;
        case.for_each_searcher(|searcher, is_exact| {
            let answer = searcher.answer(&query);
            assert_eq!(answer.is_ok(), truth.is_public(start) || truth.own.contains(&start));
            let Ok(answer) = answer else { return };
            let found = numbers(&answer.vertices);
            assert_eq!(holders.iter().filter(|holder| found.contains(holder)).count(), found.len());
            (0..found.len()).for_each(|at| truth.check([start, found[at]], answer.distances[at], is_exact || answer.exact[at]));
            truth.check_sides(&answer.sides, &found);
            assert!(!is_exact || answer.distances == truth.best(reachable()));
            // The paper's Lemma IV.3, for vertices that no tie could displace.
            for &holder in holders.intersection(&truth.own).filter(|_| truth.own.contains(&start)) {
                let distance = truth.distances[start][holder];
                let belongs = truth.admits(distance) && reachable().filter(|&other| other <= distance).count() <= case.top;
                assert!(!belongs || found.iter().zip(&answer.distances).any(|pair| pair == (&holder, &distance)));
            }
        });
    }

    #[test]
    fn blinks_agrees_with_brute_force(case in cases()) {
        let truth = Truth::new(&case);
        let expected = truth.best((0..truth.distances.len()).filter_map(|root| truth.root_score(root)));
        case.for_each_searcher(|searcher, is_exact| {
            let trees = searcher.answer(&Blinks(case.terms())).unwrap().answers;
            assert_eq!(BTreeSet::from_iter(trees.iter().map(|tree| &tree.root)).len(), trees.len());
            for tree in &trees {
                let (root, found) = (tree.root.parse().unwrap(), numbers(&tree.vertices));
                for (at, &keyword) in case.query.iter().enumerate() {
                    assert!(truth.holders(keyword).contains(&found[at]));
                    truth.check([root, found[at]], tree.distances[at], is_exact || tree.exact[at]);
                    // The first part of the paper's Lemma IV.2.
                    let (least, ties) = truth.nearest(root, keyword);
                    assert!(ties.iter().all(|tie| !truth.own.contains(tie)) || tree.distances[at] == least);
                }
                assert_eq!(tree.score, tree.distances.iter().sum::<f64>());
                assert!(!is_exact || truth.root_score(root) == Some(tree.score));
                truth.check_sides(&tree.sides, &[&found[..], &[root]].concat());
            }
            assert!(!is_exact || Vec::from_iter(trees.iter().map(|tree| tree.score)) == expected, "{trees:?} for {expected:?}");
        });
    }

    #[test]
    fn rclique_agrees_with_brute_force(case in cases()) {
        let truth = Truth::new(&case);
        let expected = truth.best(truth.cliques().iter().filter_map(|members| truth.clique_score(members)));
        case.for_each_searcher(|searcher, is_exact| {
            let cliques = searcher.answer(&RClique::new(case.terms())).unwrap().answers;
            assert_eq!(BTreeSet::from_iter(cliques.iter().map(|clique| &clique.vertices)).len(), cliques.len());
            for clique in &cliques {
                let found = numbers(&clique.vertices);
                for (a, &keyword) in case.query.iter().enumerate() {
                    assert!(truth.holders(keyword).contains(&found[a]));
                    (0..found.len()).for_each(|b| truth.check([found[a], found[b]], clique.distances[a][b], is_exact || clique.exact[a][b]));
                }
                assert_eq!(2.0 * clique.score, clique.distances.iter().flatten().sum::<f64>());
                assert!(truth.clique_score(&found).is_some());
                truth.check_sides(&clique.sides, &found);
            }
            assert!(!is_exact || Vec::from_iter(cliques.iter().map(|clique| clique.score)) == expected, "{cliques:?} for {expected:?}");
        });
    }
}

/// Two arms of paired hubs, which grow with the distance from the middle. Each of the two middle
/// vertices then has centres only along its own arm.
#[test]
fn the_papers_bound_on_stretch_can_fail() {
    const LAYERS: u32 = 30;
    let hub =
        |arm: u32, layer: u32, twin: u32| if layer == 0 { arm } else { 4 * layer + 2 * arm + twin };
    let (mut edges, mut next) = (vec![(0, 1)], 4 * LAYERS + 4);
    for (layer, arm, twin) in
        (1..=LAYERS).flat_map(|layer| (0..4).map(move |at| (layer, at / 2, at % 2)))
    {
        let leaves = next..next + 3 * layer;
        next = leaves.end;
        edges.extend(
            leaves
                .chain([0, 1].map(|other| hub(arm, layer - 1, other)))
                .map(|other| (hub(arm, layer, twin), other)),
        );
    }
    let index = index(
        &Graph::from_edges(0, &edges, Shape::UNDIRECTED),
        &Keywords::default(),
        2,
        Centres::Pagerank,
    );
    let bound = 2.0 * f64::from(next).log2().ceil() - 1.0;
    assert!(index.estimate("0", "1").unwrap() > bound);
}

#[test]
fn sketches_of_a_long_path_stay_short() {
    let edges = Vec::from_iter((1..20_000).map(|vertex| (vertex - 1, vertex)));
    let index = index(
        &Graph::from_edges(0, &edges, Shape::UNDIRECTED),
        &Keywords::default(),
        3,
        Centres::Pagerank,
    );
    assert!(index.sketch_entries() < 50 * edges.len());
}
