//! What goes into the two vertex programs, and what comes out of them.

use std::collections::BTreeMap;
use std::path::Path;

use pregion_compute::Scores;
use pregion_graph::store::{Format, Store};
use pregion_graph::{Graph, VertexData};
use pregion_tables::InputError;

use super::raise::Start;
use super::{Mass, Thresholds, Weighed};

const FORMAT: Format = Format { magic: b"PRGROUND", version: 1, name: "stored peeling" };

impl Weighed {
    /// The graph that [`PeelRounds`](super::PeelRounds) runs on.
    pub fn for_rounds(&self) -> Graph {
        let mut data = VertexData::default();
        self.own.iter().for_each(|&own| data.push([own]));
        self.graph.clone().with_data(data)
    }

    /// Changes with any id, edge, weight or threshold.
    fn fingerprint(&self, thresholds: Thresholds) -> [u8; 32] {
        let mut hasher = blake3::Hasher::new();
        let mut row = format!("{thresholds:?}").into_bytes();
        for (vertex, id) in self.graph.ids().iter().enumerate() {
            let edges = self.graph.incoming();
            row.extend(
                [
                    id.as_bytes(),
                    b"\n",
                    &self.own[vertex].to_le_bytes(),
                    &(edges.row(vertex).len() as u64).to_le_bytes(),
                ]
                .concat(),
            );
            row.extend(bytemuck::cast_slice(edges.row(vertex)));
            row.extend(bytemuck::cast_slice(edges.weights(vertex).unwrap_or_default()));
            hasher.update(&row);
            row.clear();
        }
        hasher.finalize().into()
    }
}

/// The round in which each vertex went.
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
    /// From the scores of either program.
    pub fn new(scores: &Scores) -> Self {
        let rounds = scores.column(0).into_iter().map(|round| round as u32).collect();
        Self {
            rounds,
            double_shares: scores.column(1).into_iter().map(|share| (2.0 * share) as u64).collect(),
        }
    }

    /// Each vertex's round.
    pub fn rounds(&self) -> &[u32] {
        &self.rounds
    }

    /// The round from which on the vertices are densest, and their density.
    pub fn densest(&self, weighed: &Weighed) -> (u32, f64) {
        self.densest_in_steps(weighed.scale.steps_per_unit)
    }

    pub(super) fn densest_in_steps(&self, steps_per_unit: f64) -> (u32, f64) {
        let mut by_round: BTreeMap<u32, Mass> = BTreeMap::new();
        for (&round, &share) in self.rounds.iter().zip(&self.double_shares) {
            by_round
                .entry(round)
                .and_modify(|mass| *mass = mass.plus(share, 1))
                .or_insert(Mass { weight: share, size: 1 });
        }
        let suffixes = by_round.into_iter().rev().scan(Mass::default(), |suffix, (round, mass)| {
            *suffix = suffix.plus(mass.weight, mass.size);
            Some((*suffix, round))
        });
        let (mass, round) = suffixes.max().unwrap_or_default();
        (round, mass.density(2.0 * steps_per_unit))
    }

    /// Joins a `private` graph to the `public` one that these rounds are of.
    pub fn join(&self, public: &Weighed, private: &Graph) -> Result<Joined, String> {
        let (weighed, origins) = public.joined(private)?;
        let round =
            |vertex: usize| origins[vertex][0].map_or(0, |public| self.rounds[public as usize]);
        let mut data = VertexData::default();
        for (vertex, [_, private]) in origins.iter().enumerate() {
            let mut by_round = BTreeMap::new();
            for (other, weight) in weighed.graph.incoming().edges(vertex) {
                *by_round.entry(round(other as usize)).or_default() += weight;
            }
            let start = Start {
                has_private_edge: private.is_some(),
                own: weighed.own[vertex],
                round: round(vertex),
                by_round,
            };
            data.push(start.into_data());
        }
        let public_numbers = origins.iter().map(|origin| origin[0]).collect();
        Ok(Joined { graph: weighed.graph.clone().with_data(data), weighed, public_numbers })
    }

    /// The rounds as a file would hold them, tied to the graph and thresholds that they are of.
    pub fn to_bytes(&self, public: &Weighed, thresholds: Thresholds) -> Vec<u8> {
        let (mut store, mut bytes) = (Store::new(FORMAT), Vec::new());
        store.push(public.fingerprint(thresholds).to_vec());
        store.push(self.rounds.clone());
        store.push(self.double_shares.clone());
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
        let stored = Self { rounds: store.get(1).to_vec(), double_shares: store.get(2).to_vec() };
        let fits = [stored.rounds.len(), stored.double_shares.len()] == [public.own.len(); 2];
        Ok((fits && store.get::<u8>(0) == public.fingerprint(thresholds)).then_some(stored))
    }
}
