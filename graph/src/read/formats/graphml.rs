//! GraphML: `<key>`s declare attributes, and `<node>`s and `<edge>`s give their values in `<data>`.

use std::collections::HashMap;

use pregion_tables::xml::{Tag, root_name};
use pregion_tables::{GraphFormat, InputError, TextStream};

use super::format::Format;
use super::property_graph::{Direction, NESTED_GRAPH, PropertyGraph, SEVERAL_GRAPHS};
use super::xml::{self, Visitor, checked_name};
use crate::graph::Graph;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Graphml,
    title: "GraphML",
    layout: "each edge's ends are its `source` and `target`",
    has_attributes: true,
    detect,
    read,
};

#[derive(Clone, Copy)]
enum Element {
    Root,
    Key {
        is_for_edges: bool,
    },
    EdgeDefault,
    Graph,
    Item(Item),
    Data(Item),
    /// Anything inside `<data>`, where yEd keeps a drawing.
    Drawing(Item),
    /// The text that yEd shows on a node or an edge.
    DrawnLabel(Item),
    Other,
}

#[derive(Clone, Copy)]
enum Item {
    Node,
    Edge,
}

struct Parser<'a> {
    graph: PropertyGraph<'a>,
    /// The attributes' names, by the ids of their keys.
    names: HashMap<String, String>,
    /// The name of the attribute whose `<key>` or `<data>` is open.
    attribute: String,
    has_graph: bool,
}

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    root_name(stream.start()).is_some_and(|name| name == "graphml")
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut graph = PropertyGraph::new(&FORMAT, &stream, options)?;
    graph.marks_each_edge = true;
    let mut parser =
        Parser { graph, names: HashMap::new(), attribute: String::new(), has_graph: false };
    xml::parse(stream, &mut parser)?;
    if !parser.has_graph {
        return Err(parser.graph.error("the GraphML file has no <graph>"));
    }
    parser.graph.finish()
}

impl Visitor for Parser<'_> {
    type Element = Element;

    fn open(&mut self, parent: Option<Element>, tag: &Tag) -> Result<Element, String> {
        let Some(parent) = parent else {
            return xml::check_root(tag, FORMAT.title, "graphml").map(|()| Element::Root);
        };
        match (parent, tag.name()) {
            (Element::Root, "key") => self.declare_key(tag),
            (Element::Key { is_for_edges: true }, "default") => Ok(Element::EdgeDefault),
            (Element::Root, "graph") => self.open_graph(tag),
            (Element::Graph, "node") => self.open_node(tag),
            (Element::Graph, "edge") => self.open_edge(tag),
            (Element::Item(item), "data") => self.open_data(tag, item),
            (Element::Drawing(item), "NodeLabel" | "EdgeLabel") => Ok(Element::DrawnLabel(item)),
            (Element::Data(item) | Element::Drawing(item), _) => Ok(Element::Drawing(item)),
            (Element::Item(_) | Element::Graph, "graph") => Err(NESTED_GRAPH.to_owned()),
            (Element::Graph, "hyperedge") => {
                Err("a hyperedge cannot be read; save it as edges between pairs".to_owned())
            }
            (Element::Item(_) | Element::Graph, "locator") => {
                Err("a <locator> points to another file, which is never fetched".to_owned())
            }
            (Element::Root | Element::Item(_), name @ ("node" | "edge")) => {
                Err(format!("<{name}> must be directly inside <graph>"))
            }
            (Element::Graph, "nodes" | "edges") => {
                Err("nodes and edges must be directly inside <graph>".to_owned())
            }
            _ => Ok(Element::Other),
        }
    }

    fn has_text(element: Element) -> bool {
        matches!(element, Element::EdgeDefault | Element::Data(_) | Element::DrawnLabel(_))
    }

    fn close(&mut self, element: Element, text: &str) -> Result<(), String> {
        let PropertyGraph { nodes, attributes, .. } = &mut self.graph;
        match element {
            Element::EdgeDefault => attributes.set_default(&self.attribute, text),
            Element::Data(Item::Node) => nodes.describe(&self.attribute, text),
            Element::Data(Item::Edge) => attributes.set(&self.attribute, text),
            Element::DrawnLabel(Item::Node) => nodes.describe("label", text),
            Element::DrawnLabel(Item::Edge) => attributes.set("label", text),
            Element::Item(Item::Node) => nodes.end_node(),
            Element::Item(Item::Edge) => attributes.end_edge(),
            _ => {}
        }
        Ok(())
    }
}

impl Parser<'_> {
    fn declare_key(&mut self, tag: &Tag) -> Result<Element, String> {
        if self.has_graph {
            return Err("a <key> must come before the <graph>".to_owned());
        }
        let [id, name, domain] = tag.attributes(["id", "attr.name", "for"])?;
        let id = tag.require("id", &id)?;
        self.attribute = checked_name(name.as_deref().unwrap_or(id))?.to_owned();
        let is_for_edges = matches!(domain.as_deref(), None | Some("edge" | "all"));
        if is_for_edges {
            self.graph.attributes.declare(&self.attribute);
        }
        self.names.insert(id.to_owned(), self.attribute.clone());
        Ok(Element::Key { is_for_edges })
    }

    fn open_graph(&mut self, tag: &Tag) -> Result<Element, String> {
        if std::mem::replace(&mut self.has_graph, true) {
            return Err(SEVERAL_GRAPHS.to_owned());
        }
        let [default] = tag.attributes(["edgedefault"])?;
        self.graph.direction = default.as_deref().map(Direction::from_name).transpose()?;
        Ok(Element::Graph)
    }

    fn open_node(&mut self, tag: &Tag) -> Result<Element, String> {
        let [id] = tag.attributes(["id"])?;
        self.graph.nodes.set_id(tag.require("id", &id)?)?;
        Ok(Element::Item(Item::Node))
    }

    fn open_edge(&mut self, tag: &Tag) -> Result<Element, String> {
        let [source, target, directed, weight] =
            tag.attributes(["source", "target", "directed", "weight"])?;
        let direction = directed.as_deref().map(Direction::from_flag).transpose()?;
        let source = tag.require("source", &source)?;
        let target = tag.require("target", &target)?;
        self.graph.add_ends(source, target, direction)?;
        // Not in the standard, but some editors write it.
        if let Some(weight) = weight {
            self.graph.attributes.set("weight", &weight);
        }
        Ok(Element::Item(Item::Edge))
    }

    fn open_data(&mut self, tag: &Tag, item: Item) -> Result<Element, String> {
        let [key] = tag.attributes(["key"])?;
        let key = tag.require("key", &key)?;
        // Gephi uses keys such as `label` without declaring them.
        self.names.get(key).map_or(key, String::as_str).clone_into(&mut self.attribute);
        Ok(Element::Data(item))
    }
}
