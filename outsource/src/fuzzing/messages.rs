//! Edits a request on its way to the server, or the reply on its way back.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::edit::apply_edits;
use super::fixtures;
use crate::client::{Client, RoundTrip};
use crate::reply;
use crate::scheme::Scheme;

/// The input's first byte picks the fixture, and its second picks the query and the direction.
pub fn messages(input: &[u8]) {
    let [fixture, mode, edits @ ..] = input else { return };
    let fixture = fixtures::choose(*fixture);
    let query = mode >> 1;
    let mut client = Client::local(&fixture.owner, &fixture.server).expect("the fixture opens");
    let honest_answer = fixtures::run_query(&client, query).expect("the fixture answers");

    let reply_had_end = Arc::new(AtomicBool::new(false));
    let tamperer = Tamperer {
        edits: edits.to_vec(),
        edits_request: mode & 1 == 1,
        reply_had_end: Arc::clone(&reply_had_end),
    };
    client.round_trip = tamperer.wrap(client.round_trip);
    let Ok(answer) = fixtures::run_query(&client, query) else { return };

    if client.scheme() == Scheme::Match {
        // A reply that says that the search ran out of time needs no end marker.
        assert!(answer.iter().all(|line| honest_answer.contains(line)), "a match was made up");
    } else {
        assert!(reply_had_end.load(Ordering::Relaxed), "a reply with no end was taken");
    }
    if client.scheme() != Scheme::Reach {
        let distinct: BTreeSet<&String> = answer.iter().collect();
        assert_eq!(distinct.len(), answer.len(), "an answer has a repeat");
    }
}

/// Stands between the client and the server.
struct Tamperer {
    edits: Vec<u8>,
    /// If false, it edits the reply.
    edits_request: bool,
    /// Whether the reply that the client was given had an end marker as its last part.
    reply_had_end: Arc<AtomicBool>,
}

impl Tamperer {
    fn wrap(self, round_trip: RoundTrip) -> RoundTrip {
        Box::new(move |request, deliver| {
            let mut request = vec![request.to_vec()];
            if self.edits_request {
                apply_edits(&self.edits, &mut request);
            }
            let mut parts = Vec::new();
            round_trip(&request.concat(), &mut |part| {
                parts.push(part.to_vec());
                true
            })?;
            if !self.edits_request {
                apply_edits(&self.edits, &mut parts);
            }
            let has_end = parts.last().is_some_and(|last| *last == [reply::END]);
            self.reply_had_end.store(has_end, Ordering::Relaxed);
            for part in &parts {
                if !deliver(part) {
                    break;
                }
            }
            Ok(())
        })
    }
}
