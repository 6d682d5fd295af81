//! GEXF, the XML format of Gephi. Edges are undirected and weigh 1 unless the file says otherwise.

use std::collections::HashMap;

use pregion_tables::xml::{Tag, root_name};
use pregion_tables::{GraphFormat, InputError, TextStream};

use super::format::Format;
use super::property_graph::{Direction, LabelUse, NESTED_GRAPH, PropertyGraph, SEVERAL_GRAPHS};
use super::xml::{self, Visitor, checked_name};
use crate::graph::Graph;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Gexf,
    title: "GEXF",
    layout: "each edge's ends are its `source` and `target`",
    has_attributes: true,
    detect,
    read,
};

const DYNAMIC: &str = "a dynamic graph, which changes over time, cannot be read; \
                       save one moment of it as a static graph";

#[derive(Clone, Copy)]
enum Element {
    Root,
    Graph,
    Declarations(Class),
    Declaration(Class),
    EdgeDefault,
    List(Class),
    Item(Class),
    Values(Class),
    Other,
}

/// What an attribute belongs to.
#[derive(Clone, Copy)]
enum Class {
    Node,
    Edge,
}

struct Parser<'a> {
    graph: PropertyGraph<'a>,
    /// For each class, the attributes' titles by their ids.
    titles: [HashMap<String, String>; 2],
    last_title: String,
    has_graph: bool,
}

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    root_name(stream.start()).is_some_and(|name| name == "gexf")
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut graph = PropertyGraph::new(&FORMAT, &stream, options)?;
    graph.marks_each_edge = true;
    graph.attributes.format_implies_one = true;
    graph.nodes.label_use = LabelUse::InPlaceOfNumbers;
    let mut parser =
        Parser { graph, titles: Default::default(), last_title: String::new(), has_graph: false };
    xml::parse(stream, &mut parser)?;
    if !parser.has_graph {
        return Err(parser.graph.error("the GEXF file has no <graph>"));
    }
    parser.graph.finish()
}

impl Visitor for Parser<'_> {
    type Element = Element;

    fn open(&mut self, parent: Option<Element>, tag: &Tag) -> Result<Element, String> {
        let Some(parent) = parent else {
            return xml::check_root(tag, FORMAT.title, "gexf").map(|()| Element::Root);
        };
        match (parent, tag.name()) {
            (Element::Root, "graph") => self.open_graph(tag),
            (Element::Graph, "attributes") => match tag.attributes(["class"])?[0].as_deref() {
                Some("node") => Ok(Element::Declarations(Class::Node)),
                Some("edge") => Ok(Element::Declarations(Class::Edge)),
                _ => Ok(Element::Other),
            },
            (Element::Declarations(class), "attribute") => self.declare(tag, class),
            (Element::Declaration(Class::Edge), "default") => Ok(Element::EdgeDefault),
            (Element::Graph, "nodes") => Ok(Element::List(Class::Node)),
            (Element::Graph, "edges") => Ok(Element::List(Class::Edge)),
            (Element::List(Class::Node), "node") => self.open_node(tag),
            (Element::List(Class::Edge), "edge") => self.open_edge(tag),
            (Element::Item(class), "attvalues") => Ok(Element::Values(class)),
            (Element::Values(class) | Element::Item(class), "attvalue") => self.set(tag, class),
            (Element::Item(_), "nodes" | "edges" | "node") => Err(NESTED_GRAPH.to_owned()),
            (Element::Item(_), "spells" | "slices") => Err(DYNAMIC.to_owned()),
            (_, name @ ("node" | "edge")) => Err(format!("<{name}> must be inside <{name}s>")),
            _ => Ok(Element::Other),
        }
    }

    fn has_text(element: Element) -> bool {
        matches!(element, Element::EdgeDefault)
    }

    fn close(&mut self, element: Element, text: &str) -> Result<(), String> {
        match element {
            Element::EdgeDefault => self.graph.attributes.set_default(&self.last_title, text),
            Element::Item(Class::Node) => self.graph.nodes.end_node(),
            Element::Item(Class::Edge) => self.graph.attributes.end_edge(),
            _ => {}
        }
        Ok(())
    }
}

impl Parser<'_> {
    fn open_graph(&mut self, tag: &Tag) -> Result<Element, String> {
        if std::mem::replace(&mut self.has_graph, true) {
            return Err(SEVERAL_GRAPHS.to_owned());
        }
        let [default, mode] = tag.attributes(["defaultedgetype", "mode"])?;
        if mode.as_deref() == Some("dynamic") {
            return Err(DYNAMIC.to_owned());
        }
        self.graph.direction =
            Some(Direction::from_name(default.as_deref().unwrap_or("undirected"))?);
        Ok(Element::Graph)
    }

    fn declare(&mut self, tag: &Tag, class: Class) -> Result<Element, String> {
        let [id, title] = tag.attributes(["id", "title"])?;
        let id = tag.require("id", &id)?;
        self.last_title = checked_name(title.as_deref().unwrap_or(id))?.to_owned();
        self.titles[class as usize].insert(id.to_owned(), self.last_title.clone());
        Ok(Element::Declaration(class))
    }

    fn open_node(&mut self, tag: &Tag) -> Result<Element, String> {
        let [id, label, start, end] = tag.attributes(["id", "label", "start", "end"])?;
        if start.or(end).is_some() {
            return Err(DYNAMIC.to_owned());
        }
        self.graph.nodes.set_id(tag.require("id", &id)?)?;
        self.graph.nodes.describe("label", &label.unwrap_or_default());
        Ok(Element::Item(Class::Node))
    }

    fn open_edge(&mut self, tag: &Tag) -> Result<Element, String> {
        let [source, target, kind, weight, start, end] =
            tag.attributes(["source", "target", "type", "weight", "start", "end"])?;
        if start.or(end).is_some() {
            return Err(DYNAMIC.to_owned());
        }
        // NetworkX writes an attribute called `type` here, whatever it holds.
        let direction = kind.and_then(|kind| Direction::from_name(&kind).ok());
        let source = tag.require("source", &source)?;
        let target = tag.require("target", &target)?;
        self.graph.add_ends(source, target, direction)?;
        self.graph.attributes.set("weight", &weight.unwrap_or_default());
        Ok(Element::Item(Class::Edge))
    }

    fn set(&mut self, tag: &Tag, class: Class) -> Result<Element, String> {
        // GEXF 1.0 has `id` where later versions have `for`.
        let [key, old_key, value] = tag.attributes(["for", "id", "value"])?;
        let key = key.or(old_key);
        let key = tag.require("for", &key)?;
        let title = self.titles[class as usize].get(key).map_or(key, String::as_str);
        let value = value.unwrap_or_default();
        match class {
            Class::Node => self.graph.nodes.describe(title, &value),
            Class::Edge => self.graph.attributes.set(title, &value),
        }
        Ok(Element::Other)
    }
}
