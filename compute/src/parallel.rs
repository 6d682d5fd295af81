//! Parallel loops over a few large pieces of work.
//!
//! Rayon's iterators would be compiled again for every vertex program. Here the scheduling takes a
//! trait object, and is compiled once.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

struct Task<T, U> {
    input: Option<T>,
    output: Option<U>,
}

/// Hands each item to the next free thread, and returns the results in the items' order.
pub(crate) fn map<T: Send, U: Send>(
    items: impl Iterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    map_with_setup(&|| (), items, work)
}

/// As [`map`], but each thread calls `setup` before it takes its first item.
pub(crate) fn map_with_setup<T: Send, U: Send>(
    setup: &(dyn Fn() + Sync),
    items: impl Iterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let tasks: Vec<_> =
        items.map(|item| Mutex::new(Task { input: Some(item), output: None })).collect();
    for_each_index(tasks.len(), setup, &|index| {
        let mut task = tasks[index].lock().unwrap_or_else(PoisonError::into_inner);
        task.output = task.input.take().map(&work);
    });
    tasks
        .into_iter()
        .filter_map(|task| task.into_inner().unwrap_or_else(PoisonError::into_inner).output)
        .collect()
}

fn for_each_index(count: usize, setup: &(dyn Fn() + Sync), work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let run_tasks = || {
        setup();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                break;
            }
            work(index);
        }
    };
    let threads = count.min(rayon::current_num_threads());
    if threads <= 1 {
        return run_tasks();
    }
    rayon::in_place_scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| run_tasks());
        }
        run_tasks();
    });
}
