//! This scheme's sections of the owner's store: what a client needs beside the secret and the ids.

use pregion_graph::store::{Names, Store};
use pregion_graph::{Decimals, Graph, Keywords};

use crate::folders::OwnerFolder;
use crate::folders::layout::owner_section::SCHEME_DATA;

const PARAMETERS_SECTION: usize = SCHEME_DATA;
const KEYWORDS_SECTION: usize = SCHEME_DATA + 1;
const TREE_NUMBERS_SECTION: usize = SCHEME_DATA + 3;

/// The tree number of a rare keyword, which has no keyword trees.
pub(super) const NO_TREE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct OwnerData<'a> {
    /// The decimal places of a distance, and 1 if the graph is undirected.
    parameters: &'a [i32],
    pub(super) keywords: Names<'a>,
    /// For each keyword, its position among each centre's keyword trees, or `NO_TREE`.
    pub(super) tree_numbers: &'a [u32],
}

impl<'a> OwnerData<'a> {
    pub(super) fn write(
        store: &mut Store,
        graph: &Graph,
        scale: Decimals,
        keywords: &Keywords,
        tree_numbers: Vec<u32>,
    ) {
        store.push(vec![scale.0, graph.is_undirected().into()]);
        store.push_names(keywords.names());
        store.push(tree_numbers);
    }

    pub fn of(owner: &'a OwnerFolder) -> Self {
        Self {
            parameters: owner.store.get(PARAMETERS_SECTION),
            keywords: owner.store.names(KEYWORDS_SECTION),
            tree_numbers: owner.store.get(TREE_NUMBERS_SECTION),
        }
    }

    pub fn is_consistent(self) -> bool {
        self.parameters.len() == 2
            && self.keywords.is_consistent()
            && self.tree_numbers.len() == self.keywords.count()
    }

    /// The fixed-point scale of the distances in the index.
    pub(super) fn scale(self) -> Decimals {
        Decimals(self.parameters[0])
    }

    pub(super) fn is_undirected(self) -> bool {
        self.parameters[1] != 0
    }
}
