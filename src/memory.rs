//! The binary's allocator is mimalloc, for its huge pages. Left alone, it would hold on to a whole
//! graph's memory after each stage. These calls do no harm in a program with another allocator.
//! Only the command line calls [`configure`], since the options are the whole process's.
#![allow(unsafe_code)]

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use libmimalloc_sys::{mi_collect, mi_option_set, mi_option_t};

/// How long freed memory is kept for reuse. The bindings have no name for this option.
const PURGE_DELAY: mi_option_t = 15;
const PURGE_DELAY_MS: u16 = 10;
/// Each superstep needs the frames' buffers that the last one freed, and fresh pages are dear.
const PURGE_DELAY_WHILE_EXCHANGING_MS: u16 = 1000;

static IS_EXCHANGING: Mutex<bool> = Mutex::new(false);
static EXCHANGING_CHANGED: Condvar = Condvar::new();

/// Has freed memory go back to the system soon. It must be called before any thread starts.
///
/// The delay cannot be changed after that. So a worker has the long one, and a thread makes up for
/// it outside supersteps.
pub(crate) fn configure(is_worker: bool) {
    let delay = if is_worker { PURGE_DELAY_WHILE_EXCHANGING_MS } else { PURGE_DELAY_MS };
    // SAFETY: it is not thread-safe, but the process has no other thread yet. It ignores an option
    // that it does not know.
    unsafe { mi_option_set(PURGE_DELAY, delay.into()) }
    if is_worker {
        // Without the thread, memory only goes back later.
        std::thread::Builder::new().name("purge".to_owned()).spawn(purge_outside_supersteps).ok();
    }
}

pub(crate) fn set_exchanging(is_exchanging: bool) {
    *IS_EXCHANGING.lock().unwrap_or_else(PoisonError::into_inner) = is_exchanging;
    EXCHANGING_CHANGED.notify_one();
}

fn purge_outside_supersteps() {
    // mimalloc collects nothing for a thread that has never allocated.
    drop(std::hint::black_box(Box::new(0_u8)));
    loop {
        collect();
        std::thread::sleep(Duration::from_millis(PURGE_DELAY_MS.into()));
        let is_exchanging = IS_EXCHANGING.lock().unwrap_or_else(PoisonError::into_inner);
        drop(EXCHANGING_CHANGED.wait_while(is_exchanging, |is_exchanging| *is_exchanging));
    }
}

/// Gives back what has been freed, since an idle process would not.
pub(crate) fn release() {
    rayon::broadcast(|_| collect());
    collect();
}

/// Purges the memory that is free in the arenas, and in the calling thread's own pages.
fn collect() {
    // SAFETY: it touches only memory that is free, and may be called on any thread.
    unsafe { mi_collect(true) }
}
