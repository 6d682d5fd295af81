use std::cmp::Ordering;

use pregion_tables::quoted;

use crate::Side;

/// The longest vertex id.
pub const MAX_ID_BYTES: usize = 4096;
/// The most vertices that a graph may have.
pub const MAX_VERTICES: u32 = i32::MAX as u32;

/// Vertex ids as the user wrote them: whole numbers by value, then all others by their bytes.
/// Users and then items come last, each in that same order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ids {
    pub(crate) text: String,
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

    /// Where `id` is among `count` ordered ids that are kept elsewhere, or else where it would go.
    pub fn search<'a>(
        count: usize,
        id_of: impl Fn(usize) -> &'a str,
        id: &str,
    ) -> Result<usize, usize> {
        let (mut low, mut high) = (0, count);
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
        let (mut ids, mut last) = (Self::default(), None);
        for line in str::from_utf8(lines).ok()?.split_terminator('\n') {
            let rises = |last: &str| Self::compare(last.as_bytes(), line.as_bytes()).is_lt();
            let is_sound = !line.is_empty()
                && line.len() <= 2 * MAX_ID_BYTES
                && !line.contains(char::is_control);
            (is_sound && last.replace(line).is_none_or(rises)).then(|| ids.push(line))?;
        }
        Some(ids)
    }

    /// The order of ids.
    pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
        let digits = |id: &[u8]| if is_whole_number(id) { id.len() } else { usize::MAX };
        match (Side::of_bytes(a), Side::of_bytes(b)) {
            (None, None) => digits(a).cmp(&digits(b)).then_with(|| a.cmp(b)),
            (Some((side, a)), Some((other_side, b))) => {
                side.cmp(&other_side).then_with(|| Self::compare(a, b))
            }
            (a, b) => a.is_some().cmp(&b.is_some()),
        }
    }

    /// Among whole numbers, an id such as `1.0` or `N/A` is more often a slip than a vertex.
    pub(crate) fn note_on_strays(&self) -> Option<String> {
        // Whole numbers come first, and the empty id would come just after them.
        let (Ok(numbers) | Err(numbers)) = Self::search(self.len(), |vertex| self.get(vertex), "");
        (numbers > 0 && numbers < self.len()).then(|| {
            let (strays, example) = (self.len() - numbers, quoted(self.get(numbers)));
            format!("kept {strays} id(s) that are not plain whole numbers, such as {example}, as vertices of their own")
        })
    }

    /// `id` must sort after every id so far.
    pub(crate) fn push(&mut self, id: &str) {
        self.push_prefixed("", id);
    }

    pub(crate) fn push_prefixed(&mut self, prefix: &str, id: &str) {
        self.text.push_str(prefix);
        self.text.push_str(id);
        self.ends.push(self.text.len() as u64);
    }
}

/// `007` is not one: it must stay apart from `7`.
fn is_whole_number(id: &[u8]) -> bool {
    matches!(id, [b'0'] | [b'1'..=b'9', ..]) && id.iter().all(u8::is_ascii_digit)
}
