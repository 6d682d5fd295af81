//! What the two folders hold, who can read them, and what happens when they are changed.

use pregion_engine::transport::{Identity, Key};
use serde_json::json;

use super::{SCHEMES, ask, built, with_fixtures};
use crate::support::command::Sandbox;
use crate::support::hosted::Serving;

const CHECKSUM_BYTES: usize = blake3::OUT_LEN;

fn verify(scheme: &str) -> String {
    format!("outsource verify --key {scheme}/owner --index {scheme}/server")
}

/// New folders, and those of each released format.
fn all_formats() -> [Sandbox; 3] {
    [built(), with_fixtures(1), with_fixtures(2)]
}

/// Rewrites the arrays of a scheme's index, with a checksum that matches.
fn alter_index(sandbox: &Sandbox, scheme: &str, alter: impl FnOnce(&mut [Vec<u8>])) {
    let path = sandbox.path(&format!("{scheme}/server/index"));
    let file = std::fs::read(&path).unwrap();
    let (header, mut rest) = file[..file.len() - CHECKSUM_BYTES].split_at(16);
    let mut arrays = Vec::new();
    while let Some((length, after)) = rest.split_first_chunk() {
        let length = u64::from_le_bytes(*length) as usize;
        arrays.push(after[..length].to_vec());
        rest = &after[length.next_multiple_of(8)..];
    }
    alter(&mut arrays);
    let mut body = header.to_vec();
    for array in arrays {
        body.extend((array.len() as u64).to_le_bytes());
        body.extend(array);
        body.resize(body.len().next_multiple_of(8), 0);
    }
    std::fs::write(path, [&body[..], blake3::hash(&body).as_bytes()].concat()).unwrap();
}

/// Leaves an index that is still well formed.
fn damage(sandbox: &Sandbox, scheme: &str) {
    alter_index(sandbox, scheme, |arrays| match scheme {
        // The order of two rows' labels.
        "match" => arrays[5][..8].rotate_left(4),
        _ => {
            arrays[2].clear();
            arrays[3].fill(0);
        }
    });
}

#[test]
fn a_changed_index_with_a_right_checksum_neither_verifies_nor_serves() {
    for sandbox in all_formats() {
        for scheme in SCHEMES {
            alter_index(&sandbox, scheme, |_| {});
            sandbox.succeeds(&verify(scheme));
            damage(&sandbox, scheme);
            sandbox.refuses(&verify(scheme), "index");
            sandbox.refuses(
                &format!("outsource serve --index {scheme}/server --listen 127.0.0.1:0"),
                "does not go with this index",
            );
        }
    }
}

#[test]
fn a_changed_index_is_not_queried() {
    let sandbox = built();
    for scheme in SCHEMES {
        damage(&sandbox, scheme);
        sandbox.refuses(&ask(scheme, &format!("--index {scheme}/server")), "has been changed");
    }
}

#[test]
fn verify_refuses_missing_and_foreign_certificates() {
    let other = built();
    for sandbox in all_formats() {
        for scheme in SCHEMES {
            let folder = format!("{scheme}/server");
            for file in sandbox.list(&folder).iter().filter(|file| file.ends_with(".pem")) {
                let name = format!("{folder}/{file}");
                let own = sandbox.read(&name);
                std::fs::remove_file(sandbox.path(&name)).unwrap();
                sandbox.refuses(&verify(scheme), file);
                std::fs::write(sandbox.path(&name), other.read(&name)).unwrap();
                sandbox.refuses(&verify(scheme), "certificate");
                std::fs::write(sandbox.path(&name), own.replace('\n', "\r\n")).unwrap();
            }
            sandbox.succeeds(&verify(scheme));
        }
    }
}

#[test]
fn the_servers_key_does_not_follow_from_its_index() {
    let is_certified = |sandbox: &Sandbox, scheme: &str| {
        let index = std::fs::read(sandbox.path(&format!("{scheme}/server/index"))).unwrap();
        let checksum = &index[index.len() - CHECKSUM_BYTES..];
        let key = Key::from_seed(&blake3::derive_key("pregion server identity 1", checksum));
        let [authority, certificate] = ["authority", "certificate"]
            .map(|file| sandbox.read(&format!("{scheme}/server/{file}.pem")));
        Identity::new(authority, certificate, key.unwrap()).is_ok()
    };
    let (old, new) = (with_fixtures(1), built());
    for scheme in SCHEMES {
        assert!(is_certified(&old, scheme), "this is how format 1 derives it");
        assert!(!is_certified(&new, scheme));
    }
}

#[test]
#[cfg(unix)]
fn a_key_that_others_can_read_gets_a_warning_with_the_fix() {
    use std::os::unix::fs::PermissionsExt;

    let warnings = |sandbox: &Sandbox, command: &str| {
        let output = sandbox.command(command).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    let check = |sandbox: &Sandbox, file: &str, command: &str| {
        assert_eq!(warnings(sandbox, command), "");
        std::fs::set_permissions(sandbox.path(file), PermissionsExt::from_mode(0o644)).unwrap();
        let said = warnings(sandbox, command);
        assert!(said.contains(file) && said.contains("chmod 600"), "{command}: {said}");
        std::fs::set_permissions(sandbox.path(file), PermissionsExt::from_mode(0o600)).unwrap();
    };
    let sandbox = built();
    for scheme in SCHEMES {
        let server = Serving::start(&sandbox, scheme);
        let key = format!("{scheme}/owner/key");
        check(&sandbox, &key, &ask(scheme, &format!("--index {scheme}/server")));
        check(&sandbox, &key, &ask(scheme, &format!("--server {}", server.address)));
        check(&sandbox, &key, &verify(scheme));
        check(&sandbox, &format!("{scheme}/server/key.pem"), &verify(scheme));
    }
    // In format 1, the index is the server's key.
    let old = with_fixtures(1);
    for file in ["knk/owner/key", "knk/server/index"] {
        std::fs::set_permissions(old.path(file), PermissionsExt::from_mode(0o600)).unwrap();
    }
    check(&old, "knk/server/index", &verify("knk"));
}

#[test]
fn a_server_survives_a_copy_over_its_index() {
    let (sandbox, other) = (built(), built());
    for scheme in SCHEMES {
        let server = Serving::start(&sandbox, scheme);
        let query = ask(scheme, &format!("--server {}", server.address));
        let before = sandbox.answers(&query, 0);
        let name = format!("{scheme}/server/index");
        // As `cp` does it: the file is emptied, and then filled.
        for contents in [Vec::new(), std::fs::read(other.path(&name)).unwrap()] {
            std::fs::write(sandbox.path(&name), contents).unwrap();
            assert_eq!(sandbox.answers(&query, 0), before);
        }
    }
}

#[test]
fn a_client_survives_a_copy_over_its_key() {
    let sandbox = built();
    let [owner, server] = ["reach/owner", "reach/server"].map(|folder| sandbox.path(folder));
    let client = pregion::outsource::Client::local(&owner, &server).unwrap();
    std::fs::write(owner.join("key"), "").unwrap();
    assert_eq!(client.reachable(&[["market", "harbour"]]), Ok(vec![Ok(true)]));
}

#[test]
fn an_index_with_doubled_edges_does_not_multiply_a_match() {
    // A key of format 1 takes any index with its id, as a client does of any remote server.
    let sandbox = with_fixtures(1);
    let query = ask("match", "--index match/server");
    assert_eq!(sandbox.answers(&query, 0)[0]["count"], json!(1));
    alter_index(&sandbox, "match", |arrays| {
        arrays[3] = arrays[3].chunks(4).flat_map(|neighbour| neighbour.repeat(2)).collect();
        let starts = arrays[4].as_chunks().0.iter().map(|&start| u64::from_le_bytes(start));
        arrays[4] = starts.flat_map(|start| (2 * start).to_le_bytes()).collect();
    });
    sandbox.fails(&query, "repeats a candidate");
}
