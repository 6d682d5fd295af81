//! The zip archive that holds a workbook's parts, and the relationships that lead between them.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::xml::{Xml, damaged};
use crate::archive::{Location, Member, ZipEntry};
use crate::error::quoted;
use crate::expansion::Meter;
use crate::magic::{COPY_TABLE, SAVE_AS_XLSX, UnreadFormat};

/// The part by which each other kind of document is known.
const OTHER_DOCUMENTS: [(&str, &str, &str); 6] = [
    ("xl/workbook.bin", "an .xlsb workbook", SAVE_AS_XLSX),
    ("META-INF/manifest.xml", "an OpenDocument file such as .ods", SAVE_AS_XLSX),
    ("Index/Document.iwa", "a file of Apple's Numbers or Pages", SAVE_AS_XLSX),
    ("word/document.xml", "a Word document (.docx)", COPY_TABLE),
    ("ppt/presentation.xml", "a PowerPoint file", COPY_TABLE),
    ("visio/document.xml", "a Visio drawing", COPY_TABLE),
];

pub(crate) fn other_document(members: &[Member]) -> Option<UnreadFormat> {
    let &(_, name, advice) = OTHER_DOCUMENTS.iter().find(|(part, ..)| has(members, part))?;
    Some(UnreadFormat { name, advice })
}

/// Whether a zip archive that is no [`other_document`] is a workbook.
pub(crate) fn is_workbook(members: &[Member]) -> bool {
    has(members, "[Content_Types].xml") && has(members, "_rels/.rels")
}

fn has(members: &[Member], part: &str) -> bool {
    members.iter().any(|member| member.name == Path::new(part))
}

pub(super) struct Package {
    /// By their names in lower case, since case does not count.
    parts: HashMap<String, ZipEntry>,
    pub meter: Meter,
}

pub(super) struct Relationship {
    pub id: String,
    /// The last word of its type, such as `worksheet`.
    pub kind: String,
    pub target: String,
}

impl Package {
    pub fn new(members: Vec<Member>, meter: &Meter) -> Self {
        let mut parts = HashMap::new();
        for Member { name, location } in members {
            if let Location::InZip(entry) = location {
                parts.insert(name.to_string_lossy().replace('\\', "/").to_lowercase(), entry);
            }
        }
        Self { parts, meter: meter.clone() }
    }

    pub fn open(&self, part: &str) -> io::Result<Xml> {
        let missing = || damaged(format!("its part {} is missing or encrypted", quoted(part)));
        let entry = self.parts.get(&part.to_lowercase()).ok_or_else(missing)?;
        Ok(Xml::new(entry.clone().open(&self.meter)?))
    }

    pub fn has(&self, part: &str) -> bool {
        self.parts.contains_key(&part.to_lowercase())
    }

    /// Those of a part, or of the whole package for an empty name.
    pub fn relationships(&self, part: &str) -> io::Result<Vec<Relationship>> {
        let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
        let mut xml = self.open(&format!("{folder}_rels/{name}.rels"))?;
        let mut relationships = Vec::new();
        while let Some(element) = xml.next()? {
            if element.name() != "Relationship" {
                continue;
            }
            let target = resolve(folder, &element.required("Target")?);
            // Each target repeats the folder's name, which could be long.
            self.meter.add_unpacked(target.len() as u64)?;
            let kind = element.required("Type")?.rsplit('/').next().unwrap_or_default().to_owned();
            relationships.push(Relationship { id: element.required("Id")?.into(), kind, target });
        }
        Ok(relationships)
    }
}

/// The part that a link from `folder` leads to.
fn resolve(folder: &str, link: &str) -> String {
    let base = if link.starts_with('/') { "" } else { folder };
    let mut steps = Vec::new();
    for step in base.split('/').chain(link.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            name => steps.push(name),
        }
    }
    steps.join("/")
}
