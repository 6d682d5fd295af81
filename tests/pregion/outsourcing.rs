//! Encrypted nearest-keyword and reachability queries, against plain searches.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use pregion::outsource::{Client, Outsourced, Ranking};
use pregion::{Graph, Keywords, ReadOptions, Shape};
use pregion_graph::Adjacency;
use proptest::prelude::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::hosted::local_client;
use crate::support::{data, mean, seeded};

/// For whole weights.
fn dijkstra(arcs: &Adjacency, start: usize) -> Vec<Option<u64>> {
    let (mut distances, mut queue) =
        (vec![None; arcs.row_count()], BinaryHeap::from([Reverse((0, start))]));
    while let Some(Reverse((distance, vertex))) = queue.pop() {
        if distances[vertex].is_none() {
            distances[vertex] = Some(distance);
            let open = arcs.edges(vertex).filter(|edge| distances[edge.0 as usize].is_none());
            queue.extend(
                open.map(|(next, weight)| Reverse((distance + weight as u64, next as usize))),
            );
        }
    }
    distances
}

fn arcs(graph: &Graph) -> Adjacency {
    graph.incoming().transposed(graph.ids().len())
}

/// Checks the exact answer, and returns its distances and the approximate one's.
fn check_nearest(
    client: &Client,
    (graph, arcs, keywords): (&Graph, &Adjacency, &Keywords),
    [start, keyword, count]: [usize; 3],
) -> [Vec<f64>; 2] {
    let (distances, holders) = (dijkstra(arcs, start), keywords.holders().row(keyword));
    let mut expected = Vec::from_iter(
        holders.iter().filter_map(|&holder| Some(distances[holder as usize]? as f64)),
    );
    expected.sort_by(f64::total_cmp);
    expected.truncate(count);
    [Ranking::Exact, Ranking::Approximate].map(|ranking| {
        let answer = client
            .nearest(graph.ids().get(start), keywords.names().get(keyword), count, ranking)
            .unwrap();
        assert_eq!(BTreeSet::from_iter(&answer.vertices).len(), expected.len());
        for (id, &distance) in answer.vertices.iter().zip(&answer.distances) {
            let vertex = graph.ids().find(id).unwrap();
            assert!(
                holders.contains(&(vertex as u32)) && distance >= distances[vertex].unwrap() as f64
            );
        }
        assert!(
            ranking != Ranking::Exact || answer.distances == expected,
            "{answer:?} for {expected:?}"
        );
        answer.distances
    })
}

fn graphs() -> impl Strategy<Value = Graph> {
    // The widest weights do not fit the order-revealing encryption's 16 bits.
    (2..60_u32, prop::sample::select(&[1..2_u32, 0..4, 1..100, 1..1_000_000][..]), any::<bool>())
        .prop_flat_map(|(count, weights, is_undirected)| {
            let edges = prop::collection::vec(
                (0..count, 0..count, weights.prop_map(f64::from)),
                0..4 * count as usize,
            );
            edges.prop_map(move |edges| {
                Graph::from_weighted_edges(
                    count,
                    &edges,
                    if is_undirected { Shape::UNDIRECTED } else { Shape::DIRECTED },
                )
            })
        })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn nearest_keywords_equal_dijkstras(mut graph in graphs(), pairs in prop::collection::vec((0..60_u32, 0..5_u32), 1..120), count in 1..12_usize) {
        let keywords = Keywords::from_pairs(&mut graph, pairs.iter().map(|(vertex, keyword)| (vertex.to_string(), format!("w{keyword}")))).unwrap();
        let (client, arcs) = (local_client(&Outsourced::nearest(&graph, &keywords).unwrap()), arcs(&graph));
        for (start, keyword) in (0..graph.ids().len()).flat_map(|start| (0..keywords.names().len()).map(move |keyword| (start, keyword))) {
            check_nearest(&client, (&graph, &arcs, &keywords), [start, keyword, count]);
        }
    }

    #[test]
    fn reachability_equals_a_search(graph in graphs(), start in 0..60_usize) {
        let (ids, client) = (graph.ids(), local_client(&Outsourced::reach(&graph, 0.5).unwrap()));
        let pairs = Vec::from_iter(ids.iter().map(|to| [ids.get(start % ids.len()), to]));
        let expected = Vec::from_iter(dijkstra(&arcs(&graph), start % ids.len()).iter().map(|distance| Ok(distance.is_some())));
        prop_assert_eq!(client.reachable(&pairs).unwrap(), expected);
    }
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn on_facebook_pages_the_exact_mode_is_exact_and_the_papers_is_close() {
    let ((pages, keywords), mut rng) = (data::facebook_pages(), ChaCha8Rng::seed_from_u64(0));
    let ends = (0..pages.ids().len() as u32)
        .flat_map(|to| pages.incoming().row(to as usize).iter().map(move |&from| (from, to)));
    let edges = Vec::from_iter(
        ends.filter(|(from, to)| from < to)
            .map(|(from, to)| (from, to, f64::from(rng.random_range(1..=100)))),
    );
    let graph = Graph::from_weighted_edges(0, &edges, Shape::UNDIRECTED);
    let client = local_client(&Outsourced::nearest(&graph, &keywords).unwrap());
    // As in the paper, a keyword is asked for as often as it occurs.
    let occurrences = Vec::from_iter(
        (0..keywords.names().len())
            .flat_map(|keyword| keywords.holders().row(keyword).iter().map(move |_| keyword)),
    );
    let (errors, hits): (Vec<_>, Vec<_>) = (0..500)
        .map(|_| {
            let query = [
                rng.random_range(0..graph.ids().len()),
                *occurrences.choose(&mut rng).unwrap(),
                rng.random_range(1..=128),
            ];
            let [exact, guessed] =
                check_nearest(&client, (&graph, graph.incoming(), &keywords), query);
            let pairs = || exact.iter().zip(&guessed);
            (
                mean(pairs().map(|(exact, guessed)| (guessed - exact).abs() / exact.max(1.0))),
                mean(pairs().map(|(exact, guessed)| f64::from(guessed <= exact))),
            )
        })
        .unzip();
    let (error, hit) = (mean(errors), mean(hits));
    println!("error {error:.4}, hit rate {hit:.3}");
    assert!(error < 0.1 && hit >= 0.65);
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn on_yeast_and_erdos_reachability_equals_a_search() {
    for (name, in_the_paper) in [("YeastS", 4), ("Erdos02", 3)] {
        let mut options = ReadOptions::default();
        options.as_listed = true;
        let graph =
            Graph::read(&data::path(&format!("formats/pajek/{name}.net")), &options).unwrap();
        let (ids, arcs, mut rng) = (graph.ids(), arcs(&graph), ChaCha8Rng::seed_from_u64(0));
        let (mut pairs, mut expected) = (Vec::new(), Vec::new());
        while pairs.len() < 10_000 {
            let from = rng.random_range(0..ids.len());
            let distances = dijkstra(&arcs, from);
            let (reached, others): (Vec<_>, Vec<_>) =
                (0..ids.len()).filter(|&to| to != from).partition(|&to| distances[to].is_some());
            for (&yes, &no) in reached.sample(&mut rng, 10).zip(others.sample(&mut rng, 10)) {
                pairs.extend([yes, no].map(|to| [ids.get(from), ids.get(to)]));
                expected.extend([Ok(true), Ok(false)]);
            }
        }
        let built = Outsourced::reach(&graph, 0.0).unwrap();
        assert!(local_client(&built).reachable(&pairs).unwrap() == expected, "{name}");
        let facts = built.facts().concat();
        assert!(
            (1..=in_the_paper).any(|size| facts.contains(&format!("has {size} centre"))),
            "{facts}"
        );
    }
}
