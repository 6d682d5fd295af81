//! How both kinds of ALS begin: users are fitted first, to random factors of the items.

use pregion_compute::Vertex;
use pregion_graph::Side;

// The phases of an iteration.
pub(super) const USERS_FIT: usize = 0;
pub(super) const ITEMS_FIT: usize = 1;

/// A vertex sends while the other side is fitted.
pub(super) fn sending_phase(vertex: Vertex) -> usize {
    if matches!(Side::of(vertex.id()), Some((Side::Item, _))) { USERS_FIT } else { ITEMS_FIT }
}

/// Fills in an item's first factors, and leaves a user's as they are.
pub(super) fn first_factors(vertex: Vertex, factors: &mut [f64]) {
    if sending_phase(vertex) == USERS_FIT {
        let spread = 2.0 / (factors.len() as f64).sqrt();
        for (factor, draw) in factors.iter_mut().zip(vertex.random()) {
            *factor = (draw - 0.5) * spread;
        }
    }
}
