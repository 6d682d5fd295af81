//! The files that make up one input: a single file, or the parts of a folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::compression::ByteStream;
use crate::error::InputError;
use crate::source::{self, Content, Encoding};
use crate::{folder, partition};

/// One file of an input, open and decoded.
pub(crate) struct Part {
    /// What messages call it.
    pub path: Arc<Path>,
    pub stream: ByteStream,
    pub content: Content,
    /// The columns that its folders name, outermost first. Every part has the same names.
    pub partition: Vec<PartitionValue>,
}

/// What a folder such as `year=2020` says of all rows below it.
#[derive(Clone)]
pub(crate) struct PartitionValue {
    pub column: String,
    /// Empty for a null.
    pub value: String,
}

/// Opens each part in turn. A part must be read before the next is asked for.
pub(crate) struct Parts {
    unopened: std::vec::IntoIter<(PathBuf, Vec<PartitionValue>)>,
    count: usize,
    encoding: Option<Encoding>,
}

impl Parts {
    /// Lists the parts of a file or a folder, or of standard input for `-`.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, InputError> {
        let paths = folder::parts(path)?;
        let below =
            Vec::from_iter(paths.iter().map(|part| part.strip_prefix(path).unwrap_or(part)));
        let values = partition::values_of_parts(&below);
        let values = values.map_err(|cause| InputError::in_file(path, cause))?;
        let parts = Vec::from_iter(paths.into_iter().zip(values));
        Ok(Self { count: parts.len(), unopened: parts.into_iter(), encoding })
    }

    /// How many parts there are in all.
    pub fn total(&self) -> usize {
        self.count
    }

    /// What was chosen or passed over, for the user's summary.
    pub fn notes(&self) -> Vec<String> {
        Vec::from_iter((self.count > 1).then(|| format!("read {} part files", self.count)))
    }
}

impl Iterator for Parts {
    type Item = Result<Part, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (path, partition) = self.unopened.next()?;
        let opened = source::open(&path, self.encoding);
        Some(opened.map(|(stream, content)| Part { path: path.into(), stream, content, partition }))
    }
}
