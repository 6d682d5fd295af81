//! What the engine knows of a program without knowing its types.

use pregion_graph::Duplicates;

use super::declarations::{Column, Nominal, Schedule};
use super::message::Combiner;

/// What kind of graph an algorithm needs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// Edges with no weights.
    #[default]
    Plain,
    /// Edges with weights that add up, such as amounts or counts.
    Weighted,
    /// Undirected edges with no weights.
    Undirected,
    /// Edges from users to items, with ratings as their weights.
    Ratings,
    /// Undirected edges, as peeling takes them.
    Peeled {
        /// The graph is bipartite, with users and items.
        has_sides: bool,
        /// The edges keep their weights, if they have any.
        keeps_weights: bool,
    },
    /// Edges with weights that are lengths or costs, so that of repeated edges the shortest counts.
    Distances,
    /// Edges from users to items, each weighing how often the user used the item.
    Interactions,
}

impl Input {
    /// How the weights of repeated edges are merged unless the user chooses. `None` if no weights
    /// are read.
    pub fn duplicates(self) -> Option<Duplicates> {
        match self {
            Self::Weighted | Self::Interactions | Self::Peeled { keeps_weights: true, .. } => {
                Some(Duplicates::Sum)
            }
            Self::Distances => Some(Duplicates::Min),
            Self::Ratings => Some(Duplicates::Mean),
            Self::Plain | Self::Undirected | Self::Peeled { .. } => None,
        }
    }

    /// The engine applies any weights that a shard has, so a job that uses none must be given none.
    #[doc(hidden)]
    pub fn uses_weights(self) -> bool {
        self.duplicates().is_some()
    }

    /// Whether the vertices are users and items.
    pub fn has_sides(self) -> bool {
        self.is_feedback() || matches!(self, Self::Peeled { has_sides: true, .. })
    }

    /// Whether weighted edges go from users to items: ratings, or counts of use.
    #[doc(hidden)]
    pub fn is_feedback(self) -> bool {
        matches!(self, Self::Ratings | Self::Interactions)
    }

    /// Whether every edge must be undirected.
    pub fn is_undirected(self) -> bool {
        matches!(self, Self::Undirected | Self::Peeled { .. })
    }
}

/// Describes a job in which every region sends its shard to one region, the owner, which joins the
/// shards with private edges of its own.
#[derive(Debug, Clone)]
pub struct Handover {
    /// The owner's name.
    pub owner: String,
    /// The name of the data set that holds its private edges.
    pub private_edges: String,
}

/// All that a program and its algorithm declare about themselves.
#[derive(Debug, Clone)]
#[doc(hidden)]
pub struct ProgramInfo {
    pub schedule: Schedule,
    pub columns: Vec<Column>,
    pub combiner: Combiner,
    /// How many of a message's values are in use.
    pub message_width: usize,
    pub reads_each_message: bool,
    pub nominal: Option<Nominal>,
    /// Why neither lanes nor noise on the links can protect it, although its messages add up.
    pub unprotectable: Option<&'static str>,
    pub input: Input,
    /// The ids in the settings that must be vertices of the graph.
    pub named_vertices: Vec<String>,
    pub handover: Option<Handover>,
}
