//! What the formats with named nodes and attributes share.
//!
//! Such a file may give its edges before its nodes, and its direction last. So a parser only
//! collects what it finds. Ids, weights and directions are settled when the file has ended.

mod attributes;
mod labels;
mod nodes;

use std::fmt::Display;
use std::path::PathBuf;

use pregion_tables::{InputError, TextStream, quoted};

use self::attributes::EdgeAttributes;
use self::labels::VertexIds;
pub(super) use self::nodes::LabelUse;
use self::nodes::{Node, Nodes};
use super::format::Format;
use super::tokens::{flag_advice, parse_flag};
use crate::edge::Weight;
use crate::graph::Graph;
use crate::ids::checked_id;
use crate::read::builder::GraphBuilder;
use crate::read::chunk::Chunk;
use crate::read::id_space::IdSpace;
use crate::read::id_table::{BATCH_SIZE, IdBatch};
use crate::read::keys::Key;
use crate::read::options::ReadOptions;
use crate::side::Side;

pub(super) const SEVERAL_GRAPHS: &str =
    "more follows the first graph, and several graphs cannot be read; save each in its own file";
pub(super) const NESTED_GRAPH: &str =
    "a nested graph, or group of nodes, cannot be read; ungroup the nodes and save it again";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Directed,
    Undirected,
}

impl Direction {
    pub fn from_name(name: &str) -> Result<Self, String> {
        let is = |known| name.trim().eq_ignore_ascii_case(known);
        if is("directed") {
            Ok(Self::Directed)
        } else if is("undirected") || is("mutual") {
            Ok(Self::Undirected)
        } else {
            Err(format!("{} is not `directed` or `undirected`", quoted(name)))
        }
    }

    /// From the value of a field called `directed`.
    pub fn from_flag(value: &str) -> Result<Self, String> {
        match parse_flag(value) {
            Some(true) => Ok(Self::Directed),
            Some(false) => Ok(Self::Undirected),
            None => Err(format!("`directed` must be true or false, not {}", quoted(value))),
        }
    }
}

#[derive(Clone, Copy)]
struct Link {
    source: Node,
    target: Node,
    /// Its own, if it states one.
    direction: Option<Direction>,
}

/// An edge whose fields come one at a time, in any order.
#[derive(Default)]
struct OpenLink {
    source: Option<Box<[u8]>>,
    target: Option<Box<[u8]>>,
    direction: Option<Direction>,
}

pub(super) struct PropertyGraph<'a> {
    pub nodes: Nodes,
    pub attributes: EdgeAttributes<'a>,
    /// The direction of edges that state none, if the file declares it.
    pub direction: Option<Direction>,
    /// Whether the format lets any edge differ from that.
    pub marks_each_edge: bool,
    pub notes: Vec<String>,
    links: Vec<Link>,
    /// The ids of both ends of the last links, which do not have their nodes yet.
    waiting_ends: IdBatch,
    open_link: OpenLink,
    path: PathBuf,
    options: &'a ReadOptions,
}

impl<'a> PropertyGraph<'a> {
    pub fn new(
        format: &Format,
        stream: &TextStream,
        options: &'a ReadOptions,
    ) -> Result<Self, InputError> {
        let path = stream.path().to_owned();
        let attributes = EdgeAttributes::new(format.title, options)
            .map_err(|cause| InputError::in_file(&path, cause))?;
        Ok(Self {
            nodes: Nodes::default(),
            attributes,
            direction: None,
            marks_each_edge: false,
            notes: stream.notes(),
            links: Vec::new(),
            waiting_ends: IdBatch::default(),
            open_link: OpenLink::default(),
            path,
            options,
        })
    }

    /// Adds an edge. Its attributes may be set before or after, until [`EdgeAttributes::end_edge`].
    pub fn add_ends(
        &mut self,
        source: &str,
        target: &str,
        direction: Option<Direction>,
    ) -> Result<(), String> {
        self.add_link([source, target].map(str::as_bytes), direction)
    }

    fn add_link(&mut self, ends: [&[u8]; 2], direction: Option<Direction>) -> Result<(), String> {
        for id in ends {
            // Now, while the parser can still say where the id is.
            checked_id(id)?;
            self.waiting_ends.push(id);
        }
        self.links.push(Link { source: Node::default(), target: Node::default(), direction });
        if self.waiting_ends.len() >= BATCH_SIZE { self.look_up_ends() } else { Ok(()) }
    }

    fn look_up_ends(&mut self) -> Result<(), String> {
        let nodes = self.nodes.find_or_add_all(&self.waiting_ends)?;
        for (link, ends) in self.links.iter_mut().rev().zip(nodes.rchunks_exact(2)) {
            (link.source, link.target) = (ends[0], ends[1]);
        }
        self.waiting_ends.clear();
        Ok(())
    }

    /// Sets an end, the direction or an attribute, in a format that does not keep them apart.
    pub fn set_edge_field(&mut self, key: &str, value: &str) -> Result<(), String> {
        let link = &mut self.open_link;
        match key {
            "source" | "target" => {
                let end = if key == "source" { &mut link.source } else { &mut link.target };
                if end.replace(value.as_bytes().into()).is_some() {
                    return Err(format!("an edge has `{key}` twice"));
                }
            }
            "directed" if value.is_empty() => {}
            "directed" => link.direction = Some(Direction::from_flag(value)?),
            _ => self.attributes.set(key, value),
        }
        Ok(())
    }

    /// Adds the edge that [`PropertyGraph::set_edge_field`] has described.
    pub fn end_edge_of_fields(&mut self) -> Result<(), String> {
        let OpenLink { source, target, direction } = std::mem::take(&mut self.open_link);
        let source = source.ok_or("an edge has no `source`")?;
        let target = target.ok_or("an edge has no `target`")?;
        self.add_link([&source, &target], direction)?;
        self.attributes.end_edge();
        Ok(())
    }

    /// An error in the file as a whole.
    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::in_file(&self.path, cause)
    }

    pub fn finish(self) -> Result<Graph, InputError> {
        let builder = GraphBuilder::new(&self.path, self.options, false, None)?;
        self.finish_with(builder)
    }

    /// For a parser that has needed the builder's vertex list, which may be readable only once.
    pub fn finish_with(mut self, mut builder: GraphBuilder) -> Result<Graph, InputError> {
        self.look_up_ends().map_err(|cause| self.error(cause))?;
        builder.notes.splice(..0, std::mem::take(&mut self.notes));
        if self.options.wants_sides() {
            self.turn_from_users_to_items(&mut builder.notes).map_err(|cause| self.error(cause))?;
        }
        let mut notes = Vec::new();
        let ids = VertexIds::new(&self.nodes, builder.spaces(), self.options, &mut notes);
        builder.notes.extend(notes);
        let ids = ids.map_err(|cause| self.error(cause))?;
        self.settle_direction(&ids, &mut builder)?;

        let name_edge = |edge: usize| self.links[edge].name(&ids);
        let weights = self.attributes.weights(name_edge, &mut builder.notes);
        match weights.map_err(|cause| self.error(cause))? {
            Some(weights) => {
                let edges = self.edges::<f64>(&mut builder, &ids, weights)?;
                self.build(builder, edges)
            }
            None => {
                let edges = self.edges::<()>(&mut builder, &ids, std::iter::repeat(1.0))?;
                self.build(builder, edges)
            }
        }
    }

    fn build<W: Weight>(self, builder: GraphBuilder, edges: Chunk<W>) -> Result<Graph, InputError> {
        // The graph can reuse the memory of all that was collected.
        drop(self);
        builder.finish(vec![edges])
    }

    fn is_undirected(&self, link: &Link) -> bool {
        link.direction.or(self.direction) == Some(Direction::Undirected)
    }

    fn settle_direction(
        &self,
        ids: &VertexIds,
        builder: &mut GraphBuilder,
    ) -> Result<(), InputError> {
        let options = self.options;
        let is_declared_undirected = self.direction == Some(Direction::Undirected);
        if options.row_by_row && self.marks_each_edge {
            builder.marks_each_edge = true;
            return Ok(());
        }
        let exception =
            self.links.iter().find(|link| self.is_undirected(link) != is_declared_undirected);
        let is_stated = options.as_listed || options.shape.undirected;
        match exception {
            Some(link) if options.row_by_row && !is_stated => {
                let edge = link.name(ids);
                let fix = flag_advice(options, "say --directed or --undirected");
                return Err(self.error(format!(
                    "{edge} differs in direction from the graph, \
                     and under a proof of privacy no edge may decide that{fix}"
                )));
            }
            Some(_) => {}
            None if self.direction.is_none() && !is_stated => {
                builder.notes.push("read as directed, since the file declares nothing".to_owned());
            }
            None => builder.is_undirected = is_declared_undirected,
        }
        Ok(())
    }

    /// Writers list the ends of an undirected edge in either order, so the nodes must say which
    /// side they are on. Of a directed edge, the source is the user.
    fn turn_from_users_to_items(&mut self, notes: &mut Vec<String>) -> Result<(), String> {
        let options = self.options;
        if options.as_listed {
            return Ok(());
        }
        let fix = flag_advice(options, "if every source is a user, say --directed");
        if self.direction != Some(Direction::Undirected) {
            // A vertex list catches an edge that is the wrong way round, with no look at the others.
            return match self.node_at_both_ends().filter(|_| options.vertices.is_none()) {
                Some(node) => Err(format!(
                    "{} is both a source and a target, so it is unclear who the users are{fix}",
                    quoted(self.nodes.id(node))
                )),
                None => Ok(()),
            };
        }
        for link in &mut self.links {
            let id = |node| quoted(self.nodes.id(node));
            let side = |node| {
                self.nodes.side(node).ok_or_else(|| {
                    format!(
                        "the graph is undirected, and the node {} has no attribute `bipartite`, \
                         which is 0 for a user and 1 for an item{fix}",
                        id(node)
                    )
                })
            };
            match (side(link.source)?, side(link.target)?) {
                (Side::User, Side::Item) => {}
                (Side::Item, Side::User) => std::mem::swap(&mut link.source, &mut link.target),
                _ => {
                    let [source, target] = [link.source, link.target].map(id);
                    return Err(format!("{source} and {target} are on the same side"));
                }
            }
        }
        notes.push("users are the nodes whose `bipartite` or `type` is 0 or false".to_owned());
        Ok(())
    }

    fn node_at_both_ends(&self) -> Option<Node> {
        let mut is_source = vec![false; self.nodes.len()];
        self.links.iter().for_each(|link| is_source[link.source.index()] = true);
        self.links.iter().map(|link| link.target).find(|target| is_source[target.index()])
    }

    fn edges<W: Weight>(
        &self,
        builder: &mut GraphBuilder,
        ids: &VertexIds,
        weights: impl IntoIterator<Item = f64>,
    ) -> Result<Chunk<W>, InputError> {
        let spaces = builder.spaces();
        let has_sides = self.options.wants_sides();
        let key_of = |node: Node, space: &IdSpace| {
            space.key(ids.get(node).as_bytes()).map_err(|cause| {
                let fix = "labels are ids here, unless --no-labels is given";
                let fix =
                    if ids.are_labels { flag_advice(self.options, fix) } else { String::new() };
                self.error(format!("{cause}{fix}"))
            })
        };
        // A node has one key as a source and another as a target, if those are users and items.
        let as_target = usize::from(has_sides);
        let mut is_end = vec![[false; 2]; self.nodes.len()];
        for link in &self.links {
            is_end[link.source.index()][0] = true;
            is_end[link.target.index()][as_target] = true;
        }
        let mut keys = [Vec::new(), Vec::new()];
        for (end, space) in [spaces.sources, spaces.targets][..=as_target].iter().enumerate() {
            let key = |node: Node| {
                if is_end[node.index()][end] { key_of(node, space) } else { Ok(Key(0)) }
            };
            keys[end] = self.nodes.iter().map(key).collect::<Result<_, _>>()?;
        }

        let mut chunk = Chunk::<W>::default();
        chunk.edges.reserve_exact(self.links.len());
        for (link, weight) in self.links.iter().zip(weights) {
            let source = keys[0][link.source.index()];
            let target = keys[as_target][link.target.index()];
            chunk.push(source, target, weight, !builder.is_undirected && self.is_undirected(link));
        }

        let mut left_out = 0;
        for node in self.nodes.iter().filter(|node| is_end[node.index()] == [false; 2]) {
            let side = if has_sides { self.side_of_isolated(node) } else { Some(Side::User) };
            let space = if side == Some(Side::Item) { spaces.targets } else { spaces.sources };
            // Only a vertex list can refuse the key, and it replaces the file's nodes.
            match side.map(|side| (side, key_of(node, space))) {
                Some((Side::User, Ok(key))) => chunk.declared_sources.push(key),
                Some((Side::Item, Ok(key))) => chunk.declared_targets.push(key),
                _ => left_out += 1,
            }
        }
        if left_out > 0 {
            let reason = match self.options.vertices {
                Some(_) => "are not in the vertex list",
                None => "are neither users nor items",
            };
            builder
                .notes
                .push(format!("left out {left_out} node(s) that have no edge, and {reason}"));
        }
        Ok(chunk)
    }

    /// Where edges' directions say who the users are, an attribute could mean the opposite.
    fn side_of_isolated(&self, node: Node) -> Option<Side> {
        let goes_by_attribute =
            self.direction == Some(Direction::Undirected) && !self.options.as_listed;
        self.nodes.side(node).filter(|_| goes_by_attribute)
    }
}

impl Link {
    /// What messages call it.
    fn name(&self, ids: &VertexIds) -> String {
        let [source, target] = [self.source, self.target].map(|node| quoted(ids.get(node)));
        format!("the edge from {source} to {target}")
    }
}
