//! The client's side of a query: makes its tokens, then checks and adds up the paths in the reply.

use std::collections::{HashMap, HashSet};

use pregion_common::Error;
use pregion_tables::quoted;
use serde::Serialize;

use super::hop_cipher::{HopCipher, HopCiphertext, LabelKind};
use super::owner_data::{NO_TREE, OwnerData};
use super::query::{Query, Ranking, Strategy, check_count};
use crate::folders::OwnerFolder;
use crate::reply::{ReplyError, records};
use crate::secret::Purpose;

/// A path in a reply is its two hops.
const PATH_BYTES: usize = 2 * size_of::<HopCiphertext>();

/// The nearest vertices with a keyword.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Nearest {
    /// Their ids, nearest first.
    pub vertices: Vec<String>,
    /// The distance to each.
    pub distances: Vec<f64>,
    /// If false, the distances are upper bounds, and nearer vertices may be missing.
    pub exact: bool,
    /// How many paths the server returned.
    pub candidates: usize,
    /// Why there may be fewer vertices than were asked for.
    pub notes: Vec<String>,
}

impl Nearest {
    pub(crate) fn for_unknown_keyword(keyword: &str, ranking: Ranking) -> Self {
        Self {
            exact: ranking == Ranking::Exact,
            notes: vec![format!("no vertex has the keyword {}", quoted(keyword))],
            ..Self::default()
        }
    }
}

/// One query, from its request to its answer.
pub(crate) struct NearestLookup<'a> {
    owner: &'a OwnerFolder,
    data: OwnerData<'a>,
    start: usize,
    keyword: usize,
    count: usize,
    ranking: Ranking,
    cipher: HopCipher,
    /// The centre and the target of each path so far.
    paths: HashSet<(u32, u32)>,
    /// The shortest distance to each target so far.
    distances: HashMap<u32, u64>,
}

impl<'a> NearestLookup<'a> {
    /// Returns `None` if no vertex has the keyword, so that there is nothing to ask.
    pub fn new(
        owner: &'a OwnerFolder,
        vertex: &str,
        keyword: &str,
        count: usize,
        ranking: Ranking,
    ) -> Result<Option<Self>, Error> {
        check_count(count).map_err(|error| Error::Refused(error.to_string()))?;
        let start = owner.find_vertex(vertex)?;
        let data = OwnerData::of(owner);
        let Ok(keyword) = data.keywords.find(&owner.normalisation().apply(keyword)) else {
            return Ok(None);
        };
        Ok(Some(Self {
            owner,
            data,
            start,
            keyword: keyword as usize,
            count,
            ranking,
            cipher: HopCipher::new(&owner.secret),
            paths: HashSet::new(),
            distances: HashMap::new(),
        }))
    }

    pub fn query(&self) -> Query {
        let secret = &self.owner.secret;
        let strategy = match self.data.tree_numbers[self.keyword] {
            NO_TREE => Strategy::Forward,
            tree_number => Strategy::ForwardBackward {
                centre_list_token: secret.token(Purpose::CentreList, self.start),
                tree_number,
            },
        };
        Query {
            label_token: secret.token(Purpose::OutLabel, self.start),
            keyword_token: secret.token(Purpose::Keyword, self.keyword),
            strategy,
            count: self.count as u32,
            ranking: self.ranking,
        }
    }

    /// Decrypts the paths in one part of the reply.
    pub fn read_part(&mut self, part: &[u8]) -> Result<(), ReplyError> {
        let second_hop_kind = self.second_hop_kind();
        let vertex_count = self.owner.vertex_ids().count();
        for &path in records::<PATH_BYTES>(part)? {
            let [first, second]: [HopCiphertext; 2] = bytemuck::cast(path);
            let first = self.cipher.decrypt(LabelKind::Out, first);
            let second = self.cipher.decrypt(second_hop_kind, second);
            // A forged hop decrypts to random numbers, which do not join up into a path.
            let is_genuine = first.vertex as usize == self.start
                && first.centre == second.centre
                && (second.vertex as usize) < vertex_count;
            if !is_genuine {
                return Err(ReplyError::ForgedPath);
            }
            if !self.paths.insert((second.centre, second.vertex)) {
                return Err(ReplyError::RepeatedPath);
            }
            let distance = first.distance.saturating_add(second.distance);
            let shortest = self.distances.entry(second.vertex).or_insert(distance);
            *shortest = distance.min(*shortest);
        }
        Ok(())
    }

    /// The answer, once the whole reply has been read.
    pub fn finish(self) -> Nearest {
        let mut targets: Vec<(u32, u64)> = self.distances.into_iter().collect();
        targets.sort_unstable_by_key(|&(vertex, distance)| (distance, vertex));
        targets.truncate(self.count);

        let mut answer = Nearest {
            exact: self.ranking == Ranking::Exact,
            candidates: self.paths.len(),
            ..Nearest::default()
        };
        for (vertex, distance) in targets {
            answer.vertices.push(self.owner.vertex_ids().get(vertex).to_owned());
            answer.distances.push(self.data.scale().distance(distance));
        }
        answer
    }

    /// The kind of label that the server takes second hops from, which decides their key.
    fn second_hop_kind(&self) -> LabelKind {
        if self.data.tree_numbers[self.keyword] != NO_TREE {
            LabelKind::Backward
        } else if self.data.is_undirected() {
            LabelKind::Out
        } else {
            LabelKind::In
        }
    }
}
