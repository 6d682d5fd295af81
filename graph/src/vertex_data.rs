/// A list of numbers for each vertex, such as its weight. It is sharded along with the vertex.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct VertexData {
    pub(crate) values: Vec<f64>,
    /// Where each vertex's list ends in `values`.
    pub(crate) ends: Vec<u64>,
}

impl VertexData {
    /// Adds the next vertex's list.
    pub fn push(&mut self, values: impl IntoIterator<Item = f64>) {
        self.values.extend(values);
        self.ends.push(self.values.len() as u64);
    }

    /// A vertex's list, which is empty if it was given none.
    pub fn get(&self, vertex: usize) -> &[f64] {
        let Some(&end) = self.ends.get(vertex) else { return &[] };
        let start = vertex.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.values[start as usize..end as usize]
    }

    /// The lists of only these vertices, in the order given.
    pub(crate) fn subset(&self, vertices: &[u32]) -> Self {
        let mut data = Self::default();
        if !self.ends.is_empty() {
            for &vertex in vertices {
                data.push(self.get(vertex as usize).iter().copied());
            }
        }
        data
    }
}
