//! Random graphs written in each named format come back as they were. Row by row, each edge is read
//! the same way whatever other edges the file has.

use std::collections::{BTreeMap, BTreeSet};

use pregion_graph::{Graph, ReadOptions, Rows};
use pregion_tables::InputError;
use proptest::prelude::*;
use proptest::sample::select;

use crate::reading::{edges, ids, read};
use crate::{file, regions, seeded};

const NAMES: [&str; 6] = ["ash", "red oak tree", "é & <fir>", "graph", "p", "7"];
const NUMBERS: [&str; 6] = ["1", "2", "3", "4", "5", "6"];

/// Weights by the positions of the ends. The smaller position is first, so that no two edges are
/// the same when undirected.
type Edges = BTreeMap<(usize, usize), u32>;

#[derive(Debug, Clone, Copy)]
struct Writer {
    format: &'static str,
    ids: [&'static str; 6],
    is_undirected: bool,
    has_weights: bool,
    write: fn(&Edges, bool) -> String,
}

fn writers() -> Vec<Writer> {
    let directed =
        |format, ids, write| Writer { format, ids, is_undirected: false, has_weights: true, write };
    let mut writers = vec![
        directed("graphml", NAMES, graphml as fn(&Edges, bool) -> String),
        directed("gexf", NAMES, gexf),
        directed("gml", NAMES, gml),
        directed("node-link", NAMES, node_link),
        directed("dimacs", NUMBERS, dimacs),
    ];
    writers
        .extend(writers.clone().into_iter().map(|writer| Writer { is_undirected: true, ..writer }));
    writers.extend([
        Writer { is_undirected: true, ..directed("metis", NUMBERS, metis) },
        Writer { has_weights: false, ..directed("sif", NAMES, sif) },
        directed("networkx", NAMES, networkx),
    ]);
    writers
}

fn each_node(write: impl Fn(usize, &str) -> String) -> Vec<String> {
    NAMES.iter().enumerate().map(|(at, name)| write(at, name)).collect()
}

fn each_edge(edges: &Edges, write: impl Fn(usize, usize, u32) -> String) -> Vec<String> {
    edges.iter().map(|(&(a, b), &weight)| write(a, b, weight)).collect()
}

fn escaped(name: &str) -> String {
    name.replace('&', "&amp;").replace('<', "&#60;")
}

fn graphml(edges: &Edges, is_undirected: bool) -> String {
    // As in NetworkX, a key is declared only if it is used.
    let key = if edges.is_empty() { "" } else { "<key id='w' for='edge' attr.name='weight'/>" };
    let default = if is_undirected { "undirected" } else { "directed" };
    let nodes = each_node(|at, name| {
        format!("<node id='n{at}'><data key='name'>{}</data></node>\n", escaped(name))
    });
    let edges = each_edge(edges, |a, b, weight| {
        format!("<edge source='n{a}' target='n{b}'><data key='w'>{weight}</data></edge>\n")
    });
    let body = [edges, nodes].concat().concat();
    format!("<graphml>{key}<graph edgedefault='{default}'>{body}</graph></graphml>")
}

fn gexf(edges: &Edges, is_undirected: bool) -> String {
    let default = if is_undirected { "undirected" } else { "directed" };
    let nodes =
        each_node(|at, name| format!("<node id='{at}' label='{}'/>\n", escaped(name))).concat();
    // As in Gephi, a weight of 1 is left out.
    let edges = each_edge(edges, |a, b, weight| {
        format!("<edge source='{a}' target='{b}' weight='{weight}'/>\n").replace("weight='1'", "")
    });
    let body = format!("<nodes>{nodes}</nodes><edges>{}</edges>", edges.concat());
    format!("<gexf><graph defaultedgetype='{default}'>{body}</graph></gexf>")
}

fn gml(edges: &Edges, is_undirected: bool) -> String {
    let nodes = each_node(|at, name| format!("node [ id {at} label \"{}\" ]\n", escaped(name)));
    let edges =
        each_edge(edges, |a, b, weight| format!("edge [ source {a} target {b} value {weight} ]\n"));
    format!(
        "graph [\ndirected {}\n{}]\n",
        u8::from(!is_undirected),
        [nodes, edges].concat().concat()
    )
}

fn node_link(edges: &Edges, is_undirected: bool) -> String {
    let nodes = each_node(|_, name| format!(r#"{{"name": "{name}"}}"#)).join(",");
    let links = each_edge(edges, |a, b, weight| {
        format!(r#"{{"weight": {weight}, "target": {b}, "source": {a}}}"#)
    });
    format!(
        r#"{{"links": [{}], "nodes": [{nodes}], "directed": {}}}"#,
        links.join(",\n"),
        !is_undirected
    )
}

fn dimacs(edges: &Edges, is_undirected: bool) -> String {
    let (problem, mark) = if is_undirected { ("edge", 'e') } else { ("sp", 'a') };
    let rows = each_edge(edges, |a, b, weight| format!("{mark} {} {} {weight}\n", a + 1, b + 1));
    format!("c trees\np {problem} 6 {}\n{}", edges.len(), rows.concat())
}

fn metis(edges: &Edges, _: bool) -> String {
    let rows = each_node(|vertex, _| {
        let entries = each_edge(edges, |a, b, weight| match (a == vertex, b == vertex) {
            (true, _) => format!("{} {weight} ", b + 1),
            (_, true) => format!("{} {weight} ", a + 1),
            _ => String::new(),
        });
        entries.concat() + "\n"
    });
    format!("6 {} 001\n{}", edges.len(), rows.concat())
}

fn sif(edges: &Edges, _: bool) -> String {
    let rows = each_edge(edges, |a, b, _| format!("{}\tshades\t{}\n", NAMES[a], NAMES[b]));
    [each_node(|_, name| format!("{name}\n")), rows].concat().concat()
}

fn networkx(edges: &Edges, _: bool) -> String {
    each_edge(edges, |a, b, weight| format!("{}\t{}\t{{'weight': {weight}}}\n", NAMES[a], NAMES[b]))
        .concat()
}

impl Writer {
    fn rows(&self) -> Rows {
        if self.has_weights { Rows::WeightedEdges } else { Rows::Edges }
    }

    /// METIS and SIF have no mark of their own. The others are left to be detected.
    fn state_format(&self, options: &mut ReadOptions) {
        options.format =
            self.format.parse().ok().filter(|_| matches!(self.format, "metis" | "sif"));
    }

    fn arcs(&self, edges: &Edges) -> BTreeSet<(&str, &str, u32)> {
        let mut arcs = BTreeSet::new();
        for (&(a, b), &weight) in edges {
            let weight = if self.has_weights { weight } else { 1 };
            arcs.insert((self.ids[a], self.ids[b], weight));
            if self.is_undirected {
                arcs.insert((self.ids[b], self.ids[a], weight));
            }
        }
        arcs
    }
}

fn arcs(graph: &Graph) -> BTreeSet<(&str, &str, u32)> {
    edges(graph).into_iter().map(|(a, b, weight)| (a, b, weight as u32)).collect()
}

fn random_edges(counts: std::ops::Range<usize>) -> impl Strategy<Value = Edges> {
    let ends = (0..6_usize, 0..6_usize).prop_map(|(a, b)| (a.min(b), a.max(b)));
    prop::collection::btree_map(ends, 0..4_u32, counts)
}

/// Reads as a cluster does.
fn read_row_by_row(
    text: &str,
    ids: [&str; 6],
    set: impl FnOnce(&mut ReadOptions),
) -> Result<Graph, InputError> {
    let list = file(format!("id,region\n{}", ids.map(|id| format!("{id},r0\n")).concat()));
    let mut options = ReadOptions::default();
    options.row_by_row = true;
    options.vertices = Some(list.path().to_owned());
    set(&mut options);
    let file = file(text);
    match Graph::read(file.path(), &options) {
        Err(error) if error.has_no_rows() => Graph::without_edges(file.path(), &options),
        read => read,
    }
}

/// What other regions learn of how a file was read: whether it is undirected, mixed and weighted.
fn public_shape(graph: Graph) -> [bool; 3] {
    let regions = regions(&[1.0]);
    let placement = pregion_graph::Placement::by_share(graph.ids(), &regions, 0);
    let shard = graph.into_shards(&placement, &regions).remove(0);
    [shard.undirected, shard.mixed_direction, shard.local.is_weighted()]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, ..seeded() })]

    #[test]
    fn a_written_graph_is_read_back(
        writer in select(writers()),
        edges in random_edges(1..12),
        end in "\n|\r\n|\r",
    ) {
        let text = (writer.write)(&edges, writer.is_undirected).replace('\n', &end);
        let graph = read(&text, |options| {
            options.rows = writer.rows();
            writer.state_format(options);
        });
        let graph = graph.unwrap();
        prop_assert_eq!(arcs(&graph), writer.arcs(&edges), "{}", text);
        prop_assert_eq!(graph.is_undirected(), writer.is_undirected);
        if writer.format != "networkx" {
            prop_assert_eq!(BTreeSet::from_iter(ids(&graph)), writer.ids.into());
        }
    }

    #[test]
    fn row_by_row_an_edge_changes_nothing_but_itself(
        writer in select(writers()),
        edges in random_edges(1..4),
    ) {
        let read = |edges: &Edges| {
            let text = (writer.write)(edges, writer.is_undirected);
            let graph = read_row_by_row(&text, writer.ids, |options| {
                options.rows = writer.rows();
                writer.state_format(options);
            });
            let graph = graph.unwrap();
            assert_eq!(arcs(&graph), writer.arcs(edges), "{text}");
            public_shape(graph)
        };
        for ends in edges.keys() {
            let mut fewer = edges.clone();
            fewer.remove(ends);
            prop_assert_eq!(read(&fewer), read(&edges));
        }
    }

    #[test]
    fn a_file_that_is_cut_short_is_refused(
        writer in select(writers()),
        edges in random_edges(1..4),
        cut: prop::sample::Index,
    ) {
        prop_assume!(matches!(writer.format, "graphml" | "gexf" | "gml" | "node-link"));
        let text = (writer.write)(&edges, writer.is_undirected);
        let start = &text.as_bytes()[..cut.index(text.trim_end().len())];
        let found = read(start, |options| options.format = writer.format.parse().ok());
        prop_assert!(found.is_err());
    }
}

#[test]
fn row_by_row_no_edge_decides_the_direction() {
    let shape = |text: &str| public_shape(read_row_by_row(text, NUMBERS, |_| {}).unwrap());
    for (around, [plain, marked]) in [
        (
            "<graphml><graph edgedefault='directed'>@</graph></graphml>",
            ["<edge source='1' target='2'/>", "<edge source='2' target='3' directed='false'/>"],
        ),
        (
            "<gexf><graph><edges>@</edges></graph></gexf>",
            ["<edge source='1' target='2'/>", "<edge source='2' target='3' type='directed'/>"],
        ),
        ("graph [ @ ]", ["edge [ source 1 target 2 ]", "edge [ source 2 target 3 directed 1 ]"]),
    ] {
        for body in ["", plain, marked, &format!("{marked}{plain}")] {
            assert_eq!(shape(&around.replace('@', body)), [false, true, false], "{body}");
        }
    }
    let against_header = "graph [ directed 1 edge [ source 1 target 2 directed 0 ] ]";
    let error = read_row_by_row(against_header, NUMBERS, |_| {}).unwrap_err();
    assert!(error.to_string().contains("--directed or --undirected"));
}

#[test]
fn row_by_row_no_edge_decides_which_attribute_is_the_weight_or_whether_there_is_one() {
    let read = |text: &str, rows, columns: &[&str]| {
        read_row_by_row(text, NUMBERS, |options| {
            options.rows = rows;
            options.table.columns = columns.iter().map(|&name| name.to_owned()).collect();
        })
    };
    // Alone, the first edge weighs 5. With the second it must not come to weigh 1.
    let first = "1 2 {'cost': 5}\n";
    assert_eq!(arcs(&read(first, Rows::WeightedEdges, &[]).unwrap()), [("1", "2", 5)].into());
    assert!(read(&format!("{first}2 3 {{'weight': 2}}\n"), Rows::WeightedEdges, &[]).is_err());
    for other in ["", "2 3 {'weight': 2}\n"] {
        let text = format!("{other}1 2 {{}}\n");
        assert!(read(&text, Rows::WeightedEdges, &[]).is_err());
        for rows in [Rows::WeightedEdges, Rows::EdgesWithAnyWeights] {
            let named = read(&text, rows, &["source", "target", "weight"]).unwrap();
            assert!(named.incoming().is_weighted() && arcs(&named).contains(&("1", "2", 1)));
        }
    }
    let error = read(first, Rows::EdgesWithAnyWeights, &[]).unwrap_err();
    assert!(error.to_string().contains("whether there are weights"));
}

#[test]
fn row_by_row_the_nodes_that_an_edge_brings_do_not_decide_between_ids_and_labels() {
    let read = |nodes: &[(u32, &str)]| {
        let node = |(id, name): &(u32, &str)| format!(r#"{{"id": {id}, "name": "{name}"}}"#);
        let nodes = Vec::from_iter(nodes.iter().map(node)).join(",");
        let text = format!(r#"{{"nodes": [{nodes}], "edges": [{{"source": 1, "target": 4}}]}}"#);
        read_row_by_row(&text, NUMBERS, |_| {})
    };
    // With all four nodes the ids look like a count of them, and with the first two they do not.
    let listed = [(1, "6"), (4, "5"), (2, "4"), (3, "3")];
    let unlisted = [(1, "ash"), (4, "elm"), (2, "fir"), (3, "oak")];
    for count in [2, 4] {
        assert_eq!(arcs(&read(&listed[..count]).unwrap()), [("6", "5", 1)].into());
        assert_eq!(arcs(&read(&unlisted[..count]).unwrap()), [("1", "4", 1)].into());
    }
    let repeated = read(&[(1, "6"), (4, "5"), (2, "5")]).unwrap_err().to_string();
    assert!(repeated.contains("`5` is used twice") && repeated.contains("--no-labels"));
}

#[test]
fn row_by_row_an_edge_list_stays_one_if_its_rows_happen_to_be_metis() {
    let rows = ["3 3\n", "2 3\n", "1 3\n", "1 2\n"];
    for count in 0..=rows.len() {
        let graph = read_row_by_row(&rows[..count].concat(), NUMBERS, |_| {}).unwrap();
        assert_eq!(arcs(&graph).len(), count);
        assert_eq!(graph.notes().iter().any(|note| note.contains("METIS")), count == rows.len());
    }
}
