//! The binary's allocator is mimalloc, for its huge pages. Left alone, it would hold on to a whole
//! graph's memory after each stage. These calls do no harm in a program with another allocator.
#![allow(unsafe_code)]

use std::ffi::c_long;

use libmimalloc_sys::{mi_collect, mi_option_set, mi_option_t};

/// How long freed memory is kept for reuse. The bindings have no name for this option.
const PURGE_DELAY: mi_option_t = 15;
const PURGE_DELAY_MS: c_long = 10;
/// Each superstep needs the frames' buffers that the last one freed, and fresh pages are dear.
const WORKER_PURGE_DELAY_MS: c_long = 1000;

/// Sets how soon freed memory goes back to the system. It must be called before any thread starts.
pub(crate) fn configure(is_worker: bool) {
    let delay = if is_worker { WORKER_PURGE_DELAY_MS } else { PURGE_DELAY_MS };
    // SAFETY: it is not thread-safe, but the process has no other thread yet. It ignores an option
    // that it does not know.
    unsafe { mi_option_set(PURGE_DELAY, delay) }
}

/// What a worker frees before its supersteps, or during them, is of no use to the next stage.
pub(crate) fn set_exchanging(_is_exchanging: bool) {
    release();
}

/// Gives back what has been freed, since an idle process would not.
pub(crate) fn release() {
    // SAFETY: it touches only memory that is free, and may be called on any thread.
    let collect = || unsafe { mi_collect(true) };
    rayon::broadcast(|_| collect());
    collect();
}
