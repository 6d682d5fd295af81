//! The same table, saved in many ways, gives the same rows or a clear error.
#![allow(clippy::unwrap_used)]

use std::io::Write;

use pregion_tables::{Column, InputError, MAX_LINE_BYTES, Schema, Table, TableOptions};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const SCHEMA: Schema = Schema {
    columns: &[
        Column { names: &["source", "from"], required: true },
        Column { names: &["target", "to"], required: true },
    ],
    ragged: false,
    has_flags: true,
};

fn open(bytes: &[u8], options: &TableOptions) -> Result<Table, InputError> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    Table::open(file.path(), SCHEMA, options)
}

fn read_with(bytes: &[u8], options: &TableOptions) -> Result<Vec<String>, InputError> {
    let parts = open(bytes, options)?.fold_blocks(|rows: &mut Vec<String>, row| {
        rows.push(String::from_utf8_lossy(&[row.field(0)?, row.field(1)?].join(&b'>')).into());
        Ok(())
    })?;
    Ok(parts.concat())
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, InputError> {
    read_with(bytes.as_ref(), &TableOptions::default())
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn ordinary_spellings_give_the_same_rows() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let texts = [
        "1 2\n3 4",
        "  1 \t 2 \n\n3\t4\n",
        "1,2\r\n,\r\n3, 4\r\n",
        "1;2;0,5\r3;4;1,5\r",
        "1|2\n3|4\n",
        "1::2::5\n3::4::5\n",
        "# a comment\n% another\n1\t2\n3\t4\n",
        "\u{feff}Source,Target\n\"1\",\"2\"\n3,4\n",
        "note,TO,From\n\"a, \"\"b\"\"\",2,1\n,4,3\n",
        "Edges of May,,\n,,\nsource,target,\n1,2,\n3,4,\n",
    ];
    let encoded = [
        utf16("\u{feff}1\t2\r\n3\t4\r\n"),
        utf16("1,2\n3,4\n"),
        [gzip("1 2\n"), gzip("3 4\n")].concat(),
        zstd::encode_all(&b"1 2\n3 4\n"[..], 1).unwrap(),
    ];
    for file in texts.iter().map(|text| text.as_bytes().to_vec()).chain(encoded) {
        assert_eq!(read(&file).unwrap(), ["1>2", "3>4"], "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn text_fields_stay_whole() {
    assert_eq!(read("C# F#\nF# C\n").unwrap(), ["C#>F#", "F#>C"]);
    assert_eq!(read("New York\tRome\nRome\tOslo\n").unwrap(), ["New York>Rome", "Rome>Oslo"]);
    assert_eq!(read("\"a b\" c\nc \"x,y\"\n").unwrap(), ["a b>c", "c>x,y"]);
}

#[test]
fn faults_name_their_line_and_cause() {
    for (text, line, cause) in [
        ("1 2\n# note\n3\n", Some(3), "no target in `3`"),
        ("1 2\n3 4 5\n", Some(2), "--adjacency"),
        ("1 2 3\n4 5\n", Some(2), "--adjacency"),
        ("1,2\n,4\n", Some(2), "no source"),
        ("a,b\n1,2\n", Some(1), "--header"),
        ("1 2 0,5\n3 4 1,5\n", Some(1), "--delimiter"),
        ("fe::1 fe::2\nfe::2 fe::3\n", Some(1), "--delimiter"),
        ("1,2\n3,4\n\"5,6\n", Some(3), "quote is not closed"),
        ("from,to\na,\"b c\nd\"\ne,f\n", Some(2), "quote is not closed"),
        ("from,to\n1,2\nfrom,to\n", Some(3), "repeats the header"),
        ("", None, "empty"),
        ("%%MatrixMarket matrix\n2 2 1\n1 2 1\n", None, "Matrix Market"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.line() == line && error.to_string().contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn options_settle_ambiguous_files() {
    let with = |text: &[u8], set: fn(&mut TableOptions)| {
        let mut options = TableOptions::default();
        set(&mut options);
        read_with(text, &options).unwrap()
    };
    assert_eq!(with(b"a,b\n1,2\n", |o| o.header = Some(true)), ["1>2"]);
    assert_eq!(with(b"a,b\n1,2\n", |o| o.header = Some(false)), ["a>b", "1>2"]);
    assert_eq!(with(b"a,b,c\n1,2,3\n", |o| o.columns = vec!["C".into(), "a".into()]), ["3>1"]);
    assert_eq!(with(b"1,2,3\n", |o| o.columns = vec!["2".into(), "3".into()]), ["2>3"]);
    assert_eq!(with(b"1 2 0,5\n", |o| o.delimiter = "space".parse().ok()), ["1>2"]);
    assert_eq!(with(b"caf\xe9 b\n", |o| o.encoding = "windows-1252".parse().ok()), ["café>b"]);
}

#[test]
fn a_decimal_comma_is_read_only_where_it_cannot_be_thousands() {
    let numbers = |text: &str| {
        let mut numbers = Vec::new();
        let table = open(text.as_bytes(), &TableOptions::default())?;
        table.for_each(|row| row.number(1).map(|number| numbers.push(number))).map(|()| numbers)
    };
    assert_eq!(numbers("1;0,5\n2;1,250\n"), Ok(vec![0.5, 1.25]));
    assert!(numbers("1;5\n2;1,250\n").unwrap_err().to_string().contains("ambiguous"));
    assert!(numbers("1;0,5\n2;1.250\n").unwrap_err().to_string().contains("thousands"));
    assert_eq!(numbers("1;5\n2;NaN\n").unwrap_err().line(), Some(2));
}

#[test]
fn many_blocks_keep_their_order_and_report_the_first_fault() {
    let text: String = (0..400_000).map(|row| format!("{row} {row}\n")).collect();
    let rows = read(&text).unwrap();
    assert!(rows.into_iter().eq((0..400_000).map(|row| format!("{row}>{row}"))));
    assert_eq!(read(format!("{text}x\n{text}y\n")).unwrap_err().line(), Some(400_001));
    let archive = gzip(&text);
    assert!(read(&archive[..archive.len() / 2]).unwrap_err().to_string().contains("cut short"));
}

#[test]
fn an_endless_line_is_refused() {
    let error = read(format!("1 2\n{}", "9".repeat(MAX_LINE_BYTES + 1))).unwrap_err();
    assert!(error.line() == Some(2) && error.to_string().contains("limit"), "{error}");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn quoted_fields_survive(rows in prop::collection::vec(["[a-c ,;|\"]{0,4}x"; 2], 1..6)) {
        let quote = |field: &String| format!("\"{}\"", field.replace('"', "\"\""));
        let body: String = rows.iter().map(|[a, b]| format!("{},{}\n", quote(a), quote(b))).collect();
        let expected: Vec<_> = rows.iter().map(|row| row.join(">")).collect();
        prop_assert_eq!(read(format!("from,to\n{body}")).unwrap(), expected);
    }

    #[test]
    fn any_text_gives_no_more_rows_than_lines(text in "[12a ,;:|\"#\t\r\n]{0,40}") {
        if let Ok(rows) = read(&text) {
            prop_assert!(rows.len() <= text.split(['\r', '\n']).count());
        }
    }
}
