//! Compressed files and archives, read to their end as a table.
#![no_main]

use std::sync::LazyLock;

use arbitrary::Arbitrary;
use pregion_fuzz::{Edit, HEAP_FOR_TEXT, apply, file, gzip, pick, set_up, stored_zip};
use pregion_tables::{Column, Schema, Table, TableOptions, files_beside};

const EDGES: &[u8] = b"from,to\nash,birch\nbirch,cedar\n";
const TAR_BLOCK_BYTES: usize = 512;
const PATHS_INSIDE: [&str; 5] = ["", "edges.csv", "t", "t/day=1", "inner.zip/edges.csv"];

static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let inner = stored_zip(&[("edges.csv", EDGES)]);
    let long_name = format!("{}/edges.csv", "long".repeat(30));
    let layouts: [&[(&str, &[u8])]; 4] = [
        &[("edges.csv", EDGES), ("README", b"trees")],
        &[("t/day=1/part-0", EDGES), ("t/day=%32/part-1", &gzip(EDGES)), ("t/_SUCCESS", b"")],
        &[("inner.zip", &inner)],
        &[(&long_name, EDGES)],
    ];
    let mut files =
        Vec::from_iter(layouts.iter().flat_map(|files| [stored_zip(files), tar(files)]));
    let fixtures: [&[u8]; 8] = [
        include_bytes!("../../tables/tests/fixtures/bzip2.zip"),
        include_bytes!("../../tables/tests/fixtures/lzma.zip"),
        include_bytes!("../../tables/tests/fixtures/pax.tar.xz"),
        include_bytes!("../../tables/tests/fixtures/piped.zip"),
        include_bytes!("../../tables/tests/fixtures/streams.csv.bz2"),
        include_bytes!("../../tables/tests/fixtures/streams.csv.xz"),
        include_bytes!("../../tables/tests/fixtures/v7.tar.bz2"),
        include_bytes!("../../tables/tests/fixtures/zip64.zip"),
    ];
    files.extend(fixtures.map(Vec::from));
    files
});

#[derive(Debug, Arbitrary)]
struct Input {
    file: u8,
    inside: u8,
    /// A compressed archive is read from a spool, as standard input is.
    is_compressed: bool,
    edits: Vec<Edit>,
}

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_TEXT), |input: Input| {
    let mut bytes = pick(FILES.as_slice(), input.file).clone();
    apply(&input.edits, &mut bytes);
    mend_tar_checksums(&mut bytes);
    let file = file(&if input.is_compressed { gzip(&bytes) } else { bytes });
    let path = match *pick(&PATHS_INSIDE, input.inside) {
        "" => file.path().to_owned(),
        inside => file.path().join(inside),
    };
    drop(files_beside(&path, &["README".into()]));

    let columns = &[Column { names: &["from"], required: true }];
    let schema = Schema { columns, ragged: true, has_flags: true };
    let table = Table::open(&path, schema, &TableOptions::default());
    if let Err(error) = table.and_then(|mut table| table.for_each(|_| Ok(()))) {
        assert!(!error.to_string().contains('\x1b'), "{error:?}");
    }
});

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, contents) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(contents.len() as u64);
        archive.append_data(&mut header, name, *contents).unwrap();
    }
    archive.into_inner().unwrap()
}

fn mend_tar_checksums(bytes: &mut [u8]) {
    for block in bytes.chunks_exact_mut(TAR_BLOCK_BYTES) {
        let mut header = tar::Header::from_byte_slice(block).clone();
        if header.as_gnu().is_some() || header.as_ustar().is_some() {
            header.set_cksum();
            block.copy_from_slice(header.as_bytes());
        }
    }
}
