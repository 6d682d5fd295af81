use std::collections::BTreeMap;

use pregion_tables::quoted;

/// The entry called `name`, or a message that lists the names that this `kind` of entry has.
pub(crate) fn by_name<T: Copy>(
    entries: &BTreeMap<&str, T>,
    kind: &str,
    name: &str,
) -> Result<T, String> {
    entries.get(name).copied().ok_or_else(|| {
        let known: Vec<_> = entries.keys().copied().collect();
        format!("unknown {kind} {}; there are {}", quoted(name), known.join(", "))
    })
}
