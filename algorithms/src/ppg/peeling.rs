//! Greedy peeling as a public-private algorithm.

use pregion_graph::Graph;

use super::framework::PublicPrivate;
use super::index::Index;
use crate::peel::{Community, Peeling};

impl PublicPrivate for Peeling {
    type Partial = Index;
    type Answer = Community;

    fn peval(&self, public: &Graph) -> Result<Index, String> {
        Index::build(public, self)
    }

    fn inceval(&self, index: &Index, private: &Graph) -> Result<Community, String> {
        Ok(index.repeel(self.metric, private)?.community())
    }
}
