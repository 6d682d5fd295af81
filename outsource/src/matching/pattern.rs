use serde::{Deserialize, Serialize};

/// A set of a pattern's vertices is one word.
pub(super) const MOST_VERTICES: usize = u64::BITS as usize;
const MOST_LABELS: usize = 256;

/// A pattern as the server sees it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Pattern {
    /// The groups and the type that each vertex needs. The first is looked up first.
    pub labels: Vec<Vec<u32>>,
    /// A bit for each of a vertex's neighbours.
    pub neighbours: Vec<u64>,
}

impl Pattern {
    pub(super) fn check_size(vertices: usize) -> Result<(), String> {
        let fits = (1..=MOST_VERTICES).contains(&vertices);
        fits.then_some(()).ok_or_else(|| {
            format!("the pattern has {vertices} vertices, and may have from 1 to {MOST_VERTICES}")
        })
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let count = self.neighbours.len();
        Self::check_size(count)?;
        let is_mutual = |from: usize, to: usize| {
            to != from && self.neighbours.get(to).is_some_and(|back| back >> from & 1 == 1)
        };
        if self.labels.len() != count
            || !(0..count).all(|from| members(self.neighbours[from]).all(|to| is_mutual(from, to)))
        {
            return Err("the pattern is malformed".to_owned());
        }
        if self.labels.iter().any(|labels| labels.len() > MOST_LABELS) {
            return Err(format!("a pattern's vertex may have at most {MOST_LABELS} labels"));
        }
        let reached = (0..count).fold(1, |reached, _| reached | self.around(reached));
        (reached.count_ones() as usize == count)
            .then_some(())
            .ok_or_else(|| "the pattern is not connected".to_owned())
    }

    /// The neighbours of a set of vertices.
    pub(super) fn around(&self, set: u64) -> u64 {
        members(set).fold(0, |all, vertex| all | self.neighbours[vertex])
    }

    pub(super) fn degree(&self, vertex: usize) -> usize {
        self.neighbours[vertex].count_ones() as usize
    }
}

pub(super) fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

pub(super) fn set_of(members: impl Iterator<Item = usize>) -> u64 {
    members.fold(0, |set, member| set | 1 << member)
}
