//! A Parquet file, read as a table.
#![no_main]

use std::panic;
use std::sync::{Arc, LazyLock, Mutex};

use arbitrary::Arbitrary;
use parquet::basic::{Compression, Encoding};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use pregion_fuzz::{Edit, HEAP_FOR_TEXT, apply, file, gzip, pick, set_up};
use pregion_tables::{Column, InputError, Schema, Table, TableOptions};

const MAGIC: &[u8] = b"PAR1";
const ROWS: usize = 6;
/// Run-length encoding lets a few bytes hold billions of sound rows.
const MOST_ROWS: usize = 5_000;

/// A second column for each file, and the encodings other than the plain ones that it can have.
const COLUMNS: [(&str, &[Encoding]); 12] = {
    use Encoding::*;
    [
        ("optional int32 b (UINT_32);", &[DELTA_BINARY_PACKED, BYTE_STREAM_SPLIT]),
        ("required int64 b (DECIMAL(9, 2));", &[DELTA_BINARY_PACKED, BYTE_STREAM_SPLIT]),
        ("optional int96 b;", &[]),
        ("optional boolean b;", &[RLE]),
        ("required float b;", &[BYTE_STREAM_SPLIT]),
        ("optional double b;", &[BYTE_STREAM_SPLIT]),
        ("optional binary b (STRING);", &[DELTA_LENGTH_BYTE_ARRAY, DELTA_BYTE_ARRAY]),
        ("required binary b (DECIMAL(9, 2));", &[]),
        ("optional fixed_len_byte_array(16) b (UUID);", &[DELTA_BYTE_ARRAY, BYTE_STREAM_SPLIT]),
        ("required fixed_len_byte_array(16) b (DECIMAL(20, 1));", &[]),
        ("optional group b { required int64 c (UINT_64); }", &[]),
        ("repeated int32 b;", &[]),
    ]
};

/// The first of these have no page checksums, which leaves the decoders open to every edit.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    use WriterVersion::{PARQUET_1_0, PARQUET_2_0};
    let mut files = Vec::new();
    for (column, encodings) in COLUMNS {
        files.push(write(column, None, PARQUET_1_0, Compression::UNCOMPRESSED));
        for &encoding in [Encoding::PLAIN].iter().chain(encodings) {
            files.push(write(column, Some(encoding), PARQUET_2_0, Compression::UNCOMPRESSED));
        }
    }
    let gzip = Compression::GZIP(Default::default());
    for compression in [Compression::SNAPPY, gzip, Compression::ZSTD(Default::default())] {
        for version in [PARQUET_1_0, PARQUET_2_0] {
            files.push(write(COLUMNS[6].0, None, version, compression));
        }
    }
    files.iter().for_each(|file| assert_eq!(read(file), Ok(2 * ROWS)));
    files.push(include_bytes!("../../graph/tests/fixtures/edges-snappy.parquet").to_vec());
    files.push(include_bytes!("../../graph/tests/fixtures/unnamed.parquet").to_vec());
    files.push(include_bytes!("../../tables/tests/fixtures/brotli.parquet").to_vec());
    files.push(include_bytes!("../../tables/tests/fixtures/lz4.parquet").to_vec());
    files.push(include_bytes!("../../tables/tests/fixtures/lzo.parquet").to_vec());
    files.push(include_bytes!("../../tests/fixtures/checksummed.parquet").to_vec());
    files.push(include_bytes!("../../tests/fixtures/decimals.parquet").to_vec());
    files.push(include_bytes!("../../tests/fixtures/times.parquet").to_vec());
    files.push(include_bytes!("../../tests/fixtures/times-int96.parquet").to_vec());
    files
});
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

#[derive(Debug, Arbitrary)]
struct Input {
    file: u8,
    /// A compressed file is read from memory, as standard input is.
    is_compressed: bool,
    page_edits: Vec<Edit>,
    /// The footer's length is made right again.
    footer_edits: Vec<Edit>,
    file_edits: Vec<Edit>,
}

libfuzzer_sys::fuzz_target!(init: set_up_to_unwind(), |input: Input| {
    let bytes = altered(pick(FILES.as_slice(), input.file).as_slice(), &input);
    let bytes = if input.is_compressed { gzip(&bytes) } else { bytes };
    if panic::catch_unwind(|| read(&bytes)).is_err() {
        eprintln!("{}", LAST_PANIC.lock().unwrap());
        std::process::abort();
    }
});

/// libFuzzer aborts at any panic, but the reader catches those of the `parquet` crate. Here a panic
/// counts only if it gets out of the reader.
fn set_up_to_unwind() {
    set_up(HEAP_FOR_TEXT);
    LazyLock::force(&FILES);
    panic::set_hook(Box::new(|panic| *LAST_PANIC.lock().unwrap() = panic.to_string()));
}

fn altered(sound: &[u8], input: &Input) -> Vec<u8> {
    let (rest, length) = sound.strip_suffix(MAGIC).and_then(<[u8]>::split_last_chunk).unwrap();
    let (pages, footer) = rest.split_at(rest.len() - u32::from_le_bytes(*length) as usize);
    let mut pages = pages.to_vec();
    apply(&input.page_edits, &mut pages);
    let mut footer = footer.to_vec();
    apply(&input.footer_edits, &mut footer);
    let mut bytes = [&pages, &footer, &(footer.len() as u32).to_le_bytes()[..], MAGIC].concat();
    apply(&input.file_edits, &mut bytes);
    bytes
}

/// Counts the rows.
fn read(bytes: &[u8]) -> Result<usize, InputError> {
    let columns = &[Column { names: &["a"], required: true }];
    let schema = Schema { columns, ragged: true, has_flags: true };
    let file = file(bytes);
    let mut rows = 0;
    Table::open(file.path(), schema, &TableOptions::default())?.for_each(|_| {
        rows += 1;
        if rows < MOST_ROWS { Ok(()) } else { Err("enough".to_owned()) }
    })?;
    Ok(rows)
}

/// A file of two row groups. With no `encoding`, the second column has a dictionary.
fn write(
    column: &str,
    encoding: Option<Encoding>,
    version: WriterVersion,
    compression: Compression,
) -> Vec<u8> {
    let schema = parse_message_type(&format!("message m {{ required int32 a; {column} }}"));
    let mut properties = WriterProperties::builder()
        .set_writer_version(version)
        .set_compression(compression)
        .set_created_by(String::new())
        .set_dictionary_enabled(encoding.is_none())
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true);
    if let Some(encoding) = encoding {
        properties = properties.set_column_encoding("b".into(), encoding);
    }
    let mut writer = SerializedFileWriter::new(
        Vec::new(),
        Arc::new(schema.unwrap()),
        Arc::new(properties.build()),
    )
    .unwrap();
    for _ in 0..2 {
        let mut group = writer.next_row_group().unwrap();
        while let Some(mut column) = group.next_column().unwrap() {
            write_values(column.untyped());
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

/// Where a column can have nulls, its second row is one.
fn write_values(column: &mut ColumnWriter) {
    macro_rules! write_each {
        ($writer:ident, $value:expr) => {{
            let is_optional = $writer.get_descriptor().max_def_level() > 0;
            let count = ROWS - usize::from(is_optional);
            let values = Vec::from_iter([3_u8, 1, 4, 1, 5, 9].into_iter().take(count).map($value));
            $writer.write_batch(&values, Some(&[1, 0, 1, 1, 1, 1]), Some(&[0; ROWS])).unwrap()
        }};
    }
    use ColumnWriter::*;
    match column {
        BoolColumnWriter(writer) => write_each!(writer, |digit| digit > 3),
        Int32ColumnWriter(writer) => write_each!(writer, i32::from),
        Int64ColumnWriter(writer) => write_each!(writer, i64::from),
        Int96ColumnWriter(writer) => write_each!(writer, |_| Int96::new()),
        FloatColumnWriter(writer) => write_each!(writer, f32::from),
        DoubleColumnWriter(writer) => write_each!(writer, f64::from),
        ByteArrayColumnWriter(writer) => {
            write_each!(writer, |digit| ByteArray::from(format!("a,{digit}").as_str()))
        }
        FixedLenByteArrayColumnWriter(writer) => {
            write_each!(writer, |digit| FixedLenByteArray::from(vec![digit; 16]))
        }
    };
}
