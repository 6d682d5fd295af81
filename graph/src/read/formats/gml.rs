//! GML: keys with values, of which a list in brackets is one: `graph [ node [ id 1 ] edge [ … ] ]`.

use std::io::BufRead;

use pregion_tables::nesting::{MAX_DEPTH, too_deep};
use pregion_tables::{GraphFormat, InputError, TextStream, quoted, unreadable};

use super::format::Format;
use super::gml_lexer::{Fault, Lexer, Token};
use super::property_graph::{Direction, LabelUse, NESTED_GRAPH, PropertyGraph, SEVERAL_GRAPHS};
use crate::graph::Graph;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Gml,
    title: "GML",
    layout: "each edge's ends are its `source` and `target`",
    has_attributes: true,
    detect,
    read,
};

/// How many keys, such as `Creator` and `Version`, may stand above `graph` in a file that is to be
/// detected.
const MAX_KEYS_ABOVE_GRAPH: usize = 8;

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    let mut lexer = Lexer::new(stream.start());
    let mut key = String::new();
    let mut value = String::new();
    for _ in 0..=MAX_KEYS_ABOVE_GRAPH {
        match (lexer.next(&mut key), lexer.next(&mut value)) {
            (Ok(Token::Word), Ok(Token::Open)) => return key.eq_ignore_ascii_case("graph"),
            (Ok(Token::Word), Ok(Token::Word | Token::Quoted)) => {}
            _ => break,
        }
    }
    false
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let path = stream.path().to_owned();
    let mut graph = PropertyGraph::new(&FORMAT, &stream, options)?;
    graph.nodes.label_use = LabelUse::Always;
    let mut parser = Parser { graph, lists: Vec::new(), has_graph: false };
    let mut lexer = Lexer::new(stream.into_reader());
    parser.parse(&mut lexer).map_err(|fault| match fault {
        Fault::Io(error) => unreadable(&path, &error),
        Fault::Syntax(cause) => InputError::at_line(&path, lexer.line, cause),
    })?;

    let mut graph = parser.graph;
    // Gephi leaves `directed` out of a mixed graph, and gives it to each edge.
    graph.marks_each_edge = graph.direction.is_none();
    graph.direction.get_or_insert(Direction::Undirected);
    graph.finish()
}

#[derive(Clone, Copy)]
enum List {
    Graph,
    Node,
    Edge,
    Other,
}

struct Parser<'a> {
    graph: PropertyGraph<'a>,
    /// The lists that are open.
    lists: Vec<List>,
    has_graph: bool,
}

impl Parser<'_> {
    fn parse(&mut self, lexer: &mut Lexer<impl BufRead>) -> Result<(), Fault> {
        let mut key = String::new();
        let mut value = String::new();
        loop {
            match lexer.next(&mut key)? {
                Token::Word if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                    match lexer.next(&mut value)? {
                        Token::Word | Token::Quoted => self.set(&key, &value)?,
                        Token::Open => self.open(&key)?,
                        _ => return Err(format!("the GML key {} has no value", quoted(key)).into()),
                    }
                }
                Token::Close => self.close()?,
                Token::End if !self.lists.is_empty() => {
                    return Err("the file is cut short: a `[` is not closed".to_owned().into());
                }
                Token::End if self.has_graph => return Ok(()),
                Token::End => return Err("the GML file has no `graph [`".to_owned().into()),
                _ => return Err(format!("{} is not a GML key", quoted(key)).into()),
            }
        }
    }

    fn open(&mut self, key: &str) -> Result<(), String> {
        if self.lists.len() == MAX_DEPTH {
            return Err(too_deep());
        }
        let is = |name| key.eq_ignore_ascii_case(name);
        let list = match self.lists.last() {
            None if is("graph") && self.has_graph => return Err(SEVERAL_GRAPHS.to_owned()),
            None if is("graph") => List::Graph,
            Some(List::Graph) if is("node") => List::Node,
            Some(List::Graph) if is("edge") => List::Edge,
            Some(List::Graph | List::Node) if is("graph") => return Err(NESTED_GRAPH.to_owned()),
            None | Some(List::Node | List::Edge) if is("node") || is("edge") => {
                return Err(format!("`{key}` must be directly inside `graph`"));
            }
            _ => List::Other,
        };
        self.has_graph |= matches!(list, List::Graph);
        self.lists.push(list);
        Ok(())
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let is = |name| key.eq_ignore_ascii_case(name);
        let graph = &mut self.graph;
        match self.lists.last() {
            Some(List::Graph) if is("directed") => {
                graph.direction = Some(Direction::from_flag(value)?);
            }
            Some(List::Node) if key == "id" => graph.nodes.set_id(value)?,
            // This is how yEd marks a node that holds others.
            Some(List::Node) if key == "isGroup" && value == "1" => {
                return Err(NESTED_GRAPH.to_owned());
            }
            Some(List::Node) => graph.nodes.describe(key, value),
            Some(List::Edge) => graph.set_edge_field(key, value)?,
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        match self.lists.pop().ok_or("a `]` closes nothing")? {
            List::Node if !self.graph.nodes.has_id() => return Err("a node has no `id`".to_owned()),
            List::Node => self.graph.nodes.end_node(),
            List::Edge => self.graph.end_edge_of_fields()?,
            List::Graph | List::Other => {}
        }
        Ok(())
    }
}
