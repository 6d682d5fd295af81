use pregion_graph::{Adjacency, Graph};

/// A graph with each strongly connected component as one vertex. Arcs go to higher numbers.
pub(crate) struct Condensed {
    pub component_of: Vec<u32>,
    /// Where each component's arcs come from.
    pub predecessors: Vec<Vec<u32>>,
}

impl Condensed {
    /// By Kosaraju's two searches.
    pub fn new(graph: &Graph) -> Self {
        let (count, incoming) = (graph.ids().len(), graph.incoming());
        let (mut found, mut predecessors) = (vec![None; count], Vec::new());
        for root in finishing_order(&incoming.transposed(count)).into_iter().rev() {
            if found[root].is_some() {
                continue;
            }
            let (own, mut stack, mut earlier) = (predecessors.len() as u32, vec![root], Vec::new());
            found[root] = Some(own);
            while let Some(vertex) = stack.pop() {
                for &source in incoming.row(vertex) {
                    match found[source as usize] {
                        Some(other) => earlier.extend((other != own).then_some(other)),
                        None => {
                            found[source as usize] = Some(own);
                            stack.push(source as usize);
                        }
                    }
                }
            }
            earlier.sort_unstable();
            earlier.dedup();
            predecessors.push(earlier);
        }
        Self { component_of: found.into_iter().flatten().collect(), predecessors }
    }

    pub fn count(&self) -> usize {
        self.predecessors.len()
    }
}

fn finishing_order(edges: &Adjacency) -> Vec<usize> {
    let count = edges.row_count();
    let (mut is_seen, mut order, mut stack) = (vec![false; count], Vec::new(), Vec::new());
    for root in 0..count {
        if !std::mem::replace(&mut is_seen[root], true) {
            stack.push((root, edges.row(root).iter()));
        }
        while let Some((vertex, rest)) = stack.last_mut() {
            match rest
                .map(|&next| next as usize)
                .find(|&next| !std::mem::replace(&mut is_seen[next], true))
            {
                Some(next) => stack.push((next, edges.row(next).iter())),
                None => {
                    order.push(*vertex);
                    stack.pop();
                }
            }
        }
    }
    order
}
