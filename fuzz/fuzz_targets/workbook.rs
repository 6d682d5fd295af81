//! An xlsx workbook whose XML parts are edited, and then packed soundly again.
#![no_main]

use std::io::{Cursor, Read};
use std::sync::LazyLock;

use arbitrary::Arbitrary;
use pregion_fuzz::{Edit, HEAP_FOR_TEXT, apply, file, pick, set_up, stored_zip};
use pregion_tables::read_text;

/// The names and contents of a workbook's parts.
type Parts = Vec<(String, Vec<u8>)>;

/// Each with the name of a sheet that has data.
static BOOKS: LazyLock<[(Parts, &str); 3]> = LazyLock::new(|| {
    let typed = parts(include_bytes!("../../tables/tests/fixtures/xlsxwriter.xlsx"));
    let plain = parts(include_bytes!("../../tables/tests/fixtures/openpyxl.xlsx"));
    [(typed.clone(), "Values"), (typed, "Not calculated"), (plain, "Edges")]
});

#[derive(Debug, Arbitrary)]
struct Input {
    book: u8,
    part: u8,
    names_sheet: bool,
    edits: Vec<Edit>,
}

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_TEXT), |input: Input| {
    let (parts, sheet) = pick(BOOKS.as_slice(), input.book);
    let (edited_name, original) = pick(parts, input.part);
    let mut edited = original.clone();
    apply(&input.edits, &mut edited);
    let members = parts.iter().map(|(name, contents)| {
        (name.as_str(), if name == edited_name { edited.as_slice() } else { contents })
    });
    let file = file(&stored_zip(&Vec::from_iter(members)));
    let path = if input.names_sheet { file.path().join(sheet) } else { file.path().to_owned() };
    match read_text(&path) {
        Ok(csv) => assert!(csv.matches('"').count().is_multiple_of(2), "{csv}"),
        Err(error) => {
            assert!(!input.names_sheet || edited != *original, "{error}");
            assert!(!error.to_string().contains('\x1b'), "{error:?}");
        }
    }
});

/// Leaves out the parts that the reader never opens.
fn parts(workbook: &[u8]) -> Parts {
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut parts = Vec::new();
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).unwrap();
        let mut contents = Vec::new();
        member.read_to_end(&mut contents).unwrap();
        parts.push((member.name().unwrap().into_owned(), contents));
    }
    parts.retain(|(name, _)| !name.starts_with("docProps") && !name.contains("theme"));
    parts
}
