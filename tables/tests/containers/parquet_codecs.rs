//! Parquet in every codec, and in every framing that writers have given one.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{CompressedPage, Page, PageWriteSpec, PageWriter};
use parquet::column::writer::{get_column_writer, get_typed_column_writer};
use parquet::data_type::Int64Type;
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::SchemaDescriptor;

use super::*;

type Pack<'a> = &'a (dyn Fn(&[u8]) -> Vec<u8> + Sync);

struct PackingWriter<'a> {
    pages: SerializedPageWriter<'a, Vec<u8>>,
    pack: Pack<'a>,
}

impl PageWriter for PackingWriter<'_> {
    fn write_page(&mut self, plain: CompressedPage) -> Result<PageWriteSpec> {
        let mut page = plain.compressed_page().clone();
        let Page::DataPage { buf, .. } = &mut page else { panic!("a page of another kind") };
        *buf = (self.pack)(buf).into();
        self.pages.write_page(CompressedPage::new(page, plain.uncompressed_size()))
    }

    fn close(&mut self) -> Result<()> {
        self.pages.close()
    }
}

fn numbers() -> Vec<i64> {
    (0..3000).map(|row| row / 100).collect()
}

/// A column of [`numbers`] whose pages are said to be in `codec`, whatever `pack` makes of them.
fn write(codec: Compression, pack: Pack) -> Vec<u8> {
    let schema = Arc::new(parse_message_type("message m { required int64 n; }").unwrap());
    let properties = Arc::new(WriterProperties::builder().set_dictionary_enabled(false).build());
    let mut chunk = TrackedWrite::new(Vec::new());
    let pages = Box::new(PackingWriter { pages: SerializedPageWriter::new(&mut chunk), pack });
    let column = SchemaDescriptor::new(schema.clone()).column(0);
    let column = get_column_writer(column, properties.clone(), pages);
    let mut column = get_typed_column_writer::<Int64Type>(column);
    column.write_batch(&numbers(), None, None).unwrap();
    let mut closed = column.close().unwrap();
    closed.metadata = closed.metadata.into_builder().set_compression(codec).build().unwrap();

    let mut file = SerializedFileWriter::new(Vec::new(), schema, properties).unwrap();
    let mut group = file.next_row_group().unwrap();
    group.append_column(&Bytes::from(chunk.into_inner().unwrap()), closed).unwrap();
    group.close().unwrap();
    file.into_inner().unwrap()
}

/// Blocks of 10,000 bytes, each in chunks of 200.
fn hadoop(page: &[u8], pack: Pack) -> Vec<u8> {
    let mut framed = Vec::new();
    for block in page.chunks(10_000) {
        framed.extend((block.len() as u32).to_be_bytes());
        for chunk in block.chunks(200).map(pack) {
            framed.extend((chunk.len() as u32).to_be_bytes());
            framed.extend(chunk);
        }
    }
    framed
}

fn lz4_frame(page: &[u8]) -> Vec<u8> {
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all(page).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn what_other_writers_save_is_read_also_from_an_archive() {
    for file in ["lz4.parquet", "brotli.parquet", "lzo.parquet"].map(fixture) {
        let files: Files = &[("edges.parquet", &file)];
        for packed in [zip(files), tar(files), gzip(&tar(files)), gzip(&file), file.clone()] {
            assert_eq!(rows(&packed, ""), ROWS.repeat(500));
        }
    }
}

#[test]
fn lz4_and_lzo_are_read_in_every_framing() {
    let lz4: Pack = &lz4_flex::block::compress;
    // One run of literal bytes, and the mark of the end.
    let lzo: Pack = &|chunk| [&[17 + chunk.len() as u8], chunk, &[17, 0, 0]].concat();
    let expected =
        format!("\"n\"\n{}", String::from_iter(numbers().iter().map(|n| format!("{n}\n"))));
    for (codec, pack) in [
        (Compression::LZ4_RAW, lz4),
        (Compression::LZ4, lz4),
        (Compression::LZ4, &lz4_frame),
        (Compression::LZ4, &|page| hadoop(page, lz4)),
        (Compression::LZO, &|page| hadoop(page, lzo)),
    ] {
        assert_eq!(text(&write(codec, pack), "").unwrap(), expected);
        let cut = write(codec, &|page| pack(page)[..50].to_vec());
        assert!(text(&cut, "").unwrap_err().contains("damaged"));
    }
}

#[test]
fn a_page_that_is_a_bomb_is_refused() {
    let bomb = zstd(&vec![0; 4 << 20]).repeat(500);
    let file = write(Compression::ZSTD(Default::default()), &|_| bomb.clone());
    assert!(text(&file, "").unwrap_err().contains("expands past the limit"));
}
