//! Imports point one way: between the crates, and between the modules of each.

mod cycles;
mod dependencies;
mod imports;
mod made_up_crates;
mod modules;

use std::path::Path;

#[test]
fn no_crate_has_an_import_cycle() {
    let manifest: toml::Table = toml::from_str(include_str!("../../Cargo.toml")).unwrap();
    let members = manifest["workspace"]["members"].as_array().unwrap();
    let folders = members.iter().map(|member| member.as_str().unwrap()).chain([""]);

    let workspace = Path::new(env!("CARGO_MANIFEST_DIR"));
    let report: String = folders
        .flat_map(|folder| cycles::cycles(&workspace.join(folder).join("src/lib.rs")))
        .map(|cycle| cycle.to_string())
        .collect();
    assert!(report.is_empty(), "\n{report}");
}
