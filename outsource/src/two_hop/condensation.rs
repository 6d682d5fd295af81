//! The condensation of a directed graph: the acyclic graph of its strongly connected components.

use pregion_graph::{Adjacency, Graph};

/// Components are numbered in topological order, so every edge goes to a higher number.
pub(crate) struct Condensation {
    /// The component of each vertex.
    pub component_of: Vec<u32>,
    /// For each component, the others that have an edge to it.
    pub predecessors: Vec<Vec<u32>>,
}

impl Condensation {
    /// By Kosaraju's algorithm: in reverse postorder, a search against the edges from a vertex
    /// that has no component yet reaches its own component, and otherwise only earlier ones.
    pub fn new(graph: &Graph) -> Self {
        let vertex_count = graph.ids().len();
        let incoming = graph.incoming();
        let outgoing = incoming.transposed(vertex_count);
        let mut component_of = vec![None; vertex_count];
        let mut predecessors = Vec::new();

        for root in postorder(&outgoing).into_iter().rev() {
            if component_of[root].is_some() {
                continue;
            }
            let component = predecessors.len() as u32;
            let mut earlier_components = Vec::new();
            let mut stack = vec![root];
            component_of[root] = Some(component);
            while let Some(vertex) = stack.pop() {
                for &source in incoming.row(vertex) {
                    match component_of[source as usize] {
                        None => {
                            component_of[source as usize] = Some(component);
                            stack.push(source as usize);
                        }
                        Some(other) if other != component => earlier_components.push(other),
                        Some(_) => {}
                    }
                }
            }
            earlier_components.sort_unstable();
            earlier_components.dedup();
            predecessors.push(earlier_components);
        }
        Self { component_of: component_of.into_iter().flatten().collect(), predecessors }
    }

    pub fn component_count(&self) -> usize {
        self.predecessors.len()
    }
}

/// The order in which a depth-first search finishes the vertices. It keeps its own stack, since
/// recursion would overflow on a long path.
fn postorder(edges: &Adjacency) -> Vec<usize> {
    let vertex_count = edges.row_count();
    let mut is_visited = vec![false; vertex_count];
    let mut order = Vec::new();
    let mut stack = Vec::new();
    for root in 0..vertex_count {
        if is_visited[root] {
            continue;
        }
        is_visited[root] = true;
        stack.push((root, edges.row(root).iter()));
        while let Some((vertex, neighbours)) = stack.last_mut() {
            if let Some(&next) = neighbours.find(|&&next| !is_visited[next as usize]) {
                let next = next as usize;
                is_visited[next] = true;
                stack.push((next, edges.row(next).iter()));
            } else {
                order.push(*vertex);
                stack.pop();
            }
        }
    }
    order
}
