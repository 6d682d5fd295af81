//! What the published ids show, and that the verifier can fail.

use pregion_graph::store::Store;
use pregion_graph::{Graph, Shape};

use super::align::PADDING;
use super::*;
use crate::folders::{FIRST_HOSTED, FIRST_OWNED};
use crate::{Outsourced, Server};

/// A path of seven vertices, with ages from 0 to 3.
fn built(k: u32) -> Outsourced {
    let edges = Vec::from_iter((1..7).map(|vertex| (vertex - 1, vertex)));
    let ages =
        (0..7).map(|vertex| (vertex.to_string(), Label::new("", "age", &(vertex % 4).to_string())));
    let graph = Attributed::new(Graph::from_edges(0, &edges, Shape::UNDIRECTED), ages).unwrap();
    Outsourced::matching(&graph, &Anonymity { k, t: Some(0.17), ..Anonymity::default() }).unwrap()
}

#[test]
fn padding_and_real_vertices_are_as_likely_at_any_id() {
    const BUILDS: usize = 900;
    let mut counts = [[0; 9]; 2];
    for built in (0..BUILDS).map(|_| built(3)) {
        for (place, &vertex) in built.owned.get::<u32>(FIRST_OWNED + 1).iter().enumerate() {
            counts[0][place] += usize::from(vertex == PADDING);
            counts[1][place] += usize::from(vertex == 0);
        }
    }
    // Six standard deviations either way.
    assert!(
        counts[0].iter().all(|count| (125..275).contains(count))
            && counts[1].iter().all(|count| (43..157).contains(count)),
        "{counts:?}"
    );
}

/// A copy in which `change` has been at one section's words.
fn altered(store: &Store, section: usize, change: fn(&mut [u32])) -> Store {
    let mut copy = Store::new(store.format());
    store.arrays().enumerate().for_each(|(at, bytes)| {
        if at == section {
            let mut words = bytemuck::pod_collect_to_vec(bytes);
            change(&mut words);
            copy.push(words);
        } else {
            copy.push(bytes.to_vec());
        }
    });
    copy
}

#[test]
fn the_verifier_finds_each_kind_of_fault() {
    type Fault = fn(&mut Outsourced);
    let faults: [(Fault, &str); 7] = [
        (|_| {}, "twin(s)"),
        (|built| built.hosted.push(vec![0_u8]), "holds more"),
        (
            |built| built.hosted = altered(&built.hosted, FIRST_HOSTED + 1, |ends| ends[0] ^= 1),
            "no automorphism",
        ),
        (
            |built| {
                built.hosted = altered(&built.hosted, FIRST_HOSTED + 3, |labels| labels.fill(0))
            },
            "a row's labels",
        ),
        (
            |built| *built.owned = altered(&built.owned, FIRST_OWNED + 2, |ends| ends[0] = 0),
            "a real edge is missing",
        ),
        (
            |built| *built.owned = altered(&built.owned, FIRST_OWNED, |facts| facts[1] = 3),
            "too small",
        ),
        // The promised t becomes 0.
        (
            |built| {
                *built.owned = altered(&built.owned, FIRST_OWNED + 8, |labels| {
                    labels.chunks_mut(6).for_each(|label| label[4..].fill(0))
                })
            },
            "further than t",
        ),
    ];
    for (fault, expected) in faults {
        let (mut built, folder) = (built(2), tempfile::tempdir().unwrap());
        fault(&mut built);
        built.finish().write(folder.path()).unwrap();
        let found = Server::open(&folder.path().join("server"))
            .unwrap()
            .verify(&folder.path().join("owner"));
        assert!(format!("{found:?}").contains(expected), "{found:?}");
    }
}
