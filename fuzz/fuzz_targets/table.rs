//! Text as people save it: a folder of up to two parts, which a form feed divides in the input.
//!
//! The first byte picks the options and how the parts are compressed.
#![no_main]

use pregion_fuzz::{HEAP_FOR_TEXT, gzip, pick, set_up};
use pregion_tables::{Column, Row, Schema, Table, TableOptions, read_text};

const COLUMNS: [Column; 2] =
    [Column { names: &["from"], required: true }, Column { names: &["to"], required: false }];
const FORM_FEED: u8 = 0x0c;

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_TEXT), |bytes: &[u8]| {
    let Some((&choice, text)) = bytes.split_first() else { return };
    let folder = tempfile::tempdir().unwrap();
    for (at, part) in text.splitn(2, |&byte| byte == FORM_FEED).enumerate() {
        let part = match choice & 7 {
            6 => gzip(part),
            7 => zstd::bulk::compress(part, 1).unwrap(),
            _ => part.to_vec(),
        };
        std::fs::write(folder.path().join(format!("part-{at}")), part).unwrap();
    }
    drop(read_text(&folder.path().join("part-0")));

    let schema = Schema { columns: &COLUMNS, ragged: choice & 8 != 0, has_flags: true };
    let options = options(choice >> 4);
    let open = || Table::open(folder.path(), schema, &options);
    let mut rows = Vec::new();
    let serial = open().and_then(|mut table| table.for_each(|row| keep(&mut rows, row)));
    let by_block = open().and_then(|mut table| table.fold_blocks(keep));
    assert_eq!(serial.map(|()| rows), by_block.map(|parts| parts.concat()));
});

fn options(choice: u8) -> TableOptions {
    let mut options = TableOptions::default();
    match choice {
        8 | 9 => options.header = Some(choice == 8),
        10 | 11 => options.delimiter = pick(&[";", "\t"], choice).parse().ok(),
        12 | 13 => options.encoding = pick(&["shift_jis", "utf-8"], choice).parse().ok(),
        14 => options.columns = ["2", "1"].map(String::from).into(),
        15 => options.columns = ["to", "x"].map(String::from).into(),
        _ => {}
    }
    options
}

/// A number is kept as its bits, so that NaN equals itself.
fn keep(rows: &mut Vec<(Vec<u8>, Option<u64>)>, row: &Row) -> Result<(), String> {
    rows.push((row.field(0)?.to_vec(), row.number(1).ok().map(f64::to_bits)));
    Ok(())
}
