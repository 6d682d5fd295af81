//! Finds a table's layout without guessing, for a reader that can recognise its own data.
//!
//! The usual detection weighs a sample of rows, so one row can change how all others are read, or
//! have the file refused. A proof of privacy cannot allow that. Here any row of data leads to the
//! same layout as any other.

use crate::delimiter::Delimiter;
use crate::error::quoted;
use crate::layout::{Layout, LayoutFinder, MAX_TITLE_ROWS};
use crate::sample::Sample;

/// What a reader knows of its data beforehand, such as the list of all ids.
pub struct KnownRows<'a> {
    /// Whether these fields make a row of data. They are in the order of the schema's columns, or
    /// are the whole row if rows may differ in length.
    pub is_data: &'a dyn Fn(&[&str]) -> bool,
    /// Whether a wanted field can hold a space.
    pub may_hold_spaces: bool,
}

/// Tries each delimiter on the start of a table, until it shows a row of data or a header.
pub(crate) struct ExactDetector<'a> {
    pub known: &'a KnownRows<'a>,
    pub finder: LayoutFinder<'a>,
    pub comments: &'a [String],
    /// One for each delimiter that the table may have, in order of preference.
    pub samples: &'a [Sample],
}

/// A delimiter's sample, and its layout or the reason why its header is refused.
type Detected<'a> = (&'a Sample, Result<Layout, String>);

impl<'a> ExactDetector<'a> {
    /// `None` if the table starts with neither data nor a header, which makes it malformed.
    pub fn detect(&self) -> Option<Detected<'a>> {
        let options = self.finder.options;
        let samples = self.candidates();
        let without_header =
            || samples.iter().find_map(|&sample| Some((sample, Ok(self.without_header(sample)?))));
        let (sample, layout) = match options.header {
            Some(false) => without_header(),
            Some(true) => {
                self.with_known_header(&samples).or_else(|| self.with_any_header(&samples))
            }
            None => without_header().or_else(|| self.with_known_header(&samples)),
        }?;
        let blanks = self.samples.iter().find(|sample| sample.delimiter == Delimiter::BLANKS);
        match (blanks, &layout) {
            (Some(blanks), Ok(found)) if self.may_mix_blanks(sample, found) => {
                Some((blanks, layout))
            }
            _ => Some((sample, layout)),
        }
    }

    fn candidates(&self) -> Vec<&'a Sample> {
        if !self.finder.schema.ragged {
            return self.samples.iter().collect();
        }
        // A row of one field fits every delimiter, so a longer one must decide.
        let splits_data = |sample: &&Sample| {
            sample.rows.iter().any(|row| row.len() > 1 && self.is_data(sample, row, &[]))
        };
        Vec::from_iter(self.samples.iter().find(splits_data).or(self.samples.last()))
    }

    /// The layout, if the first row is data.
    fn without_header(&self, sample: &Sample) -> Option<Layout> {
        let finder = self.finder;
        let row = &sample.rows[0];
        let mut comments = self.comments.iter().rev();
        let mut layout = match comments.find_map(|comment| finder.named_in_comment(comment, sample))
        {
            Some(layout) => layout,
            None if finder.chooses_by_name() => return None,
            None => finder.without_header(sample).ok()?,
        };
        if finder.options.header.is_none() && finder.is_header(row) {
            let row = quoted(&sample.lines[0].text);
            layout.note =
                Some(format!("read {row} as data and not as a header, since its ids are listed"));
        }
        self.is_data(sample, row, &layout.positions).then_some(layout)
    }

    /// The layout, if one of the first rows names the columns and no data stands above it.
    fn with_known_header(&self, samples: &[&'a Sample]) -> Option<Detected<'a>> {
        let mut found: Vec<Option<Detected>> = samples.iter().map(|_| None).collect();
        for index in 0..=MAX_TITLE_ROWS {
            // The search ends at the first row of data, whose text could pass for names.
            let holds_data = |(sample, layout): &Detected| {
                let row_and_layout = sample.rows.get(index).zip(layout.as_ref().ok());
                row_and_layout
                    .is_some_and(|(row, layout)| self.is_data(sample, row, &layout.positions))
            };
            if found.iter().flatten().any(holds_data) {
                break;
            }
            for (found, &sample) in found.iter_mut().zip(samples) {
                if found.is_none()
                    && sample.rows.get(index).is_some_and(|row| self.finder.is_header(row))
                {
                    *found = Some((sample, self.finder.with_header(sample, index)));
                }
            }
        }
        found.into_iter().flatten().find(|(sample, layout)| match layout {
            Ok(Layout { header: Some((index, _)), positions, .. }) => {
                !sample.rows[..*index].iter().any(|above| self.is_data(sample, above, positions))
            }
            _ => true,
        })
    }

    /// The layout by the first delimiter that gives the first row a field for each end of an edge,
    /// whatever their names.
    fn with_any_header(&self, samples: &[&'a Sample]) -> Option<Detected<'a>> {
        let wanted = self.finder.schema.columns.len().min(2);
        let is_split = |sample: &&&Sample| sample.rows[0].len() >= wanted;
        let sample = *samples.iter().find(is_split).or(samples.last())?;
        Some((sample, self.finder.with_header(sample, 0)))
    }

    /// Files of ids and numbers often mix tabs with spaces. That is safe to allow if no field can
    /// hold a space, which is known only if every column is a wanted one.
    fn may_mix_blanks(&self, sample: &Sample, layout: &Layout) -> bool {
        let index = layout.header.as_ref().map_or(0, |(index, _)| *index);
        let uses_every_column = self.finder.schema.ragged
            || (0..layout.width).all(|position| layout.positions.contains(&Some(position)));
        sample.delimiter == Delimiter::TAB
            && uses_every_column
            && !self.known.may_hold_spaces
            && Delimiter::BLANKS.fields(&sample.lines[index].text) == sample.rows[index]
    }

    fn is_data(&self, sample: &Sample, row: &[String], positions: &[Option<usize>]) -> bool {
        let own = row.iter().map(String::as_str);
        let fields: Vec<&str> = if self.finder.schema.ragged {
            own.filter(|field| !field.is_empty()).collect()
        } else {
            let partition = sample.lines[0].partition.iter().map(|value| value.value.as_str());
            let all = Vec::from_iter(own.chain(partition));
            positions.iter().map_while(|&position| all.get(position?).copied()).collect()
        };
        (self.known.is_data)(&fields)
    }
}
