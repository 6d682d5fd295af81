//! No copy of the owner's secret is left in freed memory. This is a binary of its own, for its
//! allocator.
#![allow(clippy::unwrap_used, unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Mutex;

use pregion_graph::{Graph, Keywords, Shape};
use pregion_outsource::{Client, Outsourced, Ranking};

/// While this is `Some`, it gets the contents of every block that is freed.
static FREED: Mutex<Option<Vec<u8>>> = Mutex::new(None);
const ROOM: usize = 256 << 20;

struct Recording;

// SAFETY: `System` does the allocating. Blocks start zeroed, and are read only before they are freed.
unsafe impl GlobalAlloc for Recording {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(freed) = FREED.lock().unwrap().as_mut() {
            // To grow would be to call the allocator from within itself.
            let length = layout.size().min(freed.capacity() - freed.len());
            freed.extend_from_slice(unsafe { std::slice::from_raw_parts(block, length) });
        }
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Recording = Recording;

fn freed_during(work: impl FnOnce()) -> Vec<u8> {
    *FREED.lock().unwrap() = Some(Vec::with_capacity(ROOM));
    work();
    let freed = FREED.lock().unwrap().take().unwrap();
    assert!(freed.len() < ROOM);
    freed
}

#[test]
fn building_and_querying_leave_no_copy_of_the_secret() {
    let folder = tempfile::tempdir().unwrap();
    let [owner, server] = ["owner", "server"].map(|party| folder.path().join(party));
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
    // After the header and the scheme, and the length of the secret.
    assert!(!was_freed(&std::fs::read(owner.join("key")).unwrap()[40..72]));
}
