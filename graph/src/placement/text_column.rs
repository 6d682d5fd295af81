use std::ops::Range;

/// A text for each vertex, to show beside its id in results.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextColumn {
    name: String,
    /// All texts, with nothing between them.
    text: String,
    /// Where each vertex's text is in `text`. Vertices may share one.
    spans: Vec<Range<usize>>,
}

impl TextColumn {
    /// Every text is empty at first.
    pub(crate) fn new(name: String, vertices: usize) -> Self {
        Self { name, text: String::new(), spans: vec![0..0; vertices] }
    }

    /// Each vertex has one of a few `texts`, by its position among them, or none.
    pub(crate) fn of_choices(name: &str, texts: &[&str], choices: &[Option<u32>]) -> Self {
        let mut column = Self::new(name.to_owned(), 0);
        let spans: Vec<_> = texts.iter().map(|text| column.append(text)).collect();
        column.spans = pick(&spans, choices);
        column
    }

    /// Its heading.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A vertex's text, which has no control character and may be empty.
    pub fn get(&self, vertex: usize) -> &str {
        &self.text[self.spans[vertex].clone()]
    }

    pub(crate) fn set(&mut self, vertex: usize, text: &str) {
        self.spans[vertex] = self.append(text);
    }

    /// For other vertices, each of which may have had a number in this column.
    pub(super) fn renumbered(self, old_numbers: &[Option<u32>]) -> Self {
        Self { spans: pick(&self.spans, old_numbers), ..self }
    }

    fn append(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }
}

fn pick(spans: &[Range<usize>], positions: &[Option<u32>]) -> Vec<Range<usize>> {
    positions.iter().map(|at| at.map_or(0..0, |at| spans[at as usize].clone())).collect()
}
