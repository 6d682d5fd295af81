//! The owner's side of a query: sends the request, and hands the reply to the scheme that reads it.

use std::path::Path;
use std::time::Instant;

use pregion_common::Error;
use pregion_dc_config::Address;
use pregion_tables::quoted;
use pregion_transport::service::{Caller, Parts};

use crate::folders::OwnerFolder;
use crate::matching::{Attributed, FilterError, Limits, MatchFilter, MatchReader, Matches};
use crate::nearest::{Nearest, NearestLookup, Ranking};
use crate::reach::{self, FlagKey, PairTokens};
use crate::reply::{self, ReplyError};
use crate::request::{self, Query};
use crate::scheme::{Scheme, WrongScheme};
use crate::server::Server;
use crate::validate::open_owner_folder;

/// Sends queries to a server, and decrypts its replies with the owner's folder.
///
/// An invalid query fails with [`Error::Refused`], and the client stays usable.
pub struct Client {
    owner: OwnerFolder,
    pub(crate) round_trip: RoundTrip,
}

/// Sends one request to the server, and passes each part of the reply to a callback.
pub(crate) type RoundTrip = Box<dyn Fn(&[u8], Parts) -> Result<(), Error> + Send + Sync>;

impl Client {
    /// Opens both folders, and runs the server in this process.
    pub fn local(owner: &Path, server: &Path) -> Result<Self, Error> {
        let server = Server::open(server)?;
        let owner = open_owner_folder(owner)?;
        owner.check_index(&server.folder)?;
        Ok(Self::in_process(owner, server))
    }

    pub(crate) fn in_process(owner: OwnerFolder, server: Server) -> Self {
        let round_trip: RoundTrip = Box::new(move |request, parts| {
            server.answer(request, parts);
            Ok(())
        });
        Self { owner, round_trip }
    }

    /// Opens the owner's folder, and connects to a server at `address`, which is a host and a port.
    pub fn remote(owner: &Path, address: &str) -> Result<Self, Error> {
        let address: Address = address.parse().map_err(Error::Refused)?;
        let folder = open_owner_folder(owner)?;
        let caller = match Caller::connect(&address, &folder.client_identity()?) {
            Err(Error::Refused(cause)) => {
                let path = owner.display();
                return Err(Error::Refused(format!(
                    "cannot query with the key in {path}: {cause}"
                )));
            }
            connected => connected?,
        };
        let round_trip: RoundTrip = Box::new(move |request, parts| caller.ask(request, parts));
        Ok(Self { owner: folder, round_trip })
    }

    /// The kind of query that the index answers.
    pub fn scheme(&self) -> Scheme {
        self.owner.scheme
    }

    /// The `count` vertices with `keyword` that have the shortest paths from `vertex`.
    pub fn nearest(
        &self,
        vertex: &str,
        keyword: &str,
        count: usize,
        ranking: Ranking,
    ) -> Result<Nearest, Error> {
        self.check_scheme(Scheme::Nearest)?;
        let Some(mut lookup) = NearestLookup::new(&self.owner, vertex, keyword, count, ranking)?
        else {
            return Ok(Nearest::for_unknown_keyword(keyword, ranking));
        };
        self.send(&Query::Nearest(lookup.query()), |part| {
            lookup.read_part(part)?;
            Ok(true)
        })?;
        Ok(lookup.finish())
    }

    /// Whether there is a path from each pair's first vertex to its second. A pair with an unknown
    /// vertex gets an error of its own.
    pub fn reachable(&self, pairs: &[[&str; 2]]) -> Result<Vec<Result<bool, Error>>, Error> {
        self.check_scheme(Scheme::Reach)?;
        let key = FlagKey::new(&self.owner.secret);
        let tokens: Vec<Result<PairTokens, Error>> =
            pairs.iter().map(|&[from, to]| reach::pair_tokens(&self.owner, from, to)).collect();
        let known_pairs: Vec<PairTokens> = tokens.iter().flatten().copied().collect();

        let mut answers = Vec::new();
        for batch in known_pairs.chunks(reach::MAX_PAIRS_PER_REQUEST) {
            let expected = answers.len() + batch.len();
            self.send(&Query::Reach(batch.to_vec()), |part| {
                answers.extend(reach::decrypt_answers(&key, part)?);
                Ok(answers.len() <= expected)
            })?;
            if answers.len() != expected {
                return Err(ReplyError::WrongLength.into());
            }
        }

        // Each pair that was sent takes the next answer, and each of the others keeps its error.
        let mut answers = answers.into_iter();
        Ok(tokens.into_iter().map(|pair| pair.map(|_| answers.next() == Some(true))).collect())
    }

    /// Finds `pattern` in the graph, and calls `on_match` with each match: the ids of the vertices
    /// that the pattern's vertices map to, in the order of [`Attributed::ids`].
    pub fn matches(
        &self,
        pattern: &Attributed,
        limits: Limits,
        mut on_match: impl FnMut(&mut dyn Iterator<Item = &str>),
    ) -> Result<Matches, Error> {
        let start = Instant::now();
        let filter = match self.match_filter(pattern) {
            Ok(filter) => filter,
            Err(FilterError::Refused(error)) => return Err(error),
            Err(unknown @ FilterError::UnknownLabel(_)) => {
                return Ok(Matches { notes: vec![unknown.to_string()], ..Matches::default() });
            }
        };
        let mut reader = MatchReader::new(filter, self.owner.vertex_ids(), limits, start);
        self.send(&Query::Match(reader.query()), |part| reader.read_part(part, &mut on_match))?;
        Ok(reader.finish()?)
    }

    /// The client's half of matching, for a benchmark that runs the server's half itself.
    #[doc(hidden)]
    pub fn match_filter(&self, pattern: &Attributed) -> Result<MatchFilter<'_>, FilterError> {
        self.check_scheme(Scheme::Match)?;
        MatchFilter::new(&self.owner, pattern)
    }

    fn check_scheme(&self, scheme: Scheme) -> Result<(), Error> {
        if self.scheme() == scheme { Ok(()) } else { Err(Error::Refused(WrongScheme.to_string())) }
    }

    /// Sends `query`, and passes the data in each part of the reply to `read_data`, which returns
    /// whether it wants more. A reply that stops before then without its end marker is an error.
    fn send(
        &self,
        query: &Query,
        mut read_data: impl FnMut(&[u8]) -> Result<bool, ReplyError>,
    ) -> Result<(), Error> {
        let request = request::encode(query, &self.owner.index_id());
        let mut state = Ok(ReplyState::Open);
        (self.round_trip)(&request, &mut |part| {
            state = match state {
                Ok(ReplyState::Open) => read_part(part, &mut read_data),
                _ => Err(ReplyError::PartAfterEnd),
            };
            // Reading on after the end marker is what catches a part that follows it.
            matches!(state, Ok(ReplyState::Open | ReplyState::Ended))
        })?;
        match state? {
            ReplyState::Open => Err(ReplyError::Truncated.into()),
            ReplyState::Ended | ReplyState::Abandoned => Ok(()),
        }
    }
}

enum ReplyState {
    /// More parts must follow.
    Open,
    /// The end marker has arrived.
    Ended,
    /// The client wants no more of the reply.
    Abandoned,
}

fn read_part(
    part: &[u8],
    read_data: &mut impl FnMut(&[u8]) -> Result<bool, ReplyError>,
) -> Result<ReplyState, ReplyError> {
    match part {
        // Allowing empty data would let a reply go on for ever.
        [reply::DATA, data @ ..] if !data.is_empty() => {
            let wants_more = read_data(data)?;
            Ok(if wants_more { ReplyState::Open } else { ReplyState::Abandoned })
        }
        [reply::END] => Ok(ReplyState::Ended),
        [reply::REFUSAL, reason @ ..] => Err(ReplyError::Refused(quoted(reason))),
        _ => Err(ReplyError::Malformed),
    }
}
