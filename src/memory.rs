//! The binary's allocator is mimalloc, for its huge pages. Left alone, it would hold on to a whole
//! graph's memory after each stage. These calls do no harm in a program with another allocator.
#![allow(unsafe_code)]

use libmimalloc_sys::{mi_collect, mi_option_set, mi_option_t};

/// The bindings have no name for this option.
const PURGE_DELAY: mi_option_t = 15;
const PURGE_DELAY_MS: std::ffi::c_long = 10;
/// Each superstep needs the frames' buffers that the last one freed, and fresh pages are dear.
const PURGE_DELAY_WHILE_EXCHANGING_MS: std::ffi::c_long = 1000;

/// Has freed memory go back to the system soon, unless supersteps will use it again.
pub(crate) fn configure(is_exchanging: bool) {
    let delay = if is_exchanging { PURGE_DELAY_WHILE_EXCHANGING_MS } else { PURGE_DELAY_MS };
    // SAFETY: it only stores a word, and ignores an option that it does not know. Another thread
    // reads either delay.
    unsafe { mi_option_set(PURGE_DELAY, delay) }
}

/// Gives back what has been freed, since an idle process would not.
pub(crate) fn release() {
    // SAFETY: it touches only memory that is free, and may be called on any thread.
    let collect = || unsafe { mi_collect(true) };
    rayon::broadcast(|_| collect());
    collect();
}
