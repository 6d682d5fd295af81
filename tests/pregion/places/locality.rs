//! `--place-by locality`.

use pregion::{Graph, Level, Placement, Region, Regions, Shape, Topology};

use super::{column, with_placement};
use crate::support::data;

fn crossing_edges(graph: &Graph, placement: &Placement) -> usize {
    let homes = placement.regions();
    let crossing_into = |target: usize| {
        let sources = graph.incoming().row(target).iter();
        sources.filter(|&&source| homes[source as usize] != homes[target]).count()
    };
    (0..homes.len()).map(crossing_into).sum()
}

#[test]
fn shares_are_met_and_cliques_stay_whole() {
    // Eight cliques of ten, whose ids are interleaved.
    let pairs = (0..80).flat_map(|a| (0..a).map(move |b| (a, b)));
    let edges: Vec<_> = pairs.filter(|(a, b)| a % 8 == b % 8).collect();
    let region = |(name, share)| Region::new(name, Level(1), share).unwrap();
    let regions = Regions::try_from([("a", 0.0), ("b", 3.0), ("c", 1.0)].map(region).to_vec());
    let regions = regions.unwrap();
    for shape in [Shape::DIRECTED, Shape::UNDIRECTED] {
        let graph = Graph::from_edges(80, &edges, shape);
        let place = |seed| Placement::by_locality(&graph, &regions, seed);
        for placement in (0..5).map(place) {
            let size = |region| placement.regions().iter().filter(|home| home.0 == region).count();
            assert_eq!([0, 1, 2].map(size), [0, 60, 20]);
            assert_eq!(crossing_edges(&graph, &placement), 0);
        }
        assert_eq!(place(0), place(0));
        assert!((1..5).any(|seed| place(seed) != place(0)));
    }
}

#[test]
fn no_guarantee_is_claimed_and_no_shard_is_cut() {
    let sandbox = with_placement("");
    let flags = "--graph g.csv --regions holds.toml --place-by";
    let report = sandbox.run(&format!("pagerank --in-process {flags} hash"));
    assert_eq!(report["privacy"]["guarantee"], "proved");
    for pipeline in ["private", "monarch", "pgpregel"] {
        let run = format!("pagerank --in-process --pipeline {pipeline} {flags} locality");
        let privacy = &sandbox.run(&run)["privacy"];
        assert_eq!(privacy["guarantee"], "none");
        assert!(privacy["statement"][0].as_str().unwrap().contains("region from the edges"));
    }
    assert_eq!(column(&sandbox, "region").iter().filter(|region| *region == "eu").count(), 2);
    sandbox.refuses(&format!("cluster partition --out s {flags} locality"), "depends on the edges");
}

#[test]
#[ignore = "needs PREGION_DATA"]
fn on_public_graphs_far_fewer_edges_cross_than_with_a_hash() {
    let topology = Topology::load("five-aws").unwrap();
    for name in ["Wiki-Vote", "soc-Slashdot0902", "cnr-2000"] {
        let graph = Graph::open(data::path(&format!("graphs/{name}.txt.gz"))).unwrap();
        let hashed = Placement::by_share(graph.ids(), topology.regions(), 0);
        let local = Placement::by_locality(&graph, topology.regions(), 0);
        let [hashed, local] = [hashed, local].map(|placement| crossing_edges(&graph, &placement));
        assert!(3 * local < 2 * hashed, "{name}: {local} against {hashed}");
    }
}
