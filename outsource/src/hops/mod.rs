//! 2-hop labels (Cohen, Halperin, Kaplan and Zwick). Each vertex lists *centres* that it reaches,
//! and centres that reach it. There is a path from u to v just if u's out-label and v's in-label
//! share a centre, and a shortest one goes through such a centre.

mod condense;
mod cover;
mod matrix;
mod pruned;

pub(crate) use self::condense::Condensed;
pub(crate) use self::cover::with_small_intersections;
pub(crate) use self::pruned::{Hop, with_distances};

#[derive(Clone)]
pub(crate) struct Labels<T> {
    pub outgoing: Vec<Vec<T>>,
    pub incoming: Vec<Vec<T>>,
}

impl<T: Clone> Labels<T> {
    fn new(vertices: usize) -> Self {
        Self { outgoing: vec![Vec::new(); vertices], incoming: vec![Vec::new(); vertices] }
    }
}

/// For each of `centres`, what `entry` makes of the vertices whose `labels` have it.
pub(crate) fn by_centre<T, U>(
    labels: &[Vec<T>],
    centres: usize,
    entry: impl Fn(usize, &T) -> Option<(u32, U)>,
) -> Vec<Vec<U>> {
    let mut lists = Vec::from_iter((0..centres).map(|_| Vec::new()));
    for (vertex, label) in labels.iter().enumerate() {
        label
            .iter()
            .filter_map(|hop| entry(vertex, hop))
            .for_each(|(centre, entry)| lists[centre as usize].push(entry));
    }
    lists
}
