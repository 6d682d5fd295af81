//! What the published ids reveal, and that the verifier can fail.

use pregion_common::Error;
use pregion_graph::store::Store;
use pregion_graph::{Graph, Shape};

use super::alignment::PADDING;
use super::original::{EDGES_SECTION, PARAMETERS_SECTION, PUBLISHED_LABELS_SECTION, TABLE_SECTION};
use crate::folders::layout::server_section;
use crate::{Anonymity, Attributed, Label, Outsourced, Server};

const NEIGHBOURS_SECTION: usize = server_section::SCHEME_DATA + 1;
const ROW_GROUPS_SECTION: usize = server_section::SCHEME_DATA + 3;

/// A path of seven vertices, with ages from 0 to 3.
fn build_path(k: u32) -> Outsourced {
    let edges: Vec<_> = (1..7).map(|vertex| (vertex - 1, vertex)).collect();
    let ages =
        (0..7).map(|vertex| (vertex.to_string(), Label::new("", "age", &(vertex % 4).to_string())));
    let graph = Attributed::new(Graph::from_edges(0, &edges, Shape::UNDIRECTED), ages).unwrap();
    Outsourced::matching(&graph, &Anonymity { k, t: Some(0.17), ..Anonymity::default() }).unwrap()
}

#[test]
fn padding_and_real_vertices_are_as_likely_at_any_id() {
    // Seven vertices take three rows of three, so two of the nine cells are padding.
    let mut times_padding = [0; 9];
    let mut times_vertex_0 = [0; 9];
    for _ in 0..900 {
        let built = build_path(3);
        for (cell, &vertex) in built.owner_store.get::<u32>(TABLE_SECTION).iter().enumerate() {
            times_padding[cell] += usize::from(vertex == PADDING);
            times_vertex_0[cell] += usize::from(vertex == 0);
        }
    }
    // Six standard deviations either side of 200 and of 100.
    assert!(times_padding.iter().all(|count| (125..275).contains(count)), "{times_padding:?}");
    assert!(times_vertex_0.iter().all(|count| (43..157).contains(count)), "{times_vertex_0:?}");
}

/// Applies `change` to one section, as 32-bit words.
fn alter(store: &mut Store, section: usize, change: impl Fn(&mut [u32])) {
    let mut altered = Store::new(store.format());
    for (number, bytes) in store.arrays().enumerate() {
        if number == section {
            let mut words = bytemuck::pod_collect_to_vec(bytes);
            change(&mut words);
            altered.push(words);
        } else {
            altered.push(bytes.to_vec());
        }
    }
    *store = altered;
}

/// Damages a build before its checksums are taken, so that only the verifier can notice.
fn verify_after(damage: impl FnOnce(&mut Outsourced)) -> Result<Vec<String>, Error> {
    let mut built = build_path(2);
    damage(&mut built);
    let folder = tempfile::tempdir().unwrap();
    built.finish().write(folder.path()).unwrap();
    Server::open(&folder.path().join("server")).unwrap().verify(&folder.path().join("owner"))
}

#[track_caller]
fn assert_violation(expected: &str, damage: impl FnOnce(&mut Outsourced)) {
    let message = verify_after(damage).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn the_verifier_accepts_an_undamaged_build() {
    let findings = verify_after(|_| {}).unwrap();
    assert!(findings.iter().any(|finding| finding.contains("twin(s)")), "{findings:?}");
}

#[test]
fn the_verifier_finds_each_kind_of_violation() {
    assert_violation("holds more", |built| built.server_store.push(vec![0_u8]));
    assert_violation("no automorphism", |built| {
        alter(&mut built.server_store, NEIGHBOURS_SECTION, |neighbours| neighbours[0] ^= 1);
    });
    assert_violation("a row's labels", |built| {
        alter(&mut built.server_store, ROW_GROUPS_SECTION, |groups| groups.fill(0));
    });
    assert_violation("a real edge is missing", |built| {
        alter(&mut built.owner_store, EDGES_SECTION, |neighbours| neighbours[0] = 0);
    });
    assert_violation("too small", |built| {
        alter(&mut built.owner_store, PARAMETERS_SECTION, |parameters| parameters[1] = 3);
    });
    assert_violation("further than t", |built| {
        alter(&mut built.owner_store, PUBLISHED_LABELS_SECTION, |words| {
            // A label takes six words, of which the last two are its t.
            for label in words.chunks_mut(6) {
                label[4..].fill(0);
            }
        });
    });
}
