//! Parallel loops. The scheduling is compiled once, and not again for every program.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Hands each item to the next free thread, and returns the results in order.
pub(crate) fn map<T: Send, U: Send>(
    items: impl Iterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    map_after(&|| (), items, work)
}

/// As [`map`], with something for each thread to do first.
pub(crate) fn map_after<T: Send, U: Send>(
    prepare: &(dyn Fn() + Sync),
    items: impl Iterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let cells: Vec<_> = items.map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(cells.len(), prepare, &|at| {
        let mut cell = cells[at].lock().unwrap_or_else(PoisonError::into_inner);
        cell.1 = cell.0.take().map(&work);
    });
    cells
        .into_iter()
        .filter_map(|cell| cell.into_inner().unwrap_or_else(PoisonError::into_inner).1)
        .collect()
}

fn for_each_index(count: usize, prepare: &(dyn Fn() + Sync), work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        prepare();
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.take_while(|&at| at < count).for_each(work);
    };
    match count.min(rayon::current_num_threads()) {
        0 | 1 => take_turns(),
        threads => rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| take_turns()));
            take_turns();
        }),
    }
}
