//! `pregion outsource`, with a real server. `matching_runs` has what only matching does.

mod accents;
mod folders;
mod servers;

use std::path::Path;

use serde_json::json;

use crate::support::command::Sandbox;
use crate::support::hosted::Serving;

/// Also the names of their folders.
const SCHEMES: [&str; 3] = ["knk", "reach", "match"];

/// What the fixtures were built from, and queries.
fn inputs() -> Sandbox {
    Sandbox::new()
        .with_example("staff")
        .with("roads.txt", "harbour market 0.1\nmarket station 0.2\nstation harbour 7\nstation airfield 4\n")
        .with("shops.txt", "station bakery florist\nairfield bakery\n")
        .with("knk.txt", "harbour bakery 5\nnowhere bakery 1\nairfield florist 1\nharbour tailor 1\nharbour bakery 1001\n")
        .with("reach.txt", "market harbour\nharbour nowhere\nairfield harbour\nharbour\n")
        .with("one-knk.txt", "harbour bakery 5\n")
        .with("one-reach.txt", "market harbour\n")
        .with("one-match.txt", "colleagues.csv colleagues-labels.csv\n")
}

fn built() -> Sandbox {
    let sandbox = inputs();
    sandbox.succeeds("outsource build knk --graph roads.txt --keywords shops.txt --out knk");
    sandbox.succeeds("outsource build reach --graph roads.txt --out reach");
    sandbox.succeeds(
        "outsource build match --graph edges.csv --attributes staff.csv --k 3 --out match",
    );
    sandbox
}

/// As [`built`], but as an earlier build wrote them.
fn with_fixtures(format: u32) -> Sandbox {
    fn copy(from: &Path, to: &Path) {
        if from.is_file() {
            std::fs::copy(from, to).unwrap();
            return;
        }
        std::fs::create_dir_all(to).unwrap();
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            copy(&entry.path(), &to.join(entry.file_name()));
        }
    }
    let sandbox = inputs();
    let fixtures =
        format!("{}/tests/fixtures/outsourced-format-{format}", env!("CARGO_MANIFEST_DIR"));
    copy(Path::new(&fixtures), &sandbox.path(""));
    sandbox
}

/// The command for one sound query.
fn ask(scheme: &str, host: &str) -> String {
    format!("outsource query --key {scheme}/owner {host} --queries one-{scheme}.txt")
}

#[track_caller]
fn check_answers(sandbox: &Sandbox, hosts: [&str; 2]) {
    let answers = sandbox
        .answers(&format!("outsource query --key knk/owner {} --queries knk.txt", hosts[0]), 2);
    assert_eq!(
        (&answers[0]["vertices"], &answers[0]["distances"]),
        (&json!(["station", "airfield"]), &json!([0.3, 4.3]))
    );
    assert_eq!(answers[1]["error"], "the graph has no vertex `nowhere`");
    assert_eq!(answers[2]["vertices"], json!([]));
    assert_eq!(answers[3]["notes"], json!(["no vertex has the keyword `tailor`"]));
    assert_eq!(answers[4]["error"], "k must be from 1 to 1000");
    let answers = sandbox
        .answers(&format!("outsource query --key reach/owner {} --queries reach.txt", hosts[1]), 2);
    let shown = Vec::from_iter(
        answers.iter().map(|answer| answer.get("reachable").unwrap_or(&answer["error"])),
    );
    assert_eq!(
        json!(shown),
        json!([true, "the graph has no vertex `nowhere`", false, "expected two vertices"])
    );
}

#[test]
fn a_server_answers_its_owner_and_no_other() {
    let sandbox = built();
    let [knk, reach] = ["knk", "reach"].map(|folder| Serving::start(&sandbox, folder));
    sandbox.refuses(
        &format!("outsource query --key reach/owner --server {} --queries reach.txt", knk.address),
        "for another index",
    );
    check_answers(
        &sandbox,
        [&format!("--server {}", knk.address), &format!("--server {}", reach.address)],
    );
    let address = knk.address.clone();
    drop(knk);
    sandbox.fails(
        &format!("outsource query --key knk/owner --server {address} --queries knk.txt"),
        "no connection to the server",
    );
}

fn check_fixtures(format: u32) {
    let sandbox = with_fixtures(format);
    let servers = SCHEMES.map(|scheme| Serving::start(&sandbox, scheme));
    for [knk, reach, matching] in [
        servers.each_ref().map(|server| format!("--server {}", server.address)),
        SCHEMES.map(|scheme| format!("--index {scheme}/server")),
    ] {
        check_answers(&sandbox, [&knk, &reach]);
        let answers = sandbox.answers(&format!("{} --matches", ask("match", &matching)), 0);
        assert_eq!(answers[0]["matches"], json!([["foundry", "welder", "turner"]]));
    }
}

#[test]
fn format_1_of_both_folders_still_answers_and_serves() {
    check_fixtures(1);
}

#[test]
fn format_2_of_both_folders_still_answers_and_serves() {
    check_fixtures(2);
}

#[test]
fn the_servers_folder_holds_no_secret_of_the_owners_and_no_name() {
    let sandbox = built();
    for scheme in ["knk", "reach"] {
        let owned = std::fs::read(sandbox.path(&format!("{scheme}/owner/key"))).unwrap();
        // After the header and the scheme, and the length of the secret.
        let secret = &owned[40..72];
        let contains =
            |bytes: &[u8], part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
        assert!(contains(&owned, b"harbour") && contains(&owned, b"PRIVATE KEY"));
        let files = sandbox.list(&format!("{scheme}/server"));
        assert_eq!(files, ["authority.pem", "certificate.pem", "index", "key.pem"]);
        let own_key = sandbox.read(&format!("{scheme}/server/key.pem"));
        assert!(!contains(&owned, own_key.as_bytes()));
        for bytes in files[..3]
            .iter()
            .map(|file| std::fs::read(sandbox.path(&format!("{scheme}/server/{file}"))).unwrap())
        {
            assert!(
                ![secret, b"PRIVATE KEY", b"harbour", b"station", b"bakery", b"florist"]
                    .iter()
                    .any(|part| contains(&bytes, part))
            );
        }
    }
}

#[test]
fn wrong_keys_and_damaged_folders_are_refused() {
    let sandbox = built();
    let query = |key: &str, index: &str| {
        format!("outsource query --key {key} --index {index} --queries knk.txt")
    };
    sandbox.refuses(&query("reach/owner", "knk/server"), "for another index");
    sandbox.refuses(&query("knk/server", "knk/server"), "not the owner's folder");
    sandbox.refuses("outsource serve --index knk", "not the server's folder");
    sandbox.refuses("outsource build reach --graph roads.txt --out knk", "exists");
    sandbox.refuses("outsource build reach --graph roads.txt --out other --delta 2", "from 0 to 1");
    std::fs::copy(
        sandbox.path("knk/server/certificate.pem"),
        sandbox.path("reach/server/certificate.pem"),
    )
    .unwrap();
    sandbox.refuses(
        "outsource serve --index reach/server --listen 127.0.0.1:0",
        "does not go with this index",
    );
    for file in ["knk/server/index", "knk/owner/key"] {
        let whole = std::fs::read(sandbox.path(file)).unwrap();
        let mut altered = whole.clone();
        altered[whole.len() / 2] ^= 1;
        for bytes in [&altered[..], &whole[..whole.len() - 1]] {
            std::fs::write(sandbox.path(file), bytes).unwrap();
            sandbox.refuses(&query("knk/owner", "knk/server"), "damaged");
        }
        std::fs::write(sandbox.path(file), whole).unwrap();
    }
}

#[test]
fn graphs_past_the_limits_are_refused() {
    let path: String = (0..500_000).map(|vertex| format!("{vertex} {}\n", vertex + 1)).collect();
    let sandbox = Sandbox::new().with("path.txt", path).with("words.txt", "0 start\n");
    sandbox.refuses("outsource build reach --graph path.txt --out o", "the limit is 16384");
    sandbox.refuses(
        "outsource build knk --graph path.txt --keywords words.txt --out o",
        "the limit is 500000",
    );
    assert!(sandbox.list("o").is_empty());
}
