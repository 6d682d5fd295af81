//! Anonymises a pattern for the server, and tells its real matches from the other candidates.

use pregion_common::Error;

use super::attributed::{Attributed, Label};
use super::original::OriginalGraph;
use super::pattern::{Pattern, PatternError};
use crate::bits::{members, set_of};
use crate::folders::OwnerFolder;

/// Checks the candidates for one pattern against the original graph.
pub struct MatchFilter<'a> {
    pub(super) original: OriginalGraph<'a>,
    /// The labels that each pattern vertex needs, by their numbers in the original graph.
    labels: Vec<Vec<u32>>,
    /// What the server is asked for.
    pub pattern: Pattern,
}

/// Why there is nothing to ask the server for.
#[derive(Debug, thiserror::Error)]
pub enum FilterError {
    /// The query is invalid.
    #[error(transparent)]
    Refused(#[from] Error),
    /// The query is valid, but cannot have any match.
    #[error("no vertex has {0}")]
    UnknownLabel(Label),
}

impl<'a> MatchFilter<'a> {
    pub(crate) fn new(owner: &'a OwnerFolder, pattern: &Attributed) -> Result<Self, FilterError> {
        let neighbours =
            neighbour_sets(pattern).map_err(|error| Error::Refused(error.to_string()))?;

        let original = OriginalGraph::of(owner);
        let mut original_numbers = Vec::new();
        for label in &pattern.labels {
            let found = original.find_label(&label.normalised(owner.normalisation()));
            original_numbers.push(found.ok_or_else(|| FilterError::UnknownLabel(label.clone()))?);
        }

        let mut labels = Vec::new();
        let mut groups = Vec::new();
        for vertex in 0..pattern.ids.len() {
            let mut needed_labels = Vec::new();
            let mut needed_groups = Vec::new();
            for &label in pattern.vertex_labels.row(vertex) {
                let number = original_numbers[label as usize];
                let is_type = pattern.labels[label as usize].is_type();
                needed_labels.push(number);
                needed_groups.push((is_type, original.published_label(number).group));
            }
            // The server filters by the first group, so the type, which is the least selective,
            // goes last. The rest are sorted by pseudonym, so that their order reveals nothing.
            needed_groups.sort_unstable();
            needed_groups.dedup();
            labels.push(needed_labels);
            groups.push(needed_groups.into_iter().map(|(_, group)| group).collect());
        }
        Ok(Self { original, labels, pattern: Pattern { groups, neighbours } })
    }

    /// Whether `candidate` is a real match once it is moved along by `shift` columns. If it is,
    /// `images` is left with its vertices in the original graph.
    pub fn is_match(&self, candidate: &[u32], shift: u32, images: &mut Vec<u32>) -> bool {
        images.clear();
        for (vertex, &published) in candidate.iter().enumerate() {
            let Some(image) = self.original.real_vertex(published, shift) else { return false };
            if !self.has_labels(vertex, image)
                || !self.has_edges(vertex, image, images)
                || images.contains(&image)
            {
                return false;
            }
            images.push(image);
        }
        true
    }

    /// Whether `image` has all the labels of the pattern's `vertex`.
    #[inline]
    fn has_labels(&self, vertex: usize, image: u32) -> bool {
        let has = |label| self.original.vertex_labels.get(image).binary_search(label).is_ok();
        self.labels[vertex].iter().all(has)
    }

    /// Whether `image` is adjacent to the images of the neighbours that come before `vertex`.
    #[inline]
    fn has_edges(&self, vertex: usize, image: u32, earlier_images: &[u32]) -> bool {
        members(self.pattern.neighbours[vertex])
            .map_while(|neighbour| earlier_images.get(neighbour))
            .all(|other| self.original.edges.get(image).binary_search(other).is_ok())
    }
}

/// The neighbours of each vertex of a valid `pattern`, as bits.
fn neighbour_sets(pattern: &Attributed) -> Result<Vec<u64>, PatternError> {
    let vertex_count = pattern.ids.len();
    Pattern::check_size(vertex_count)?;
    if pattern.loop_count > 0 {
        return Err(PatternError::Loop);
    }
    // The limits are checked on the real labels, which are at least as many as their groups.
    let mut shape = Pattern { groups: Vec::new(), neighbours: Vec::new() };
    for vertex in 0..vertex_count {
        let neighbours = pattern.edges.row(vertex).iter().map(|&other| other as usize);
        shape.neighbours.push(set_of(neighbours));
        shape.groups.push(pattern.vertex_labels.row(vertex).to_vec());
    }
    shape.check()?;
    Ok(shape.neighbours)
}
