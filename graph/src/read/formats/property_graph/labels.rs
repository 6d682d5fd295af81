//! The choice between nodes' ids and their labels, as the ids of the vertices.
//!
//! Only declared nodes and the vertex list decide, so that no edge can.

use std::collections::HashSet;

use pregion_tables::quoted;

use super::nodes::{LABELS, LabelUse, Node, Nodes};
use crate::ids::checked_id;
use crate::read::formats::tokens::flag_advice;
use crate::read::id_space::EndSpaces;
use crate::read::options::ReadOptions;

/// The id that each node has as a vertex.
pub(super) struct VertexIds<'a> {
    ids: Vec<&'a str>,
    pub are_labels: bool,
}

/// Labels that stand in for all the ids.
struct Labels<'a> {
    /// An index into [`LABELS`].
    kind: usize,
    all: HashSet<&'a str>,
}

impl<'a> VertexIds<'a> {
    pub fn new(
        nodes: &'a Nodes,
        spaces: EndSpaces,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let labels = if options.ignores_labels {
            None
        } else if spaces.sources.listed.is_some() {
            choose_by_vertex_list(nodes, spaces, options, notes)?
        } else {
            choose_by_ids(nodes, notes)
        };
        notes
            .extend(labels.as_ref().map(|l| format!("each node's `{}` is its id", LABELS[l.kind])));
        let own_id = |node| {
            let label = labels.as_ref().and_then(|labels| nodes.label(node, labels.kind));
            label.unwrap_or(nodes.id(node))
        };
        let declared = nodes.declared();
        let has_positions = nodes.ends_may_be_positions
            && declared.iter().all(|&node| nodes.id(node).parse::<u64>().is_err());

        let mut ids = Vec::with_capacity(nodes.len());
        let mut undeclared = Vec::new();
        for node in nodes.iter() {
            let id = own_id(node);
            let missing =
                || format!("an edge ends at {}, which is not among the nodes", quoted(id));
            if nodes.is_declared(node) || declared.is_empty() {
                ids.push(id);
            } else if let (true, Ok(position)) = (has_positions, id.parse::<usize>()) {
                ids.push(own_id(*declared.get(position).ok_or_else(missing)?));
            } else if let Some(labels) = &labels {
                ids.push(labels.all.get(id).ok_or_else(missing)?);
            } else {
                undeclared.push(id);
                ids.push(id);
            }
        }
        if let Some(example) = undeclared.first() {
            let (count, example) = (undeclared.len(), quoted(example));
            notes.push(format!("added {count} node(s) that only edges mention, such as {example}"));
        }
        Ok(Self { ids, are_labels: labels.is_some() })
    }

    pub fn get(&self, node: Node) -> &str {
        self.ids[node.index()]
    }
}

/// Labels replace ids that the file's writer made up. If they cannot, a note says why.
fn choose_by_ids<'a>(nodes: &'a Nodes, notes: &mut Vec<String>) -> Option<Labels<'a>> {
    let mut objection = None;
    for kind in 0..LABELS.len() {
        if nodes.declared().iter().all(|&node| nodes.label(node, kind).is_none()) {
            continue;
        }
        if labels_repeat_ids(nodes, kind) {
            return None;
        }
        match distinct_labels(nodes, kind, ids_are_made_up(nodes)) {
            Ok(labels) => return Some(labels),
            Err(cause) => objection = objection.or(Some(note_on_kept_ids(kind, &cause))),
        }
    }
    notes.extend(objection);
    None
}

/// Labels are the ids if the vertex list has one of them. Writers add a node when an edge needs it,
/// so this rule gives any part of a graph the reading that the whole has.
fn choose_by_vertex_list<'a>(
    nodes: &'a Nodes,
    spaces: EndSpaces,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Labels<'a>>, String> {
    let is_listed = |label| spaces.sources.allows_id(label) || spaces.targets.allows_id(label);
    let may_be_made_up = |&node: &Node| {
        let id = nodes.id(node);
        nodes.label_use == LabelUse::Always || is_counter(id) || as_number(id).is_some()
    };
    let has_listed_label = |&kind: &usize| {
        let mut candidates = nodes.declared().iter().copied().filter(may_be_made_up);
        candidates.any(|node| nodes.label(node, kind).is_some_and(is_listed))
    };
    let kind = (0..LABELS.len()).find(has_listed_label);
    let Some(kind) = kind.filter(|&kind| !labels_repeat_ids(nodes, kind)) else { return Ok(None) };

    match distinct_labels(nodes, kind, nodes.declared().iter().all(may_be_made_up)) {
        Ok(labels) => Ok(Some(labels)),
        Err(cause) if options.row_by_row => Err(format!(
            "the vertex list has a node's `{}`, but those cannot be the ids, since {cause}{}",
            LABELS[kind],
            flag_advice(options, "if it lists the nodes' own ids, say --no-labels")
        )),
        Err(cause) => {
            notes.push(note_on_kept_ids(kind, &cause));
            Ok(None)
        }
    }
}

fn note_on_kept_ids(kind: usize, cause: &str) -> String {
    format!("kept the nodes' ids, not `{}`, since {cause}", LABELS[kind])
}

fn labels_repeat_ids(nodes: &Nodes, kind: usize) -> bool {
    nodes.declared().iter().all(|&node| nodes.label(node, kind) == Some(nodes.id(node)))
}

/// The labels of one `kind`, or why they cannot be ids.
fn distinct_labels(
    nodes: &Nodes,
    kind: usize,
    ids_are_made_up: bool,
) -> Result<Labels<'_>, String> {
    if !ids_are_made_up {
        return Err("the file's ids do not just count the nodes".to_owned());
    }
    let mut all = HashSet::with_capacity(nodes.declared().len());
    for &node in nodes.declared() {
        let missing = || format!("the node {} has none", quoted(nodes.id(node)));
        let label = nodes.label(node, kind).ok_or_else(missing)?;
        if !all.insert(checked_id(label.as_bytes())?) {
            return Err(format!("{} is used twice", quoted(label)));
        }
    }
    Ok(Labels { kind, all })
}

/// Whether the ids come from the program that wrote the file, and not from its user.
fn ids_are_made_up(nodes: &Nodes) -> bool {
    let ids = || nodes.declared().iter().map(|&node| nodes.id(node));
    if nodes.label_use == LabelUse::Always || ids().all(is_counter) {
        return true;
    }
    let largest = ids().try_fold(0, |largest, id| Some(as_number(id)?.max(largest)));
    largest.is_some_and(|largest| {
        nodes.label_use == LabelUse::InPlaceOfNumbers || largest <= nodes.declared().len()
    })
}

/// igraph and yEd call their nodes `n0`, `n1` and so on.
fn is_counter(id: &str) -> bool {
    id.strip_prefix('n').is_some_and(|count| count.parse::<u64>().is_ok())
}

/// Older versions of Gephi write the id 7 as `7.0`.
fn as_number(id: &str) -> Option<usize> {
    id.strip_suffix(".0").unwrap_or(id).parse().ok()
}
