//! Two graphs that differ in one edge, built to make that edge as easy to detect as can be.

use pregion_dc_config::{Level, RegionId, Regions};
use pregion_graph::{Graph, Placement, Shape, Shard};

use crate::Input;

/// The disputed edge's ends.
const SOURCE: u32 = 0;
const TARGET: u32 = 1;
/// Ordinary vertices beside the source. Their small messages keep the clip low.
const CROWD: std::ops::Range<u32> = 2..10;
const LEAVES_EACH: u32 = 16;
const CROWD_EDGES_EACH: u32 = 4;

/// The shards without and with an edge that regions at or below `level` must not learn of.
///
/// Its source is an outlier: it has many edges from the floor and just one to it. So has its
/// target, for programs that send against edges. If edges have weights, its own is an outlier too.
pub(super) fn neighbours(
    regions: &Regions,
    level: Level,
    input: Input,
    undirected: bool,
) -> Option<[Vec<Shard>; 2]> {
    let by_level = |region: &RegionId| regions[*region].level;
    let (floor, top) = (regions.ids().min_by_key(by_level)?, regions.ids().max_by_key(by_level)?);
    let just_above =
        regions.ids().filter(|region| by_level(region) > level).min_by_key(by_level)?;
    let watcher = regions.ids().find(|region| by_level(region) == level)?;

    let leaves = CROWD.end..CROWD.end + CROWD.len() as u32 * LEAVES_EACH;
    let witness = leaves.end;
    let mut edges = vec![(SOURCE, leaves.start), (TARGET, leaves.start + 1), (TARGET, witness)];
    for (at, leaf) in (0..).zip(leaves) {
        edges.extend([(CROWD.start + at / LEAVES_EACH, leaf), (leaf, SOURCE), (leaf, TARGET)]);
    }
    for member in CROWD {
        let later = |step| CROWD.start + (member + step) % CROWD.len() as u32;
        edges.extend((0..CROWD_EDGES_EACH).map(|step| (member, later(step))));
    }
    let region_of = |vertex| match vertex {
        TARGET => just_above,
        _ if vertex < CROWD.end => top,
        _ if vertex < witness => floor,
        _ => watcher,
    };
    // For ratings, each vertex is there once as a user and once as an item.
    let copies = if input == Input::Ratings { 2 } else { 1 };
    let placement =
        Placement::from((0..=witness).map(region_of).collect::<Vec<_>>().repeat(copies));
    let shape =
        if undirected || input == Input::Undirected { Shape::UNDIRECTED } else { Shape::DIRECTED };
    let weigh = |&(from, to): &(u32, u32)| {
        (
            from,
            to,
            if (from, to) == (SOURCE, TARGET) { 100.0 } else { f64::from((from + to) % 3 + 2) },
        )
    };
    let shards = |edges: &[(u32, u32)]| {
        let weighted: Vec<_> = edges.iter().map(weigh).collect();
        let graph = match input {
            Input::Ratings => Graph::from_ratings(witness + 1, witness + 1, &weighted),
            Input::Weighted => Graph::from_weighted_edges(0, &weighted, shape),
            _ => Graph::from_edges(0, edges, shape),
        };
        graph.into_shards(&placement, regions)
    };
    Some([shards(&edges), shards(&[&edges[..], &[(SOURCE, TARGET)]].concat())])
}
