#![no_main]

use pregion_tables::{Column, Row, Schema, Table, TableOptions};

const COLUMNS: [Column; 2] =
    [Column { names: &["from"], required: true }, Column { names: &["to"], required: false }];

fn keep(rows: &mut Vec<(Vec<u8>, Option<f64>)>, row: &Row) -> Result<(), String> {
    rows.push((row.field(0)?.to_vec(), row.number(1).ok()));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for (at, part) in bytes.splitn(2, |&byte| byte == 0x0c).enumerate() {
        std::fs::write(folder.path().join(format!("part-{at}")), part).unwrap();
    }
    let schema = Schema { columns: &COLUMNS, ragged: bytes.len() % 2 == 0, has_flags: true };
    let open = || Table::open(folder.path(), schema, &TableOptions::default());
    let mut rows = Vec::new();
    let serial = open().and_then(|mut table| table.for_each(|row| keep(&mut rows, row)));
    let parallel = open().and_then(|mut table| table.fold_blocks(keep));
    assert_eq!(serial.map(|()| rows), parallel.map(|parts| parts.concat()));
});
