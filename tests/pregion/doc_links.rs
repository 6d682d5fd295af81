//! The Markdown files' relative links, anchors and source paths all lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");
const FOLDERS_WITH_PAGES: [&str; 3] = ["", "docs", "fuzz"];
const SOURCE_EXTENSIONS: [&str; 3] = [".rs", ".py", ".sh"];

#[test]
fn every_link_and_source_path_exists() {
    let pages = pages();
    assert!(pages.iter().any(|page| page.ends_with("docs/privacy.md")));

    let mut broken = Vec::new();
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        for reference in broken_references(&page, &text) {
            broken.push(format!("{}: {reference}", page.display()));
        }
    }
    assert!(broken.is_empty(), "these lead nowhere:\n{}", broken.join("\n"));
}

#[test]
fn each_kind_of_broken_reference_is_found() {
    let page = Path::new(REPOSITORY).join("docs/privacy.md");
    let sound = "[a](#the-proof) [b](../README.md#licence) [c](https://example.net/x) `src/lib.rs`";
    assert!(broken_references(&page, sound).is_empty());

    let broken = "[a](#gone) [b](gone.md) [c](../README.md#gone) `src/gone` `python gone/a.py -v`";
    assert_eq!(
        broken_references(&page, broken),
        ["#gone", "gone.md", "../README.md#gone", "src/gone", "gone/a.py"]
    );
}

fn pages() -> Vec<PathBuf> {
    FOLDERS_WITH_PAGES
        .iter()
        .flat_map(|folder| fs::read_dir(Path::new(REPOSITORY).join(folder)).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

/// What `text` refers to in vain, if it stands in the file `page`.
fn broken_references(page: &Path, text: &str) -> Vec<String> {
    let prose = without_code_blocks(text);
    let links = link_targets(&prose).filter(|target| !link_exists(page, target));
    let paths = source_paths(&prose).filter(|path| !Path::new(REPOSITORY).join(path).exists());
    links.chain(paths).map(String::from).collect()
}

fn without_code_blocks(text: &str) -> String {
    text.split("```").step_by(2).collect()
}

fn link_targets(prose: &str) -> impl Iterator<Item = &str> {
    prose
        .split("](")
        .skip(1)
        .map(|rest| rest.split_once(')').unwrap().0)
        .filter(|target| !target.contains("://"))
}

fn link_exists(page: &Path, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.to_owned() } else { page.parent().unwrap().join(file) };
    file.exists() && (anchor.is_empty() || anchors(&file).iter().any(|known| known == anchor))
}

/// The anchors of a page's headings, by GitHub's rule.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        words.replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let prose = without_code_blocks(&fs::read_to_string(page).unwrap());
    prose.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

/// The words between backticks that name a file or folder of the repository.
fn source_paths(prose: &str) -> impl Iterator<Item = &str> {
    let code_spans = prose.split('`').skip(1).step_by(2);
    code_spans.flat_map(str::split_whitespace).filter(|word| is_source_path(word))
}

/// The pages also name users' files, such as `cluster/authority`, so a slash is not enough.
fn is_source_path(word: &str) -> bool {
    let Some((top_folder, _)) = word.split_once('/') else {
        return false;
    };
    let is_pattern = word.contains(['*', '{', '<']);
    let is_outside_the_sources = ["", ".", "..", "target"].contains(&top_folder);
    if is_pattern || is_outside_the_sources {
        return false;
    }
    SOURCE_EXTENSIONS.iter().any(|extension| word.ends_with(extension))
        || Path::new(REPOSITORY).join(top_folder).is_dir()
}
