//! All-distances sketches (Cohen). Vertices are ranked, and a vertex's sketch holds each *centre*
//! that fewer than k better ones are as near to. Two sketches that share a centre give a path.

use pregion_compute::Error;
use pregion_compute::internal::run_in_one_region;
use pregion_graph::store::Lists;
use pregion_graph::{Adjacency, Graph};

use super::ball::{self, Ball};
use super::length::{Length, PackedReach, Reach};
use super::network::Network;
use super::public::Keyword;
use crate::PageRank;

/// The most entries in all vertices' sketches, and in all keywords'.
const MOST_ENTRIES: usize = 1 << 30;

/// Which vertices come first as centres.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Centres {
    /// Those with the highest PageRank (PADS)
    #[default]
    Pagerank,
    /// Any, at random (ADS)
    Random,
}

/// How an index's distance sketches are made.
#[derive(Debug, Clone, Copy, clap::Args)]
#[non_exhaustive]
pub struct Sketching {
    /// The k of the distance sketches: more is larger and closer to exact, and 0 makes none
    #[arg(long = "sketch-size", value_name = "K", default_value_t = Self::default().size)]
    pub size: usize,
    /// Which vertices the sketches favour
    #[arg(long, default_value = "pagerank")]
    pub centres: Centres,
}

impl Default for Sketching {
    fn default() -> Self {
        Self { size: 3, centres: Centres::Pagerank }
    }
}

/// Each vertex's centres, by rank, with their distances. A centre goes by its rank.
#[derive(Clone, Copy)]
pub(super) struct Sketches<'a>(pub Lists<'a, PackedReach>);

impl<'a> Sketches<'a> {
    pub fn entry_count(self) -> usize {
        self.0.values().len()
    }

    #[inline]
    pub fn of(self, vertex: u32) -> impl Iterator<Item = (u32, Length)> + 'a {
        self.0.get(vertex).iter().map(|&entry| (entry[0], Reach::unpacked(entry).length))
    }

    pub fn between(self, from: u32, to: u32) -> Option<Length> {
        self.of(from)
            .filter_map(|(centre, length)| Some(length + self.to_centre(to, centre)?))
            .min()
    }

    /// The holder that the sketches put nearest.
    pub fn to_keyword(self, from: u32, keyword: Keyword) -> Option<Reach> {
        let through = |(centre, length)| {
            let at = keyword.sketch.binary_search_by_key(&centre, |entry| entry[0]).ok()?;
            let vertex = keyword.sketch[at][1];
            Some(Reach { length: length + self.to_centre(vertex, centre)?, vertex })
        };
        self.of(from).filter_map(through).min()
    }

    fn to_centre(self, vertex: u32, centre: u32) -> Option<Length> {
        let sketch = self.0.get(vertex);
        let at = sketch.binary_search_by_key(&centre, |entry| entry[0]).ok()?;
        Some(Reach::unpacked(sketch[at]).length)
    }

    /// Merges the sketches of each row of `holders`. Distances are left in the holders' own sketches.
    pub fn of_keywords(self, holders: &Adjacency) -> Result<(Vec<[u32; 2]>, Vec<u64>), String> {
        let most: usize =
            holders.neighbours().iter().map(|&holder| self.0.span(holder).len()).sum();
        // Pages that are never filled cost nothing, whereas growing would copy all that is.
        let (mut entries, mut starts) = (Vec::new(), vec![0]);
        entries.try_reserve_exact(most.min(MOST_ENTRIES)).ok();
        let (mut nearest, mut centres) = (vec![None::<Reach>; self.0.count()], Vec::new());
        for keyword in 0..holders.row_count() {
            for &vertex in holders.row(keyword) {
                for (centre, length) in self.of(vertex) {
                    let known = &mut nearest[centre as usize];
                    centres.extend(known.is_none().then_some(centre));
                    *known = Some(
                        known
                            .filter(|known| known.length <= length)
                            .unwrap_or(Reach { length, vertex }),
                    );
                }
            }
            centres.sort_unstable();
            check_size(entries.len() + centres.len())?;
            entries.extend(
                centres
                    .drain(..)
                    .filter_map(|centre| Some([centre, nearest[centre as usize].take()?.vertex])),
            );
            starts.push(entries.len() as u64);
        }
        Ok((entries, starts))
    }
}

/// Searches from each centre in turn, and stops at vertices that have k better ones as near.
pub(super) fn of_vertices(
    graph: &Graph,
    network: &Network,
    sketching: Sketching,
) -> Result<(Vec<PackedReach>, Vec<u64>), String> {
    let (count, size) = (network.vertex_count, sketching.size.min(network.vertex_count));
    let mut starts = vec![0; count + 1];
    if size == 0 {
        return Ok((Vec::new(), starts));
    }
    check_size(count.saturating_mul(size))?;
    // Each vertex's k least distances to centres so far, rising; and the last of them again, which
    // is all that most visits read.
    let (mut least, mut last) = (vec![Length::FAR; count * size], vec![Length::FAR; count]);
    // One array for all centres, since the memory of many small ones is slow to come back.
    let (mut reached, mut counts) = (Vec::new(), Vec::with_capacity(count));
    for centre in ranked(graph, sketching.centres).map_err(|error| error.to_string())? {
        let mut ball = Ball::new(network, [centre]);
        while ball.radius() < Length::FAR {
            ball.grow_where(|vertex, reach| reach.length < last[vertex as usize]);
        }
        let entry = |&vertex: &u32| {
            let (length, at) = (ball.bound(vertex).least(), vertex as usize);
            let least = &mut least[at * size..][..size];
            let place = least.partition_point(|&other| other <= length);
            if place < size {
                least.copy_within(place..size - 1, place + 1);
                least[place] = length;
            }
            (last[at], starts[at + 1]) = (least[size - 1], starts[at + 1] + 1);
            Reach { length, vertex }.packed()
        };
        check_size(reached.len() + ball.found().len())?;
        reached.extend(ball.found().iter().map(entry));
        counts.push(ball.found().len());
    }
    ball::release_spares();
    drop((least, last));

    (0..count).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
    let (mut entries, mut next) = (vec![[0; 3]; reached.len()], starts.clone());
    let mut reached = reached.into_iter();
    for (rank, count) in (0..).zip(counts) {
        for [vertex, low, high] in reached.by_ref().take(count) {
            entries[next[vertex as usize] as usize] = [rank, low, high];
            next[vertex as usize] += 1;
        }
    }
    Ok((entries, starts))
}

fn check_size(entries: usize) -> Result<(), String> {
    if entries > MOST_ENTRIES {
        return Err(format!(
            "the sketches would pass the limit of {MOST_ENTRIES} entries; lower --sketch-size"
        ));
    }
    Ok(())
}

/// Ties fall at random: along a path or a grid, an order by id would make sketches as long as it.
fn ranked(graph: &Graph, centres: Centres) -> Result<Vec<u32>, Error> {
    let count = graph.ids().len();
    let scores = if centres == Centres::Pagerank { page_ranks(graph)? } else { vec![0.0; count] };
    let mut lots = vec![0_u32; count];
    blake3::Hasher::new().finalize_xof().fill(bytemuck::cast_slice_mut(&mut lots));
    let key = |vertex: usize| (!(scores[vertex] as f32).to_bits(), lots[vertex], vertex as u32);
    let mut keys = Vec::from_iter((0..count).map(key));
    keys.sort_unstable();
    Ok(keys.into_iter().map(|key| key.2).collect())
}

/// Every edge counts alike, since a long one is no likelier to be walked.
fn page_ranks(graph: &Graph) -> Result<Vec<f64>, Error> {
    let settings = PageRank { weighted: true, ..PageRank::default() };
    let without_loops = graph.reweighed(|from, to, _| (from != to).then_some(1.0));
    Ok(run_in_one_region(&settings, without_loops)?.column(0))
}
