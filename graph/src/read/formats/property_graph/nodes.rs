//! A file's nodes, with what it says of each.

use pregion_tables::quoted;

use crate::ids::{MAX_VERTICES, checked_id, too_many_vertices};
use crate::read::formats::tokens::parse_flag;
use crate::read::id_table::{IdBatch, IdTable};
use crate::side::Side;

/// The attributes that may stand in for ids, the preferred one first.
pub(super) const LABELS: [&str; 2] = ["label", "name"];

/// A node's position among those that the file has mentioned.
#[derive(Clone, Copy, Default)]
pub(super) struct Node(u32);

/// When a format's labels become ids, provided that each node has its own.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::read::formats) enum LabelUse {
    /// If the writer merely counted the nodes: 0, 1, 2 or `n0`, `n1`, `n2`. Other ids are the user's.
    #[default]
    InPlaceOfCounters,
    /// Also if the ids are any whole numbers.
    InPlaceOfNumbers,
    Always,
}

#[derive(Default)]
pub(in crate::read::formats) struct Nodes {
    pub label_use: LabelUse,
    /// Whether an edge may give an end as a position in the list of nodes, as in D3.
    pub ends_may_be_positions: bool,
    by_id: IdTable,
    entries: Vec<Entry>,
    declared: Vec<Node>,
    /// The node that is being declared, once its id is known.
    open: Option<Node>,
    open_description: Description,
}

struct Entry {
    id: Box<str>,
    /// `None` for a node that only an edge has mentioned.
    description: Option<Description>,
}

#[derive(Default)]
struct Description {
    labels: [Option<Box<str>>; LABELS.len()],
    side: Option<Side>,
}

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Nodes {
    /// Gives the node that is being declared its id.
    pub fn set_id(&mut self, id: &str) -> Result<(), String> {
        let node = self.find_or_add(id)?;
        if self.entries[node.index()].description.is_some() {
            return Err(format!("the node {} is declared twice", quoted(id)));
        }
        match self.open.replace(node) {
            Some(_) => Err(format!("the node {} has two ids", quoted(id))),
            None => Ok(()),
        }
    }

    pub fn has_id(&self) -> bool {
        self.open.is_some()
    }

    /// Gives the node that is being declared an attribute.
    pub fn describe(&mut self, name: &str, value: &str) {
        let value = value.trim();
        if value.is_empty() {
            return;
        }
        let description = &mut self.open_description;
        let side =
            || parse_flag(value).map(|is_item| if is_item { Side::Item } else { Side::User });
        if let Some(kind) = LABELS.iter().position(|label| name.eq_ignore_ascii_case(label)) {
            description.labels[kind].get_or_insert_with(|| value.into());
        }
        match name {
            // NetworkX's convention, and then igraph's.
            "bipartite" => description.side = side(),
            "type" => description.side = description.side.or_else(side),
            // Cytoscape's ids are numbers of its own, and it repeats them under this name.
            "SUID" => self.label_use = LabelUse::Always,
            _ => {}
        }
    }

    pub fn end_node(&mut self) {
        let description = std::mem::take(&mut self.open_description);
        if let Some(node) = self.open.take() {
            self.entries[node.index()].description = Some(description);
            self.declared.push(node);
        }
    }

    pub fn declared_count(&self) -> usize {
        self.declared.len()
    }

    /// Makes sure that there is a vertex, in a format that does not declare its nodes.
    pub fn mention(&mut self, id: &str) -> Result<(), String> {
        self.find_or_add(id).map(drop)
    }

    pub(super) fn find_or_add_all(&mut self, ids: &IdBatch) -> Result<Vec<Node>, String> {
        let add = |id: &[u8]| add_entry(&mut self.entries, id);
        Ok(self.by_id.find_or_add_all(ids, add)?.into_iter().map(Node).collect())
    }

    fn find_or_add(&mut self, id: &str) -> Result<Node, String> {
        let add = |id: &[u8]| add_entry(&mut self.entries, id);
        self.by_id.find_or_add(id.as_bytes(), add).map(Node)
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.len() as u32).map(Node)
    }

    /// The id that the file has for it.
    pub(super) fn id(&self, node: Node) -> &str {
        &self.entries[node.index()].id
    }

    pub(super) fn side(&self, node: Node) -> Option<Side> {
        self.description(node)?.side
    }

    /// In the file's order.
    pub(super) fn declared(&self) -> &[Node] {
        &self.declared
    }

    pub(super) fn is_declared(&self, node: Node) -> bool {
        self.description(node).is_some()
    }

    fn description(&self, node: Node) -> Option<&Description> {
        self.entries[node.index()].description.as_ref()
    }

    pub(super) fn label(&self, node: Node, kind: usize) -> Option<&str> {
        self.description(node)?.labels[kind].as_deref()
    }
}

/// Returns the new entry's position.
fn add_entry(entries: &mut Vec<Entry>, id: &[u8]) -> Result<u32, String> {
    let id = checked_id(id)?;
    if entries.len() == MAX_VERTICES as usize {
        return Err(too_many_vertices());
    }
    entries.push(Entry { id: id.into(), description: None });
    Ok(entries.len() as u32 - 1)
}
