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
    rows(open(bytes, options)?)
}

fn rows(mut table: Table) -> Result<Vec<String>, InputError> {
    let parts = table.fold_blocks(|rows: &mut Vec<String>, row| {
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
        "# mixed\r1 2\r\r\n3 4\n",
        "# FromNodeId\tToNodeId\n1\t2\n3\t4\n",
        "# time to from\n9,2,1\n9,4,3\n",
        "# columns: from to\n1 2 9\n3 4 9\n",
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
    assert_eq!(read("PAR1 F2R\n; |\na b\n").unwrap(), ["PAR1>F2R", ";>|", "a>b"]);
    assert_eq!(read("New York\tRome\nRome\tOslo\n").unwrap(), ["New York>Rome", "Rome>Oslo"]);
    assert_eq!(read("\"a b\" c\nc \"x,y\"\n").unwrap(), ["a b>c", "c>x,y"]);
}

#[test]
fn errors_name_their_line_and_cause() {
    for (text, line, cause) in [
        ("1 2\n# note\n3\n", Some(3), "no target in `3`"),
        ("1 2\n3 4 5\n", Some(2), "--adjacency"),
        ("1 2 3\n4 5\n", Some(2), "--adjacency"),
        ("1,2\n,4\n", Some(2), "no source"),
        ("a,b\n1,2\n", Some(1), "--header"),
        ("1 2 0,5\n3 4 1,5\n", Some(1), "--delimiter"),
        ("fe::1 fe::2\nfe::2 fe::3\n", Some(1), "--delimiter"),
        ("1,2\n3,4\n\"5,6\n", Some(3), "quote is not closed"),
        ("from,to\na,\"b c\nd\ne,f\n", Some(2), "quote is not closed"),
        ("from,to\n1,2\nfrom,to\n", Some(3), "repeats the header"),
        ("gene_a,gene_b\nTP53,MDM2\n", Some(1), "--header"),
        ("", None, "empty"),
        ("{\"a\": 1, \"b\": 2}\n", None, "JSON"),
        ("BZh91AY&SY", None, "bzip2"),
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
        let mut table = open(text.as_bytes(), &TableOptions::default())?;
        table.for_each(|row| row.number(1).map(|number| numbers.push(number))).map(|()| numbers)
    };
    assert_eq!(numbers("1;0,5\n2;1,250\n"), Ok(vec![0.5, 1.25]));
    assert!(numbers("1;5\n2;1,250\n").unwrap_err().to_string().contains("ambiguous"));
    assert!(numbers("1;0,5\n2;1.250\n").unwrap_err().to_string().contains("thousands"));
    assert_eq!(numbers("1;5\n2;NaN\n").unwrap_err().line(), Some(2));
}

#[test]
fn many_blocks_keep_their_order_and_report_the_first_error() {
    let text: String = (0..400_000).map(|row| format!("{row} {row}\n")).collect();
    let rows = read(&text).unwrap();
    assert!(rows.into_iter().eq((0..400_000).map(|row| format!("{row}>{row}"))));
    assert_eq!(read(format!("{text}x\n{text}y\n")).unwrap_err().line(), Some(400_001));
    for archive in [gzip(&text), zstd::encode_all(text.as_bytes(), 1).unwrap()] {
        let error = read(&archive[..archive.len() / 2]).unwrap_err();
        assert!(error.to_string().contains("cut short"), "{error}");
    }
}

#[test]
fn a_line_end_may_straddle_two_blocks() {
    for end in ["\r", "\r\n"] {
        for length in (1 << 20) - 8..(1 << 20) - 3 {
            let text = format!("1 2{end}#{}{end}3 4{end}5{end}", "x".repeat(length));
            assert_eq!(read(text).unwrap_err().line(), Some(4));
        }
    }
}

fn notes(mut table: Table) -> Vec<String> {
    table.fold_blocks(|(): &mut (), _| Ok(())).unwrap();
    table.notes()
}

#[test]
fn comments_are_counted_only_inside_the_data() {
    let table = open(b"# above\nfrom to\n#tag a\n1 2\n\n% 3 4\n", &TableOptions::default());
    assert_eq!(notes(table.unwrap()), ["skipped 2 comment row(s) inside the data"]);
}

#[test]
fn windows_1252_needs_no_flag_but_other_code_pages_are_not_guessed() {
    let western = b"Z\xfcrich;S\xe3o Paulo\nMontr\xe9al;K\xf6ln\n";
    assert_eq!(read(western).unwrap(), ["Zürich>São Paulo", "Montréal>Köln"]);
    let noted = |bytes: &[u8]| notes(open(bytes, &TableOptions::default()).unwrap());
    assert_eq!(noted(western), ["read the text as Windows-1252, as in `Zürich`"]);
    for (text, encoding) in [
        ("Москва;Казань\n", encoding_rs::WINDOWS_1251),
        ("Łódź;Gdańsk\n", encoding_rs::WINDOWS_1250),
        ("Přerov;Třebíč\nKroměříž;Děčín\n", encoding_rs::WINDOWS_1250),
        ("東京;大阪\n", encoding_rs::SHIFT_JIS),
        ("Zürich;Köln\n", encoding_rs::MACINTOSH),
    ] {
        assert_eq!(noted(&encoding.encode(text).0), [""; 0], "{text}");
    }
    assert_eq!(noted(&["é;a\n".as_bytes(), western].concat()), [""; 0]);
    let late = [&western[..], &b"a;b\n".repeat(300_000), "é;a\n".as_bytes()].concat();
    assert_eq!(read(late).unwrap_err().line(), Some(300_003));
}

fn read_folder(files: &[(&str, &[u8])]) -> Result<Vec<String>, InputError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    rows(Table::open(folder.path(), SCHEMA, &TableOptions::default())?)
}

#[test]
fn a_folder_of_parts_is_one_table() {
    let compressed = gzip("to,from\n4,3\n");
    let folders: [&[(&str, &[u8])]; 4] = [
        &[
            ("_SUCCESS", b""),
            (".part-00001.csv.crc", b"\0\x01"),
            ("part-00000.csv", b"to,from\n"),
            ("part-00001.csv", b"to,from\n2,1"),
            ("part-00002.csv", b""),
            ("part-00003.csv.gz", &compressed),
        ],
        &[("edges10.txt", b"3 4\n"), ("edges9.txt", b"1 2")],
        &[("000000_0", b"from,to\n1,2\n"), ("000001_0", b"3,4\n")],
        &[("day=1/0a1f-0.csv", b"1,2\n"), ("day=2/b7e2-0.csv", b"3,4\n")],
    ];
    for files in folders {
        assert_eq!(read_folder(files).unwrap(), ["1>2", "3>4"]);
    }
}

#[test]
fn a_folder_that_is_not_one_table_is_refused() {
    for (first, name, second, cause) in [
        ("1,2\n", "part-1", "3,4\n5\n", "part-1, line 2: no target"),
        ("from,to\n1,2\n", "part-1", "to,from\n3,4\n", "not the first part's header"),
        ("1,2\n", "part-1", "from,to\n3,4\n", "the first part has none"),
        ("x,y\na,b\n", "part-1", "x,y\nc,d\n", "--header"),
        ("1,2\n", "README", "some words\n", "not named as parts"),
        ("1,2\n", "old/part-1", "3,4\n", "a folder among"),
        ("1,2\n", "_temporary/part-1", "3,4\n", "has not finished"),
    ] {
        let error = read_folder(&[("part-0", first.as_bytes()), (name, second.as_bytes())]);
        let error = error.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(read_folder(&[("_SUCCESS", b"")]).unwrap_err().to_string().contains("no part files"));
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
    fn any_way_of_saving_gives_the_rows(
        rows in prop::collection::vec(([0..1000_u32, 0..1000], "\n|\r\n|\r", "(# a, b\n| \n)?"), 1..20),
        delimiter in "[ \t,;|]|::",
        quote in "\"?",
        has_header: bool,
        parts in 1..4_usize,
    ) {
        let header = if has_header { format!("From{delimiter}TO\n") } else { String::new() };
        let line = |([a, b], end, extra_line): &([u32; 2], String, String)| {
            format!("{quote}{a}{quote}{delimiter}{b}{end}{extra_line}")
        };
        let chunks = rows.chunks(rows.len().div_ceil(parts));
        let texts = chunks.map(|rows| header.clone() + &String::from_iter(rows.iter().map(line)));
        let texts = Vec::from_iter(texts);
        let files = ["part-0", "part-1", "part-2"].into_iter().zip(texts.iter().map(String::as_bytes));
        let expected = Vec::from_iter(rows.iter().map(|([a, b], ..)| format!("{a}>{b}")));
        prop_assert_eq!(read_folder(&Vec::from_iter(files)).unwrap(), expected);
    }

    #[test]
    fn any_text_gives_no_more_rows_than_lines(text in "[12a ,;:|\"#\t\r\n]{0,40}") {
        if let Ok(rows) = read(&text) {
            prop_assert!(rows.len() <= text.split(['\r', '\n']).count());
        }
    }
}
