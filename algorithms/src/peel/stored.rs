//! The result of peeling in rounds: its densest set, its file, and the input that it makes for an
//! update by private edges.

use std::collections::BTreeMap;
use std::path::Path;

use pregion_compute::Scores;
use pregion_graph::store::{Format, Store};
use pregion_graph::{Graph, VertexData};
use pregion_tables::InputError;

use super::density::Density;
use super::raise::RaiseInput;
use super::rounds::{ROUND_COLUMN, SHARE_COLUMN};
use super::thresholds::Thresholds;
use super::weigh::Weighed;

const FORMAT: Format = Format { magic: b"PRGROUND", version: 1, name: "stored peeling" };

// The sections of the file.
const FINGERPRINT: usize = 0;
const ROUNDS: usize = 1;
const DOUBLE_SHARES: usize = 2;

impl Weighed {
    /// The graph that [`PeelRounds`](super::PeelRounds) runs on.
    pub fn for_rounds(&self) -> Graph {
        let mut data = VertexData::default();
        for &weight in &self.vertex_weights {
            data.push([weight]);
        }
        self.graph.clone().with_data(data)
    }

    /// A hash that changes with any id, edge, weight or threshold.
    fn fingerprint(&self, thresholds: Thresholds) -> [u8; 32] {
        let edges = self.graph.incoming();
        let mut hasher = blake3::Hasher::new();
        // One update for each vertex is faster than many small ones.
        let mut bytes = format!("{thresholds:?}").into_bytes();
        for (vertex, id) in self.graph.ids().iter().enumerate() {
            bytes.extend(id.as_bytes());
            bytes.push(b'\n');
            bytes.extend(self.vertex_weights[vertex].to_le_bytes());
            bytes.extend((edges.row(vertex).len() as u64).to_le_bytes());
            bytes.extend(bytemuck::cast_slice(edges.row(vertex)));
            bytes.extend(bytemuck::cast_slice(edges.weights(vertex).unwrap_or_default()));
            hasher.update(&bytes);
            bytes.clear();
        }
        hasher.finalize().into()
    }
}

/// The round in which each vertex was removed.
#[derive(Debug, Clone, PartialEq)]
pub struct Rounds {
    rounds: Vec<u32>,
    /// Twice each vertex's share of its round's weight, which makes it whole.
    double_shares: Vec<u64>,
}

/// A public and a private graph together.
#[non_exhaustive]
pub struct Joined {
    /// The two, weighed as the public one was.
    pub weighed: Weighed,
    /// The graph that [`RaiseRounds`](super::RaiseRounds) runs on.
    pub graph: Graph,
    /// Each vertex's number in the public graph, if it is in it.
    pub public_numbers: Vec<Option<u32>>,
}

impl Rounds {
    /// From the scores of any peeling job.
    pub fn new(scores: &Scores) -> Self {
        let rounds = scores.column(ROUND_COLUMN).into_iter().map(|round| round as u32);
        let double_shares =
            scores.column(SHARE_COLUMN).into_iter().map(|share| (2.0 * share) as u64);
        Self { rounds: rounds.collect(), double_shares: double_shares.collect() }
    }

    /// Each vertex's round.
    pub fn rounds(&self) -> &[u32] {
        &self.rounds
    }

    /// The densest set that was ever left, as the first round that removed any of it, and its
    /// density.
    pub fn densest(&self, weighed: &Weighed) -> (u32, f64) {
        self.densest_in_steps(weighed.scale.steps_per_unit)
    }

    pub(super) fn densest_in_steps(&self, steps_per_unit: f64) -> (u32, f64) {
        let mut by_round: BTreeMap<u32, Density> = BTreeMap::new();
        for (&round, &share) in self.rounds.iter().zip(&self.double_shares) {
            let removed = by_round.entry(round).or_default();
            *removed = removed.plus(share, 1);
        }
        // The set left before a round is that round's vertices and all later ones.
        let mut left = Density::default();
        let mut densest = Density::default();
        let mut first_round = 0;
        for (round, removed) in by_round.into_iter().rev() {
            left = left.plus(removed.weight, removed.size);
            if left > densest {
                densest = left;
                first_round = round;
            }
        }
        (first_round, densest.in_units(2.0 * steps_per_unit))
    }

    /// Joins a `private` graph to the `public` one that these rounds are of.
    pub fn join(&self, public: &Weighed, private: &Graph) -> Result<Joined, String> {
        let (weighed, origins) = public.joined(private)?;
        let public_numbers: Vec<_> = origins.iter().map(|&[public, _]| public).collect();
        let round =
            |vertex: usize| public_numbers[vertex].map_or(0, |public| self.rounds[public as usize]);
        let mut data = VertexData::default();
        for (vertex, [_, private]) in origins.iter().enumerate() {
            let mut by_round = BTreeMap::new();
            for (other, weight) in weighed.graph.incoming().edges(vertex) {
                *by_round.entry(round(other as usize)).or_default() += weight;
            }
            let input = RaiseInput {
                has_private_edge: private.is_some(),
                vertex_weight: weighed.vertex_weights[vertex],
                round: round(vertex),
                by_round,
            };
            data.push(input.encode());
        }
        Ok(Joined { graph: weighed.graph.clone().with_data(data), weighed, public_numbers })
    }

    /// The rounds as a file would hold them, tied to the graph and thresholds that they are of.
    pub fn to_bytes(&self, public: &Weighed, thresholds: Thresholds) -> Vec<u8> {
        let mut store = Store::new(FORMAT);
        store.push(public.fingerprint(thresholds).to_vec());
        store.push(self.rounds.clone());
        store.push(self.double_shares.clone());
        let mut bytes = Vec::new();
        store.write(&mut bytes).expect("memory takes every write");
        bytes
    }

    /// The stored rounds, or `None` if they are of another graph, metric or thresholds.
    pub fn open(
        path: &Path,
        public: &Weighed,
        thresholds: Thresholds,
    ) -> Result<Option<Self>, InputError> {
        let store = Store::open(path, FORMAT)?;
        let rounds = store.get(ROUNDS).to_vec();
        let double_shares = store.get(DOUBLE_SHARES).to_vec();
        let vertices = public.vertex_weights.len();
        let matches = rounds.len() == vertices
            && double_shares.len() == vertices
            && store.get::<u8>(FINGERPRINT) == public.fingerprint(thresholds);
        Ok(matches.then_some(Self { rounds, double_shares }))
    }
}
