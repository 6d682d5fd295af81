//! Which rows each vertex of a pattern could be matched in. Twins are alike, so one test serves k.

use super::pattern::{members, set_of};
use super::{Pattern, Succinct};

/// Later passes remove little, and the search copes with what is left.
const MOST_PASSES: usize = 4;

/// For each row, a bit for each pattern vertex that fits it by labels and degree, and whose
/// neighbours all fit some neighbour of the row.
pub fn candidates(graph: Succinct, pattern: &Pattern) -> Vec<u64> {
    let (mut by_first_label, mut unlabelled) = (vec![0; graph.label_count as usize], 0);
    for (vertex, labels) in pattern.labels.iter().enumerate() {
        let set = labels
            .first()
            .map_or(Some(&mut unlabelled), |&first| by_first_label.get_mut(first as usize));
        set.into_iter().for_each(|set| *set |= 1 << vertex);
    }
    let fitting = |row: u32| {
        let labels = graph.labels.get(row);
        let fits = |&vertex: &usize| {
            pattern.labels[vertex].iter().skip(1).all(|label| labels.binary_search(label).is_ok())
                && graph.neighbours.span(row).len() >= pattern.degree(vertex)
        };
        set_of(
            members(
                labels.iter().fold(unlabelled, |set, &label| set | by_first_label[label as usize]),
            )
            .filter(fits),
        )
    };
    let mut fits = Vec::from_iter((0..graph.labels.count() as u32).map(fitting));

    let mut open = Vec::from_iter((0..fits.len()).filter(|&row| fits[row] != 0));
    for _ in 0..MOST_PASSES {
        let mut has_changed = false;
        open.retain(|&row| {
            let mut missing = pattern.around(fits[row]);
            for &next in graph.neighbours.get(row as u32) {
                missing &= !fits[Succinct::row(next) as usize];
                if missing == 0 {
                    return true;
                }
            }
            has_changed |= missing != 0;
            fits[row] &= !pattern.around(missing);
            fits[row] != 0
        });
        if !has_changed {
            break;
        }
    }
    fits
}
