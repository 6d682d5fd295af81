//! Chooses the members of an archive that make up one table.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::member::Member;
use crate::error::quoted_path;
use crate::folder::{self, Role};
use crate::partition::{self, PartitionValue};

/// How many names a message lists.
const MAX_LISTED: usize = 12;
/// Files that describe the data, if they are plain text.
const DOCUMENTS: [&str; 5] = ["license", "licence", "copying", "notice", "changelog"];

pub(crate) struct Choice {
    /// In the order of reading, each with the values that its folders give.
    pub parts: Vec<(Member, Vec<PartitionValue>)>,
    /// What is left of the wanted path, if that goes on inside the one part.
    pub rest: PathBuf,
    pub notes: Vec<String>,
}

/// Whether a member is the one `wanted`, lies in that folder, or is an archive on the way to it.
pub(super) fn is_on_path(name: &Path, wanted: &Path) -> bool {
    name.starts_with(wanted) || wanted.starts_with(name)
}

/// The table at the path `wanted` in `archive`. An empty path stands for all of it.
pub(crate) fn choose(
    archive: &Path,
    mut members: Vec<Member>,
    wanted: &Path,
) -> Result<Choice, String> {
    members.retain(|member| member.name.file_name().is_some());
    members.sort_by_cached_key(|member| folder::reading_order(&member.name));
    let (mut chosen, others): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|member| is_on_path(&member.name, wanted));
    if let Some(pair) = chosen.windows(2).find(|pair| pair[0].name == pair[1].name) {
        return Err(format!("it holds {} twice; unpack it first", quoted_path(&pair[0].name)));
    }
    if chosen.is_empty() {
        return Err(match others.is_empty() {
            true => "the archive is empty".to_owned(),
            false => format!("it has no {}; {}", quoted_path(wanted), offer(archive, &others)),
        });
    }
    if let Some(index) = chosen.iter().position(|member| wanted.starts_with(&member.name)) {
        let member = chosen.swap_remove(index);
        let rest = below(wanted, &member.name).to_owned();
        return Ok(Choice { parts: vec![(member, Vec::new())], rest, notes: Vec::new() });
    }
    choose_in_folder(archive, chosen, wanted)
}

fn choose_in_folder(archive: &Path, members: Vec<Member>, folder: &Path) -> Result<Choice, String> {
    let mut data = Vec::new();
    let mut documents = Vec::new();
    let mut metadata = Vec::new();
    for member in members {
        match role(below(&member.name, folder)) {
            Role::Refused(cause) => return Err(cause.to_owned()),
            Role::Metadata => metadata.push(member),
            Role::Data if is_document(&member.name) => documents.push(member),
            Role::Data => data.push(member),
        }
    }
    if data.is_empty() {
        documents.append(&mut metadata);
        return Err(format!("no member is named like a table; {}", offer(archive, &documents)));
    }
    let names = Vec::from_iter(data.iter().map(|member| below(&member.name, folder)));
    if !are_one_table(&names) {
        return Err(format!("it holds more than one table; {}", offer(archive, &data)));
    }
    let values = partition::values_of_parts(&names)?;
    let mut notes = Vec::new();
    if let [only] = &data[..] {
        notes.push(format!("read {} from the archive", quoted_path(&only.name)));
    }
    if !documents.is_empty() {
        notes.push(format!("passed over {} in the archive", list(&names_of(&documents))));
    }
    Ok(Choice { parts: data.into_iter().zip(values).collect(), rest: PathBuf::new(), notes })
}

fn below<'a>(path: &'a Path, folder: &Path) -> &'a Path {
    path.strip_prefix(folder).unwrap_or(path)
}

/// The role of the outermost folder or file on the path that is not plain data.
fn role(path: &Path) -> Role {
    let folders = path.parent().into_iter().flatten().map(|folder| Role::of(folder, true));
    let file = path.file_name().map(|name| Role::of(name, false));
    folders.chain(file).find(|role| *role != Role::Data).unwrap_or(Role::Data)
}

/// `LICENSE.txt` describes the data, but `license.csv` may be the table.
fn is_document(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    match name.rsplit_once('.').unwrap_or((&name, "")) {
        ("readme", _) | (_, "md" | "rst" | "cff") => true,
        (stem, "" | "txt") => DOCUMENTS.contains(&stem),
        _ => false,
    }
}

/// Parts are named alike, and their folders differ only in the values of a partition.
fn are_one_table(names: &[&Path]) -> bool {
    let plain_folders = |name: &Path| -> PathBuf {
        let folders = name.parent().into_iter().flatten();
        folders.filter(|folder| !partition::is_partition(folder)).collect()
    };
    folder::odd_name(names).is_none()
        && names.windows(2).all(|pair| plain_folders(pair[0]) == plain_folders(pair[1]))
}

fn names_of(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| member.name.display().to_string()).collect()
}

/// Lists the tables to choose from. One that is in parts is named by its folder, since a single
/// part would be read as if it were all.
fn offer(archive: &Path, members: &[Member]) -> String {
    let is_data = |name: &&Path| role(name) == Role::Data && !is_document(name);
    let all = members.iter().map(|member| member.name.as_path());
    let mut by_folder = BTreeMap::<PathBuf, Vec<&Path>>::new();
    for name in all.filter(is_data) {
        let folders = name.parent().into_iter().flatten();
        let table_folder = folders.take_while(|folder| !partition::is_partition(folder)).collect();
        by_folder.entry(table_folder).or_default().push(name);
    }
    if by_folder.is_empty() {
        return how_to_choose(archive, &names_of(members));
    }
    let mut tables = Vec::new();
    let mut has_loose_parts = false;
    for (folder, names) in by_folder {
        let is_partitioned = names.iter().any(|name| name.parent() != Some(&folder));
        let is_in_parts = (names.len() > 1 || is_partitioned) && are_one_table(&names);
        if is_in_parts && folder.file_name().is_some() {
            tables.push(format!("{}/", folder.display()));
        } else {
            let patterns = BTreeSet::from_iter(names.iter().map(|name| folder::name_pattern(name)));
            has_loose_parts |= is_partitioned || patterns.len() < names.len();
            tables.extend(names.iter().map(|name| name.display().to_string()));
        }
    }
    let advice = how_to_choose(archive, &tables);
    if has_loose_parts {
        return format!("{advice}, which reads that file alone; parts need a folder of their own");
    }
    advice
}

/// Advice on naming one of the members or sheets of a `container`. It suggests none of them, since
/// the wrong one might be read without an error.
pub(crate) fn how_to_choose(container: &Path, names: &[String]) -> String {
    let names = list(names);
    if container.starts_with("-") {
        return format!("save it to a file, and name one of {names} as FILE/NAME");
    }
    format!("name one of {names} as {}", container.join("NAME").display())
}

fn list(names: &[String]) -> String {
    // Names are given in full, to be copied. Those of members and sheets are short and printable.
    let shown = names.iter().take(MAX_LISTED).map(|name| format!("`{name}`"));
    let shown = Vec::from_iter(shown).join(", ");
    match names.len().saturating_sub(MAX_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
