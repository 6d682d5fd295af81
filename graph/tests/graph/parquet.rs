//! The fixtures were written by pyarrow 26, so that the reader is checked against another writer.

use std::path::Path;

use pregion_graph::{Graph, ReadOptions, Rows};

use crate::formats::shown;
use crate::reading::read;

/// The rows of each `edges-CODEC.parquet`, whose other columns hold lists, nulls and line ends.
const EDGES: &str = "1 2 7 18446744073709551615 #a, \"b\" 007 | \
    7>1:3 #a, \"b\">2:0.5 007>18446744073709551615:12.25";

fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    std::fs::read(folder.join(name).with_extension("parquet")).unwrap()
}

#[test]
fn ids_and_weights_are_exact_under_each_codec() {
    for name in ["edges-snappy", "edges-gzip", "edges-zstd"] {
        let graph = read(fixture(name), |options| options.rows = Rows::WeightedEdges).unwrap();
        assert_eq!(shown(&graph), EDGES);
    }
}

#[test]
fn unknown_columns_must_be_chosen_and_a_null_is_an_error() {
    let with = |columns: &[&str]| {
        read(fixture("unnamed"), |options| {
            options.rows = Rows::WeightedEdges;
            options.table.columns = columns.iter().map(|&name| name.to_owned()).collect();
        })
    };
    assert!(with(&[]).unwrap_err().to_string().contains("--columns"));
    assert!(with(&["a", "b", "c"]).unwrap_err().to_string().contains("line 3: no source"));
    let graph = with(&["b", "d", "3"]).unwrap();
    assert!(shown(&graph).ends_with(" 4>00000000-0000-0000-0000-0000000000ff:0.3"));
}

#[test]
fn parts_must_have_the_same_columns() {
    let folder = tempfile::tempdir().unwrap();
    let add = |part: &str, name| {
        std::fs::write(folder.path().join(part), fixture(name)).unwrap();
        Graph::read(folder.path(), &ReadOptions::default())
    };
    add("part-0.parquet", "edges-gzip").unwrap();
    assert_eq!(
        add("part-1.parquet", "edges-zstd").unwrap().notes()[0],
        "merged 3 repeated edge(s)"
    );
    let error = add("part-2.parquet", "unnamed").unwrap_err().to_string();
    assert!(
        error.contains("part-2.parquet: `\"a\",\"b\",\"c\",\"d\"` is not the first"),
        "{error}"
    );
}

#[test]
fn a_damaged_file_never_ends_the_process() {
    let whole = fixture("edges-snappy");
    let error = read(&whole[..whole.len() - 9], |_| {}).unwrap_err().to_string();
    assert!(error.contains("cut short"), "{error}");
    for at in (5..whole.len()).step_by(3) {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x55;
        assert!(read(damaged, |_| {}).map_or(true, |graph| graph.edge_count() <= 3));
    }
}
