//! The files that make up one input: a single file, or the parts of a folder or an archive.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::archive::{self, Location, Member};
use crate::error::InputError;
use crate::folder;
use crate::partition::{self, PartitionValue};
use crate::paths::split_at_file;
use crate::source::{ByteStream, Content, Encoding, unreadable};
use crate::unpack::{Unpacked, Unpacker};
use crate::workbook::Workbook;

/// One file of an input, open and decoded.
pub(crate) struct Part {
    /// What messages call it.
    pub path: Arc<Path>,
    pub stream: ByteStream,
    pub content: Content,
    /// The columns that its folders name, outermost first. Every part has the same names.
    pub partition: Vec<PartitionValue>,
}

/// Opens each part in turn. A part must be read before the next is asked for.
pub(crate) struct Parts {
    /// Open already, since only that shows whether a file is an archive of many parts.
    first: Option<Part>,
    unopened: VecDeque<(Place, Location)>,
    count: usize,
    notes: Vec<String>,
    unpacker: Unpacker,
}

/// Where in the input a file stands.
struct Place {
    path: PathBuf,
    /// How many archives and compressions lie around it.
    layers: usize,
    /// The path that the user gave to a member or a sheet inside it. It may be empty.
    wanted: PathBuf,
    partition: Vec<PartitionValue>,
}

impl Parts {
    /// Lists the parts of a file, a folder or an archive, or of standard input for `-`. The path
    /// may go on inside an archive or a workbook.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self, InputError> {
        let mut parts = Self {
            first: None,
            unopened: list_on_disk(path)?,
            count: 1,
            notes: Vec::new(),
            unpacker: Unpacker::new(encoding),
        };
        parts.first = parts.open_next()?;
        parts.count += parts.unopened.len();
        Ok(parts)
    }

    /// How many parts there are in all.
    pub fn total(&self) -> usize {
        self.count
    }

    /// What was chosen or passed over, for the user's summary.
    pub fn notes(&self) -> Vec<String> {
        let count = (self.count > 1).then(|| format!("read {} part files", self.count));
        count.into_iter().chain(self.notes.iter().cloned()).collect()
    }

    /// Opens archives until it comes to a table.
    fn open_next(&mut self) -> Result<Option<Part>, InputError> {
        while let Some((place, location)) = self.unopened.pop_front() {
            let unpacked = self.unpacker.open(location, place.layers, &place.wanted);
            match unpacked.map_err(|error| unreadable(&place.path, &error))? {
                Unpacked::Table(stream, content) if place.wanted.as_os_str().is_empty() => {
                    let Place { path, partition, .. } = place;
                    return Ok(Some(Part { path: path.into(), stream, content, partition }));
                }
                Unpacked::Table(..) => {
                    let cause = "no such file, since it is not in a folder, archive or workbook";
                    return Err(InputError::in_file(place.path.join(place.wanted), cause));
                }
                Unpacked::Workbook(workbook) => return self.open_sheet(place, &workbook).map(Some),
                Unpacked::Archive { members, layers } => {
                    self.queue_members(Place { layers, ..place }, members)?;
                }
            }
        }
        Ok(None)
    }

    fn open_sheet(&mut self, place: Place, workbook: &Workbook) -> Result<Part, InputError> {
        let Place { path, wanted, partition, .. } = place;
        let sheet =
            workbook.read_sheet(&path, &wanted).map_err(|error| unreadable(&path, &error))?;
        if self.is_one_file() && wanted.as_os_str().is_empty() {
            self.notes.push(format!("read the sheet `{}`", sheet.name));
        }
        let path = path.join(sheet.name);
        if let Some(row) = sheet.row_with_long_number {
            self.notes.push(format!(
                "row {row} of {} has a number of over 15 digits, which a spreadsheet rounds; an id \
                 so long must be saved as text",
                path.display()
            ));
        }
        Ok(Part { path: path.into(), stream: sheet.csv, content: Content::Sheet, partition })
    }

    /// Puts the chosen members of an archive in its place.
    fn queue_members(&mut self, archive: Place, members: Vec<Member>) -> Result<(), InputError> {
        let choice = archive::choose(&archive.path, members, &archive.wanted)
            .map_err(|cause| InputError::in_file(&archive.path, cause))?;
        if self.is_one_file() {
            self.notes.extend(choice.notes);
        } else if !matches!(&choice.parts[..], [(_, values)] if values.is_empty()) {
            let cause = "an archive among the parts of a table must hold just one file";
            return Err(InputError::in_file(archive.path, cause));
        }
        for (member, values) in choice.parts.into_iter().rev() {
            let place = Place {
                path: archive.path.join(member.name),
                layers: archive.layers,
                wanted: choice.rest.clone(),
                partition: [archive.partition.clone(), values].concat(),
            };
            self.unopened.push_front((place, member.location));
        }
        Ok(())
    }

    /// Whether the file that is being opened is the whole input.
    fn is_one_file(&self) -> bool {
        self.count == 1 && self.unopened.is_empty()
    }
}

impl Iterator for Parts {
    type Item = Result<Part, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.first.take().map(Ok).or_else(|| self.open_next().transpose())
    }
}

fn list_on_disk(path: &Path) -> Result<VecDeque<(Place, Location)>, InputError> {
    let place = |path: &Path, wanted: &Path| Place {
        path: path.to_owned(),
        layers: 0,
        wanted: wanted.to_owned(),
        partition: Vec::new(),
    };
    let whole = Path::new("");
    if path == Path::new("-") {
        return Ok([(place(path, whole), Location::StandardInput)].into());
    }
    if !path.is_dir() {
        let (file, inside) = split_at_file(path);
        return Ok([(place(file, inside), Location::Disk(file.to_owned()))].into());
    }
    let files = folder::parts(path)?;
    let below = Vec::from_iter(files.iter().map(|file| file.strip_prefix(path).unwrap_or(file)));
    let values =
        partition::values_of_parts(&below).map_err(|cause| InputError::in_file(path, cause))?;
    let unopened = |(file, partition): (PathBuf, _)| {
        (Place { partition, ..place(&file, whole) }, Location::Disk(file))
    };
    Ok(files.into_iter().zip(values).map(unopened).collect())
}
