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

pub fn unit_weights(edges: &[(u32, u32)]) -> Vec<(u32, u32, f64)> {
    edges.iter().map(|&(from, to)| (from, to, 1.0)).collect()
}

fn shares(mut values: Vec<f64>) -> Vec<f64> {
    let total: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= total);
    values
}

/// PageRank with weights, whose jumps land on each vertex in proportion to `landing`.
pub fn personalised(
    vertices: usize,
    edges: &[(u32, u32, f64)],
    landing: &[f64],
    iterations: u32,
) -> Vec<f64> {
    let landing = shares(landing.to_vec());
    let out_weight =
        |vertex| edges.iter().filter(|edge| edge.0 == vertex).map(|edge| edge.2).sum::<f64>();
    let mut ranks = landing.clone();
    for _ in 0..iterations {
        let mut next = vec![0.0; vertices];
        for &(from, to, weight) in edges.iter().filter(|edge| edge.2 > 0.0) {
            next[to as usize] += 0.85 * ranks[from as usize] * weight / out_weight(from);
        }
        let jumping = 1.0 - next.iter().sum::<f64>();
        ranks = next.iter().zip(&landing).map(|(rank, share)| rank + jumping * share).collect();
    }
    ranks
}

/// Authorities and hubs.
pub fn hits(vertices: usize, edges: &[(u32, u32, f64)], iterations: u32) -> [Vec<f64>; 2] {
    let spread = |scores: &[f64], flip: bool| {
        let mut sums = vec![0.0; vertices];
        for &(from, to, weight) in edges {
            let (from, to) = if flip { (to, from) } else { (from, to) };
            sums[to as usize] += weight * scores[from as usize];
        }
        shares(sums)
    };
    (0..iterations).fold([Vec::new(), vec![1.0; vertices]], |[_, hubs], _| {
        let authorities = spread(&hubs, false);
        [authorities.clone(), spread(&authorities, true)]
    })
}

/// The lowest vertex of each vertex's weak component.
pub fn components(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
    fn root(parents: &mut [usize], mut vertex: usize) -> usize {
        while parents[vertex] != vertex {
            parents[vertex] = parents[parents[vertex]];
            vertex = parents[vertex];
        }
        vertex
    }
    let mut parents: Vec<_> = (0..vertices).collect();
    for (a, b) in edges {
        let (a, b) = (root(&mut parents, a), root(&mut parents, b));
        parents[a.max(b)] = a.min(b);
    }
    (0..vertices).map(|vertex| root(&mut parents, vertex)).collect()
}

/// Lempel and Moran's closed form: a vertex's share of its component's edges, times that
/// component's share of all authorities or of all hubs.
pub fn salsa(vertices: usize, edges: &[(u32, u32)]) -> [Vec<f64>; 2] {
    let ends =
        || edges.iter().map(|&(hub, authority)| (vertices + hub as usize, authority as usize));
    let component = components(2 * vertices, ends());
    let (mut degrees, mut sizes) = (vec![0.0; 2 * vertices], vec![0.0; 2 * vertices]);
    for (hub, authority) in ends() {
        degrees[hub] += 1.0;
        degrees[authority] += 1.0;
        sizes[component[hub]] += 1.0;
    }
    [0..vertices, vertices..2 * vertices].map(|side| {
        let mut members = vec![0.0; 2 * vertices];
        side.clone()
            .for_each(|vertex| members[component[vertex]] += f64::from(degrees[vertex] > 0.0));
        shares(
            side.map(|v| members[component[v]] * degrees[v] / f64::max(sizes[component[v]], 1.0))
                .collect(),
        )
    })
}

/// Dijkstra's algorithm from vertex 0.
pub fn distances(vertices: usize, edges: &[(u32, u32, f64)]) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; vertices];
    distances[0] = 0.0;
    let mut open: Vec<_> = (0..vertices).collect();
    while let Some(at) =
        (0..open.len()).min_by(|&a, &b| distances[open[a]].total_cmp(&distances[open[b]]))
    {
        let nearest = open.swap_remove(at);
        for &(_, to, weight) in edges.iter().filter(|edge| edge.0 as usize == nearest) {
            distances[to as usize] = distances[to as usize].min(distances[nearest] + weight);
        }
    }
    distances
}

/// One iteration of ALS on each vertex's bias and factors. `ratings` are by vertex number.
pub fn als_iteration(
    models: &mut [Vec<f64>],
    ratings: &[(usize, usize, f64)],
    users: usize,
    lambda: f64,
) {
    let mean = ratings.iter().map(|row| row.2).sum::<f64>() / ratings.len() as f64;
    let size = models[0].len();
    for vertex in 0..models.len() {
        let mut system = vec![vec![0.0; size + 1]; size];
        (0..size).for_each(|at| system[at][at] = lambda);
        for &(user, item, rating) in ratings.iter().filter(|row| row.0 == vertex || row.1 == vertex)
        {
            let other = &models[if vertex < users { item } else { user }];
            let row = [&[1.0], &other[1..], &[rating - mean - other[0]]].concat();
            (0..size).for_each(|i| (0..=size).for_each(|j| system[i][j] += row[i] * row[j]));
        }
        models[vertex] = solve(system);
    }
}

/// One iteration of implicit ALS that visits every pair, with no Gram matrix. `counts` has a row for
/// each user, and `factors` has the users' and then the items'.
pub fn implicit_als_iteration(
    factors: &mut [Vec<f64>],
    counts: &[Vec<f64>],
    alpha: f64,
    lambda: f64,
) {
    let users = counts.len();
    let size = factors[0].len();
    for vertex in 0..factors.len() {
        let mut system = vec![vec![0.0; size + 1]; size];
        (0..size).for_each(|at| system[at][at] = lambda);
        for other in if vertex < users { users..factors.len() } else { 0..users } {
            let count = counts[vertex.min(other)][vertex.max(other) - users];
            let confidence = 1.0 + alpha * count;
            let row = [&factors[other][..], &[f64::from(count > 0.0)]].concat();
            for (i, equation) in system.iter_mut().enumerate() {
                (0..=size).for_each(|j| equation[j] += confidence * row[i] * row[j]);
            }
        }
        factors[vertex] = solve(system);
    }
}

/// Gauss-Jordan elimination. Each row ends with its right-hand side.
fn solve(mut system: Vec<Vec<f64>>) -> Vec<f64> {
    let size = system.len();
    for pivot in 0..size {
        let lead = system[pivot].clone();
        for (_, row) in system.iter_mut().enumerate().filter(|(at, _)| *at != pivot) {
            let factor = row[pivot] / lead[pivot];
            row.iter_mut().zip(&lead).for_each(|(cell, lead)| *cell -= factor * lead);
        }
    }
    (0..size).map(|at| system[at][size] / system[at][at]).collect()
}
