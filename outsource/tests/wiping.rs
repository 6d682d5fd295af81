//! No copy of the owner's secret is left in freed memory. This test has a binary of its own,
//! because it replaces the global allocator.
#![allow(clippy::unwrap_used, unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Mutex;

use pregion_graph::{Graph, Keywords, Shape};
use pregion_outsource::{Client, Outsourced, Ranking};

/// While this is `Some`, it gets the contents of every block that is freed.
static FREED: Mutex<Option<Vec<u8>>> = Mutex::new(None);
/// The capacity of that record, which is reserved before recording starts.
const MAX_RECORDED_BYTES: usize = 256 << 20;

struct RecordingAllocator;

// SAFETY: `System` does the allocating. Blocks start zeroed, and are read only before they are
// freed.
unsafe impl GlobalAlloc for RecordingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(freed) = FREED.lock().unwrap().as_mut() {
            // The record must not grow, since that would call the allocator from within itself.
            let length = layout.size().min(freed.capacity() - freed.len());
            freed.extend_from_slice(unsafe { std::slice::from_raw_parts(block, length) });
        }
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: RecordingAllocator = RecordingAllocator;

fn freed_during(work: impl FnOnce()) -> Vec<u8> {
    *FREED.lock().unwrap() = Some(Vec::with_capacity(MAX_RECORDED_BYTES));
    work();
    let freed = FREED.lock().unwrap().take().unwrap();
    assert!(freed.len() < MAX_RECORDED_BYTES);
    freed
}

#[test]
fn building_and_querying_leave_no_copy_of_the_secret() {
    let folder = tempfile::tempdir().unwrap();
    let owner = folder.path().join("owner");
    let server = folder.path().join("server");
    let freed = freed_during(|| {
        let mut graph = Graph::from_edges(0, &[(0, 1), (1, 2)], Shape::DIRECTED);
        let keywords = Keywords::from_pairs(&mut graph, [("2", "a plain keyword")]).unwrap();
        Outsourced::nearest(&graph, &keywords).unwrap().write(folder.path()).unwrap();
        let client = Client::local(&owner, &server).unwrap();
        let found = client.nearest("0", "a plain keyword", 1, Ranking::Exact).unwrap();
        assert_eq!(found.vertices, ["2"]);
    });
    let was_freed = |bytes: &[u8]| freed.windows(bytes.len()).any(|window| window == bytes);
    assert!(was_freed(b"a plain keyword"), "what is not wiped is seen");
    // The secret follows the header (16 bytes), the scheme's section (16) and its own length (8).
    let owner_store = std::fs::read(owner.join("key")).unwrap();
    assert!(!was_freed(&owner_store[40..72]));
}
