use pregion_common::JobId;
use pregion_compute::{Column, Input};
use pregion_graph::{Graph, Ids, Shard};

/// Where a region's data comes from, and where its results go. The master is told any error, so
/// errors must not quote the data.
pub trait DataSource: Send {
    /// The region's shard of a data set, and a hash that changes whenever it or the program does.
    fn shard(&mut self, data: &str, input: Input) -> Result<(Shard, [u8; 32]), String>;

    /// Edges that only this region knows, to be joined to the graph that `public` is part of.
    fn private_edges(
        &mut self,
        _name: &str,
        _input: Input,
        _public: &Shard,
    ) -> Result<Graph, String> {
        Err("it has no private edges".to_owned())
    }

    /// Stores a row for each of the region's vertices.
    fn keep_results(&mut self, _job: JobId, _results: Results) -> Result<(), String> {
        Ok(())
    }
}

/// One region's part of a job's result, before any column is rescaled.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Results<'a> {
    /// The vertices.
    pub ids: &'a Ids,
    /// What kind of graph they are of.
    pub input: Input,
    /// The columns.
    pub columns: &'a [Column],
    /// One row after another.
    pub rows: &'a [f64],
}
