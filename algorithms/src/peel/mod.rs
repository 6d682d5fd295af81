//! Dense subgraphs by peeling: remove the lightest vertices again and again, and keep the densest
//! set that was ever left. A vertex's weight is its own plus that of its edges to the vertices
//! left.
//!
//! In one process, vertices are removed one at a time
//! ([`Index::repeel`](crate::ppg::Index::repeel)). Across regions they are removed in rounds
//! ([`PeelRounds`], [`RaiseRounds`]). Either way, a private graph costs only what it changes.
//!
//! Weights are in fixed point, so that sums are exact. They are whole numbers of *steps*, and a
//! graph's scale says how many steps make one *unit* of the metric.

mod density;
mod greedy;
mod metric;
mod on_shards;
mod order;
mod raise;
mod repeel;
mod rounds;
mod stored;
mod survey;
mod thresholds;
mod weigh;

pub use self::density::Community;
pub use self::metric::{Metric, Peeling};
pub use self::on_shards::PeelShards;
pub(crate) use self::order::PublicOrder;
pub use self::raise::RaiseRounds;
pub(crate) use self::repeel::PeeledPublicGraph;
pub use self::repeel::Repeeled;
pub use self::rounds::PeelRounds;
pub use self::stored::{Joined, Rounds};
pub use self::thresholds::Thresholds;
pub use self::weigh::Weighed;
pub(crate) use self::weigh::degrees_without_loops;
