//! Lists of bytes that open only to their tokens, as in searchable encryption (Cash et al., 2014).
//!
//! A list is cut into pages of one size. Its token and a page's number give that page's address and
//! a pad to mask it with. Pages lie in the order of their addresses, so without tokens they show
//! only how many they are.

use std::ops::Range;

use pregion_graph::store::{Lists, Store};

use crate::secret::{self, Token};

const ADDRESS: usize = 16;
const BODY: usize = 496;
const LENGTH: usize = size_of::<u64>();
const PAGES_PER_BUCKET: usize = 2;

pub(crate) type Page = [u8; ADDRESS + BODY];

/// What a list of `length` bytes takes in the index.
pub(crate) fn sealed_bytes(length: usize) -> u64 {
    ((LENGTH + length).div_ceil(BODY) * size_of::<Page>()) as u64
}

/// Each token may seal one list only.
pub(crate) fn seal(token: &Token, list: &[u8]) -> Vec<Page> {
    let bytes = [&(list.len() as u64).to_le_bytes(), list].concat();
    let page = |(number, body)| {
        let mut page = blank(token, number);
        secret::mask(&mut page[ADDRESS..], body);
        page
    };
    bytes.chunks(BODY).enumerate().map(page).collect()
}

pub(crate) fn store(mut pages: Vec<Page>, store: &mut Store) {
    pages.sort_by_cached_key(address);
    let buckets = pages.len() / PAGES_PER_BUCKET + 1;
    let mut starts = vec![0; buckets + 1];
    pages.iter().for_each(|page| starts[bucket(address(page), buckets) as usize + 1] += 1);
    (0..buckets).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
    store.push_lists(pages, starts);
}

/// A page whose body is all zeros.
fn blank(token: &Token, number: usize) -> Page {
    let mut page = [0; _];
    secret::stream(token, &(number as u64).to_le_bytes()).fill(&mut page);
    page
}

fn address(page: &Page) -> u128 {
    u128::from_be_bytes(page.as_chunks().0[0])
}

fn bucket(address: u128, buckets: usize) -> u32 {
    (((address >> 64) * buckets as u128) >> 64) as u32
}

#[derive(Clone, Copy)]
pub(crate) struct Multimap<'a>(pub Lists<'a, Page>);

pub(crate) struct List<'a> {
    map: Multimap<'a>,
    token: Token,
    pub length: usize,
    /// The page that was opened last.
    page: (usize, Page),
}

impl<'a> Multimap<'a> {
    pub fn is_consistent(self) -> bool {
        self.0.holds(self.0.count(), |_| true)
    }

    pub fn open(self, token: &Token) -> Option<List<'a>> {
        let page = self.page(token, 0)?;
        let length = usize::try_from(u64::from_le_bytes(*page[ADDRESS..].first_chunk()?)).ok()?;
        (length <= size_of_val(self.0.values())).then_some(List {
            map: self,
            token: *token,
            length,
            page: (0, page),
        })
    }

    pub fn read(self, token: &Token) -> Option<Vec<u8>> {
        let mut list = self.open(token)?;
        list.read(0..list.length)
    }

    fn page(self, token: &Token, number: usize) -> Option<Page> {
        let mut page = blank(token, number);
        let wanted = address(&page);
        let stored = self
            .0
            .get(bucket(wanted, self.0.count()))
            .iter()
            .find(|stored| address(stored) == wanted)?;
        secret::mask(&mut page, stored);
        Some(page)
    }
}

impl List<'_> {
    /// Opens only the pages that `range` touches.
    pub fn read(&mut self, range: Range<usize>) -> Option<Vec<u8>> {
        (range.end <= self.length).then_some(())?;
        let mut bytes = Vec::with_capacity(range.len());
        while bytes.len() < range.len() {
            let at = LENGTH + range.start + bytes.len();
            if self.page.0 != at / BODY {
                self.page = (at / BODY, self.map.page(&self.token, at / BODY)?);
            }
            let rest = &self.page.1[ADDRESS + at % BODY..];
            bytes.extend_from_slice(&rest[..rest.len().min(range.len() - bytes.len())]);
        }
        Some(bytes)
    }
}
