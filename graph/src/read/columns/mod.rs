//! Decides which of a table's columns are the ones that a reader wants.
//!
//! Here are their standard names. `vocabulary` has the other words that headers use.

mod candidate;
mod edges;
mod end_names;
mod end_values;
mod first_row;
mod heading;
mod matrix;
mod values;
mod vertices;
mod vocabulary;
mod weight;

use pregion_tables::Column;

pub(super) use self::edges::EdgeColumns;
pub(super) use self::values::is_missing_value;
pub(super) use self::vertices::VertexColumns;
pub(super) use self::weight::Measure;

const fn column(names: &'static [&'static str]) -> Column {
    Column { names, required: true }
}

pub(super) const SOURCE: Column = column(&[
    "source",
    "src",
    "from",
    "fromnodeid",
    "sourceid",
    "node1",
    "id1",
    "u",
    "startid",
    "fromid",
    "srcid",
    "fromnode",
    "sourcenode",
    "vertex1",
]);
pub(super) const TARGET: Column = column(&[
    "target",
    "dst",
    "to",
    "tonodeid",
    "targetid",
    "destination",
    "dest",
    "node2",
    "id2",
    "v",
    "endid",
    "toid",
    "dstid",
    "tonode",
    "targetnode",
    "vertex2",
    "tgt",
]);
pub(super) const WEIGHT: Column = column(&["weight", "w", "distance", "cost"]);
pub(super) const USER: Column =
    column(&["user", "userid", "customer", "customerid", "source", "from"]);
pub(super) const ITEM: Column =
    column(&["item", "itemid", "movie", "movieid", "product", "productid", "target", "to"]);
pub(super) const RATING: Column = column(&["rating", "score", "stars"]);
pub(super) const COUNT: Column =
    column(&["count", "weight", "plays", "clicks", "views", "quantity", "rating", "score"]);
/// The column of a file that has a row for each vertex.
pub const VERTEX: Column = column(&["vertex", "id", "node", "nodeid", "vertexid"]);
pub(super) const VERTEX_WEIGHT: Column = column(&["weight", "score", "prior"]);
