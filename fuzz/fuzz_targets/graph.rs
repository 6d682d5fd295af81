#![no_main]

use pregion_graph::{Graph, ReadOptions, Rows};

const ROWS: [Rows; 5] =
    [Rows::Edges, Rows::WeightedEdges, Rows::EdgesWithAnyWeights, Rows::Adjacency, Rows::Ratings];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, text)) = bytes.split_first() else { return };
    let list = (choice & 0x80 != 0).then(|| pregion_fuzz::file(b"1\n2\n3\na\n"));
    let mut options = ReadOptions::default();
    options.rows = ROWS[usize::from(choice & 7) % ROWS.len()];
    options.has_sides = choice & 8 != 0;
    options.shape.keep_duplicates = choice & 0x40 != 0;
    options.vertices = list.as_ref().map(|list| list.path().to_owned());
    let Ok(graph) = Graph::read(pregion_fuzz::file(text).path(), &options) else { return };

    let (ids, incoming) = (graph.ids(), graph.incoming());
    assert_eq!(incoming.row_count(), ids.len());
    // A short header may declare a million isolated vertices, which would slow the search.
    for (target, id) in ids.iter().enumerate().take(1000) {
        assert_eq!(ids.find(id), Some(target));
        for (source, weight) in incoming.edges(target) {
            assert!((source as usize) < ids.len() && weight.is_finite());
            assert!(weight >= 0.0 || options.rows == Rows::Ratings);
            let has_reverse =
                || incoming.edges(source as usize).any(|e| e == (target as u32, weight));
            assert!(!graph.is_undirected() || has_reverse());
        }
    }
});
