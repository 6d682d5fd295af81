use pregion_graph::{Border, Crossing};
use serde::{Deserialize, Serialize};

/// Which way messages travel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    /// From an edge's source to its target.
    Out,
    /// From an edge's target to its source.
    In,
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        match self {
            Self::Out => Self::In,
            Self::In => Self::Out,
        }
    }

    /// The border's edges that carry messages to the peer.
    pub(crate) fn sent_over(self, border: &Border) -> &Crossing {
        match self {
            Self::Out => &border.outgoing,
            Self::In => &border.incoming,
        }
    }

    /// The border's edges that carry messages from the peer.
    pub(crate) fn received_over(self, border: &Border) -> &Crossing {
        self.reversed().sent_over(border)
    }
}
