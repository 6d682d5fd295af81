//! Edits the owner's store or the server's, and gives the result a valid checksum.

use std::path::Path;

use pregion_graph::store::Store;

use super::edit::apply_edits;
use super::fixtures::{self, Fixture, QUERY_COUNT};
use crate::client::Client;
use crate::folders::layout::{OWNER_STORE_FILE, SERVER_STORE_FILE};
use crate::folders::{OwnerFolder, ServerFolder};
use crate::matching;
use crate::scheme::Scheme;
use crate::server::Server;
use crate::validate::open_owner_folder;

/// The input's first byte picks the fixture, and its second picks the store and how it is edited.
pub fn files(input: &[u8]) {
    answers_after_edits(input);
}

/// The answers to all of the fixture's queries, or `None` if anything is refused.
pub(super) fn answers_after_edits(input: &[u8]) -> Option<Vec<String>> {
    let [fixture, mode, edits @ ..] = input else { return None };
    let fixture = fixtures::choose(*fixture);
    let edits_owner_store = mode & 1 == 1;
    let edits_raw_bytes = mode & 6 == 6;
    let edit = |store: &Store| {
        if edits_raw_bytes { edit_raw_bytes(store, edits) } else { edit_sections(store, edits) }
    };
    let scratch = tempfile::tempdir().expect("a temporary folder");
    if edits_owner_store {
        with_edited_owner(fixture, scratch.path(), edit)
    } else {
        with_edited_server(fixture, scratch.path(), edit)
    }
}

fn with_edited_owner(
    fixture: &Fixture,
    scratch: &Path,
    edit: impl Fn(&Store) -> Vec<u8>,
) -> Option<Vec<String>> {
    let original = OwnerFolder::open(&fixture.owner).expect("the fixture opens");
    std::fs::write(scratch.join(OWNER_STORE_FILE), edit(&original.store)).expect("room");

    let server = Server::open(&fixture.server).expect("the fixture opens");
    server.verify(scratch).ok();
    open_owner_folder(scratch).ok()?.client_identity().ok();
    run_all_queries(scratch, server)
}

fn with_edited_server(
    fixture: &Fixture,
    scratch: &Path,
    edit: impl Fn(&Store) -> Vec<u8>,
) -> Option<Vec<String>> {
    let original = ServerFolder::open(&fixture.server).expect("the fixture opens");
    let edited = edit(&original.store);
    let is_changed = edited != to_bytes(&original.store);
    std::fs::write(scratch.join(SERVER_STORE_FILE), edited).expect("room");
    for entry in fixture.server.read_dir().expect("the fixture opens").flatten() {
        if entry.file_name() != SERVER_STORE_FILE {
            std::fs::copy(entry.path(), scratch.join(entry.file_name())).expect("room");
        }
    }

    let server = Server::open(scratch).ok()?;
    assert_eq!(server.verify(&fixture.owner).is_err(), is_changed, "only the original may verify");
    run_all_queries(&fixture.owner, server)
}

/// Skips the owner's check of the index, which the client of a remote server cannot make either.
fn run_all_queries(owner: &Path, server: Server) -> Option<Vec<String>> {
    let owner = open_owner_folder(owner).ok()?;
    if owner.scheme == Scheme::Match && server.folder.scheme == Scheme::Match {
        matching::verify(&owner, &server.folder).ok();
    }
    let client = Client::in_process(owner, server);
    let mut answers = Vec::new();
    let mut all_succeeded = true;
    // A refusal does not end the loop, since a later query might still panic.
    for query in 0..QUERY_COUNT {
        match fixtures::run_query(&client, query) {
            Ok(lines) => answers.extend(lines),
            Err(_) => all_succeeded = false,
        }
    }
    all_succeeded.then_some(answers)
}

fn to_bytes(store: &Store) -> Vec<u8> {
    let mut bytes = Vec::new();
    store.write(&mut bytes).expect("memory takes every write");
    bytes
}

/// Edits the contents of the sections, and keeps the file's header and lengths valid.
fn edit_sections(store: &Store, edits: &[u8]) -> Vec<u8> {
    let mut sections: Vec<Vec<u8>> = store.arrays().map(<[u8]>::to_vec).collect();
    apply_edits(edits, &mut sections);
    let mut edited = Store::new(store.format());
    for section in sections {
        edited.push(section);
    }
    to_bytes(&edited)
}

/// Edits the file anywhere, its header and lengths included.
fn edit_raw_bytes(store: &Store, edits: &[u8]) -> Vec<u8> {
    let mut body = to_bytes(store);
    body.truncate(body.len() - blake3::OUT_LEN);
    let mut pieces = vec![body];
    apply_edits(edits, &mut pieces);
    let body = pieces.concat();
    [&body[..], blake3::hash(&body).as_bytes()].concat()
}
