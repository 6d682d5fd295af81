//! Sheets of xlsx workbooks.

use super::*;

/// A workbook of one sheet, whose one style is a date.
fn workbook(properties: &str, rows: &str, shared_strings: &str) -> Vec<u8> {
    let links = |links: &[(&str, &str)]| {
        let link = |(kind, target): &(&str, &str)| {
            format!(r#"<Relationship Id="{kind}" Type="types/{kind}" Target="{target}"/>"#)
        };
        format!("<Relationships>{}</Relationships>", String::from_iter(links.iter().map(link)))
    };
    let to_parts = [
        ("worksheet", "/xl/Sheet.xml"),
        ("sharedStrings", "../strings.xml"),
        ("styles", "styles.xml"),
    ];
    let main = format!(r#"<workbook>{properties}<sheet name="Oak" r:id="worksheet"/></workbook>"#);
    let sheet = format!(r#"<x:worksheet><dimension ref="A1:XFD1048576"/>{rows}</x:worksheet>"#);
    zip(&[
        ("[Content_Types].xml", b""),
        ("_rels/.rels", links(&[("officeDocument", "xl/book.xml")]).as_bytes()),
        ("xl/_rels/book.xml.rels", links(&to_parts).as_bytes()),
        ("xl/book.xml", main.as_bytes()),
        ("xl/sheet.xml", sheet.as_bytes()),
        ("xl/styles.xml", br#"<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>"#),
        ("strings.xml", shared_strings.as_bytes()),
    ])
}

#[test]
fn the_one_sheet_with_data_is_read() {
    let book = fixture("openpyxl.xlsx");
    assert_eq!(rows(&book, ""), ROWS);
    assert_eq!(notes(&book), ["read the sheet `Edges`"]);
    assert_eq!(rows(&zip(&[("book.xlsx", &book)]), ""), ROWS);
    assert_eq!(rows(&gzip(&tar(&[("book.xlsx", &book)])), "book.xlsx/edges"), ROWS);
    assert_refused(&book, "Nodes", "no sheet `Nodes`; name one of `Blank`, `Edges`");
    assert_refused(&book, "Blank", "empty");
}

#[test]
fn several_sheets_with_data_are_listed() {
    let listed = "name one of `Values`, `Not found`, `Not calculated` as";
    assert_refused(&fixture("xlsxwriter.xlsx"), "", listed);
}

#[test]
fn cells_become_plain_text() {
    let expected = r##"
from,to
whole,11
fraction,0.1
small,0.0000001
text,007
marks,"#a, ""b"" & <c>"
escape,_x0041_
truth,true
date,2020-02-29
moment,2020-02-29T13:05:09
time,13:05:00
days,2.5
elapsed,1.5
formula,11
runs,birch
"##;
    assert_eq!(text(&fixture("xlsxwriter.xlsx"), "Values").unwrap(), expected);
}

#[test]
fn a_cell_with_no_value_gets_a_control_character_that_no_id_may_have() {
    let book = fixture("xlsxwriter.xlsx");
    assert_eq!(text(&book, "Not found").unwrap(), "from,to\nash,\"\x1a#N/A\"\n");
    let unsaved = "\"\x1aformula with no saved result\"\n";
    assert_eq!(text(&book, "Not calculated").unwrap(), format!("from,to\nash,{unsaved}"));
    let formula = |value| workbook("", &format!("<row><c><f>1-1</f>{value}</c></row>"), "");
    assert_eq!(text(&formula("<v/>"), "").unwrap(), unsaved);
    assert_eq!(text(&formula("<v>0</v>"), "").unwrap(), "0\n");
}

#[test]
fn other_writers_ways_are_read() {
    let rows = r#"
        <x:row><x:c t="s"><x:v>0</x:v></x:c><x:c/><x:c><x:v>1.1000000000000001</x:v></x:c></x:row>
        <row r="3"><c r="B3" t="inlineStr"><is><t> a&#38;b </t></is></c><c r="Z3" s="1"/></row>
        <row><c><v>9007199254740993</v></c><c><v>1E+3</v></c><c s="1"><v>1</v></c></row>"#;
    let strings =
        r#"<sst uniqueCount="99999999999"><si><t>杉</t><rPh><t>スギ</t></rPh></si></sst>"#;
    let expected = "杉,,1.1\n\n,a&b,\n9007199254740993,1000,";
    let book = workbook("", rows, strings);
    assert_eq!(text(&book, "").unwrap(), format!("{expected}1900-01-01\n"));
    assert!(notes(&book)[1].starts_with("row 4 of") && notes(&book)[1].contains("15 digits"));
    let book = workbook(r#"<workbookPr date1904="1"/>"#, rows, strings);
    assert_eq!(text(&book, "").unwrap(), format!("{expected}1904-01-02\n"));
}

#[test]
fn damaged_and_hostile_workbooks_are_refused() {
    let far_apart = r#"<row><c><v>1</v></c></row>"#.repeat(20_000)
        + r#"<row><c r="XFD20001"><v>1</v></c></row>"#;
    let long_string = format!("<si><t>{}</t></si>", "a".repeat(1 << 20));
    let entities = r#"<!DOCTYPE s [<!ENTITY a SYSTEM "other.xml">]><si><t>&a;</t></si>"#;
    for (rows, strings, cause) in [
        (r#"<row><c t="s"><v>1</v></c></row>"#, "<si/>", "not a string's index"),
        (r#"<c r="A2"><v>1</v></c><c r="A1"><v>1</v></c>"#, "", "out of order"),
        (r#"<c r="A1048577"><v>1</v></c>"#, "", "outside the limits"),
        (r#"<c r="AAAAAAAAAAAAAAAAAAAA1"><v>1</v></c>"#, "", "not a cell's name"),
        ("<row><c><v>1</v></c>", "", "damaged"),
        ("", entities, "never expanded"),
        ("", "<si><t>&a;</t></si>", "not one of XML's own"),
        (&"<a>".repeat(100), "", "limit of 64 levels"),
        (&far_apart, "", "expands past the limit"),
        (
            &r#"<row><c t="s"><v>0</v></c></row>"#.repeat(1000),
            &long_string,
            "expands past the limit",
        ),
    ] {
        assert_refused(&workbook("", rows, strings), "", cause);
    }
}
