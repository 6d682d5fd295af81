use pregion_dc_config::RegionId;
use pregion_graph::{Graph, Placement, Shape};

use crate::{file, regions};

#[test]
fn shares_are_met_and_a_vertex_stays_put_as_the_graph_grows() {
    let regions = regions(&[3.0, 0.0, 1.0, 0.0]);
    let place = |vertices, seed| {
        let graph = Graph::from_edges(vertices, &[], Shape::DIRECTED);
        Placement::by_share(graph.ids(), &regions, seed).regions().to_vec()
    };
    let placed = place(20_000, 0);
    let count = |region| placed.iter().filter(|&&found| found == RegionId(region)).count();
    assert!((14_800..15_200).contains(&count(0)));
    assert_eq!(count(0) + count(2), 20_000);
    assert_eq!(place(100, 0), placed[..100]);
    assert_ne!(place(100, 1), placed[..100]);
}

#[test]
fn a_file_must_place_every_vertex_once() {
    let graph = Graph::from_edges(2, &[], Shape::DIRECTED);
    let read = |text| Placement::read(file(text).path(), None, graph.ids(), &regions(&[1.0, 1.0]));
    let placement = read("Region,Vertex\nr1,0\nR0,1\nr0,7\n").unwrap();
    assert_eq!(placement.regions(), [RegionId(1), RegionId(0)]);
    assert_eq!(placement.notes().len(), 2);
    for (text, cause) in [
        ("0,r0\n", "the vertex `1` has no region"),
        ("0,r0\n1,mars\n", "line 2: unknown region `mars`"),
        ("0,r0\n1,r0\n0,r1\n", "line 3: the vertex `0` is already placed in r0"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
