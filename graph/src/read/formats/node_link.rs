//! Node-link JSON, as NetworkX and D3 have it: an object with a list of `nodes`, and a list of
//! `edges` or `links`. Cytoscape has the lists in `elements`, and each item's fields in `data`.
//!
//! The file is visited as it is parsed, and no value is kept but the current one.

use std::fmt;
use std::io::{self, BufReader};
use std::path::Path;

use pregion_tables::{GraphFormat, InputError, TextStream, unreadable};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::format::Format;
use super::json_filter::JsonFilter;
use super::json_text::Text;
use super::lines::not_utf8;
use super::property_graph::{Direction, PropertyGraph, SEVERAL_GRAPHS};
use crate::graph::Graph;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::NodeLink,
    title: "node-link JSON",
    layout: "each edge's ends are its `source` and `target`",
    has_attributes: true,
    detect,
    read,
};

const OTHER_JSON: &str = "this is JSON or JSON lines, but not node-link JSON, which is one object \
                          with a list of objects in `edges` or `links`; save it as that, or as CSV";

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    let inside = stream.start().trim_ascii_start().strip_prefix(b"{");
    inside.is_some_and(|inside| inside.trim_ascii_start().starts_with(b"\""))
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let path = stream.path().to_owned();
    let mut graph = PropertyGraph::new(&FORMAT, &stream, options)?;
    graph.nodes.ends_may_be_positions = true;
    let mut parser =
        Parser { graph, key: String::new(), value: String::new(), has_edge_list: false };
    let filtered = BufReader::new(JsonFilter::new(stream.into_reader()));
    let mut json = serde_json::Deserializer::from_reader(filtered);
    let top = Value { parser: &mut parser, place: Place::Top };
    top.deserialize(&mut json).map_err(|error| describe(&path, error))?;
    if !parser.has_edge_list {
        return Err(parser.graph.error(OTHER_JSON));
    }
    match json.end() {
        Ok(()) => parser.graph.finish(),
        Err(error) if error.is_io() => Err(describe(&path, error)),
        Err(error) => Err(InputError::at_line(&path, error.line() as u64, SEVERAL_GRAPHS)),
    }
}

fn describe(path: &Path, error: serde_json::Error) -> InputError {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let cause = match error.io_error_kind() {
        Some(io::ErrorKind::QuotaExceeded) => return InputError::in_file(path, cause),
        Some(_) => return unreadable(path, &error.into()),
        None if error.is_eof() => "the file is cut short: a JSON value is not closed".to_owned(),
        None if cause == "invalid unicode code point" => not_utf8(),
        None if error.is_syntax() => {
            format!("not valid JSON in column {}: {cause}", error.column())
        }
        None => cause.chars().take(300).collect(),
    };
    InputError::at_line(path, error.line() as u64, cause)
}

struct Parser<'a> {
    graph: PropertyGraph<'a>,
    key: String,
    value: String,
    has_edge_list: bool,
}

/// Where in the file a value is.
#[derive(Clone, Copy)]
enum Place {
    Top,
    /// Cytoscape's `elements`, an object like the top one.
    Elements,
    List(Kind),
    Item(Kind),
    /// An object inside an item that holds more of its fields.
    Fields(Kind),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Node,
    Edge,
}

/// Reads the value at one place.
struct Value<'p, 'a> {
    parser: &'p mut Parser<'a>,
    place: Place,
}

impl<'de> DeserializeSeed<'de> for Value<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(FORMAT.title)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let kind = match self.place {
            Place::List(kind) => kind,
            Place::Elements => {
                let fix = "save Cytoscape's `elements` as an object with `nodes` and `edges`";
                return Err(de::Error::custom(format!("this JSON is not node-link JSON; {fix}")));
            }
            Place::Fields(_) => return IgnoredAny.visit_seq(items).map(drop),
            Place::Top | Place::Item(_) => return Err(de::Error::custom(OTHER_JSON)),
        };
        let parser = self.parser;
        if kind == Kind::Edge && std::mem::replace(&mut parser.has_edge_list, true) {
            return Err(de::Error::custom("there are two lists of edges; keep one"));
        }
        while items.next_element_seed(Value { parser, place: Place::Item(kind) })?.is_some() {
            parser.end_item(kind).map_err(de::Error::custom)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<(), A::Error> {
        match self.place {
            Place::Top | Place::Elements => self.parser.read_graph(fields),
            Place::Item(kind) | Place::Fields(kind) => self.parser.read_item(fields, kind),
            Place::List(_) => Err(de::Error::custom(OTHER_JSON)),
        }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        match self.place {
            Place::Item(Kind::Node) => self.parser.graph.nodes.set_id(text).map_err(E::custom),
            Place::Fields(kind) => self.parser.set_field(kind, text).map_err(E::custom),
            _ => Err(E::custom(OTHER_JSON)),
        }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.visit_str(itoa::Buffer::new().format(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.visit_str(itoa::Buffer::new().format(number))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.visit_str(&number.to_string())
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        self.visit_str(if flag { "true" } else { "false" })
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.visit_str("")
    }
}

impl Parser<'_> {
    fn read_graph<'de, A: MapAccess<'de>>(&mut self, mut fields: A) -> Result<(), A::Error> {
        while fields.next_key_seed(Text::replacing(&mut self.key))?.is_some() {
            let place = match self.key.as_str() {
                "nodes" | "vertices" => Place::List(Kind::Node),
                "edges" | "links" => Place::List(Kind::Edge),
                "elements" => Place::Elements,
                "hyperedges" => return Err(de::Error::custom("hyperedges cannot be read")),
                "directed" => {
                    fields.next_value_seed(Text::replacing(&mut self.value))?;
                    let direction = Direction::from_flag(&self.value).map_err(de::Error::custom)?;
                    self.graph.direction = Some(direction);
                    continue;
                }
                _ => {
                    fields.next_value::<IgnoredAny>()?;
                    continue;
                }
            };
            fields.next_value_seed(Value { parser: self, place })?;
        }
        Ok(())
    }

    fn read_item<'de, A: MapAccess<'de>>(
        &mut self,
        mut fields: A,
        kind: Kind,
    ) -> Result<(), A::Error> {
        while fields.next_key_seed(Text::replacing(&mut self.key))?.is_some() {
            if matches!(self.key.as_str(), "data" | "attributes") {
                fields.next_value_seed(Value { parser: self, place: Place::Fields(kind) })?;
                continue;
            }
            let mut value = std::mem::take(&mut self.value);
            fields.next_value_seed(Text::replacing(&mut value))?;
            self.set_field(kind, &value).map_err(de::Error::custom)?;
            self.value = value;
        }
        Ok(())
    }

    /// Gives the open item's field `self.key` its value.
    fn set_field(&mut self, kind: Kind, value: &str) -> Result<(), String> {
        match (kind, self.key.as_str()) {
            (Kind::Node, "id") => self.graph.nodes.set_id(value)?,
            (Kind::Node, key) => self.graph.nodes.describe(key, value),
            (Kind::Edge, key) => self.graph.set_edge_field(key, value)?,
        }
        Ok(())
    }

    fn end_item(&mut self, kind: Kind) -> Result<(), String> {
        let nodes = &mut self.graph.nodes;
        if kind == Kind::Edge {
            return self.graph.end_edge_of_fields();
        }
        if !nodes.has_id() {
            nodes.set_id(itoa::Buffer::new().format(nodes.declared_count()))?;
        }
        nodes.end_node();
        Ok(())
    }
}
