//! SNAP's comments: `# Undirected graph: …` and `# Nodes: N Edges: M`.

use pregion_tables::{Document, InputError};

use super::{Declared, ReadOptions, words};

pub(super) fn declare(
    document: &Document,
    _: &ReadOptions,
    declared: &mut Declared,
) -> Result<(), InputError> {
    for comment in document.comments() {
        let words = words(comment);
        let words: Vec<_> = words.iter().map(|word| word.trim_end_matches([':', '.'])).collect();
        match words[..] {
            ["undirected"] | ["undirected", "graph" | "network", ..] => {
                declared.is_undirected = true;
            }
            ["nodes", _, "edges", edges] => declared.edges = edges.parse().ok(),
            _ => {}
        }
    }
    Ok(())
}
