//! Label generalisation: decides, attribute by attribute, the group that stands in for each label.

use std::collections::BTreeMap;

use pregion_common::Error;
use pregion_tables::quoted;

use super::anonymity::Anonymity;
use super::attributed::{Attributed, Label};
use super::grouping::{self, Problem, Unreachable};
use super::original::PublishedLabel;
use crate::secret::Secret;

/// Grouping tries to swap every pair of an attribute's labels.
const MAX_LABELS_PER_ATTRIBUTE: usize = 10_000;

#[derive(Default)]
pub(super) struct Generalisation {
    /// How each of the graph's labels is published.
    pub labels: Vec<PublishedLabel>,
    /// A type counts as a group of its own.
    pub group_count: u32,
    /// Sentences about each attribute, for the user.
    pub facts: Vec<String>,
}

/// A label, with its number in the graph.
#[derive(Clone, Copy)]
struct NumberedLabel<'a> {
    number: usize,
    label: &'a Label,
}

impl Generalisation {
    pub fn new(graph: &Attributed, anonymity: &Anonymity, secret: &Secret) -> Result<Self, Error> {
        let mut frequencies = vec![0; graph.labels.len()];
        for &label in graph.vertex_labels.neighbours() {
            frequencies[label as usize] += 1;
        }
        let labels = vec![PublishedLabel::default(); graph.labels.len()];
        let mut result = Self { labels, ..Self::default() };

        // All attributes are tried, so that an error can suggest a t that suits every one of them.
        let mut failures = Vec::new();
        for mut labels in labels_by_attribute(graph)? {
            let is_numeric = is_numeric(&labels, anonymity)?;
            if is_numeric {
                sort_by_number(&mut labels)?;
            } else {
                result.facts.extend(explain_categorical(&labels, anonymity));
            }
            let counts: Vec<usize> = labels.iter().map(|entry| frequencies[entry.number]).collect();
            let problem = Problem::new(&counts, is_numeric, anonymity.group_size, anonymity.t);
            if let Err(Unreachable { least_t }) = result.add_attribute(&labels, &problem) {
                failures.push((least_t, labels[0].label));
            }
        }
        if let Some((least_t, label)) = failures.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            return Err(Error::Refused(format!(
                "found no groups of {} within t = {} for {}; t = {} would do, and larger groups \
                 come closer",
                anonymity.group_size,
                anonymity.t.unwrap_or_default(),
                label.describe_attribute(),
                round_up(least_t),
            )));
        }

        // Groups were numbered attribute by attribute, which the server must not see.
        let pseudonyms = secret.permutation("groups", result.group_count as usize);
        for label in &mut result.labels {
            label.group = pseudonyms[label.group as usize];
        }
        Ok(result)
    }

    /// Groups the `labels` of one attribute, which are in the order that `problem` has them in.
    fn add_attribute(
        &mut self,
        labels: &[NumberedLabel],
        problem: &Problem,
    ) -> Result<(), Unreachable> {
        let groups = grouping::solve(problem)?;
        let is_numeric = problem.is_ordered;
        for group in &groups {
            let published = PublishedLabel { group: self.group_count, is_numeric, t: problem.t };
            for &position in group {
                self.labels[labels[position].number] = published;
            }
            self.group_count += 1;
        }
        let first = labels[0].label;
        if !first.is_type() {
            self.facts.push(format!(
                "{}: {} {} label(s) in {} group(s), within t = {}",
                first.describe_attribute(),
                labels.len(),
                if is_numeric { "numeric" } else { "categorical" },
                groups.len(),
                round_up(problem.max_distance(&groups)),
            ));
        }
        Ok(())
    }
}

/// The labels of each attribute of each type. Only labels in one list may share a group.
fn labels_by_attribute(graph: &Attributed) -> Result<Vec<Vec<NumberedLabel<'_>>>, Error> {
    let mut attributes: BTreeMap<_, Vec<NumberedLabel>> = BTreeMap::new();
    for (number, label) in graph.labels.iter().enumerate() {
        let labels = attributes.entry((&label.kind, &label.attribute)).or_default();
        labels.push(NumberedLabel { number, label });
    }
    for labels in attributes.values() {
        if labels.len() > MAX_LABELS_PER_ATTRIBUTE {
            return Err(Error::Refused(format!(
                "{} has {} values, and the limit is {MAX_LABELS_PER_ATTRIBUTE}; round them, or \
                 leave it out",
                labels[0].label.describe_attribute(),
                labels.len(),
            )));
        }
    }
    Ok(attributes.into_values().collect())
}

fn first_non_number<'a>(labels: &[NumberedLabel<'a>]) -> Option<&'a Label> {
    labels.iter().map(|entry| entry.label).find(|label| label.as_number().is_none())
}

/// Whether the attribute of these `labels` is numeric, by the user's word or else by its values.
fn is_numeric(labels: &[NumberedLabel], anonymity: &Anonymity) -> Result<bool, Error> {
    let first = labels[0].label;
    let is_declared_numeric = anonymity.declares_numeric(first);
    match first_non_number(labels) {
        Some(non_number) if is_declared_numeric => Err(Error::Refused(format!(
            "{} is to be numeric, but has the value {}",
            non_number.describe_attribute(),
            quoted(&non_number.value)
        ))),
        Some(_) => Ok(false),
        None if is_declared_numeric => Ok(true),
        None => Ok(!first.is_plain() && !anonymity.declares_categorical(first)),
    }
}

/// A note if an attribute mixes numbers and words, since the user may have meant it to be numeric.
fn explain_categorical(labels: &[NumberedLabel], anonymity: &Anonymity) -> Option<String> {
    let first = labels[0].label;
    let has_numbers = labels.iter().any(|entry| entry.label.as_number().is_some());
    if !has_numbers || first.is_plain() || anonymity.declares_categorical(first) {
        return None;
    }
    let non_number = first_non_number(labels)?;
    Some(format!(
        "{} is taken as categorical, since {} is no number",
        non_number.describe_attribute(),
        quoted(&non_number.value)
    ))
}

/// Fails if two labels are the same number, such as `7` and `7.0`.
fn sort_by_number(labels: &mut [NumberedLabel]) -> Result<(), Error> {
    labels.sort_by(|a, b| a.label.compare_values(b.label));
    for pair in labels.windows(2) {
        let lower = pair[0].label;
        let upper = pair[1].label;
        if lower.as_number() == upper.as_number() {
            return Err(Error::Refused(format!(
                "{} has both {} and {}; write each number one way, or call it categorical",
                lower.describe_attribute(),
                quoted(&lower.value),
                quoted(&upper.value)
            )));
        }
    }
    Ok(())
}

/// Rounds up to four decimal places, so that a user who passes the result as t has it met.
fn round_up(t: f64) -> f64 {
    // The small offset absorbs rounding error, and `abs` turns the -0 that it can cause into 0.
    (t * 1e4 - 1e-6).ceil().abs() / 1e4
}
