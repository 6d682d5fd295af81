//! SNAP's comments: `# Undirected graph: …` and `# Nodes: N Edges: M`.

use pregion_tables::{Document, InputError};

use super::metadata::Metadata;
use super::tokens::words;
use crate::read::options::ReadOptions;

pub(super) fn read_metadata(
    document: &Document,
    _: &ReadOptions,
    metadata: &mut Metadata,
) -> Result<(), InputError> {
    for comment in document.comments() {
        let words = words(comment);
        let words: Vec<_> = words.iter().map(|word| word.trim_end_matches([':', '.'])).collect();
        match words[..] {
            ["undirected"] | ["undirected", "graph" | "network", ..] => {
                metadata.is_undirected = true;
            }
            ["nodes", _, "edges", edges] => metadata.edge_count = edges.parse().ok(),
            _ => {}
        }
    }
    Ok(())
}
