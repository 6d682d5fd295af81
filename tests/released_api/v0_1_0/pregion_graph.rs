//! The public API of `pregion_graph`, as `packaging/released_api.py` wrote it down.

use pregion_dc_config::{RegionId, Regions};
use pregion_graph::{
    Adjacency, Border, Crossing, Graph, Ids, Keywords, Origin, Placement, ReadOptions, Rows, Shape,
    Shard, ShardError, Side, VertexData,
};
use pregion_tables::{Encoding, InputError, TableOptions};
use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::io::{Error, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

fn check_adjacency() {
    let _: fn(bool) -> Adjacency = Adjacency::new;
    let _: fn(&mut Adjacency, u32, f64) = Adjacency::push;
    let _: fn(&mut Adjacency) = Adjacency::end_row;
    let _: fn(&Adjacency) -> usize = Adjacency::row_count;
    let _: fn(&Adjacency) -> usize = Adjacency::edge_count;
    let _: fn(&Adjacency) -> bool = Adjacency::is_weighted;
    let _: for<'this> fn(&'this Adjacency, usize) -> &'this [u32] = Adjacency::row;
    let _: for<'this> fn(&'this Adjacency, usize) -> Option<&'this [f64]> = Adjacency::weights;
    fn edges(this: &Adjacency, row: usize) -> impl Iterator<Item = (u32, f64)> {
        Adjacency::edges(this, row)
    }
    let _: for<'this> fn(&'this Adjacency) -> &'this [u32] = Adjacency::neighbours;
    let _: fn(&Adjacency, usize) -> Adjacency = Adjacency::transposed;
    fn selected(
        this: &Adjacency,
        name: impl Fn(usize, u32) -> Option<u32>,
    ) -> (Adjacency, Vec<u32>) {
        Adjacency::selected(this, name)
    }
    let _: fn(bool, Vec<Adjacency>) -> Adjacency = Adjacency::concatenated;
    fn traits(
        value: Adjacency,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_border() {
    let _ = |value: &Border| {
        let _: RegionId = value.peer;
        let _: Crossing = value.outgoing;
        let _: Crossing = value.incoming;
    };
    let _: fn(&Border) -> usize = Border::listed_edges;
    fn traits(
        value: Border,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_crossing() {
    let _ = |value: &Crossing| {
        let _: Adjacency = value.edges;
        let _: u32 = value.sources;
        let _: Vec<u32> = value.own_ends;
        let _: [u8; 32] = value.digest;
    };
    fn traits(
        value: Crossing,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_graph() {
    fn reweighed(this: &Graph, weigh: impl FnMut(usize, usize, f64) -> Option<f64>) -> Graph {
        Graph::reweighed(this, weigh)
    }
    let _: fn(&Graph, &Graph) -> (Graph, Vec<Origin>) = Graph::joined;
    let _: for<'this> fn(&'this Graph) -> &'this VertexData = Graph::data;
    let _: fn(Graph, VertexData) -> Graph = Graph::with_data;
    let _: fn(u32, &[(u32, u32)], Shape) -> Graph = Graph::from_edges;
    let _: fn(u32, &[(u32, u32, f64)], Shape) -> Graph = Graph::from_weighted_edges;
    let _: for<'this> fn(&'this Graph) -> &'this Ids = Graph::ids;
    let _: for<'this> fn(&'this Graph) -> &'this Adjacency = Graph::incoming;
    let _: fn(&Graph) -> u64 = Graph::edge_count;
    let _: fn(&Graph) -> [u8; 32] = Graph::fingerprint;
    let _: fn(&Graph) -> bool = Graph::is_undirected;
    let _: for<'this> fn(&'this Graph) -> &'this [String] = Graph::notes;
    let _: fn(u32, u32, &[(u32, u32, f64)]) -> Graph = Graph::from_ratings;
    let _: fn(&mut Graph, f64, u64) -> Vec<(u32, u32, f64)> = Graph::hold_out;
    let _: fn(&Path, &ReadOptions) -> Result<Graph, InputError> = Graph::read;
    let _: fn(&Path, &ReadOptions) -> Result<Graph, InputError> = Graph::without_edges;
    let _: fn(&[Shard]) -> Result<(Graph, Placement), String> = Graph::from_shards;
    let _: fn(Graph, &Placement, &Regions) -> Vec<Shard> = Graph::into_shards;
    fn traits(
        value: Graph,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_ids() {
    let _: fn(&Ids) -> usize = Ids::len;
    let _: fn(&Ids) -> bool = Ids::is_empty;
    let _: for<'this> fn(&'this Ids, usize) -> &'this str = Ids::get;
    fn iter<'this>(this: &'this Ids) -> impl ExactSizeIterator<Item = &'this str> {
        Ids::iter(this)
    }
    let _: fn(&Ids, &str) -> Option<usize> = Ids::find;
    fn search<'a>(
        count: usize,
        id_of: impl Fn(usize) -> &'a str,
        id: &str,
    ) -> Result<usize, usize> {
        Ids::search(count, id_of, id)
    }
    let _: fn(&Ids) -> String = Ids::to_lines;
    let _: fn(&[u8]) -> Option<Ids> = Ids::from_lines;
    let _: fn(&[u8], &[u8]) -> Ordering = Ids::compare;
    fn traits(
        value: Ids,
    ) -> impl Clone + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_keywords() {
    fn from_pairs(
        graph: &mut Graph,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Keywords, String> {
        Keywords::from_pairs(graph, pairs)
    }
    let _: for<'this> fn(&'this Keywords) -> &'this Ids = Keywords::names;
    let _: for<'this> fn(&'this Keywords) -> &'this Adjacency = Keywords::holders;
    let _: for<'this> fn(&'this Keywords) -> &'this [String] = Keywords::notes;
    let _: fn(&mut Graph, &Path, Option<Encoding>) -> Result<Keywords, InputError> = Keywords::read;
    fn traits(
        value: Keywords,
    ) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_origin() {
    let _: fn(Origin) -> [Option<u32>; 2] = |value| value;
}

fn check_placement() {
    let _: fn(&Ids, &Regions, u64) -> Placement = Placement::by_share;
    let _: fn(&Path, Option<Encoding>, &Ids, &Regions) -> Result<Placement, InputError> =
        Placement::read;
    let _: for<'this> fn(&'this Placement) -> &'this [RegionId] = Placement::regions;
    let _: for<'this> fn(&'this Placement) -> &'this [String] = Placement::notes;
    let _: fn(&[&Ids]) -> Result<(Ids, Placement), (String, [RegionId; 2])> = Placement::merging;
    fn traits(
        value: Placement,
    ) -> impl Clone
    + Debug
    + Eq
    + From<Vec<RegionId>>
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_read_options() {
    let _ = |value: &ReadOptions| {
        let _: Rows = value.rows;
        let _: bool = value.has_sides;
        let _: bool = value.lacks_flags;
        let _: bool = value.ignores_labels;
        let _: Shape = value.shape;
        let _: bool = value.as_listed;
        let _: Option<PathBuf> = value.vertices;
        let _: TableOptions = value.table;
    };
    fn traits(
        value: ReadOptions,
    ) -> impl Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_rows() {
    let _ = |value: Rows| match value {
        Rows::Edges
        | Rows::WeightedEdges
        | Rows::EdgesWithAnyWeights
        | Rows::Adjacency
        | Rows::Ratings => {}
        _ => {}
    };
    fn traits(
        value: Rows,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_shape() {
    let _ = |value: &Shape| {
        let _: bool = value.undirected;
        let _: bool = value.keep_duplicates;
    };
    const _: Shape = Shape::DIRECTED;
    const _: Shape = Shape::UNDIRECTED;
    fn traits(
        value: Shape,
    ) -> impl Clone
    + Copy
    + Debug
    + Default
    + Eq
    + PartialEq
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_shard() {
    let _ = |value: &Shard| {
        let _: RegionId = value.region;
        let _: bool = value.undirected;
        let _: Ids = value.ids;
        let _: VertexData = value.data;
        let _: Adjacency = value.local;
        let _: Vec<Border> = value.borders;
    };
    let _: fn(&Shard, &Path) -> std::io::Result<()> = Shard::save;
    let _: fn(&Shard, &mut dyn Write) -> std::io::Result<[u8; 32]> = Shard::encode;
    let _: fn(&Path) -> Result<Shard, ShardError> = Shard::open;
    fn decode(length: u64, source: impl Read) -> Result<Shard, ShardError> {
        Shard::decode(length, source)
    }
    let _: fn(&Shard) -> usize = Shard::listed_edges;
    let _: fn(&mut Shard) = Shard::drop_weights;
    fn traits(
        value: Shard,
    ) -> impl Clone + Debug + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe {
        value
    }
}

fn check_shard_error() {
    let _: fn(Error) -> _ = ShardError::Io;
    let _: fn(u32) -> _ = ShardError::Version;
    let _ = |value: ShardError| match value {
        ShardError::Io { .. }
        | ShardError::NotAShard
        | ShardError::Version { .. }
        | ShardError::Damaged => {}
        _ => {}
    };
    fn traits(
        value: ShardError,
    ) -> impl Debug + Display + From<Error> + Send + Sync + Unpin + std::error::Error {
        value
    }
}

fn check_side() {
    let _ = |value: Side| match value {
        Side::User | Side::Item => {}
    };
    let _: fn(&str) -> Option<(Side, &str)> = Side::of;
    let _: fn(Side) -> &'static str = Side::name;
    fn traits(
        value: Side,
    ) -> impl Clone
    + Copy
    + Debug
    + Eq
    + Ord
    + PartialEq
    + PartialOrd
    + RefUnwindSafe
    + Send
    + Sync
    + Unpin
    + UnwindSafe {
        value
    }
}

fn check_vertex_data() {
    fn push(this: &mut VertexData, values: impl IntoIterator<Item = f64>) {
        VertexData::push(this, values)
    }
    let _: for<'this> fn(&'this VertexData, usize) -> &'this [f64] = VertexData::get;
    fn traits(
        value: VertexData,
    ) -> impl Clone + Debug + Default + PartialEq + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
    {
        value
    }
}

fn check_functions_and_constants() {
    const _: usize = pregion_graph::MAX_ID_BYTES;
    const _: u32 = pregion_graph::MAX_VERTICES;
    let _: fn(&Path, Option<Encoding>, &Ids) -> Result<Vec<f64>, InputError> =
        pregion_graph::read_vertex_weights;
    const _: u64 = pregion_graph::generate::MAX_GENERATED_EDGES;
    const _: u32 = pregion_graph::generate::MAX_GENERATED_VERTICES;
    let _: fn(u32, u64, u64) -> Result<Vec<(u32, u32, f64)>, String> =
        pregion_graph::generate::ratings;
    let _: fn(u32, u64, u64) -> Result<Vec<(u32, u32)>, String> = pregion_graph::generate::rmat;
    let _: fn(u32, u64, u64) -> Result<Vec<(u32, u32)>, String> = pregion_graph::generate::social;
}
