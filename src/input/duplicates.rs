//! Warns a job whose graph was merged beforehand, by a rule that the job would not have chosen.

use std::path::Path;

use pregion_algorithms::ppg::Index;
use pregion_engine::Input;
use pregion_graph::{Duplicates, Graph, Shard};

/// For a graph in memory.
pub(crate) fn warning_for_graph(graph: &Graph, input: Input) -> Option<String> {
    let wanted = input.duplicates().filter(|_| graph.has_merged_weights())?;
    let difference = difference("the graph", Some(graph.duplicates()), Some(wanted))?;
    Some(format!("{difference}; see `Shape::with_duplicates`"))
}

/// For a query that merges its private edges by `wanted`.
pub(crate) fn warning_for_index(index: &Index, wanted: Duplicates) -> Option<String> {
    if !index.may_have_merged_weights() {
        return None;
    }
    let difference = difference("the index", index.duplicates(), Some(wanted))?;
    Some(format!("{difference}; to change that, run `ppg index` with --duplicates {wanted}"))
}

/// For the region's own log.
pub(crate) fn warning_for_shard(path: &Path, shard: &Shard, input: Input) -> Option<String> {
    difference(&path.display().to_string(), shard.duplicates, input.duplicates())
}

/// For the master's summary. The master knows the regions' rule, but not whether they had repeats.
pub(crate) fn note_for_cluster(applied: Option<Duplicates>, input: Input) -> Option<String> {
    if let Some(difference) = difference("the data set", applied, input.duplicates()) {
        return Some(format!(
            "{difference}; see --duplicates in `cluster partition`, or site.toml"
        ));
    }
    let effect = input.duplicates()?.effect(true);
    Some(format!("the regions merged any repeated edges, {effect}"))
}

/// `applied` is `None` for a file of an earlier release, and `wanted` for a job without weights.
fn difference(
    subject: &str,
    applied: Option<Duplicates>,
    wanted: Option<Duplicates>,
) -> Option<String> {
    match (applied, wanted) {
        (Some(Duplicates::Keep), None) => Some(format!(
            "{subject} keeps repeated edges, but this job would have counted each once"
        )),
        (Some(applied), Some(wanted)) if applied != wanted => Some(format!(
            "{subject} has the rule `{applied}` for repeated edges, but this job would have \
             chosen `{wanted}`"
        )),
        (None, Some(wanted)) if wanted != Duplicates::First => Some(format!(
            "{subject} is from a release that kept the first weight of repeated edges by default, \
             but this job would have chosen `{wanted}`"
        )),
        _ => None,
    }
}
