//! Notes on ids that are valid, but are probably not what the user meant.

use pregion_tables::quoted;

use crate::ids::Ids;

pub(super) fn notes(ids: &Ids) -> impl Iterator<Item = String> + use<> {
    note_on_non_numbers(ids).into_iter().chain(note_on_look_alikes(ids))
}

/// Among whole numbers, an id such as `1.0` or `N/A` is more often a mistake than a vertex.
fn note_on_non_numbers(ids: &Ids) -> Option<String> {
    // Whole numbers sort first, and the empty id would come just after them.
    let (Ok(numbers) | Err(numbers)) = Ids::search(ids.len(), |vertex| ids.get(vertex), "");
    if numbers == 0 || numbers == ids.len() {
        return None;
    }
    let count = ids.len() - numbers;
    let example = quoted(ids.get(numbers));
    Some(format!(
        "kept {count} id(s) that are not plain whole numbers, such as {example}, \
         as vertices of their own"
    ))
}

/// Two ids can look the same and differ in their bytes, so that one vertex becomes two.
fn note_on_look_alikes(ids: &Ids) -> Option<String> {
    if ids.text.is_ascii() {
        return None;
    }
    // No-break spaces, the zero-width space, and combining accents.
    let is_deceptive = |c| matches!(c, '\u{a0}' | '\u{202f}' | '\u{200b}' | '\u{300}'..='\u{36f}');
    let mut suspects = ids.iter().filter(|id| !id.is_ascii() && id.contains(is_deceptive));
    let example = quoted(suspects.next()?);
    let count = suspects.count() + 1;
    Some(format!(
        "{count} id(s), such as {example}, hold an unusual space or a separate accent, \
         and differ from ids that look the same"
    ))
}
