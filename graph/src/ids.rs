use std::cmp::Ordering;

use pregion_tables::quoted;

use crate::side::Side;

/// The longest vertex id.
pub const MAX_ID_BYTES: usize = 4096;
/// The most vertices that a graph may have.
pub const MAX_VERTICES: u32 = i32::MAX as u32;

/// Vertex ids as the user wrote them, sorted: whole numbers by value, then all others by their
/// bytes. Users and then items come last, each in that same order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ids {
    /// All ids, with nothing between them.
    pub(crate) text: String,
    /// Where each id ends in `text`.
    pub(crate) ends: Vec<u64>,
}

impl Ids {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The id of the vertex numbered `vertex`.
    #[inline]
    pub fn get(&self, vertex: usize) -> &str {
        let start = vertex.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[vertex] as usize]
    }

    /// Every id, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|vertex| self.get(vertex))
    }

    /// The number of the vertex with this id.
    pub fn find(&self, id: &str) -> Option<usize> {
        Self::search(self.len(), |vertex| self.get(vertex), id).ok()
    }

    /// A binary search among `count` sorted ids that are kept elsewhere. `Err` is where `id` would
    /// go.
    pub fn search<'a>(
        count: usize,
        id_of: impl Fn(usize) -> &'a str,
        id: &str,
    ) -> Result<usize, usize> {
        let mut low = 0;
        let mut high = count;
        while low < high {
            let middle = low.midpoint(high);
            match Self::compare(id_of(middle).as_bytes(), id.as_bytes()) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }

    /// Every id, with a line break after each.
    pub fn to_lines(&self) -> String {
        self.iter().flat_map(|id| [id, "\n"]).collect()
    }

    /// Undoes [`Ids::to_lines`], unless the ids are out of order or could not be ids.
    pub fn from_lines(lines: &[u8]) -> Option<Self> {
        let mut ids = Self::default();
        let mut previous: Option<&str> = None;
        for line in str::from_utf8(lines).ok()?.split_terminator('\n') {
            // The limit leaves room for a side's prefix.
            let is_valid = !line.is_empty()
                && line.len() <= 2 * MAX_ID_BYTES
                && !line.contains(char::is_control);
            let follows =
                |previous: &str| Self::compare(previous.as_bytes(), line.as_bytes()).is_lt();
            if !is_valid || !previous.is_none_or(follows) {
                return None;
            }
            ids.push(line);
            previous = Some(line);
        }
        Some(ids)
    }

    /// The order of ids.
    pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
        // Whole numbers sort by their length first, which puts them in order of value.
        let digits = |id: &[u8]| if is_whole_number(id) { id.len() } else { usize::MAX };
        match (Side::of_bytes(a), Side::of_bytes(b)) {
            (None, None) => digits(a).cmp(&digits(b)).then_with(|| a.cmp(b)),
            (Some((side, a)), Some((other_side, b))) => {
                side.cmp(&other_side).then_with(|| Self::compare(a, b))
            }
            (a, b) => a.is_some().cmp(&b.is_some()),
        }
    }

    /// A number that is quicker to compare. Where two ids' numbers differ, they give the ids' order.
    pub(crate) fn sort_prefix(id: &[u8]) -> u128 {
        if Side::of_bytes(id).is_some() {
            return u128::MAX;
        }
        let mut prefix = [0; 16];
        let shown = id.len().min(prefix.len() - 1);
        prefix[1..=shown].copy_from_slice(&id[..shown]);
        // The first byte puts numbers in order of length, and other ids after them.
        match (is_whole_number(id), u8::try_from(id.len())) {
            (true, Ok(digits @ ..100)) => prefix[0] = digits,
            (true, _) => return 100 << 120,
            (false, _) => prefix[0] = 101,
        }
        u128::from_be_bytes(prefix)
    }

    /// `id` must sort after every id so far.
    pub(crate) fn push(&mut self, id: &str) {
        self.push_prefixed("", id);
    }

    pub(crate) fn push_number(&mut self, id: u32) {
        self.push(itoa::Buffer::new().format(id));
    }

    pub(crate) fn push_prefixed(&mut self, prefix: &str, id: &str) {
        self.text.push_str(prefix);
        self.text.push_str(id);
        self.ends.push(self.text.len() as u64);
    }
}

pub(crate) fn too_many_vertices() -> String {
    format!("more than the limit of {MAX_VERTICES} vertices")
}

pub(crate) fn checked_id(id: &[u8]) -> Result<&str, String> {
    checked_name("id", id)
}

/// Checks that an id, a keyword or a label is visible, unambiguous text. `kind` is what an error
/// calls it.
pub fn checked_name<'a>(kind: &str, name: &'a [u8]) -> Result<&'a str, String> {
    let refuse = |cause: &str| Err(format!("the {kind} {} {cause}", quoted(name)));
    if name.len() > MAX_ID_BYTES {
        return refuse(&format!("is longer than the limit of {MAX_ID_BYTES} bytes"));
    }
    let Ok(text) = str::from_utf8(name) else {
        return refuse("is not UTF-8; name the encoding, such as --encoding windows-1252");
    };
    if text.is_empty() {
        refuse("is empty")
    } else if name.iter().all(u8::is_ascii_graphic) {
        // Most ids are such, and the checks below are much slower.
        Ok(text)
    } else if text.contains(char::REPLACEMENT_CHARACTER) {
        // Two different ids could both have been decoded to this.
        refuse("holds bytes that its encoding does not have")
    } else if text.contains(char::is_control) {
        refuse("holds a control character")
    } else if text.trim() != text || text.contains('\u{feff}') {
        refuse("has an invisible character or a space at an end")
    } else {
        Ok(text)
    }
}

/// `007` is not one: it must stay apart from `7`.
fn is_whole_number(id: &[u8]) -> bool {
    matches!(id, [b'0'] | [b'1'..=b'9', ..]) && id.iter().all(u8::is_ascii_digit)
}
