//! The formats of the DIMACS challenges: comments after `c`, the line `p PROBLEM VERTICES EDGES`,
//! and then an arc after each `a`, or an undirected edge after each `e`.

use pregion_tables::{GraphFormat, InputError, TextStream, quoted};

use super::format::Format;
use super::lines::{Sample, as_text, for_each_line};
use super::numbered::NumberedGraph;
use super::tokens::{has_extension, parse_vertex, parse_vertex_count, parse_weight};
use crate::graph::Graph;
use crate::read::options::{ReadOptions, Rows};

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Dimacs,
    title: "DIMACS",
    layout: "each `a` or `e` row is a source, a target and any weight",
    has_attributes: false,
    detect,
    read,
};

/// Shortest paths and maximum flow, whose arcs have a length or a capacity.
const ARC_PROBLEMS: [&str; 2] = ["sp", "max"];
/// Cliques and colouring.
const EDGE_PROBLEMS: [&str; 3] = ["edge", "edges", "col"];
/// These are detected only to be refused by name.
const OTHER_PROBLEMS: [&str; 9] = ["min", "asn", "mat", "cnf", "wcnf", "tw", "td", "tdp", "ds"];

struct Problem {
    has_arcs: bool,
    vertices: u32,
    edges: usize,
}

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    let sample = Sample::of(stream);
    let Some(line) = sample.lines().find(|line| !is_comment(line.as_bytes())) else {
        return has_extension(stream, &["gr", "col", "clq", "dimacs"]);
    };
    let ["p", problem, vertices, edges] = line.split_whitespace().collect::<Vec<_>>()[..] else {
        return false;
    };
    [&ARC_PROBLEMS[..], &EDGE_PROBLEMS, &OTHER_PROBLEMS].concat().contains(&problem)
        && [vertices, edges].iter().all(|count| count.parse::<u128>().is_ok())
}

fn is_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'c' | b'#' | b'%', ..])
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut graph = NumberedGraph::new(&FORMAT, &stream, options)?;
    let mut problem = None;
    let mut weighted_edges = 0;
    for_each_line(stream, |line| {
        if is_comment(line) {
            return Ok(());
        }
        let line = as_text(line)?;
        let Some(problem) = &problem else {
            problem = Some(Problem::parse(line)?);
            return Ok(());
        };
        if let Some((source, target, weight)) = problem.parse_edge(line, options)? {
            weighted_edges += usize::from(weight.is_some());
            graph.add_edge(source, target, weight.unwrap_or(1.0))?;
        }
        Ok(())
    })?;

    let problem = problem.ok_or_else(|| graph.builder.error("the DIMACS file has no `p` line"))?;
    let (promised, found) = (problem.edges, graph.edge_count());
    // Well-known colouring files list each edge both ways, or count it twice.
    let is_doubled =
        found.checked_mul(2) == Some(promised) || promised.checked_mul(2) == Some(found);
    if found != promised && (problem.has_arcs || !is_doubled) {
        let cause = format!("the DIMACS `p` line promises {promised} edges, but {found} follow");
        return Err(graph.builder.error(cause));
    }
    graph.builder.is_undirected = !problem.has_arcs;
    let has_weights = problem.has_arcs || options.rows.needs_weights() || weighted_edges > 0;
    graph.finish(problem.vertices, has_weights)
}

impl Problem {
    fn parse(line: &str) -> Result<Self, String> {
        let expected = || format!("{} is not DIMACS's `p PROBLEM VERTICES EDGES`", quoted(line));
        let ["p", problem, vertices, edges] =
            line.split_whitespace().take(5).collect::<Vec<_>>()[..]
        else {
            return Err(expected());
        };
        let has_arcs = ARC_PROBLEMS.contains(&problem);
        if !has_arcs && !EDGE_PROBLEMS.contains(&problem) {
            return Err(format!(
                "the DIMACS problem {} cannot be read; save it as `p sp`, `p max` or `p edge`",
                quoted(problem)
            ));
        }
        let vertices = parse_vertex_count(vertices)?;
        Ok(Self { has_arcs, vertices, edges: edges.parse().map_err(|_| expected())? })
    }

    /// An edge's ends and any weight. `None` is a line about a vertex, such as a flow's source.
    fn parse_edge(
        &self,
        line: &str,
        options: &ReadOptions,
    ) -> Result<Option<(u32, u32, Option<f64>)>, String> {
        let mut words = line.split_ascii_whitespace();
        let words: [_; 5] = std::array::from_fn(|_| words.next());
        let (source, target, weight) = match (words, self.has_arcs) {
            ([Some("n" | "v" | "d" | "x"), ..], _) => return Ok(None),
            ([Some("a"), Some(source), Some(target), weight @ Some(_), None], true)
            | ([Some("e"), Some(source), Some(target), weight, None], false) => {
                (source, target, weight)
            }
            (_, true) => {
                return Err(format!("{} is not DIMACS's `a FROM TO WEIGHT`", quoted(line)));
            }
            (_, false) => return Err(format!("{} is not DIMACS's `e FROM TO`", quoted(line))),
        };
        // `p edge` does not declare weights, so row by row they count only if the job needs them.
        let rows = options.rows;
        let is_undeclared =
            options.row_by_row && rows == Rows::EdgesWithAnyWeights && !self.has_arcs;
        let weight = match weight {
            Some(_) if is_undeclared => {
                return Err("under a proof of privacy, `p edge` cannot have weights that the job \
                            does not need; save it as `p sp`"
                    .to_owned());
            }
            Some(weight) if rows.wants_weights() => Some(parse_weight(weight, rows)?),
            Some(_) => Some(1.0),
            None if rows.needs_weights() => {
                return Err(format!(
                    "the DIMACS edge {} has no weight; `bfs` counts edges",
                    quoted(line)
                ));
            }
            None => None,
        };
        let vertex = |word: &str| parse_vertex(word.as_bytes(), self.vertices);
        Ok(Some((vertex(source)?, vertex(target)?, weight)))
    }
}
