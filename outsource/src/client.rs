use std::path::Path;

use pregion_dc_config::Address;
use pregion_engine::Error;
use pregion_engine::transport::service::{Caller, Parts};
use pregion_tables::quoted;

use crate::folders::Owned;
use crate::protocol::{ANSWER, END, Query, REFUSAL};
use crate::{Scheme, Server, matching, nearest};

/// Asks a server, and decrypts its replies with the owner's folder.
///
/// A query that is at fault fails with [`Error::Refused`], and the client stays usable.
pub struct Client {
    pub(crate) owned: Owned,
    pub(crate) link: Link,
}

/// Takes a request to the server, and brings back the parts of its reply.
pub(crate) type Link = Box<dyn Fn(&[u8], Parts) -> Result<(), Error> + Send + Sync>;

impl Client {
    /// With a server in this process.
    pub fn local(owner: &Path, server: &Path) -> Result<Self, Error> {
        let server = Server::open(server)?;
        let owned = open_for(owner, &server)?;
        Ok(Self::in_process(owned, server))
    }

    pub(crate) fn in_process(owned: Owned, server: Server) -> Self {
        let link: Link = Box::new(move |request, parts| {
            server.answer(request, parts);
            Ok(())
        });
        Self { owned, link }
    }

    /// With a server at `address`, which is a host and a port.
    pub fn remote(owner: &Path, address: &str) -> Result<Self, Error> {
        let (address, owned): (Address, _) =
            (address.parse().map_err(Error::Refused)?, open(owner)?);
        let caller =
            Caller::connect(&address, &owned.client_identity()?).map_err(|error| match error {
                Error::Refused(cause) => Error::Refused(format!(
                    "cannot query with the key in {}: {cause}",
                    owner.display()
                )),
                other => other,
            })?;
        Ok(Self { owned, link: Box::new(move |request, parts| caller.ask(request, parts)) })
    }

    /// What the index answers.
    pub fn scheme(&self) -> Scheme {
        self.owned.scheme
    }

    pub(crate) fn expect(&self, scheme: Scheme) -> Result<(), Error> {
        crate::require(self.scheme() == scheme, || {
            "the index is for another kind of query".to_owned()
        })
    }

    /// Hands each part of the reply to `take`, for as long as that wants more. Fails if the reply
    /// stops before then without its end marker.
    pub(crate) fn ask(
        &self,
        query: &Query,
        mut take: impl FnMut(&[u8]) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut state = Ok(Reply::Open);
        let mut receive = |part: &[u8]| {
            state = match part {
                _ if state != Ok(Reply::Open) => Err(broken("its reply goes on past its end")),
                // An empty answer would let a reply go on for ever.
                [ANSWER, bytes @ ..] if !bytes.is_empty() => take(bytes)
                    .map(|wants_more| if wants_more { Reply::Open } else { Reply::Abandoned }),
                [END] => Ok(Reply::Ended),
                [REFUSAL, cause @ ..] => {
                    Err(broken(&format!("it refused a request: {}", quoted(cause))))
                }
                _ => Err(broken("its reply is malformed")),
            };
            matches!(state, Ok(Reply::Open | Reply::Ended))
        };
        (self.link)(&query.encode(&self.owned.index_id()), &mut receive)?;
        match state? {
            Reply::Open => Err(broken("its reply is cut short")),
            Reply::Ended | Reply::Abandoned => Ok(()),
        }
    }
}

#[derive(PartialEq)]
enum Reply {
    Open,
    Ended,
    /// The client wants no more of it.
    Abandoned,
}

/// The owner's folder, if it goes with `server`.
pub(crate) fn open_for(folder: &Path, server: &Server) -> Result<Owned, Error> {
    let owned = open(folder)?;
    owned.check_index(&server.0)?;
    Ok(owned)
}

pub(crate) fn open(folder: &Path) -> Result<Owned, Error> {
    let owned = Owned::open(folder)?;
    let is_consistent = match owned.scheme {
        Scheme::Nearest => nearest::Vocabulary::of(&owned).is_consistent(),
        Scheme::Reach => true,
        Scheme::Match => matching::Original::of(&owned).is_consistent(owned.vertices().count()),
    };
    if is_consistent { Ok(owned) } else { Err(owned.misfit().into()) }
}

pub(crate) fn broken(cause: &str) -> Error {
    Error::Protocol { party: "the server".to_owned(), cause: cause.to_owned() }
}

/// A part that must be a whole number of records.
pub(crate) fn records<const N: usize>(part: &[u8]) -> Result<&[[u8; N]], Error> {
    match part.as_chunks() {
        (records, []) => Ok(records),
        _ => Err(broken("its reply is cut short")),
    }
}
