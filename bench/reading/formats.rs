//! Writes the graph in each format of text.

use std::fs::{self, File};
use std::path::Path;

use crate::Outcome;
use crate::input::{Ids, Input};

/// For formats whose edges name their ends by id.
fn by_id(
    path: &Path,
    input: Input,
    around: [&str; 2],
    row: impl Fn(String, String) -> String,
) -> Outcome {
    by_number(path, input, around, |a, b| row(input.id(a), input.id(b)))
}

fn by_number(
    path: &Path,
    input: Input,
    around: [&str; 2],
    row: impl Fn(u64, u64) -> String,
) -> Outcome {
    Ok(input.write(File::create(path)?, around, row)?)
}

/// A declaration of each vertex, from its number and its id.
fn nodes(input: Input, node: impl Fn(u64, String) -> String) -> String {
    input.vertices().map(|vertex| node(vertex, input.id(vertex))).collect()
}

pub fn tsv(path: &Path, input: Input) -> Outcome {
    by_id(path, input, ["", ""], |a, b| format!("{a}\t{b}\n"))
}

pub fn weighted_csv(path: &Path, input: Input) -> Outcome {
    by_id(path, input, ["source,target,weight\r\n", ""], |a, b| format!("{a},{b},1.5\r\n"))
}

pub fn ratings(path: &Path, input: Input) -> Outcome {
    by_id(path, input, ["", ""], |a, b| format!("{a}::{b}::4::1365029107\n"))
}

pub fn gephi(path: &Path, input: Input) -> Outcome {
    by_id(path, input, ["Source,Target,Type\r", ""], |a, b| format!("{a},{b},Undirected\r"))
}

pub fn nine_digit_ids(path: &Path, input: Input) -> Outcome {
    let spread = |id| 100_000_000 + id * 2_654_435_761 % 900_000_000;
    by_number(path, input, ["", ""], |a, b| format!("{} {}\n", spread(a), spread(b)))
}

pub fn one_huge_row(path: &Path, input: Input) -> Outcome {
    Ok(fs::write(path, String::from_iter((0..=input.edges).map(|vertex| input.id(vertex) + " ")))?)
}

pub fn matrix_market(path: &Path, input: Input) -> Outcome {
    let (side, entries) = (input.vertex_count(), input.edges);
    let head =
        format!("%%MatrixMarket matrix coordinate pattern symmetric\n{side} {side} {entries}\n");
    by_number(path, input, [&head, ""], |a, b| format!("{a} {b}\n"))
}

pub fn pajek(path: &Path, input: Input) -> Outcome {
    let labels = nodes(input, |number, id| format!("{number} \"{id}\"\n"));
    let head = format!("*Vertices {}\n{labels}*Arcs\n", input.vertex_count());
    by_number(path, input, [&head, ""], |a, b| format!("{a} {b}\n"))
}

/// As igraph writes it, with the ids in an attribute.
pub fn graphml(path: &Path, input: Input) -> Outcome {
    let keys =
        "<key id='n' for='node' attr.name='name'/><key id='w' for='edge' attr.name='weight'/>";
    let nodes = nodes(input, |number, id| {
        format!("<node id='n{number}'><data key='n'>{id}</data></node>\n")
    });
    let head = format!("<graphml>{keys}<graph edgedefault='directed'>\n{nodes}");
    by_number(path, input, [&head, "</graph></graphml>"], |a, b| {
        format!("<edge source='n{a}' target='n{b}'><data key='w'>1.5</data></edge>\n")
    })
}

pub fn gexf(path: &Path, input: Input) -> Outcome {
    let nodes = nodes(input, |_, id| format!("<node id='{id}' label='{id}'/>\n"));
    let head = format!("<gexf><graph><nodes>\n{nodes}</nodes><edges>\n");
    by_id(path, input, [&head, "</edges></graph></gexf>"], |a, b| {
        format!("<edge source='{a}' target='{b}' weight='1.5'/>\n")
    })
}

pub fn gml(path: &Path, input: Input) -> Outcome {
    let nodes = nodes(input, |number, id| format!("node [ id {number} label \"{id}\" ]\n"));
    let head = format!("graph [\ndirected 1\n{nodes}");
    by_number(path, input, [&head, "]"], |a, b| {
        format!("edge [ source {a} target {b} weight 1.5 ]\n")
    })
}

/// All on one line, as Python writes it. Each list ends in an item with no comma after it.
pub fn node_link(path: &Path, input: Input) -> Outcome {
    let id = |vertex| match input.ids {
        Ids::Numbers => input.id(vertex),
        Ids::Text => format!("\"{}\"", input.id(vertex)),
    };
    let node = |vertex| format!(r#"{{"id": {}}}"#, id(vertex));
    let edge = |a, b| format!(r#"{{"weight": 1.5, "source": {}, "target": {}}}"#, id(a), id(b));
    let nodes = nodes(input, |vertex, _| node(vertex) + ", ") + &node(0);
    let head = format!(r#"{{"directed": true, "nodes": [{nodes}], "edges": ["#);
    by_number(path, input, [&head, &(edge(0, 1) + "]}")], |a, b| edge(a, b) + ", ")
}

pub fn dimacs(path: &Path, input: Input) -> Outcome {
    let head = format!("p sp {} {}\n", input.vertex_count(), input.edges);
    by_number(path, input, [&head, ""], |a, b| format!("a {a} {b} 15\n"))
}

pub fn metis(path: &Path, input: Input) -> Outcome {
    let mut rows = vec![String::new(); input.vertex_count() as usize];
    let mut listed = 0;
    for (a, b) in input.ends().filter(|(a, b)| a != b) {
        rows[a as usize - 1] += &format!("{b} ");
        rows[b as usize - 1] += &format!("{a} ");
        listed += 1;
    }
    Ok(fs::write(path, format!("{} {listed}\n{}\n", rows.len(), rows.join("\n")))?)
}

pub fn sif(path: &Path, input: Input) -> Outcome {
    by_id(path, input, ["", ""], |a, b| format!("{a}\tpp\t{b}\n"))
}

pub fn networkx(path: &Path, input: Input) -> Outcome {
    by_id(path, input, ["", ""], |a, b| format!("{a} {b} {{'weight': 1.5}}\n"))
}
