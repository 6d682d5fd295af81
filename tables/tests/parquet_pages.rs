//! Pages of every kind are read, and no size in one is taken on trust.
#![cfg(feature = "parquet")]
#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use parquet::basic::{Compression, Encoding};
use parquet::data_type::{ByteArray, ByteArrayType};
use parquet::file::properties::{WriterProperties, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use pregion_tables::{Column, InputError, Schema, Table, TableOptions};

/// An allocation past this aborts the tests.
#[global_allocator]
static ALLOCATOR: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 64 << 20);

/// 2³¹ − 2 as a varint, and half of that in the zigzag form of a page's header.
const HUGE: [u8; 5] = [0xfe, 0xff, 0xff, 0xff, 0x07];

/// One column of `ids`, with a dictionary unless it has an `encoding`.
fn write(
    ids: &[String],
    encoding: Option<Encoding>,
    version: WriterVersion,
    compression: Compression,
) -> Vec<u8> {
    let schema = parse_message_type("message m { optional binary id (STRING); }").unwrap();
    let properties = WriterProperties::builder()
        .set_writer_version(version)
        .set_compression(compression)
        .set_dictionary_enabled(encoding.is_none())
        .set_encoding(encoding.unwrap_or(Encoding::PLAIN));
    let mut writer =
        SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))
            .unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    let values = Vec::from_iter(ids.iter().map(|id| ByteArray::from(id.as_str())));
    column.typed::<ByteArrayType>().write_batch(&values, Some(&vec![1; ids.len()]), None).unwrap();
    column.close().unwrap();
    group.close().unwrap();
    writer.into_inner().unwrap()
}

fn read(bytes: &[u8]) -> Result<Vec<String>, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let columns = &[Column { names: &["id"], required: true }];
    let schema = Schema { columns, ragged: false, has_flags: false };
    let mut ids = Vec::new();
    Table::open(file.path(), schema, &TableOptions::default())?.for_each(|row| {
        ids.push(String::from_utf8_lossy(row.field(0)?).into_owned());
        Ok(())
    })?;
    Ok(ids)
}

fn ids(count: usize) -> Vec<String> {
    (0..count).map(|at| format!("v{}", at * at)).collect()
}

#[test]
fn strings_are_read_in_every_encoding_and_compression() {
    use Encoding::{DELTA_BYTE_ARRAY, DELTA_LENGTH_BYTE_ARRAY, PLAIN};
    let (gzip, zstd) =
        (Compression::GZIP(Default::default()), Compression::ZSTD(Default::default()));
    for compression in [Compression::UNCOMPRESSED, Compression::SNAPPY, gzip, zstd] {
        for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
            for encoding in
                [None, Some(PLAIN), Some(DELTA_LENGTH_BYTE_ARRAY), Some(DELTA_BYTE_ARRAY)]
            {
                // Lengths come in blocks of 128, after the first.
                for ids in [1, 2, 129, 130, 700].map(ids) {
                    assert_eq!(read(&write(&ids, encoding, version, compression)), Ok(ids));
                }
            }
        }
    }
}

#[test]
fn a_false_count_of_lengths_is_refused() {
    let encoding = Some(Encoding::DELTA_BYTE_ARRAY);
    let valid = write(&ids(9), encoding, WriterVersion::PARQUET_1_0, Compression::UNCOMPRESSED);
    // Blocks of 128 in 4 parts, and 9 lengths: first of the prefixes, and then of the rest.
    let headers = (0..valid.len()).filter(|&at| valid[at..].starts_with(&[0x80, 1, 4, 9]));
    let refuse = |at: usize| {
        let mut bytes = valid.clone();
        bytes[at + 3..][..HUGE.len()].copy_from_slice(&HUGE);
        let error = read(&bytes).unwrap_err().to_string();
        assert!(error.contains("limit of 16777216 strings"), "{error}");
    };
    assert_eq!(headers.map(refuse).count(), 2);
}

#[test]
fn no_number_in_a_page_is_allocated_on_trust() {
    let zstd = Compression::ZSTD(Default::default());
    for compression in [Compression::UNCOMPRESSED, Compression::SNAPPY, zstd] {
        let valid = write(&ids(3), None, WriterVersion::PARQUET_1_0, compression);
        // These bytes hold the dictionary's page, with its sizes and its count of entries.
        let refused = (5..30).filter(|&at| {
            let mut bytes = valid.clone();
            bytes.splice(at..=at, HUGE);
            read(&bytes).is_err()
        });
        assert!(refused.count() > 20);
    }
}
