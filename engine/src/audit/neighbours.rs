//! Two graphs that differ in one edge, built to make that edge as easy to detect as can be.

use pregion_compute::Input;
use pregion_dc_config::{Level, RegionId, Regions};
use pregion_graph::{Graph, Placement, Shape, Shard};

/// The disputed edge's ends.
const SOURCE: u32 = 0;
const TARGET: u32 = 1;
/// Ordinary vertices in the source's region. Their small messages keep the clip low.
const ORDINARY: std::ops::Range<u32> = 2..10;
const LEAVES_EACH: u32 = 16;
const ORDINARY_EDGES_EACH: u32 = 4;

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
    let floor = regions.ids().min_by_key(by_level)?;
    let top = regions.ids().max_by_key(by_level)?;
    let just_above =
        regions.ids().filter(|region| by_level(region) > level).min_by_key(by_level)?;
    let attacker = regions.ids().find(|region| by_level(region) == level)?;

    let leaves = ORDINARY.end..ORDINARY.end + ORDINARY.len() as u32 * LEAVES_EACH;
    // The attacker's own vertex, to which the target sends.
    let witness = leaves.end;
    let mut edges = vec![(SOURCE, leaves.start), (TARGET, leaves.start + 1), (TARGET, witness)];
    for (at, leaf) in (0..).zip(leaves) {
        edges.extend([(ORDINARY.start + at / LEAVES_EACH, leaf), (leaf, SOURCE), (leaf, TARGET)]);
    }
    for member in ORDINARY {
        let later = |step| ORDINARY.start + (member + step) % ORDINARY.len() as u32;
        edges.extend((0..ORDINARY_EDGES_EACH).map(|step| (member, later(step))));
    }
    let region_of = |vertex| match vertex {
        TARGET => just_above,
        _ if vertex < ORDINARY.end => top,
        _ if vertex < witness => floor,
        _ => attacker,
    };
    // For ratings, each vertex is there once as a user and once as an item.
    let copies = if input.is_feedback() { 2 } else { 1 };
    let placement =
        Placement::from((0..=witness).map(region_of).collect::<Vec<_>>().repeat(copies));
    let shape =
        if undirected || input == Input::Undirected { Shape::UNDIRECTED } else { Shape::DIRECTED };
    let weigh = |&(from, to): &(u32, u32)| {
        let is_disputed = (from, to) == (SOURCE, TARGET);
        let weight = if is_disputed { 100.0 } else { f64::from((from + to) % 3 + 2) };
        (from, to, weight)
    };
    let shards = |edges: &[(u32, u32)]| {
        let weighted: Vec<_> = edges.iter().map(weigh).collect();
        let graph = match input {
            Input::Ratings | Input::Interactions => {
                Graph::from_ratings(witness + 1, witness + 1, &weighted)
            }
            Input::Weighted | Input::Distances => Graph::from_weighted_edges(0, &weighted, shape),
            _ => Graph::from_edges(0, edges, shape),
        };
        graph.into_shards(&placement, regions)
    };
    Some([shards(&edges), shards(&[&edges[..], &[(SOURCE, TARGET)]].concat())])
}
