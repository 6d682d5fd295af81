use pregion_graph::Adjacency;

/// How many weights stand for all of them.
const QUANTILES: usize = 8;
const MAX_SAMPLED: usize = 4096;

/// A sample of the weights that a lane may read. Hidden edges are taken to weigh alike.
#[derive(Clone, Default)]
pub(crate) struct WeightSample(Vec<f64>);

impl WeightSample {
    pub fn add<'a>(&mut self, edges: impl Iterator<Item = &'a Adjacency> + Clone) {
        let stride = edges.clone().map(Adjacency::edge_count).sum::<usize>() / MAX_SAMPLED + 1;
        let rows =
            edges.flat_map(|edges| (0..edges.row_count()).filter_map(|row| edges.weights(row)));
        self.0.extend(rows.flatten().step_by(stride));
    }

    /// The mean of each quantile of the sample, or just 1 if it is empty.
    pub fn typical(&self) -> Vec<f64> {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        let parts = QUANTILES.min(sorted.len());
        let part = |at| &sorted[sorted.len() * at / parts..sorted.len() * (at + 1) / parts];
        let means = (0..parts).map(part).map(|part| part.iter().sum::<f64>() / part.len() as f64);
        if parts == 0 { vec![1.0] } else { means.collect() }
    }
}
