//! Subgraph matching with (k, t)-privacy, after Huang, Hu, Zhou, Guan, Ye and Zhou.
//!
//! The published graph gives each vertex k − 1 twins, and each label only as a group. It contains
//! the real graph, so the server's matches include all real ones, and the client keeps those.

mod align;
mod attributed;
mod build;
mod candidates;
mod client;
mod generalise;
mod original;
mod pattern;
mod pgp;
mod repeats;
mod succinct;
#[cfg(test)]
mod tests;
mod verify;

use std::time::{Duration, Instant};

use pregion_engine::transport::service::Parts;
use serde::{Deserialize, Serialize};

pub use self::attributed::{Attributed, Label, LabelFile};
pub use self::build::Anonymity;
pub use self::candidates::candidates;
pub use self::client::{Filter, Limits, Matches};
pub(crate) use self::original::Original;
pub use self::pattern::Pattern;
use self::pgp::Plan;
pub use self::pgp::search;
pub use self::succinct::Succinct;
pub(crate) use self::verify::verify;
use crate::protocol::Version;

/// A reply starts with a part that lists the pattern's vertices in the order of the search, a byte
/// each. Every later part is one of these bytes, and then candidates.
const MORE: u8 = 0;
const COMPLETE: u8 = 1;
const OUT_OF_TIME: u8 = 2;

/// All that the server holds of a query's candidates.
const PART_BYTES: usize = 1 << 16;
/// Even an empty part shows whether the client is still there.
const HEARTBEAT: Duration = Duration::from_millis(100);

#[derive(Serialize, Deserialize)]
pub(crate) struct Query {
    pattern: Pattern,
    patience: Duration,
}

pub(crate) fn answer(
    graph: Succinct,
    query: &Query,
    version: Version,
    send: Parts,
) -> Result<(), String> {
    query.pattern.check()?;
    let (start, mut part) = (Instant::now(), vec![MORE]);
    let mut sent = start;
    let plan = Plan::new(graph, &query.pattern);
    if version != Version::V1 && !send(&Vec::from_iter(plan.order().map(|vertex| vertex as u8))) {
        return Ok(());
    }
    let is_complete = plan.run(&mut |candidate| {
        part.extend(bytemuck::cast_slice(candidate.unwrap_or_default()));
        if part.len() >= PART_BYTES || (candidate.is_none() && sent.elapsed() >= HEARTBEAT) {
            let is_wanted = send(&part);
            part.truncate(1);
            sent = Instant::now();
            return is_wanted && sent - start < query.patience;
        }
        candidate.is_some() || start.elapsed() < query.patience
    });
    if is_complete || start.elapsed() >= query.patience {
        part[0] = if is_complete { COMPLETE } else { OUT_OF_TIME };
        send(&part);
    }
    Ok(())
}
