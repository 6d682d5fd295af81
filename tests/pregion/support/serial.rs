//! Textbook algorithms that share no code with the engine.

/// `edges` must have no repeats.
pub fn pagerank(vertices: usize, edges: &[(u32, u32)], iterations: u32) -> Vec<f64> {
    let mut degrees = vec![0.0; vertices];
    edges.iter().for_each(|edge| degrees[edge.0 as usize] += 1.0);
    let mut ranks = vec![1.0 / vertices as f64; vertices];
    for _ in 0..iterations {
        let dangling: f64 = (0..vertices).filter(|&v| degrees[v] == 0.0).map(|v| ranks[v]).sum();
        let mut next = vec![(0.15 + 0.85 * dangling) / vertices as f64; vertices];
        for &(from, to) in edges {
            next[to as usize] += 0.85 * ranks[from as usize] / degrees[from as usize];
        }
        ranks = next;
    }
    ranks
}
