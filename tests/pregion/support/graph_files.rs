//! A small graph in each format that can declare a direction.

use std::collections::BTreeSet;
use std::path::Path;

/// They are numbered from 1, as Matrix Market and Pajek need.
pub const VERTICES: u32 = 12;

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// Only formats that mark each edge can say so.
    pub is_undirected: bool,
}

pub struct Format {
    pub name: &'static str,
    pub file: &'static str,
    pub write: fn(&Path, &[Edge]),
}

pub const FORMATS: &[Format] = &[
    Format { name: "plain", file: "plain.txt", write: |path, edges| pairs(path, "", edges) },
    Format {
        name: "snap",
        file: "snap.txt",
        write: |path, edges| pairs(path, "# Undirected graph\n", edges),
    },
    Format {
        name: "konect",
        file: "out.konect",
        write: |path, edges| pairs(path, "% sym unweighted\n", edges),
    },
    Format { name: "ldbc", file: "ldbc.e", write: ldbc },
    Format { name: "matrix", file: "matrix.mtx", write: matrix_market },
    Format { name: "pajek", file: "pajek.net", write: pajek },
    Format { name: "gephi", file: "gephi.csv", write: gephi },
    Format { name: "graphml", file: "graph.graphml", write: graphml },
    Format { name: "gexf", file: "graph.gexf", write: gexf },
    Format { name: "gml", file: "graph.gml", write: gml },
    Format { name: "json", file: "graph.json", write: node_link },
    Format { name: "dimacs", file: "graph.col", write: dimacs },
    Format { name: "metis", file: "graph.metis", write: metis },
    #[cfg(feature = "parquet")]
    Format { name: "parquet", file: "gephi.parquet", write: gephi_as_parquet },
];

fn rows<'a>(edges: impl IntoIterator<Item = &'a Edge>) -> String {
    edges.into_iter().map(|edge| format!("{} {}\n", edge.from, edge.to)).collect()
}

fn pairs(path: &Path, heading: &str, edges: &[Edge]) {
    std::fs::write(path, heading.to_owned() + &rows(edges)).unwrap();
}

fn ldbc(path: &Path, edges: &[Edge]) {
    std::fs::write(path.with_extension("properties"), "graph.ldbc.directed = false\n").unwrap();
    pairs(path, "", edges);
}

fn matrix_market(path: &Path, edges: &[Edge]) {
    let banner = "%%MatrixMarket matrix coordinate pattern symmetric";
    pairs(path, &format!("{banner}\n{VERTICES} {VERTICES} {}\n", edges.len()), edges);
}

/// A section that would be empty is left out.
fn pajek(path: &Path, edges: &[Edge]) {
    let mut text = format!("*Vertices {VERTICES}\n");
    for (heading, is_undirected) in [("*Arcs", false), ("*Edges", true)] {
        let section = rows(edges.iter().filter(|edge| edge.is_undirected == is_undirected));
        if !section.is_empty() {
            text += &format!("{heading}\n{section}");
        }
    }
    std::fs::write(path, text).unwrap();
}

fn each(edges: &[Edge], write: impl Fn(Edge) -> String) -> Vec<String> {
    edges.iter().copied().map(write).collect()
}

fn graphml(path: &Path, edges: &[Edge]) {
    let edges = each(edges, |Edge { from, to, is_undirected }| {
        format!("<edge source='{from}' target='{to}' directed='{}'/>\n", !is_undirected)
    });
    let text =
        format!("<graphml><graph edgedefault='directed'>{}</graph></graphml>", edges.concat());
    std::fs::write(path, text).unwrap();
}

fn gexf(path: &Path, edges: &[Edge]) {
    let edges = each(edges, |Edge { from, to, is_undirected }| {
        let kind = if is_undirected { "" } else { "type='directed'" };
        format!("<edge source='{from}' target='{to}' {kind}/>\n")
    });
    let text = format!("<gexf><graph><edges>{}</edges></graph></gexf>", edges.concat());
    std::fs::write(path, text).unwrap();
}

/// Only the ends of edges are declared. Each label is listed, and is another node's id.
fn gml(path: &Path, edges: &[Edge]) {
    let ends = BTreeSet::from_iter(edges.iter().flat_map(|edge| [edge.from, edge.to]));
    let nodes = ends.iter().map(|end| format!("node [ id {} label \"{end}\" ]\n", end - 1));
    let edges = each(edges, |Edge { from, to, is_undirected }| {
        let directed = u8::from(!is_undirected);
        format!("edge [ source {} target {} directed {directed} ]\n", from - 1, to - 1)
    });
    std::fs::write(path, format!("graph [\n{}]", String::from_iter(nodes.chain(edges)))).unwrap();
}

fn node_link(path: &Path, edges: &[Edge]) {
    let edges =
        each(edges, |Edge { from, to, .. }| format!(r#"{{"source":{from},"target":{to}}}"#));
    std::fs::write(path, format!(r#"{{"edges":[{}],"directed":false}}"#, edges.join(","))).unwrap();
}

fn dimacs(path: &Path, edges: &[Edge]) {
    let rows = each(edges, |Edge { from, to, .. }| format!("e {from} {to}\n"));
    std::fs::write(path, format!("p edge {VERTICES} {}\n{}", rows.len(), rows.concat())).unwrap();
}

fn metis(path: &Path, edges: &[Edge]) {
    let arcs = edges.iter().flat_map(|edge| [(edge.from, edge.to), (edge.to, edge.from)]);
    let arcs = BTreeSet::from_iter(arcs);
    let count = arcs.iter().filter(|(from, to)| from <= to).count();
    let rows = (1..=VERTICES).map(|vertex| {
        let neighbours = arcs.iter().filter(|(from, _)| *from == vertex);
        String::from_iter(neighbours.map(|(_, to)| format!("{to} "))) + "\n"
    });
    std::fs::write(path, format!("{VERTICES} {count}\n{}", String::from_iter(rows))).unwrap();
}

fn gephi_row(edge: &Edge) -> [String; 3] {
    let kind = if edge.is_undirected { "Undirected" } else { "Directed" };
    [edge.from.to_string(), edge.to.to_string(), kind.to_owned()]
}

fn gephi(path: &Path, edges: &[Edge]) {
    let rows = String::from_iter(edges.iter().map(|edge| gephi_row(edge).join(",") + "\n"));
    std::fs::write(path, format!("Source,Target,Type\n{rows}")).unwrap();
}

#[cfg(feature = "parquet")]
fn gephi_as_parquet(path: &Path, edges: &[Edge]) {
    use parquet::data_type::{ByteArray, ByteArrayType};
    use parquet::file::writer::SerializedFileWriter;

    let columns =
        ["Source", "Target", "Type"].map(|name| format!("required binary {name} (UTF8);"));
    let schema = parquet::schema::parser::parse_message_type(&format!(
        "message edges {{ {} }}",
        columns.concat()
    ));
    let file = std::fs::File::create(path).unwrap();
    let mut writer =
        SerializedFileWriter::new(file, schema.unwrap().into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for at in 0..columns.len() {
        let values =
            Vec::from_iter(edges.iter().map(|edge| ByteArray::from(gephi_row(edge)[at].as_str())));
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<ByteArrayType>().write_batch(&values, None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.close().unwrap();
}
