//! Reachability on encrypted 2-hop labels: pp-2-hop, by Yin, Fan, Yi, Choi, Xu and Zhou.
//!
//! An out-label is a list of centres. An in-label also has a flag for each, which is zero for a
//! surrogate. The server adds up the flags of the shared centres, and the client tests for zero.

mod flags;
mod surrogates;
#[cfg(test)]
mod tests;

use pregion_engine::Error;
use pregion_engine::transport::service::Parts;
use pregion_graph::Graph;
use rayon::prelude::*;

use self::flags::{Flag, FlagKey};
use self::surrogates::Unified;
use crate::client::{broken, records};
use crate::hops::{self, Condensed};
use crate::multimap::{self, Multimap};
use crate::protocol::Query;
use crate::secret::{Purpose, Token};
use crate::{Client, Outsourced, Scheme, require};

/// Labelling holds a few bits for each pair of them.
const MOST_COMPONENTS: usize = 1 << 14;
const MOST_INDEX_BYTES: u64 = 4 << 30;
const MOST_PAIRS_PER_REQUEST: usize = 1024;
const CENTRE: usize = size_of::<u32>();
const IN_ENTRY: usize = CENTRE + size_of::<Flag>();

impl Outsourced {
    /// For reachability. No label is shorter than the longest by more than the share `delta`.
    pub fn reach(graph: &Graph, delta: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&delta), || "δ must be from 0 to 1".to_owned())?;
        let condensed = Condensed::new(graph);
        let (count, component_of) = (condensed.count(), &condensed.component_of);
        require(count <= MOST_COMPONENTS, || {
            format!(
                "the graph has {count} strongly connected components, and the limit is {MOST_COMPONENTS}"
            )
        })?;
        let unified = Unified::new(hops::with_small_intersections(&condensed), delta);
        let Unified { labels, .. } = &unified;
        let bytes = |&component: &u32| {
            let [outgoing, incoming] =
                [&labels.outgoing, &labels.incoming].map(|side| side[component as usize].len());
            multimap::sealed_bytes(outgoing * CENTRE) + multimap::sealed_bytes(incoming * IN_ENTRY)
        };
        let bytes: u64 = component_of.iter().map(bytes).sum();
        require(bytes <= MOST_INDEX_BYTES, || {
            format!("the index would take {bytes} bytes, and the limit is {MOST_INDEX_BYTES}")
        })?;

        let mut built = Self::new(Scheme::Reach, graph.ids())?;
        let (secret, key) = (&built.secret, FlagKey::new(&built.secret));
        let pseudonyms = secret.pseudonyms("centres", unified.centres as usize);
        let sorted = |label: &[u32]| {
            let mut entries = Vec::from_iter(label.iter().map(|&centre| {
                (pseudonyms[centre as usize].to_be_bytes(), centre < unified.real_centres)
            }));
            entries.sort_unstable();
            entries.into_iter()
        };
        let encrypted = |component: usize| {
            let mut coins = secret.coins("flags", component);
            let flagged = |(centre, is_real): ([u8; CENTRE], bool)| {
                centre.into_iter().chain(key.encrypt(is_real, &mut coins))
            };
            let incoming = Vec::from_iter(sorted(&labels.incoming[component]).flat_map(flagged));
            [sorted(&labels.outgoing[component]).flat_map(|entry| entry.0).collect(), incoming]
        };
        let lists: Vec<[Vec<u8>; 2]> = (0..count).into_par_iter().map(encrypted).collect();
        let sealed = |(vertex, &component): (usize, &u32)| {
            let sides =
                [Purpose::OutLabel, Purpose::InLabel].into_iter().zip(&lists[component as usize]);
            sides.flat_map(move |(side, list)| multimap::seal(&secret.token(side, vertex), list))
        };
        multimap::store(
            component_of.par_iter().enumerate().flat_map_iter(sealed).collect(),
            &mut built.hosted,
        );
        built.facts = vec![format!("{count} strongly connected component(s)"), unified.to_string()];
        Ok(built.finish())
    }
}

pub(crate) fn answer(map: Multimap, pairs: &[[Token; 2]], send: Parts) -> Result<(), String> {
    if pairs.len() > MOST_PAIRS_PER_REQUEST {
        return Err(format!("a request has at most {MOST_PAIRS_PER_REQUEST} pairs"));
    }
    let sum = |[from, to]: &[Token; 2]| flags::sum(shared_flags(&map.read(from)?, &map.read(to)?));
    let sums: Option<Vec<Flag>> = pairs.iter().map(sum).collect();
    send(sums.ok_or("a token opens no label")?.as_flattened());
    Ok(())
}

fn shared_flags<'a>(outgoing: &[u8], incoming: &'a [u8]) -> impl Iterator<Item = &'a Flag> {
    incoming.as_chunks::<IN_ENTRY>().0.iter().filter_map(|entry| {
        outgoing.as_chunks::<CENTRE>().0.binary_search(entry.first_chunk()?).ok()?;
        entry.last_chunk()
    })
}

impl Client {
    /// Whether there is a path from each pair's first vertex to its second. A pair with an unknown
    /// vertex gets an error of its own.
    pub fn reachable(&self, pairs: &[[&str; 2]]) -> Result<Vec<Result<bool, Error>>, Error> {
        self.expect(Scheme::Reach)?;
        let (secret, key) = (&self.owned.secret, FlagKey::new(&self.owned.secret));
        let token = |side, id| self.owned.find(id).map(|vertex| secret.token(side, vertex));
        let tokens = Vec::from_iter(pairs.iter().map(|&[from, to]| {
            Ok([token(Purpose::OutLabel, from)?, token(Purpose::InLabel, to)?])
        }));
        let mut answers = Vec::new();
        for batch in Vec::from_iter(tokens.iter().flatten().copied()).chunks(MOST_PAIRS_PER_REQUEST)
        {
            let expected = answers.len() + batch.len();
            self.ask(&Query::Reach(batch.to_vec()), |part| {
                let decrypted: Option<Vec<_>> =
                    records(part)?.par_iter().map(|flag| key.is_set(flag)).collect();
                answers.extend(decrypted.ok_or_else(|| broken("its reply is no ciphertext"))?);
                Ok(answers.len() <= expected)
            })?;
            if answers.len() != expected {
                return Err(broken("its reply has the wrong length"));
            }
        }
        let mut answers = answers.into_iter();
        Ok(tokens.into_iter().map(|asked| asked.map(|_| answers.next() == Some(true))).collect())
    }
}
