//! The names of the formats of graph files, as flags and site files give them.

use std::fmt;
use std::str::FromStr;

use crate::error::quoted;

/// The format of a graph's file, for one whose content and name do not tell it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    /// Any table of edges, ratings or adjacency lists.
    EdgeList,
    /// The shortest-path, flow and colouring formats of the DIMACS challenges.
    Dimacs,
    /// Gephi's XML format.
    Gexf,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML.
    Graphml,
    /// Matrix Market's coordinate form.
    MatrixMarket,
    /// The adjacency lists of the METIS partitioner.
    Metis,
    /// An edge list whose rows end in Python dicts, as NetworkX writes it.
    Networkx,
    /// JSON with a list of nodes and a list of edges.
    NodeLink,
    /// A Pajek network.
    Pajek,
    /// Cytoscape's simple interaction format.
    Sif,
}

impl GraphFormat {
    const ALL: [Self; 11] = [
        Self::EdgeList,
        Self::Dimacs,
        Self::Gexf,
        Self::Gml,
        Self::Graphml,
        Self::MatrixMarket,
        Self::Metis,
        Self::Networkx,
        Self::NodeLink,
        Self::Pajek,
        Self::Sif,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::EdgeList => "edge-list",
            Self::Dimacs => "dimacs",
            Self::Gexf => "gexf",
            Self::Gml => "gml",
            Self::Graphml => "graphml",
            Self::MatrixMarket => "matrix-market",
            Self::Metis => "metis",
            Self::Networkx => "networkx",
            Self::NodeLink => "node-link",
            Self::Pajek => "pajek",
            Self::Sif => "sif",
        }
    }
}

impl FromStr for GraphFormat {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            format!("unknown format {}; use one of {names}", quoted(name))
        })
    }
}

impl fmt::Display for GraphFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
