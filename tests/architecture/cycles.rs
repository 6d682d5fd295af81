//! Finds import cycles among the parts of each module: its own items, and each child with all that
//! is below it. Every cycle between files is such a cycle in their closest common ancestor.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;

use crate::imports::{Import, imports};
use crate::modules::{ModulePath, read_crate};

/// The part that stands for a module's own items.
const OWN_ITEMS: &str = "self";

/// The imports from one part to another, by the names of the two.
type Edges = BTreeMap<(String, String), Vec<Import>>;

/// Parts of one module that all reach each other: a strongly connected component.
pub struct Cycle {
    pub parent: ModulePath,
    pub parts: BTreeSet<String>,
    edges: Edges,
}

impl fmt::Display for Cycle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let parent: String = self.parent.iter().map(|name| format!("::{name}")).collect();
        writeln!(f, "import cycle in crate{parent} among {:?}", self.parts)?;
        for ((from, to), imports) in &self.edges {
            writeln!(f, "  {from} -> {to}")?;
            for import in imports {
                writeln!(f, "      {import}")?;
            }
        }
        Ok(())
    }
}

/// The cycles of the crate whose `lib.rs` or `main.rs` is `root`.
pub fn cycles(root: &Path) -> Vec<Cycle> {
    let mut edges_by_parent: BTreeMap<ModulePath, Edges> = BTreeMap::new();
    for import in imports(&read_crate(root)) {
        let depth = import.from.iter().zip(&import.to).take_while(|(a, b)| a == b).count();
        let part = |module: &ModulePath| module.get(depth).cloned().unwrap_or(OWN_ITEMS.into());
        let edges = edges_by_parent.entry(import.from[..depth].to_vec()).or_default();
        edges.entry((part(&import.from), part(&import.to))).or_default().push(import);
    }

    let mut cycles = Vec::new();
    for (parent, mut edges) in edges_by_parent {
        for parts in components(&edges) {
            let (inside, outside) = edges
                .into_iter()
                .partition(|((from, to), _)| parts.contains(from) && parts.contains(to));
            edges = outside;
            cycles.push(Cycle { parent: parent.clone(), parts, edges: inside });
        }
    }
    cycles
}

/// The strongly connected components of two or more parts.
fn components(edges: &Edges) -> BTreeSet<BTreeSet<String>> {
    let component = |part: &String| -> BTreeSet<String> {
        let leads_back = |other: &String| reachable(edges, other).contains(part);
        reachable(edges, part).into_iter().filter(leads_back).collect()
    };
    edges.keys().map(|(from, _)| component(from)).filter(|parts| !parts.is_empty()).collect()
}

/// The parts that one or more edges lead to from `start`.
fn reachable(edges: &Edges, start: &String) -> BTreeSet<String> {
    let mut reached = BTreeSet::new();
    let mut frontier = vec![start];
    while let Some(part) = frontier.pop() {
        for (from, to) in edges.keys() {
            if from == part && reached.insert(to.clone()) {
                frontier.push(to);
            }
        }
    }
    reached
}
