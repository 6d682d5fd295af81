//! The attributes of edges, and the choice of the one that is their weight.

use std::collections::HashMap;

use pregion_tables::detection::normalise_name;
use pregion_tables::quoted;

use crate::read::columns::{RATING, WEIGHT};
use crate::read::formats::tokens::{flag_advice, parse_number, parse_weight};
use crate::read::options::{ReadOptions, Rows};

/// What GML and D3 call a weight, besides what a table's header may.
const OTHER_WEIGHT_NAMES: [&str; 2] = ["weight", "value"];
/// Numbers that only tell one edge from another.
const SERIAL_NAMES: [&str; 7] =
    ["id", "key", "edgeid", "suid", "index", "rootindex", "networkxkey"];
/// How many attributes a message lists.
const MAX_LISTED: usize = 8;

pub(in crate::read::formats) struct EdgeAttributes<'a> {
    /// Whether the format defines that an edge with no `weight` weighs 1.
    pub format_implies_one: bool,
    format_title: &'static str,
    options: &'a ReadOptions,
    choice: Choice<'a>,
    by_name: HashMap<Box<str>, usize>,
    attributes: Vec<Attribute>,
    /// How many edges have ended, which is also the index of the open one.
    edge_count: usize,
}

/// What `--columns` says.
#[derive(Clone, Copy, PartialEq)]
enum Choice<'a> {
    Nothing,
    NoWeight,
    Named(&'a str),
}

#[derive(Default)]
struct Attribute {
    name: Box<str>,
    /// The name in lower-case letters and digits.
    plain_name: String,
    /// Whether its name allows it to be the weight.
    is_candidate: bool,
    is_declared: bool,
    has_numbers: bool,
    default: Option<Result<f64, String>>,
    /// The edges that have it, with their values. Only a candidate's are kept.
    values: Vec<(usize, f64)>,
    /// The first edge whose value cannot be a weight, and why. It matters only if this is chosen.
    fault: Option<(usize, String)>,
}

impl<'a> EdgeAttributes<'a> {
    pub(super) fn new(
        format_title: &'static str,
        options: &'a ReadOptions,
    ) -> Result<Self, String> {
        let are_ends = |source: &str, target: &str| {
            let ends = [source, target].map(normalise_name);
            ends == ["source", "target"] || ends == ["1", "2"]
        };
        let choice = match &options.table.columns[..] {
            [] => Choice::Nothing,
            [source, target] if are_ends(source, target) => Choice::NoWeight,
            [source, target, name] if are_ends(source, target) => Choice::Named(name),
            _ => {
                return Err(format!(
                    "in a {format_title} file, --columns only chooses the attribute that is the \
                     weight: --columns source,target,NAME"
                ));
            }
        };
        Ok(Self {
            format_implies_one: false,
            format_title,
            options,
            choice,
            by_name: HashMap::new(),
            attributes: Vec::new(),
            edge_count: 0,
        })
    }

    /// Records that the file's header declares an attribute.
    pub fn declare(&mut self, name: &str) {
        self.find_or_add(name).is_declared = true;
    }

    /// Sets the value for edges that have none.
    pub fn set_default(&mut self, name: &str, text: &str) {
        let rows = self.options.rows;
        let attribute = self.find_or_add(name);
        let text = text.trim();
        // igraph writes `NaN` to mean that there is no default.
        if !text.is_empty() && !text.eq_ignore_ascii_case("nan") {
            attribute.has_numbers |= parse_number(text).is_some();
            attribute.default = Some(parse_weight(text, rows));
        }
    }

    /// Sets a value of the open edge. Its declared type is ignored, since OSMnx, for one, declares
    /// its numbers as strings. An empty value is none.
    pub fn set(&mut self, name: &str, text: &str) {
        let text = text.trim();
        if text.is_empty() {
            return;
        }
        let edge = self.edge_count;
        let rows = self.options.rows;
        let attribute = self.find_or_add(name);
        attribute.has_numbers = attribute.has_numbers || parse_number(text).is_some();
        if !attribute.is_candidate || !rows.wants_weights() || attribute.fault.is_some() {
            return;
        }
        let earlier = attribute.values.last().filter(|(last, _)| *last == edge);
        match (parse_weight(text, rows), earlier) {
            (Ok(value), None) => attribute.values.push((edge, value)),
            (Ok(value), Some(&(_, earlier))) if value == earlier => {}
            (Ok(_), Some(_)) => attribute.fault = Some((edge, "there are two values".to_owned())),
            (Err(cause), _) => attribute.fault = Some((edge, cause)),
        }
    }

    pub fn end_edge(&mut self) {
        self.edge_count += 1;
    }

    fn find_or_add(&mut self, name: &str) -> &mut Attribute {
        if let Some(&index) = self.by_name.get(name) {
            return &mut self.attributes[index];
        }
        let plain_name = normalise_name(name);
        let is_candidate = match self.choice {
            Choice::Nothing => {
                let usual = if self.options.rows == Rows::Ratings { RATING } else { WEIGHT };
                usual.names.iter().chain(&OTHER_WEIGHT_NAMES).any(|&known| known == plain_name)
            }
            Choice::NoWeight => false,
            Choice::Named(chosen) => normalise_name(chosen) == plain_name,
        };
        let index = self.attributes.len();
        self.by_name.insert(name.into(), index);
        let blank = Attribute::default();
        self.attributes.push(Attribute { name: name.into(), plain_name, is_candidate, ..blank });
        &mut self.attributes[index]
    }

    /// What the job calls an edge's number.
    fn role(&self) -> &'static str {
        if self.options.rows == Rows::Ratings { "rating" } else { "weight" }
    }

    /// The attributes that hold some quantity.
    fn numeric(&self) -> impl Iterator<Item = &Attribute> + Clone {
        let is_serial = |attribute: &Attribute| SERIAL_NAMES.contains(&&*attribute.plain_name);
        self.attributes
            .iter()
            .filter(move |attribute| attribute.has_numbers && !is_serial(attribute))
    }

    /// Every edge's weight, if the graph is to have weights. `name_edge` words an edge for an error.
    pub(super) fn weights(
        &self,
        name_edge: impl Fn(usize) -> String,
        notes: &mut Vec<String>,
    ) -> Result<Option<Vec<f64>>, String> {
        if !self.is_weighted()? {
            if self.numeric().next().is_some() {
                notes.push(format!("ignored the edges' {}", list(self.numeric())));
            }
            return Ok(None);
        }
        let role = self.role();
        let Some(attribute) = self.choose()? else {
            if self.edge_count > 0 {
                if !self.allows_no_weights() {
                    return Err(self.no_weights());
                }
                notes.push("no edge has a weight, so each weighs 1".to_owned());
            }
            return Ok(Some(vec![1.0; self.edge_count]));
        };

        let name = quoted(&*attribute.name);
        if let Some((edge, cause)) = &attribute.fault {
            return Err(format!("in {name} of {}, {cause}", name_edge(*edge)));
        }
        notes.push(format!("the {role} is the attribute {name}"));
        let missing = self.edge_count - attribute.values.len();
        let mut default = 1.0;
        if missing > 0 {
            if let Some(declared) = attribute.default.clone() {
                default = declared.map_err(|cause| format!("in the default of {name}, {cause}"))?;
            } else if !self.missing_means_one(attribute) {
                let leading =
                    attribute.values.iter().zip(0..).take_while(|((edge, _), at)| edge == at);
                let edge = name_edge(leading.count());
                let fix = self.advice_on_missing(attribute);
                return Err(format!("{edge} has no {name}, and no default is declared{fix}"));
            }
            notes.push(format!("{missing} edge(s) have no {name}, and take the default {default}"));
        }
        let mut weights = vec![default; self.edge_count];
        attribute.values.iter().for_each(|&(edge, value)| weights[edge] = value);
        Ok(Some(weights))
    }

    fn is_weighted(&self) -> Result<bool, String> {
        let rows = self.options.rows;
        match self.choice {
            _ if !rows.wants_weights() => return Ok(false),
            Choice::NoWeight if rows.needs_weights() => {
                return Err(format!(
                    "--columns must also name the attribute that is the {}",
                    self.role()
                ));
            }
            Choice::NoWeight => return Ok(false),
            Choice::Named(_) => return Ok(true),
            Choice::Nothing if rows.needs_weights() => return Ok(true),
            Choice::Nothing => {}
        }
        let has_numbers = self.numeric().next().is_some();
        if !self.options.row_by_row {
            return Ok(has_numbers || self.choose()?.is_some());
        }
        // Row by row, only the header or the options can say so.
        let is_declared = |attribute: &Attribute| attribute.is_declared && attribute.is_candidate;
        if self.format_implies_one || self.attributes.iter().any(is_declared) {
            Ok(true)
        } else if has_numbers {
            let problem = "under a proof of privacy, no edge may decide whether there are weights";
            Err(self.ask_for_attribute(problem))
        } else {
            Ok(false)
        }
    }

    /// The attribute that is named, or is called `weight`, or else is the only one with a weight's
    /// name.
    fn choose(&self) -> Result<Option<&Attribute>, String> {
        let preferred = match self.choice {
            Choice::Named(name) => name,
            _ => self.role(),
        };
        let plain_preferred = normalise_name(preferred);
        let is_preferred = |attribute: &Attribute| attribute.plain_name == plain_preferred;
        let mut found: Vec<_> = (self.attributes.iter())
            .filter(|attribute| attribute.is_candidate)
            .filter(|attribute| {
                attribute.has_numbers || (is_preferred(attribute) && attribute.fault.is_some())
            })
            .collect();
        if let Some(exact) = found.iter().find(|attribute| &*attribute.name == preferred) {
            return Ok(Some(exact));
        }
        if found.iter().any(|attribute| is_preferred(attribute)) {
            found.retain(|attribute| is_preferred(attribute));
        }
        match found[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => {
                Err(self.ask_for_attribute(&format!("it is unclear which is the {}", self.role())))
            }
        }
    }

    /// Whether an edge that lacks the chosen `attribute` weighs 1, as it does in NetworkX and Gephi.
    ///
    /// Row by row, the file must be read the same way without the edges that do have the attribute.
    fn missing_means_one(&self, attribute: &Attribute) -> bool {
        if attribute.plain_name != "weight" || self.options.rows == Rows::Ratings {
            return false;
        }
        let mut others = self.numeric().filter(|other| other.name != attribute.name);
        // An edge that has `Weight` in place of `weight` has not been left at 1.
        if others.clone().any(|other| other.plain_name == attribute.plain_name) {
            return false;
        }
        let is_alone = others.next().is_none();
        !self.options.row_by_row || self.names_weight() || (self.implies_one() && is_alone)
    }

    /// Whether every edge weighs 1 if none has a weight. A number under another name forbids that,
    /// since the user may take it for the weight.
    fn allows_no_weights(&self) -> bool {
        match self.choice {
            _ if self.options.rows == Rows::Ratings => false,
            Choice::Named(_) => {
                self.names_weight() && (self.format_implies_one || self.options.row_by_row)
            }
            _ => self.implies_one() && self.numeric().next().is_none(),
        }
    }

    fn implies_one(&self) -> bool {
        self.format_implies_one || !self.options.rows.needs_weights()
    }

    fn names_weight(&self) -> bool {
        matches!(self.choice, Choice::Named(name) if normalise_name(name) == "weight")
    }

    fn advice_on_missing(&self, attribute: &Attribute) -> String {
        let is_weight = attribute.plain_name == "weight" && self.options.rows != Rows::Ratings;
        if !is_weight || !self.options.row_by_row || self.names_weight() {
            return String::new();
        }
        flag_advice(self.options, "with --columns source,target,weight such an edge weighs 1")
    }

    fn no_weights(&self) -> String {
        let title = self.format_title;
        let problem = match self.choice {
            Choice::Named(name) => format!("no edge in this {title} file has {}", quoted(name)),
            _ => format!("no edge in this {title} file has a {}", self.role()),
        };
        match self.numeric().next() {
            Some(_) => self.ask_for_attribute(&problem),
            None if self.options.rows == Rows::Ratings => problem,
            None => format!("{problem}, and this job needs weights; `bfs` counts edges"),
        }
    }

    fn ask_for_attribute(&self, problem: &str) -> String {
        let mut fix = "choose one with --columns source,target,NAME".to_owned();
        if self.options.lacks_flags {
            fix = format!("call one of them `{}`", self.role());
        } else if !self.options.rows.needs_weights() {
            fix += ", or none with --columns source,target";
        }
        format!("{problem}; the edges' numeric attributes are {}; {fix}", list(self.numeric()))
    }
}

fn list<'a>(mut attributes: impl Iterator<Item = &'a Attribute>) -> String {
    let shown = attributes.by_ref().take(MAX_LISTED).map(|attribute| quoted(&*attribute.name));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match attributes.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
