//! Changes to the owner's key and the server's index, under a right checksum.

use std::path::Path;

use pregion_graph::store::Store;

use super::edit;
use super::samples::{self, QUERIES};
use crate::folders::{HOSTED_FILE, Hosted, OWNER_FILE, Owned};
use crate::{Client, Scheme, Server, client, matching};

/// The first byte picks the sample, and the second the file and how it is changed.
pub fn files(input: &[u8]) {
    answers_after(input);
}

/// `None` if anything is refused.
pub(super) fn answers_after(input: &[u8]) -> Option<Vec<String>> {
    let [sample, mode, edits @ ..] = input else { return None };
    let sample = samples::choose(*sample);
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let (alters_key, alters_framing) = (mode & 1 == 1, mode & 6 == 6);
    let rewrite = |store: &Store, file: &str| {
        let bytes =
            if alters_framing { with_bytes(store, edits) } else { with_arrays(store, edits) };
        std::fs::write(scratch.path().join(file), &bytes).expect("room for the file");
        bytes != contents(store)
    };

    if alters_key {
        rewrite(&Owned::open(&sample.owner).expect("the fixture opens").store, OWNER_FILE);
        let server = Server::open(&sample.server).expect("the fixture opens");
        server.verify(scratch.path()).ok();
        client::open(scratch.path()).ok()?.client_identity().ok();
        return query(scratch.path(), server);
    }
    let hosted = Hosted::open(&sample.server).expect("the fixture opens");
    let is_altered = rewrite(&hosted.store, HOSTED_FILE);
    for entry in sample.server.read_dir().expect("the fixture opens").flatten() {
        if entry.file_name() != HOSTED_FILE {
            std::fs::copy(entry.path(), scratch.path().join(entry.file_name())).expect("room");
        }
    }
    let server = Server::open(scratch.path()).ok()?;
    assert_eq!(server.verify(&sample.owner).is_err(), is_altered, "only the original may verify");
    query(&sample.owner, server)
}

/// Skips the owner's check of the index, as a client of a remote server must.
fn query(owner: &Path, server: Server) -> Option<Vec<String>> {
    let owned = client::open(owner).ok()?;
    if [owned.scheme, server.0.scheme] == [Scheme::Match; 2] {
        matching::verify(&owned, &server.0).ok();
    }
    let client = Client::in_process(owned, server);
    let answers = Vec::from_iter((0..QUERIES).map(|query| samples::ask(&client, query).ok()));
    Some(answers.into_iter().collect::<Option<Vec<_>>>()?.concat())
}

fn contents(store: &Store) -> Vec<u8> {
    let mut bytes = Vec::new();
    store.write(&mut bytes).expect("memory takes every write");
    bytes
}

/// The file once its arrays are edited, with their lengths put right.
fn with_arrays(store: &Store, edits: &[u8]) -> Vec<u8> {
    let mut arrays = Vec::from_iter(store.arrays().map(<[u8]>::to_vec));
    edit::apply(edits, &mut arrays);
    let mut altered = Store::new(store.format());
    arrays.into_iter().for_each(|array| altered.push(array));
    contents(&altered)
}

/// The file once it is edited anywhere, its header and lengths included.
fn with_bytes(store: &Store, edits: &[u8]) -> Vec<u8> {
    let mut body = contents(store);
    body.truncate(body.len() - blake3::OUT_LEN);
    let mut pieces = vec![body];
    edit::apply(edits, &mut pieces);
    let body = pieces.concat();
    [&body[..], blake3::hash(&body).as_bytes()].concat()
}
