//! Computes the sketches of vertices, and merges them into those of keywords.

use pregion_compute::Error;
use pregion_compute::internal::run_in_one_region;
use pregion_graph::{Adjacency, Graph};

use super::ball::{self, Ball};
use super::joined_graph::JoinedGraph;
use super::length::Length;
use super::path::{PackedPath, PathTo};
use super::sketch::{KeywordSketchEntry, Sketches};
use crate::pagerank::PageRank;

/// The most entries in all vertices' sketches, and in all keywords'.
const MAX_ENTRIES: usize = 1 << 30;

/// Which vertices are ranked highest, and so are the centres of most sketches.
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

/// Sketches one after another, as a store holds them.
pub(crate) struct SketchLists<T> {
    pub entries: Vec<T>,
    /// Where each sketch starts, and then where the last one ends.
    pub starts: Vec<u64>,
}

/// Runs a pruned search from each centre in order of rank. It stops at any vertex that has k
/// earlier centres as near, since the centre is in no sketch beyond that vertex either.
pub(crate) fn vertex_sketches(
    graph: &Graph,
    stored: &JoinedGraph,
    sketching: Sketching,
) -> Result<SketchLists<PackedPath>, String> {
    let vertices = stored.vertex_count;
    let k = sketching.size.min(vertices);
    if k == 0 {
        return Ok(SketchLists { entries: Vec::new(), starts: vec![0; vertices + 1] });
    }
    check_size(vertices.saturating_mul(k))?;

    let mut nearest = NearestCentres::new(vertices, k);
    let mut sketch_sizes = vec![0; vertices];
    // The balls share one array, since the memory of many small ones is slow to come back.
    let mut ball_members = Vec::new();
    let mut ball_sizes = Vec::with_capacity(vertices);
    for centre in by_rank(graph, sketching.centres).map_err(|error| error.to_string())? {
        let mut ball = Ball::new(stored, [centre]);
        while ball.radius() < Length::INFINITE {
            ball.grow_where(|vertex, path| path.length < nearest.kth[vertex as usize]);
        }
        check_size(ball_members.len() + ball.reached().len())?;
        ball_members.extend(ball.reached().iter().map(|&vertex| {
            let length = ball.bound(vertex).lower();
            nearest.insert(vertex as usize, length);
            sketch_sizes[vertex as usize] += 1;
            PathTo { length, vertex }.pack()
        }));
        ball_sizes.push(ball.reached().len());
    }
    ball::release_buffers();
    drop(nearest);
    Ok(group_by_vertex(ball_members, ball_sizes, sketch_sizes))
}

/// Each vertex's distances to the k nearest of the centres so far.
struct NearestCentres {
    k: usize,
    /// k for each vertex, ascending.
    distances: Vec<Length>,
    /// A compact copy of the last of each, which is all that most visits read.
    kth: Vec<Length>,
}

impl NearestCentres {
    fn new(vertices: usize, k: usize) -> Self {
        Self {
            k,
            distances: vec![Length::INFINITE; vertices * k],
            kth: vec![Length::INFINITE; vertices],
        }
    }

    #[inline]
    fn insert(&mut self, vertex: usize, length: Length) {
        let k = self.k;
        let distances = &mut self.distances[vertex * k..][..k];
        let position = distances.partition_point(|&other| other <= length);
        if position < k {
            distances.copy_within(position..k - 1, position + 1);
            distances[position] = length;
        }
        self.kth[vertex] = distances[k - 1];
    }
}

/// Turns each centre's list of vertices into each vertex's list of centres, by a counting sort.
fn group_by_vertex(
    ball_members: Vec<PackedPath>,
    ball_sizes: Vec<usize>,
    sketch_sizes: Vec<u64>,
) -> SketchLists<PackedPath> {
    let mut starts = Vec::with_capacity(sketch_sizes.len() + 1);
    let mut total = 0;
    starts.push(total);
    for size in sketch_sizes {
        total += size;
        starts.push(total);
    }
    let mut entries = vec![[0; 3]; ball_members.len()];
    let mut cursors = starts.clone();
    let mut members = ball_members.into_iter().map(PathTo::unpack);
    for (rank, ball_size) in (0..).zip(ball_sizes) {
        for PathTo { length, vertex } in members.by_ref().take(ball_size) {
            let cursor = &mut cursors[vertex as usize];
            entries[*cursor as usize] = PathTo { length, vertex: rank }.pack();
            *cursor += 1;
        }
    }
    SketchLists { entries, starts }
}

/// Merges the sketches of each row of `holders`.
pub(crate) fn keyword_sketches(
    sketches: Sketches,
    holders: &Adjacency,
) -> Result<SketchLists<KeywordSketchEntry>, String> {
    let mut entries = Vec::new();
    let mut starts = vec![0];
    // Reserved pages that are never filled cost nothing, whereas growing would copy all that is.
    let upper_bound: usize =
        holders.neighbours().iter().map(|&holder| sketches.0.span(holder).len()).sum();
    entries.try_reserve_exact(upper_bound.min(MAX_ENTRIES)).ok();

    // For the current keyword: each centre's path to its nearest holder, and the centres with one.
    let mut nearest_holder = vec![None::<PathTo>; sketches.0.count()];
    let mut centres = Vec::new();
    for keyword in 0..holders.row_count() {
        for &holder in holders.row(keyword) {
            for (centre, length) in sketches.of(holder) {
                let known = &mut nearest_holder[centre as usize];
                if known.is_none() {
                    centres.push(centre);
                }
                if known.is_none_or(|known| length < known.length) {
                    *known = Some(PathTo { length, vertex: holder });
                }
            }
        }
        centres.sort_unstable();
        check_size(entries.len() + centres.len())?;
        for centre in centres.drain(..) {
            if let Some(path) = nearest_holder[centre as usize].take() {
                entries.push([centre, path.vertex]);
            }
        }
        starts.push(entries.len() as u64);
    }
    Ok(SketchLists { entries, starts })
}

fn check_size(entries: usize) -> Result<(), String> {
    if entries > MAX_ENTRIES {
        return Err(format!(
            "the sketches would pass the limit of {MAX_ENTRIES} entries; lower --sketch-size"
        ));
    }
    Ok(())
}

/// The vertices from the highest rank to the lowest. Ties fall at random, since along a path or a
/// grid an order by id would make each sketch as long as the graph.
fn by_rank(graph: &Graph, centres: Centres) -> Result<Vec<u32>, Error> {
    let count = graph.ids().len();
    let scores = match centres {
        Centres::Pagerank => unweighted_pagerank(graph)?,
        Centres::Random => vec![0.0; count],
    };
    let mut tie_breakers = vec![0_u32; count];
    blake3::Hasher::new().finalize_xof().fill(bytemuck::cast_slice_mut(&mut tie_breakers));
    // Floats that are not negative sort as their bits do, so inverted bits put the highest first.
    let key =
        |vertex: usize| (!(scores[vertex] as f32).to_bits(), tie_breakers[vertex], vertex as u32);
    let mut keys: Vec<_> = (0..count).map(key).collect();
    keys.sort_unstable();
    Ok(keys.into_iter().map(|(_, _, vertex)| vertex).collect())
}

/// Every edge counts alike, since its weight is a length, and a long edge is no likelier to be
/// walked.
fn unweighted_pagerank(graph: &Graph) -> Result<Vec<f64>, Error> {
    let settings = PageRank { weighted: true, ..PageRank::default() };
    let without_loops = graph.reweighed(|from, to, _| (from != to).then_some(1.0));
    Ok(run_in_one_region(&settings, without_loops)?.column(0))
}
