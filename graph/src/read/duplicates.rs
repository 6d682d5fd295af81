//! Applies the options' rule for repeated edges to the edges of a file.

use pregion_dc_config::Duplicates;
use rayon::prelude::*;

use super::options::{ReadOptions, Rows};
use crate::edge::{Edge, Shape, Weight};
use crate::graph::Graph;
use crate::ids::Ids;
use crate::merge::Repeats;

impl ReadOptions {
    /// Refuses a shape that names two rules.
    pub(super) fn check_duplicates(&self) -> Result<(), String> {
        match self.shape.duplicates {
            Some(rule) if self.shape.keep_duplicates && rule != Duplicates::Keep => {
                Err(format!("repeated edges cannot both be kept and be merged by `{rule}`"))
            }
            _ => Ok(()),
        }
    }

    /// The graph of the edges in `chunks`, whose ends are positions in `ids`.
    pub(super) fn merged_graph<W: Weight>(
        &self,
        ids: Ids,
        chunks: Vec<Vec<Edge<W>>>,
        undirected: bool,
    ) -> Graph {
        if !W::IS_STORED && self.counts_rows {
            let weigh = |chunk: Vec<Edge<W>>| chunk.iter().map(Edge::with_unit_weight).collect();
            return self.merged_graph(ids, chunks.into_par_iter().map(weigh).collect(), undirected);
        }
        let mut shape = Shape { undirected, ..self.shape };
        if W::IS_STORED {
            shape.duplicates = Some(self.rule_for_weights());
        }
        let (mut graph, repeats) = Graph::merging(ids, chunks, shape);
        let repeats = Repeats { is_chosen: self.shape.chosen_rule().is_some(), ..repeats };
        graph.notes.extend(repeats.note(!self.lacks_flags));
        // Regions compare their rules, which must not depend on whether a file has any rows.
        if self.rows.wants_weights() {
            graph.duplicates = self.rule_for_weights();
        }
        graph
    }

    fn rule_for_weights(&self) -> Duplicates {
        let usual = if self.rows == Rows::Ratings { Duplicates::Mean } else { Duplicates::Sum };
        self.shape.chosen_rule().or(self.default_duplicates).unwrap_or(usual)
    }
}
