//! An encrypted multimap, as in searchable symmetric encryption (Cash et al., 2014). It maps tokens
//! to lists of bytes, and a list can be neither found nor read without its token.
//! The manual calls these *sealed lists*.
//!
//! A list is prefixed with its length, and cut into pages of one size. The keystream for the list's
//! token and a page's number supplies both the page's address and the pad that encrypts its body.
//! All pages are stored together in the order of their addresses, so a server without tokens learns
//! only how many there are.

use std::ops::Range;

use pregion_graph::store::{Lists, Store};

use crate::secret::{Token, keystream, xor_into};

const ADDRESS_BYTES: usize = 16;
const BODY_BYTES: usize = 496;
const LENGTH_PREFIX_BYTES: usize = size_of::<u64>();
/// The mean number of pages in a bucket of the hash table.
const PAGES_PER_BUCKET: usize = 2;

/// An address, and then a body.
pub(crate) type Page = [u8; ADDRESS_BYTES + BODY_BYTES];

/// How many bytes of the index a list of `length` bytes takes.
pub(crate) fn encrypted_size(length: usize) -> u64 {
    let page_count = (LENGTH_PREFIX_BYTES + length).div_ceil(BODY_BYTES);
    (page_count * size_of::<Page>()) as u64
}

/// Encrypts `list` into pages. A token must encrypt only one list, or two would share their pads.
pub(crate) fn encrypt(token: &Token, list: &[u8]) -> Vec<Page> {
    let plaintext = [&(list.len() as u64).to_le_bytes(), list].concat();
    let mut pages = Vec::with_capacity(plaintext.len().div_ceil(BODY_BYTES));
    for (page_number, body) in plaintext.chunks(BODY_BYTES).enumerate() {
        let mut page = address_and_pad(token, page_number);
        xor_into(&mut page[ADDRESS_BYTES..], body);
        pages.push(page);
    }
    pages
}

/// Adds the pages of all lists to `store`, as a hash table on their addresses.
pub(crate) fn write(mut pages: Vec<Page>, store: &mut Store) {
    pages.sort_by_cached_key(address_of);
    let bucket_count = pages.len() / PAGES_PER_BUCKET + 1;
    let mut bucket_starts = vec![0; bucket_count + 1];
    for page in &pages {
        bucket_starts[bucket_of(address_of(page), bucket_count) as usize + 1] += 1;
    }
    for bucket in 0..bucket_count {
        bucket_starts[bucket + 1] += bucket_starts[bucket];
    }
    store.push_lists(pages, bucket_starts);
}

/// A page's keystream, which is the page itself if its plaintext is all zeros.
fn address_and_pad(token: &Token, page_number: usize) -> Page {
    let mut page = [0; _];
    keystream(token, &(page_number as u64).to_le_bytes()).fill(&mut page);
    page
}

fn address_of(page: &Page) -> u128 {
    u128::from_be_bytes(page.as_chunks().0[0])
}

/// Scales an address down to a bucket. That keeps their order, so sorted pages are already grouped.
fn bucket_of(address: u128, bucket_count: usize) -> u32 {
    (((address >> 64) * bucket_count as u128) >> 64) as u32
}

/// The multimap as the server holds it.
#[derive(Clone, Copy)]
pub(crate) struct Multimap<'a> {
    pub buckets: Lists<'a, Page>,
}

impl<'a> Multimap<'a> {
    pub fn is_consistent(self) -> bool {
        self.buckets.holds(self.buckets.count(), |_| true)
    }

    /// Finds the list for `token`, and decrypts only its first page.
    pub fn open(self, token: &Token) -> Option<ListReader<'a>> {
        let page = self.decrypt_page(token, 0)?;
        let length_prefix = *page[ADDRESS_BYTES..].first_chunk()?;
        let length = usize::try_from(u64::from_le_bytes(length_prefix)).ok()?;
        // A damaged length must not become a huge allocation.
        if length > size_of_val(self.buckets.values()) {
            return None;
        }
        Some(ListReader { map: self, token: *token, length, page_number: 0, page })
    }

    /// Decrypts the whole list for `token`.
    pub fn read(self, token: &Token) -> Option<Vec<u8>> {
        let mut list = self.open(token)?;
        list.read(0..list.length)
    }

    fn decrypt_page(self, token: &Token, page_number: usize) -> Option<Page> {
        let mut page = address_and_pad(token, page_number);
        let address = address_of(&page);
        let bucket = self.buckets.get(bucket_of(address, self.buckets.count()));
        let stored = bucket.iter().find(|stored| address_of(stored) == address)?;
        xor_into(&mut page, stored);
        Some(page)
    }
}

/// Random access to one list, for a query that needs only a little of it.
pub(crate) struct ListReader<'a> {
    map: Multimap<'a>,
    token: Token,
    /// The list's length in bytes.
    pub length: usize,
    /// The page that was decrypted last, which the next read often needs again.
    page: Page,
    page_number: usize,
}

impl ListReader<'_> {
    /// Decrypts only the pages that `range` touches.
    pub fn read(&mut self, range: Range<usize>) -> Option<Vec<u8>> {
        if range.end > self.length {
            return None;
        }
        let mut bytes = Vec::with_capacity(range.len());
        while bytes.len() < range.len() {
            let offset = LENGTH_PREFIX_BYTES + range.start + bytes.len();
            let page_number = offset / BODY_BYTES;
            if page_number != self.page_number {
                self.page = self.map.decrypt_page(&self.token, page_number)?;
                self.page_number = page_number;
            }
            let rest_of_page = &self.page[ADDRESS_BYTES + offset % BODY_BYTES..];
            let wanted = rest_of_page.len().min(range.len() - bytes.len());
            bytes.extend_from_slice(&rest_of_page[..wanted]);
        }
        Some(bytes)
    }
}
