//! Cytoscape's simple interaction format: each row is a source, a relation and its targets, or a
//! lone vertex. If the file has tabs they separate the fields, so that ids may have spaces.

use pregion_tables::detection::SAMPLE_ROWS;
use pregion_tables::{GraphFormat, InputError, TextStream, quoted};

use super::format::Format;
use super::lines::{Sample, as_text, for_each_line};
use super::property_graph::{Direction, PropertyGraph};
use super::tokens::{flag_advice, has_extension};
use crate::graph::Graph;
use crate::read::builder::GraphBuilder;
use crate::read::options::ReadOptions;

pub(super) const FORMAT: Format = Format {
    name: GraphFormat::Sif,
    title: "SIF",
    layout: "each row is a source, a relation that is ignored, and targets",
    has_attributes: false,
    detect,
    read,
};

/// Relations that Cytoscape and Pathway Commons write.
const RELATIONS: [&str; 13] = [
    "pp",
    "pd",
    "pr",
    "rc",
    "cr",
    "gl",
    "pm",
    "mp",
    "interacts with",
    "interacts-with",
    "in-complex-with",
    "controls-state-change-of",
    "controls-expression-of",
];

fn detect(stream: &TextStream, _: &ReadOptions) -> bool {
    has_extension(stream, &["sif"])
}

/// Whether most rows have a well-known relation where an edge list has its targets.
pub(super) fn resembles(sample: &Sample) -> bool {
    let has_tabs = sample.text.contains('\t');
    let relations = sample.rows().take(SAMPLE_ROWS).filter_map(|row| {
        let mut fields = fields(row, has_tabs).skip(1);
        let relation = fields.next()?;
        Some(RELATIONS.contains(&relation) && fields.next().is_some())
    });
    let (known, others): (Vec<bool>, Vec<bool>) = relations.partition(|&is_known| is_known);
    known.len() > others.len()
}

fn fields(row: &str, has_tabs: bool) -> impl Iterator<Item = &str> {
    let fields = row.split(move |c| c == '\t' || (c == ' ' && !has_tabs));
    fields.map(str::trim_ascii).filter(|field| !field.is_empty())
}

fn read(stream: TextStream, options: &ReadOptions) -> Result<Graph, InputError> {
    let mut graph = PropertyGraph::new(&FORMAT, &stream, options)?;
    graph.direction = Some(Direction::Directed);
    if options.rows.needs_weights() {
        return Err(graph.error("a SIF file has no weights or ratings, and this job needs them"));
    }
    let stated = options.table.delimiter.map(|delimiter| "tab".parse() == Ok(delimiter));
    // Row by row, the vertex list tells a lone id with spaces from an edge.
    let builder = GraphBuilder::new(stream.path(), options, false, None)?;
    let listed = (options.knows_ids() && stated.is_none()).then(|| builder.spaces().sources);
    let file_has_tabs = stated.unwrap_or_else(|| stream.start().contains(&b'\t'));

    let mut comments = 0;
    for_each_line(stream, |line| {
        // The format has no comments, but people add them. `#tag` is an id.
        if matches!(line.trim_ascii(), [b'#'] | [b'#', b' ' | b'#', ..]) {
            comments += 1;
            return Ok(());
        }
        let row = as_text(line)?;
        let has_tabs = match &listed {
            Some(listed) => row.contains('\t') || listed.allows_id(row.trim()),
            None if !file_has_tabs && stated.is_none() && row.contains('\t') => {
                let fix = flag_advice(options, "say --delimiter tab or --delimiter space");
                return Err(format!("a tab follows many rows of SIF that have none{fix}"));
            }
            None => file_has_tabs,
        };
        add_row(&mut graph, row, has_tabs)
    })?;
    if comments > 0 {
        graph.notes.push(format!("skipped {comments} comment row(s)"));
    }
    graph.finish_with(builder)
}

fn add_row(graph: &mut PropertyGraph, row: &str, has_tabs: bool) -> Result<(), String> {
    let mut fields = fields(row, has_tabs).peekable();
    let Some(source) = fields.next() else { return Ok(()) };
    if fields.next().is_some() && fields.peek().is_none() {
        return Err(format!("{} is not SIF's `SOURCE RELATION TARGET…`", quoted(row)));
    }
    if fields.peek().is_none() {
        return graph.nodes.mention(source);
    }
    for target in fields {
        graph.add_ends(source, target, None)?;
        graph.attributes.end_edge();
    }
    Ok(())
}
