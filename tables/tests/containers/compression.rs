//! Single compressed files, and formats that stay unread.

use super::*;

#[test]
fn every_stream_of_bzip2_and_xz_is_read() {
    for name in ["streams.csv.bz2", "streams.csv.xz"] {
        let packed = fixture(name);
        assert_eq!(rows(&packed, ""), ROWS);
        assert_eq!(rows(&[&packed[..], &[0; 99]].concat(), ""), ROWS);
        assert_refused(&[&packed[..], b"elm,fir\n"].concat(), "", "other data follows");
        assert_refused(&packed[..packed.len() - 3], "", "cut short");
        let mut damaged = packed;
        damaged[30] ^= 1;
        assert_refused(&damaged, "", "damaged");
    }
}

#[test]
fn unread_formats_are_named() {
    let formats: [(&[u8], &str); 13] = [
        (b"7z\xbc\xaf\x27\x1c\0\x04", "7z archive"),
        (b"Rar!\x1a\x07\x01\0", "RAR"),
        (b"\x04\x22\x4d\x18\x64", "LZ4"),
        (b"ARROW1\0\0", "Feather"),
        (b"ORC\x11\0\0", "ORC"),
        (b"Obj\x01\x04", "Avro"),
        (b"SQLite format 3\0", "SQLite"),
        (b"\x80\x05\x95", "pickle"),
        (b"\x93NUMPY\x01\0", "NumPy"),
        (b"X\n\0\0\0\x03", "RDS"),
        (b"\x89HDF\r\n\x1a\n\0", "HDF5"),
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", ".xls"),
    ];
    for (start, name) in formats {
        assert_refused(start, "", name);
        assert_refused(&gzip(start), "", name);
        assert_refused(&zip(&[("table", start)]), "", name);
    }
    for (part, name) in [
        ("word/document.xml", ".docx"),
        ("xl/workbook.bin", ".xlsb"),
        ("META-INF/manifest.xml", ".ods"),
    ] {
        assert_refused(&zip(&[(part, b"<a/>")]), "", name);
    }
    assert_refused(&fixture("encrypted.zip"), "", "encrypted");
}

#[test]
fn an_id_that_starts_like_a_magic_number_is_text() {
    for id in ["ORC1", "PAR1", "PARENT", "BZh9", "ARROW1", "FEA1", "PK", "RDX2"] {
        let edges = format!("{id} 1\n").repeat(200);
        assert_eq!(text(edges.as_bytes(), ""), Ok(edges));
    }
}
