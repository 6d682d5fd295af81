//! Tables that are compressed, in archives, in workbooks or in Parquet.
//!
//! The fixtures were written by the tools that `tables/tests/fixtures/README.md` names.
#![allow(clippy::unwrap_used)]

mod archives;
mod compression;
mod limits;
#[cfg(feature = "parquet")]
mod parquet_codecs;
mod workbooks;

use std::io::{Cursor, Read, Write};
use std::path::Path;

use pregion_tables::{Column, InputError, Schema, Table, TableOptions, TextStream};
use zip::write::SimpleFileOptions;

const EDGES: &[u8] = b"from,to\nash,birch\nbirch,cedar\n";
const ROWS: [&str; 2] = ["ash>birch", "birch>cedar"];
const SCHEMA: Schema = Schema {
    columns: &[
        Column { names: &["from"], required: true },
        Column { names: &["to"], required: true },
    ],
    ragged: false,
    has_flags: true,
};

/// Names and contents.
type Files<'a> = &'a [(&'a str, &'a [u8])];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap()
}

/// Saves `bytes` as `data`, and visits the path that goes on `inside` it.
fn with_path<T>(bytes: &[u8], inside: &str, visit: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("data");
    std::fs::write(&file, bytes).unwrap();
    visit(&if inside.is_empty() { file } else { file.join(inside) })
}

fn rows_at(path: &Path) -> Result<Vec<String>, InputError> {
    let mut rows = Vec::new();
    Table::open(path, SCHEMA, &TableOptions::default())?.for_each(|row| {
        rows.push(String::from_utf8_lossy(&[row.field(0)?, row.field(1)?].join(&b'>')).into());
        Ok(())
    })?;
    Ok(rows)
}

#[track_caller]
fn rows(bytes: &[u8], inside: &str) -> Vec<String> {
    with_path(bytes, inside, rows_at).unwrap()
}

/// The first file, as the readers of tables get it.
fn text(bytes: &[u8], inside: &str) -> Result<String, String> {
    with_path(bytes, inside, |path| {
        let stream = TextStream::open(path, None).map_err(|error| error.to_string())?;
        let mut text = String::new();
        stream.into_reader().read_to_string(&mut text).map_err(|error| error.to_string())?;
        Ok(text)
    })
}

fn notes(bytes: &[u8]) -> Vec<String> {
    with_path(bytes, "", |path| TextStream::open(path, None).unwrap().notes())
}

#[track_caller]
fn assert_refused(bytes: &[u8], inside: &str, cause: &str) {
    let error = with_path(bytes, inside, rows_at).expect_err(cause).to_string();
    assert!(error.contains(cause), "{error}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::bulk::compress(bytes, 1).unwrap()
}

fn zip(files: Files) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Deflated);
    for (name, contents) in files {
        archive.start_file(*name, options).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tar(files: Files) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, contents) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(contents.len() as u64);
        archive.append_data(&mut header, name, *contents).unwrap();
    }
    archive.into_inner().unwrap()
}
