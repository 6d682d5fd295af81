use std::collections::BTreeMap;

use pregion_engine::Error;
use pregion_graph::store::Normalisation;
use pregion_tables::quoted;
use rand::RngExt;

use super::align::{self, PADDING};
use super::generalise::Problem;
use super::original::Published;
use super::succinct::MOST_COLUMNS;
use super::{Attributed, Label, Original, Succinct};
use crate::secret::Secret;
use crate::{Outsourced, Scheme, require};

/// Published ids must fit 32 bits, and METIS's offsets 31.
const MOST_VERTICES: usize = 100_000_000;
const MOST_EDGES: usize = 1_000_000_000;
/// Grouping tries every pair of an attribute's labels.
const MOST_LABELS: usize = 10_000;
const LARGEST_GROUP: usize = 64;

/// How well a graph is hidden.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Anonymity {
    /// Each vertex is one of so many twins.
    pub k: u32,
    /// Each label is one of at least so many in its group.
    pub group_size: usize,
    /// How far a group may be from all of its attribute's labels. By default, as far as evenly
    /// spaced groups are.
    pub t: Option<f64>,
    /// Attributes whose values have an order. By default, all those of only numbers, but for plain labels.
    pub numeric: Vec<String>,
    /// Attributes whose values have none, even if they are numbers.
    pub categorical: Vec<String>,
}

impl Default for Anonymity {
    fn default() -> Self {
        Self { k: 2, group_size: 2, t: None, numeric: Vec::new(), categorical: Vec::new() }
    }
}

impl Outsourced {
    /// For subgraph matching.
    pub fn matching(graph: &Attributed, anonymity: &Anonymity) -> Result<Self, Error> {
        let normalised = graph.normalised();
        let graph = normalised.as_ref().unwrap_or(graph);
        anonymity.check(graph)?;
        let (count, k) = (graph.ids.len(), anonymity.k);
        let mut built = Self::new(Scheme::Match, &graph.ids)?;
        let (published, label_count) =
            anonymity.generalise(graph, &built.secret, &mut built.facts)?;
        let held = |vertex: usize| graph.held.row(vertex).iter().map(|&label| label as usize);
        let kinds = Vec::from_iter((0..count).map(|vertex| {
            held(vertex).find(|&label| graph.labels[label].is_type()).map(|label| label as u32)
        }));
        let groups = Vec::from_iter(
            (0..count).map(|vertex| sorted(held(vertex).map(|label| published[label].id))),
        );
        let table = shuffled(
            &align::table(&graph.edges, &kinds, &groups, k as usize)?,
            k as usize,
            &built.secret,
        );

        let mut places = vec![(0, 0); count];
        let rows = || {
            table.chunks(k as usize).map(|row| {
                (0..k)
                    .zip(row)
                    .filter(|(_, vertex)| **vertex != PADDING)
                    .map(|(column, &vertex)| (column, vertex as usize))
            })
        };
        (0..).zip(rows()).for_each(|(row, members)| {
            members.for_each(|(column, vertex)| places[vertex] = (row, column))
        });
        // Each edge is copied to every column, and the first column's copy is the one stored.
        let copied = |(own, vertex): (u32, usize)| {
            let ends = graph.edges.row(vertex).iter().map(|&other| places[other as usize]);
            ends.map(move |(row, column)| Succinct::vertex(row, (column + k - own) % k))
        };
        built.hosted.push(vec![k, label_count]);
        built.hosted.push_each(rows().map(|members| sorted(members.flat_map(copied))));
        built.hosted.push_each(
            rows().map(|members| {
                sorted(members.flat_map(|(_, vertex)| groups[vertex].iter().copied()))
            }),
        );

        let edges =
            Succinct::read(&built.hosted, crate::folders::FIRST_HOSTED).neighbours.values().len()
                * k as usize
                / 2;
        built.facts.push(format!(
            "with k = {k}, the published graph has {} vertices and {edges} edges",
            table.len()
        ));
        Original::write(
            graph,
            [k, anonymity.group_size as u32],
            table,
            &published,
            &mut built.owned,
        );
        Ok(built.finish())
    }
}

/// As a normalised label has it.
fn attribute_named(name: &str) -> String {
    Normalisation::Nfc.apply(&name.to_lowercase()).into_owned()
}

fn sorted(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// Rows in a random order, each turned by a random number of columns. No id then says anything of
/// blocks, degrees or padding, and each copy of an edge is as likely to be the real one.
fn shuffled(table: &[u32], k: usize, secret: &Secret) -> Vec<u32> {
    let (mut shuffled, mut coins) = (Vec::with_capacity(table.len()), secret.coins("turns", 0));
    for row in secret.pseudonyms("rows", table.len() / k) {
        shuffled.extend(
            table[row as usize * k..][..k].iter().cycle().skip(coins.random_range(0..k)).take(k),
        );
    }
    shuffled
}

impl Anonymity {
    fn check(&self, graph: &Attributed) -> Result<(), Error> {
        require((2..=MOST_COLUMNS).contains(&self.k), || {
            format!("k must be from 2 to {MOST_COLUMNS}")
        })?;
        require((1..=LARGEST_GROUP).contains(&self.group_size), || {
            format!("a group's size must be from 1 to {LARGEST_GROUP}")
        })?;
        require(self.t.is_none_or(|t| (0.0..=1.0).contains(&t)), || {
            "t must be from 0 to 1".to_owned()
        })?;
        require(
            (1..=MOST_VERTICES).contains(&graph.ids.len()) && graph.edge_count() <= MOST_EDGES,
            || {
                format!(
                    "a graph has from 1 to {MOST_VERTICES} vertices, and at most {MOST_EDGES} edges"
                )
            },
        )?;
        let is_unknown = |name: &&String| {
            !graph.labels.iter().any(|label| label.attribute == attribute_named(name))
        };
        let unknown = self.numeric.iter().chain(&self.categorical).find(is_unknown);
        unknown.map_or(Ok(()), |name| {
            Err(Error::Refused(format!("the graph has no attribute {}", quoted(name))))
        })
    }

    /// How each label is published, and how many pseudonyms that takes.
    fn generalise(
        &self,
        graph: &Attributed,
        secret: &Secret,
        facts: &mut Vec<String>,
    ) -> Result<(Vec<Published>, u32), Error> {
        let (mut counts, mut domains) = (vec![0; graph.labels.len()], BTreeMap::<_, Vec<_>>::new());
        graph.held.neighbours().iter().for_each(|&label| counts[label as usize] += 1);
        for (number, label) in graph.labels.iter().enumerate() {
            domains.entry((&label.kind, &label.attribute)).or_default().push((number, label));
        }
        if let Some(labels) = domains.values().find(|labels| labels.len() > MOST_LABELS) {
            let (name, count) = (labels[0].1.domain(), labels.len());
            return Err(Error::Refused(format!(
                "{name} has {count} values, and the limit is {MOST_LABELS}; round them, or leave it out"
            )));
        }
        let (mut published, mut next, mut misses) =
            (vec![Published::default(); counts.len()], 0, Vec::new());
        for mut labels in domains.into_values() {
            let (name, is_ordered) = (labels[0].1.domain(), self.order(&mut labels, facts)?);
            let problem = Problem::new(
                &Vec::from_iter(labels.iter().map(|label| counts[label.0])),
                is_ordered,
                self.group_size,
                self.t,
            );
            let Ok(groups) = problem.solve().map_err(|least| misses.push((least, name.clone())))
            else {
                continue;
            };
            for group in &groups {
                group.iter().for_each(|&at| {
                    published[labels[at].0] = Published { id: next, is_ordered, t: problem.t }
                });
                next += 1;
            }
            if !labels[0].1.is_type() {
                let (kind, t) = (
                    if is_ordered { "numeric" } else { "categorical" },
                    rounded_up(problem.furthest(&groups)),
                );
                facts.push(format!(
                    "{name}: {} {kind} label(s) in {} group(s), within t = {t}",
                    labels.len(),
                    groups.len()
                ));
            }
        }
        if let Some((least, name)) = misses.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            let (size, t, least) = (self.group_size, self.t.unwrap_or_default(), rounded_up(least));
            return Err(Error::Refused(format!(
                "found no groups of {size} within t = {t} for {name}; t = {least} would do, and larger groups come closer"
            )));
        }
        let pseudonyms = secret.pseudonyms("groups", next as usize);
        published.iter_mut().for_each(|label| label.id = pseudonyms[label.id as usize]);
        Ok((published, next))
    }

    /// Sorts one attribute's labels by value and returns true, if it is numeric.
    fn order(
        &self,
        labels: &mut [(usize, &Label)],
        facts: &mut Vec<String>,
    ) -> Result<bool, Error> {
        let first = labels[0].1;
        let is_among =
            |names: &[String]| names.iter().any(|name| attribute_named(name) == first.attribute);
        let word = labels.iter().map(|label| label.1).find(|label| label.number().is_none());
        if let Some(word) = word.filter(|_| is_among(&self.numeric)) {
            return Err(Error::Refused(format!(
                "{} is to be numeric, but has the value {}",
                word.domain(),
                quoted(&word.value)
            )));
        }
        let is_ordered = is_among(&self.numeric)
            || (word.is_none() && !first.is_plain() && !is_among(&self.categorical));
        if !is_ordered {
            let has_numbers =
                !first.is_plain() && labels.iter().any(|label| label.1.number().is_some());
            let word = word.filter(|_| has_numbers && !is_among(&self.categorical));
            facts.extend(word.map(|word| {
                format!(
                    "{} is taken as categorical, since {} is no number",
                    word.domain(),
                    quoted(&word.value)
                )
            }));
            return Ok(false);
        }
        labels.sort_by(|a, b| a.1.by_value(b.1));
        let same = labels
            .windows(2)
            .map(|pair| [pair[0].1, pair[1].1])
            .find(|[a, b]| a.number() == b.number());
        same.map_or(Ok(true), |[a, b]| {
            Err(Error::Refused(format!(
                "{} has both {} and {}; write each number one way, or call it categorical",
                a.domain(),
                quoted(&a.value),
                quoted(&b.value)
            )))
        })
    }
}

/// To four places, so that it can be given back as a t.
fn rounded_up(t: f64) -> f64 {
    (t * 1e4 - 1e-6).ceil().abs() / 1e4
}
