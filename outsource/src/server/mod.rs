//! The untrusted side of a query: decodes the request, and has the index's scheme answer it.

#[cfg(test)]
mod tests;

use std::net::UdpSocket;
use std::path::Path;

use pregion_common::Error;
use pregion_transport::service::{self, Parts};

use crate::folders::ServerFolder;
use crate::matching::{self, SuccinctGraph};
use crate::reply::{self, Version};
use crate::request::{self, Query};
use crate::scheme::{Scheme, WrongScheme};
use crate::validate::{open_owner_folder, open_server_folder};
use crate::{nearest, reach};

/// Answers queries from the server's folder alone.
pub struct Server {
    pub(crate) folder: ServerFolder,
}

/// Why a server refuses a request. The client is sent the message.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error(transparent)]
    Undecodable(#[from] request::DecodeError),
    #[error(transparent)]
    WrongScheme(#[from] WrongScheme),
    #[error(transparent)]
    Nearest(#[from] nearest::QueryError),
    #[error(transparent)]
    Reach(#[from] reach::QueryError),
    #[error(transparent)]
    Match(#[from] matching::PatternError),
}

impl Server {
    /// Reads the index in `folder` into memory, and checks all of it.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Ok(Self { folder: open_server_folder(folder)? })
    }

    /// Checks the folder's certificates, calls `ready`, and then answers the owner's clients over
    /// QUIC until the process ends.
    pub fn serve(self, socket: UdpSocket, ready: impl FnOnce()) -> Result<(), Error> {
        let identity = self.folder.identity()?;
        ready();
        service::serve(socket, &identity, move |request, parts| self.answer(request, parts))
    }

    /// Checks that this is the index that was built with the `owner`'s folder, unchanged and with
    /// the certificates that it needs. For matching, also checks that it has the anonymity that was
    /// asked for. Returns a sentence for each property that it confirmed.
    pub fn verify(&self, owner: &Path) -> Result<Vec<String>, Error> {
        let owner = open_owner_folder(owner)?;
        owner.check_index(&self.folder)?;
        self.folder.check_certificates(&owner.authority()?)?;
        let mut findings = vec!["the index is whole, and belongs to this key".to_owned()];
        if owner.scheme == Scheme::Match {
            let anonymity_findings =
                matching::verify(&owner, &self.folder).map_err(|violation| {
                    Error::Refused(format!("the index fails the check: {violation}"))
                })?;
            findings.extend(anonymity_findings);
        }
        Ok(findings)
    }

    /// The published graph, for a benchmark that searches it directly.
    #[doc(hidden)]
    pub fn succinct_graph(&self) -> SuccinctGraph<'_> {
        SuccinctGraph::of(&self.folder)
    }

    /// Passes each part of the reply to `send_part`, until that returns false.
    pub(crate) fn answer(&self, request: &[u8], send_part: Parts) {
        let mut client_wants_more = true;
        let mut send_data = |data: &[u8]| {
            client_wants_more = client_wants_more && send_part(&[&[reply::DATA], data].concat());
            client_wants_more
        };
        match self.run_query(request, &mut send_data) {
            Ok(version) => {
                if client_wants_more && version == Version::V2 {
                    send_part(&[reply::END]);
                }
            }
            Err(refusal) => {
                send_part(&[&[reply::REFUSAL], refusal.to_string().as_bytes()].concat());
            }
        }
    }

    /// Sends the scheme's data, and returns which version of the reply the client asked for.
    fn run_query(&self, request: &[u8], send_data: Parts) -> Result<Version, Refusal> {
        let (query, version) = request::decode(request, &self.folder.index_id)?;
        match (query, self.folder.scheme) {
            (Query::Nearest(query), Scheme::Nearest) => {
                nearest::answer(self.folder.multimap(), &query, send_data)?;
            }
            (Query::Reach(pairs), Scheme::Reach) => {
                reach::answer(self.folder.multimap(), &pairs, send_data)?;
            }
            (Query::Match(query), Scheme::Match) => {
                matching::answer(self.succinct_graph(), &query, version, send_data)?;
            }
            _ => return Err(WrongScheme.into()),
        }
        Ok(version)
    }
}
