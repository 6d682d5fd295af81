//! Changes to a query on its way to the server, or to the reply on its way back.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{edit, samples};
use crate::protocol::END;
use crate::{Client, Scheme};

/// The first byte picks the sample, and the second the query and the direction.
pub fn messages(input: &[u8]) {
    let [sample, mode, edits @ ..] = input else { return };
    let sample = samples::choose(*sample);
    let (alters_request, query) = (mode & 1 == 1, mode >> 1);
    let mut client = Client::local(&sample.owner, &sample.server).expect("the fixture opens");
    let honest = samples::ask(&client, query).expect("the fixture answers");

    let has_end = Arc::new(AtomicBool::new(false));
    let (link, edits, saw_end) = (client.link, edits.to_vec(), Arc::clone(&has_end));
    client.link = Box::new(move |request, take| {
        let mut request = vec![request.to_vec()];
        if alters_request {
            edit::apply(&edits, &mut request);
        }
        let mut reply = Vec::new();
        link(&request.concat(), &mut |part| {
            reply.push(part.to_vec());
            true
        })?;
        if !alters_request {
            edit::apply(&edits, &mut reply);
        }
        saw_end.store(reply.last().is_some_and(|last| *last == [END]), Ordering::Relaxed);
        reply.iter().all(|part| take(part));
        Ok(())
    });
    let Ok(answer) = samples::ask(&client, query) else { return };

    if client.scheme() == Scheme::Match {
        // It may say that it ran out of time, and needs no end marker then.
        assert!(answer.iter().all(|found| honest.contains(found)), "a match was made up");
    } else {
        assert!(has_end.load(Ordering::Relaxed), "a reply with no end was taken");
    }
    if client.scheme() != Scheme::Reach {
        assert_eq!(BTreeSet::from_iter(&answer).len(), answer.len(), "an answer has a repeat");
    }
}
