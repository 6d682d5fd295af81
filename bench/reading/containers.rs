//! Writes the graph as a table that is compressed, archived, binary or in parts.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::write::GzEncoder;
use parquet::data_type::{ByteArray, ByteArrayType, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use zip::write::SimpleFileOptions;

use crate::Outcome;
use crate::input::{Ids, Input};

const HEADER: &str = "src,dst\n";
const EDGES_PER_PART: usize = 500;

fn row(input: Input, source: u64, target: u64) -> String {
    format!("{},{}\n", input.id(source), input.id(target))
}

fn write_csv(out: impl Write, input: Input) -> io::Result<()> {
    input.write(out, [HEADER, ""], |a, b| row(input, a, b))
}

fn gzip_encoder(path: &Path) -> io::Result<GzEncoder<File>> {
    Ok(GzEncoder::new(File::create(path)?, flate2::Compression::fast()))
}

pub fn gzip(path: &Path, input: Input) -> Outcome {
    let mut encoder = gzip_encoder(path)?;
    write_csv(&mut encoder, input)?;
    Ok(encoder.try_finish()?)
}

pub fn zstd(path: &Path, input: Input) -> Outcome {
    let mut encoder = zstd::Encoder::new(File::create(path)?, 1)?;
    write_csv(&mut encoder, input)?;
    Ok(encoder.do_finish()?)
}

pub fn bzip2(path: &Path, input: Input) -> Outcome {
    let mut encoder = bzip2::write::BzEncoder::new(File::create(path)?, Default::default());
    write_csv(&mut encoder, input)?;
    Ok(encoder.try_finish()?)
}

pub fn xz(path: &Path, input: Input) -> Outcome {
    let options = lzma_rust2::XzOptions::with_preset(0);
    let mut encoder = lzma_rust2::XzWriter::new(File::create(path)?, options)?;
    write_csv(&mut encoder, input)?;
    encoder.finish()?;
    Ok(())
}

fn deflated() -> SimpleFileOptions {
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Deflated);
    options.compression_level(Some(1))
}

pub fn zip(path: &Path, input: Input) -> Outcome {
    let mut archive = zip::ZipWriter::new(File::create(path)?);
    archive.start_file("edges.csv", deflated())?;
    write_csv(&mut archive, input)?;
    archive.finish()?;
    Ok(())
}

fn write_tar(out: impl Write, input: Input) -> io::Result<()> {
    let mut table = Vec::new();
    write_csv(&mut table, input)?;
    let mut header = tar::Header::new_gnu();
    header.set_size(table.len() as u64);
    let mut archive = tar::Builder::new(out);
    archive.append_data(&mut header, "edges.csv", &table[..])?;
    archive.finish()
}

pub fn tar(path: &Path, input: Input) -> Outcome {
    Ok(write_tar(File::create(path)?, input)?)
}

pub fn tar_gzip(path: &Path, input: Input) -> Outcome {
    let mut encoder = gzip_encoder(path)?;
    write_tar(&mut encoder, input)?;
    Ok(encoder.try_finish()?)
}

/// Text is in shared strings, as Excel saves it.
pub fn xlsx(path: &Path, input: Input) -> Outcome {
    let link = |kind, to| format!("<Relationship Id='{kind}' Type='types/{kind}' Target='{to}'/>");
    let links = |links: &[String]| format!("<Relationships>{}</Relationships>", links.concat());
    let strings = match input.ids {
        Ids::Numbers => String::new(),
        Ids::Text => {
            input.vertices().map(|at| format!("<si><t>{}</t></si>", input.id(at))).collect()
        }
    };
    let parts = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        ("_rels/.rels", links(&[link("officeDocument", "book.xml")])),
        (
            "_rels/book.xml.rels",
            links(&[link("worksheet", "sheet.xml"), link("sharedStrings", "strings.xml")]),
        ),
        ("book.xml", "<workbook><sheet name='Edges' r:id='worksheet'/></workbook>".to_owned()),
        ("strings.xml", format!("<sst>{strings}</sst>")),
    ];
    let mut book = zip::ZipWriter::new(File::create(path)?);
    for (name, text) in parts {
        book.start_file(name, deflated())?;
        book.write_all(text.as_bytes())?;
    }
    let cell = |vertex: u64| match input.ids {
        Ids::Numbers => format!("<c><v>{vertex}</v></c>"),
        Ids::Text => format!("<c t='s'><v>{}</v></c>", vertex - 1),
    };
    book.start_file("sheet.xml", deflated())?;
    let around = ["<worksheet><sheetData>", "</sheetData></worksheet>"];
    input.write(&mut book, around, |a, b| format!("<row>{}{}</row>", cell(a), cell(b)))?;
    book.finish()?;
    Ok(())
}

pub fn parquet(path: &Path, input: Input) -> Outcome {
    let schema = match input.ids {
        Ids::Numbers => "message edges { required int64 src; required int64 dst; }",
        Ids::Text => "message edges { required binary src (UTF8); required binary dst (UTF8); }",
    };
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema)?);
    let mut file = SerializedFileWriter::new(File::create(path)?, schema, Arc::default())?;
    let mut group = file.next_row_group()?;
    let (sources, targets): (Vec<_>, Vec<_>) = input.ends().unzip();
    for vertices in [sources, targets] {
        let vertices = vertices.into_iter();
        let mut column = group.next_column()?.ok_or("the schema has two columns")?;
        if input.ids == Ids::Numbers {
            let values = Vec::from_iter(vertices.map(|vertex| vertex as i64));
            column.typed::<Int64Type>().write_batch(&values, None, None)?;
        } else {
            let values = Vec::from_iter(vertices.map(|at| ByteArray::from(input.id(at).as_str())));
            column.typed::<ByteArrayType>().write_batch(&values, None, None)?;
        }
        column.close()?;
    }
    group.close()?;
    file.close()?;
    Ok(())
}

pub fn many_parts(path: &Path, input: Input) -> Outcome {
    fs::create_dir(path)?;
    let mut rows = input.ends().map(|(a, b)| row(input, a, b));
    for part in 0..input.edges as usize / EDGES_PER_PART {
        let rows: String = rows.by_ref().take(EDGES_PER_PART).collect();
        fs::write(path.join(format!("part-{part:05}.csv")), format!("{HEADER}{rows}"))?;
    }
    Ok(())
}
