use std::net::UdpSocket;
use std::path::Path;

use pregion_engine::Error;
use pregion_engine::transport::service::{self, Parts};

use crate::folders::{FIRST_HOSTED, Hosted};
use crate::multimap::Multimap;
use crate::protocol::{ANSWER, END, Query, REFUSAL, Version};
use crate::{Scheme, matching, nearest, reach};

/// Answers queries from the server's folder alone.
pub struct Server(pub(crate) Hosted);

impl Server {
    /// Reads the index into memory, and checks all of it.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let server = Self(Hosted::open(folder)?);
        let is_consistent = match server.0.scheme {
            Scheme::Nearest | Scheme::Reach => server.multimap().is_consistent(),
            Scheme::Match => server.succinct().is_consistent(),
        };
        if is_consistent { Ok(server) } else { Err(server.0.misfit().into()) }
    }

    /// Checks the folder's certificates, calls `ready`, and then answers the owner's clients over
    /// QUIC until the process ends.
    pub fn serve(self, socket: UdpSocket, ready: impl FnOnce()) -> Result<(), Error> {
        let identity = self.0.identity()?;
        ready();
        service::serve(socket, &identity, move |request, parts| self.answer(request, parts))
    }

    /// Checks that this is the index of the `owner`'s folder, unchanged and with the certificates
    /// that it needs. For matching, also checks that it has the privacy that was asked for.
    /// Returns what it found to hold.
    pub fn verify(&self, owner: &Path) -> Result<Vec<String>, Error> {
        let owned = crate::client::open_for(owner, self)?;
        self.0.check_certificates(&owned.authority()?)?;
        let mut findings = vec!["the index is whole, and belongs to this key".to_owned()];
        if owned.scheme == Scheme::Match {
            let found = matching::verify(&owned, &self.0);
            findings.extend(
                found.map_err(|cause| {
                    Error::Refused(format!("the index fails the check: {cause}"))
                })?,
            );
        }
        Ok(findings)
    }

    pub(crate) fn answer(&self, request: &[u8], parts: Parts) {
        let mut is_wanted = true;
        let mut send = |bytes: &[u8]| {
            is_wanted = is_wanted && parts(&[&[ANSWER], bytes].concat());
            is_wanted
        };
        let answered = Query::decode(request, &self.0.id)
            .and_then(|(query, version)| self.search(query, version, &mut send).map(|()| version));
        match answered {
            Ok(Version::V2) if is_wanted => _ = parts(&[END]),
            Ok(_) => {}
            Err(cause) => _ = parts(&[&[REFUSAL], cause.as_bytes()].concat()),
        }
    }

    fn search(&self, query: Query, version: Version, send: Parts) -> Result<(), String> {
        match (query, self.0.scheme) {
            (Query::Nearest(query), Scheme::Nearest) => {
                nearest::answer(self.multimap(), &query, send)
            }
            (Query::Reach(pairs), Scheme::Reach) => reach::answer(self.multimap(), &pairs, send),
            (Query::Match(query), Scheme::Match) => {
                matching::answer(self.succinct(), &query, version, send)
            }
            _ => Err("the index is for another kind of query".to_owned()),
        }
    }

    #[doc(hidden)]
    pub fn succinct(&self) -> matching::Succinct<'_> {
        matching::Succinct::read(&self.0.store, FIRST_HOSTED)
    }

    fn multimap(&self) -> Multimap<'_> {
        Multimap(self.0.store.lists(FIRST_HOSTED))
    }
}

#[cfg(test)]
mod tests;
