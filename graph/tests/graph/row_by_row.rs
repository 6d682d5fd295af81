//! When a graph is read for a proof of privacy, no row changes how another is read, or has the file refused.

use std::collections::BTreeSet;

use pregion_graph::{Graph, ReadOptions, Rows, Shard};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{file, regions, seeded};

/// Each could pass for a header, a number, another format or a second delimiter.
const IDS: [&str; 12] =
    ["u", "v", "from", "to", "gene1", "gene2", "1", "2", "[[Rome]]", "é", "New York", "New"];

/// How one program writes its tables.
#[derive(Debug, Clone, Copy)]
struct Dialect {
    heading: &'static str,
    delimiter: &'static str,
    is_reversed: bool,
    is_windows_1252: bool,
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let headings = [
        ("", false),
        ("source,target\n", false),
        ("Our edges\ntarget,source\n", true),
        ("# target,source\n", true),
    ];
    (select(headings.to_vec()), select(vec![" ", "\t", ",", ";", "|"]), any::<bool>()).prop_map(
        |((heading, is_reversed), delimiter, is_windows_1252)| Dialect {
            heading,
            delimiter,
            is_reversed,
            is_windows_1252,
        },
    )
}

impl Dialect {
    fn write(self, edges: &[(&str, &str)]) -> Vec<u8> {
        let field = |id: &str| {
            if id.contains(self.delimiter) { format!("\"{id}\"") } else { id.to_owned() }
        };
        let mut text = self.heading.replace(',', self.delimiter);
        for &(source, target) in edges {
            let ends = if self.is_reversed { [target, source] } else { [source, target] };
            text += &(ends.map(field).join(self.delimiter) + "\n");
        }
        match self.is_windows_1252 {
            true => text.chars().map(|letter| letter as u8).collect(),
            false => text.into_bytes(),
        }
    }
}

fn read(contents: impl AsRef<[u8]>, rows: Rows) -> Result<Graph, pregion_tables::InputError> {
    let list = file(format!("id,region\n{}", IDS.map(|id| format!("{id},r0\n")).concat()));
    let mut options = ReadOptions::default();
    options.row_by_row = true;
    options.rows = rows;
    options.vertices = Some(list.path().to_owned());
    let file = file(contents);
    match Graph::read(file.path(), &options) {
        Err(error) if error.has_no_rows() => Graph::without_edges(file.path(), &options),
        read => read,
    }
}

fn arcs(graph: &Graph) -> BTreeSet<(&str, &str)> {
    let id = |vertex: usize| graph.ids().get(vertex);
    let into = |target| {
        graph.incoming().row(target).iter().map(move |&source| (id(source as usize), id(target)))
    };
    (0..graph.ids().len()).flat_map(into).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..seeded() })]

    #[test]
    fn any_rows_of_a_dialect_are_read_as_written(
        dialect in dialects(),
        edges in prop::collection::vec((select(&IDS[..]), select(&IDS[..])), 0..4),
    ) {
        let graph = read(dialect.write(&edges), Rows::Edges).unwrap();
        prop_assert_eq!(arcs(&graph), BTreeSet::from_iter(edges));
    }
}

#[test]
fn a_weight_is_read_or_refused_whatever_the_other_weights_are() {
    let with =
        |other: &str, weight: &str| read(format!("{other}u;v;{weight}\n"), Rows::WeightedEdges);
    for other in ["", "u;to;1,5\n", "u;to;2\n"] {
        assert!(with(other, "2,5").is_ok(), "{other}");
        assert!(
            with(other, "1,234").unwrap_err().to_string().contains("--decimal-comma"),
            "{other}"
        );
    }
    // A file with both marks is malformed, and is not misread.
    assert!(with("u;to;1,5\n", "1.200").unwrap_err().to_string().contains("could mark thousands"));
    let stated = crate::reading::read("1;2;1,234\n", |options| {
        options.rows = Rows::WeightedEdges;
        options.row_by_row = true;
        options.table.decimal_comma = true;
    });
    assert_eq!(stated.unwrap().incoming().weights(1), Some(&[1.234][..]));
}

/// Read freely, each of these files is refused because of its values.
#[test]
fn no_value_decides_which_columns_are_read() {
    for text in [
        "u,1,v\nv,2,u\nu,2,é\né,1,v\n",
        "1,2,1700000000\n2,1,1700000001\n",
        "source,target,mass\nu,v,2001\nv,u,2002\n",
        "2,2,4\n1,2,1\n2,1,1\n1,1,1\n1,2,1\n",
    ] {
        let rows = || text.lines().filter(|row| *row != "source,target,mass");
        let ends = |row: &'static str| {
            let mut fields = row.split(',');
            (fields.next().unwrap(), fields.next().unwrap())
        };
        let needs_weights = !text.starts_with("u,");
        let wanted = if needs_weights { Rows::WeightedEdges } else { Rows::Edges };
        let graph = read(text, wanted).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(arcs(&graph), rows().map(ends).collect(), "{text}");
        let freely = crate::reading::read(text, |options| options.rows = wanted);
        assert!(freely.is_err(), "{text}");
    }
}

#[test]
fn an_edge_may_spell_the_header() {
    let list = file("id\nu\nv\n");
    let mut options = ReadOptions::default();
    options.row_by_row = true;
    options.vertices = Some(list.path().to_owned());
    options.table.header = Some(true);
    let graph = Graph::read(file("v,u\nv,u\n").path(), &options).unwrap();
    assert_eq!(arcs(&graph), [("u", "v")].into());
}

#[test]
fn a_type_column_does_not_hide_a_column_of_weights() {
    let payments = "source,target,type,girth\nu,v,transfer,5\n";
    assert!(
        read(payments, Rows::EdgesWithAnyWeights)
            .unwrap_err()
            .to_string()
            .contains("called `weight`")
    );
}

#[test]
fn a_lone_vertex_does_not_decide_the_delimiter_of_adjacency_lists() {
    for first in ["", "u\n", "from,to\n"] {
        let graph = read(format!("{first}1,2,New York\n"), Rows::Adjacency).unwrap();
        assert!(arcs(&graph).contains(&("1", "New York")), "{first}");
    }
}

#[test]
fn a_file_with_no_rows_keeps_its_declaration() {
    for heading in
        ["# Undirected graph\n", "% sym unweighted\n", "# Undirected graph\nsource,target\n"]
    {
        assert!(read(heading, Rows::Edges).unwrap().is_undirected(), "{heading}");
    }
}

#[test]
fn a_shard_of_format_2_says_that_its_rows_may_be_two_arcs() {
    let regions = regions(&[1.0]);
    let graph = read("Source,Target,Type\nu,v,Undirected\n1,2,Directed\n", Rows::Edges).unwrap();
    let placement = pregion_graph::Placement::by_share(graph.ids(), &regions, 0);
    let mut shard = graph.into_shards(&placement, &regions).remove(0);
    assert!(shard.mixed_direction && !shard.undirected && shard.listed_edges() == 3);
    shard.duplicates = None;
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2.shard");
    assert_eq!(Shard::open(fixture.as_ref()).unwrap(), shard);
    let mut bytes = Vec::new();
    shard.encode(&mut bytes).unwrap();
    assert_eq!(bytes, std::fs::read(fixture).unwrap());
}
