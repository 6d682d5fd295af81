//! Servers that misbehave, and clients of the first release.

use std::ops::Range;
use std::time::{Duration, SystemTime};

use pregion_engine::transport::service::{self, Caller};
use pregion_engine::transport::{Authority, Holder, Identity, Key, Mesh};

use super::{SCHEMES, ask, built, with_fixtures};
use crate::support::command::Sandbox;
use crate::support::hosted::Serving;

const HOUR: Duration = Duration::from_secs(3600);

fn this_hour() -> Range<SystemTime> {
    SystemTime::now() - HOUR..SystemTime::now() + HOUR
}

/// Signed by the authority whose PEM is in the owner's key.
fn issue(sandbox: &Sandbox, scheme: &str, holder: Holder, valid: Range<SystemTime>) -> Identity {
    let bytes = std::fs::read(sandbox.path(&format!("{scheme}/owner/key"))).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let [certificate, key] = ["CERTIFICATE", "PRIVATE KEY"].map(|label| {
        let [begin, end] = ["BEGIN", "END"].map(|edge| format!("-----{edge} {label}-----\n"));
        text[text.find(&begin).unwrap()..text.find(&end).unwrap() + end.len()].to_owned()
    });
    let authority = Authority::new(certificate, Key::from_pem(key).unwrap()).unwrap();
    authority.issue(&holder, valid).unwrap()
}

/// Serves on loopback for the rest of the process, and returns the flag that names it.
fn mock(
    identity: Identity,
    reply: impl Fn(&[u8]) -> Vec<Vec<u8>> + Send + Sync + 'static,
) -> String {
    let socket = Mesh::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let flag = format!("--server {}", socket.local_addr().unwrap());
    std::thread::spawn(move || {
        service::serve(socket, &identity, move |request, send| {
            reply(request).iter().all(|part| send(part));
        })
    });
    flag
}

/// Stands between a client and the real `server`, and alters each request and reply.
fn proxy(
    sandbox: &Sandbox,
    scheme: &str,
    server: &Serving,
    alter_request: fn(&mut [u8]),
    alter_reply: impl Fn(&mut Vec<Vec<u8>>) + Send + Sync + 'static,
) -> String {
    let identity = issue(sandbox, scheme, Holder::Client, this_hour());
    let caller = Caller::connect(&server.address.parse().unwrap(), &identity).unwrap();
    mock(issue(sandbox, scheme, Holder::Server, this_hour()), move |request| {
        let mut request = request.to_vec();
        alter_request(&mut request);
        let mut reply = Vec::new();
        let mut keep = |part: &[u8]| {
            reply.push(part.to_vec());
            true
        };
        caller.ask(&request, &mut keep).unwrap();
        alter_reply(&mut reply);
        reply
    })
}

#[test]
fn a_reply_that_is_cut_between_its_parts_is_an_error() {
    let sandbox = built();
    for scheme in SCHEMES {
        let server = Serving::start(&sandbox, scheme);
        let through = |alter: fn(&mut Vec<Vec<u8>>)| {
            ask(scheme, &proxy(&sandbox, scheme, &server, |_| {}, alter))
        };
        sandbox.succeeds(&through(|_| {}));
        sandbox.fails(&through(Vec::clear), "its reply is cut short");
        sandbox.fails(&through(|reply| drop(reply.pop())), "its reply is cut short");
    }
}

#[test]
fn a_reply_with_repeats_is_an_error() {
    let sandbox = built();
    // How many status bytes come before a part's records.
    for (scheme, header, error) in [
        ("match", 2, "repeats a candidate"),
        ("knk", 1, "repeats a path"),
        ("reach", 1, "has the wrong length"),
    ] {
        let server = Serving::start(&sandbox, scheme);
        let repeat = move |reply: &mut Vec<Vec<u8>>| {
            reply.iter_mut().max_by_key(|part| part.len()).unwrap().extend_from_within(header..);
        };
        sandbox.fails(&ask(scheme, &proxy(&sandbox, scheme, &server, |_| {}, repeat)), error);
    }
}

#[test]
fn a_request_of_format_1_gets_a_reply_of_format_1() {
    let sandbox = with_fixtures(1);
    // Each is one part: a status of 0, for a pattern a mark of 1 for its last part, and records.
    for (scheme, header, record) in
        [("knk", &[0][..], 32), ("reach", &[0], 64), ("match", &[0, 1], 12)]
    {
        let server = Serving::start(&sandbox, scheme);
        let (tap, replies) = std::sync::mpsc::channel();
        let as_format_1 = |request: &mut [u8]| request["PRGQUERY".len()] = 1;
        let host = proxy(&sandbox, scheme, &server, as_format_1, move |reply| {
            tap.send(reply.clone()).unwrap()
        });
        sandbox.command(&ask(scheme, &host)).output().unwrap();
        let [part] = <[Vec<u8>; 1]>::try_from(replies.try_recv().unwrap()).unwrap();
        let records = part.strip_prefix(header).unwrap();
        assert!(!records.is_empty() && records.len().is_multiple_of(record), "{scheme}");
    }
}

#[test]
fn a_refused_certificate_is_told_by_its_cause() {
    let sandbox = built();
    let now = SystemTime::now();
    for (holder, valid, cause) in [
        (Holder::Server, now + HOUR..now + 2 * HOUR, "check the clocks"),
        (Holder::Server, now - 2 * HOUR..now - HOUR, "check the clocks"),
        (Holder::Client, this_hour(), "not valid for name"),
    ] {
        let query = ask("knk", &mock(issue(&sandbox, "knk", holder, valid), |_| Vec::new()));
        let output = sandbox.command(&query).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.contains(cause) && !said.contains("another index"), "{said}");
        assert_eq!(output.status.code(), Some(2));
    }
}
