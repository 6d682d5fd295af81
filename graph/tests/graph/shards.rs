use std::path::Path;

use pregion_dc_config::RegionId;
use pregion_graph::{Duplicates, Graph, Placement, Shape, Shard, ShardError};
use proptest::prelude::*;

use crate::{file, regions, seeded};

fn sample() -> Shard {
    let edges = [(0, 1, 0.5), (1, 2, 1.5), (2, 0, 2.5), (3, 0, 3.5)];
    let placement = Placement::from([0, 0, 1, 1].map(RegionId).to_vec());
    let graph = Graph::from_weighted_edges(4, &edges, Shape::DIRECTED);
    graph.into_shards(&placement, &regions(&[1.0, 1.0])).remove(0)
}

#[test]
fn format_1_still_opens() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1.shard");
    let mut expected = sample();
    expected.duplicates = None;
    assert_eq!(Shard::open(&fixture).unwrap(), expected);
}

#[test]
fn format_3_records_the_rule_for_repeated_edges() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3.shard");
    let shard = Shard::open(&fixture).unwrap();
    assert_eq!(shard.duplicates, Some(Duplicates::Sum));
    assert_eq!(shard, sample());
    let mut bytes = Vec::new();
    sample().encode(&mut bytes).unwrap();
    assert_eq!(bytes, std::fs::read(fixture).unwrap());
}

#[test]
fn any_damage_is_noticed() {
    let saved = file("");
    sample().save(saved.path()).unwrap();
    let bytes = std::fs::read(&saved).unwrap();
    let decode = |bytes: &[u8]| Shard::decode(bytes.len() as u64, bytes);
    assert_eq!(decode(&bytes).unwrap(), sample());
    for at in 0..bytes.len() {
        let mut altered = bytes.clone();
        altered[at] ^= 0x40;
        match (at, decode(&altered).unwrap_err()) {
            (..8, ShardError::NotAShard)
            | (8..12, ShardError::Version(_))
            | (12.., ShardError::Damaged) => {}
            (_, other) => panic!("byte {at}: {other}"),
        }
        assert!(decode(&bytes[..at]).is_err());
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn shards_hold_every_edge_once_and_neighbours_agree(
        edges in prop::collection::btree_set((0..20_u32, 0..20_u32), 0..80),
        placed in prop::collection::vec(0..4_u8, 20),
    ) {
        let weighted: Vec<_> = edges.iter().map(|&(a, b)| (a, b, f64::from(a * 20 + b))).collect();
        let placement = Placement::from(placed.into_iter().map(RegionId).collect::<Vec<_>>());
        let shards = Graph::from_weighted_edges(20, &weighted, Shape::DIRECTED)
            .into_shards(&placement, &regions(&[1.0; 4]));

        let id = |shard: &Shard, vertex: u32| shard.ids.get(vertex as usize).parse::<u32>().unwrap();
        let mut found = Vec::new();
        for shard in &shards {
            for to in 0..shard.ids.len() {
                found.extend(shard.local.edges(to).map(|(from, w)| (id(shard, from), id(shard, to as u32), w)));
            }
            for border in &shard.borders {
                let sender = &shards[border.peer.index()];
                let sent = &sender.borders.iter().find(|b| b.peer == shard.region).unwrap().outgoing;
                prop_assert_eq!((&sent.edges, sent.digest), (&border.incoming.edges, border.incoming.digest));
                for (row, &to) in border.incoming.own_ends.iter().enumerate() {
                    let edge = |(from, w)| (id(sender, sent.own_ends[from as usize]), id(shard, to), w);
                    found.extend(sent.edges.edges(row).map(edge));
                }
            }
        }
        found.sort_by(|a, b| a.2.total_cmp(&b.2));
        prop_assert_eq!(found, weighted);
    }
}
