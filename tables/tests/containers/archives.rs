//! zip and tar archives, which are read like folders.

use std::path::PathBuf;

use pregion_tables::{files_beside, path_on_disk, read_text};

use super::*;

const FIRST: &[u8] = b"from,to\nash,birch\n";
const SECOND: &[u8] = b"from,to\nbirch,cedar\n";
const OTHER: &[u8] = b"from,to\nelm,fir\n";

/// Each has its own way to a member: by an index, by seeking, and through a spool.
fn archives(files: Files) -> [Vec<u8>; 3] {
    [zip(files), tar(files), gzip(&tar(files))]
}

#[test]
fn what_archivers_write_is_read() {
    for name in ["piped.zip", "zip64.zip", "bzip2.zip", "lzma.zip", "pax.tar.xz", "v7.tar.bz2"] {
        assert_eq!(rows(&fixture(name), ""), ROWS, "{name}");
    }
}

#[test]
fn an_archive_of_one_table_is_read() {
    let long_name = format!("{}/edges.csv", "long".repeat(40));
    let layouts: [Files; 7] = [
        &[("edges.csv", EDGES)],
        &[(&long_name, EDGES)],
        &[("license.csv", EDGES)],
        &[
            ("top/edges.csv", EDGES),
            ("__MACOSX/top/._edges.csv", b"\0\x05"),
            ("top/.DS_Store", b"\0"),
        ],
        &[("t/part-10", SECOND), ("t/_SUCCESS", b""), ("t/part-9", FIRST), ("t/part-0", b"")],
        &[("t/day=2/0.csv.gz", &gzip(SECOND)), ("t/day=1/0.csv.gz", &gzip(FIRST))],
        &[("edges1.zip", &zip(&[("a.csv", FIRST)])), ("edges2.zip", &zip(&[("b.csv", SECOND)]))],
    ];
    for archive in layouts.into_iter().flat_map(archives) {
        assert_eq!(rows(&archive, ""), ROWS);
    }
}

#[test]
fn notes_say_what_was_read_and_passed_over() {
    for archive in archives(&[("README.txt", b"a b"), ("LICENSE", b"c d"), ("edges.txt", EDGES)]) {
        let passed_over = "passed over `LICENSE`, `README.txt` in the archive";
        assert_eq!(notes(&archive), ["read `edges.txt` from the archive", passed_over]);
    }
}

#[test]
fn a_path_chooses_among_several_tables() {
    let inner = zip(&[("edges.csv", EDGES), ("other.csv", OTHER)]);
    let files: Files = &[
        ("edges.csv", EDGES),
        ("inner.zip", &inner),
        ("old/edges.csv", OTHER),
        ("split/day=1/part-0", FIRST),
        ("split/day=2/part-0", SECOND),
    ];
    for archive in archives(files) {
        // A table in parts is offered whole, never as one of its files.
        assert_refused(
            &archive,
            "",
            "one of `edges.csv`, `inner.zip`, `old/edges.csv`, `split/` as",
        );
        for inside in ["edges.csv", "./edges.csv", "split", "split/", "inner.zip/edges.csv"] {
            assert_eq!(rows(&archive, inside), ROWS);
        }
        assert_eq!(rows(&archive, "old"), ["elm>fir"]);
        assert_refused(&archive, "edges", "it has no `edges`; name one of `edges.csv`");
        assert_refused(&archive, "old/../edges.csv", "it has no");
        assert_refused(&archive, "edges.csv/more", "no such file");
        assert_eq!(with_path(&archive, "old", read_text).unwrap().as_bytes(), OTHER);
        assert!(with_path(&archive, "split", read_text).is_err());
    }
}

#[test]
fn members_that_are_not_one_table_are_refused() {
    let both = zip(&[("part-0", FIRST), ("part-1", SECOND)]);
    let cases: [(Files, &str); 8] = [
        (&[("train/edges.csv", FIRST), ("test/edges.csv", SECOND)], "more than one table"),
        (&[("edges.csv", b""), ("nodes.csv", FIRST)], "more than one table"),
        (&[("part-0", FIRST), ("part-1", SECOND), ("nodes.csv", OTHER)], "reads that file alone"),
        (&[("day=1/part-0", FIRST), ("part-1", SECOND)], "not partitioned by the same columns"),
        (&[("t/part-0", FIRST), ("t/_temporary/0/part-1", SECOND)], "has not finished"),
        (&[("README", FIRST)], "no member is named like a table"),
        (&[("part-0", FIRST), ("part-1.zip", &both)], "must hold just one file"),
        (&[("part-0", FIRST), ("part-1", b"from,to\nelm\n")], "data/part-1, line 2"),
    ];
    for (files, cause) in cases {
        archives(files).iter().for_each(|archive| assert_refused(archive, "", cause));
    }
    assert_refused(&zip(&[]), "", "the archive is empty");
    assert_refused(&tar(&[("edges.csv", FIRST), ("edges.csv", SECOND)]), "", "twice");
    assert_refused(&zip(&[("edges.csv", FIRST), ("./edges.csv", SECOND)]), "", "twice");
}

#[test]
fn a_name_never_leads_out_of_the_archive_or_acts_on_a_terminal() {
    for name in ["../../edges.csv", "/edges.csv", "..\\edges.csv"] {
        assert_eq!(rows(&zip(&[(name, EDGES)]), "edges.csv"), ROWS);
    }
    assert_refused(&zip(&[("a\x1b[2J", FIRST), ("b", SECOND)]), "", "`a\u{fffd}[2J`");

    let mut archive = tar::Builder::new(Vec::new());
    let mut link = tar::Header::new_gnu();
    link.set_entry_type(tar::EntryType::Symlink);
    link.set_size(0);
    archive.append_link(&mut link, "edges.csv", "elsewhere.csv").unwrap();
    assert_refused(&archive.into_inner().unwrap(), "", "it is a link");
}

#[test]
fn an_archive_that_is_cut_or_changed_never_gives_other_rows() {
    let files: Files = &[("part-0", FIRST), ("part-1", SECOND)];
    let [zipped, plain, gzipped] = archives(files);
    // No checksum covers the names in a zip file, and they set the order of the parts.
    let is_right_or_refused = |bytes: &[u8]| {
        with_path(bytes, "", rows_at).ok().is_none_or(|mut rows| {
            rows.sort();
            rows == ROWS
        })
    };
    for length in (512..2560).step_by(128) {
        assert_refused(&plain[..length], "", "cut short");
    }
    assert_refused(&[&plain[..], &plain].concat(), "", "other data follows");
    for archive in [zipped, gzipped] {
        for at in 4..archive.len() {
            assert!(with_path(&archive[..at], "", rows_at).is_err(), "cut at {at}");
            let mut changed = archive.clone();
            changed[at] ^= 0x10;
            assert!(is_right_or_refused(&changed), "changed at {at}");
        }
    }
}

#[cfg(unix)]
#[test]
fn an_archive_is_read_from_a_pipe() {
    use std::os::fd::AsRawFd;
    for archive in archives(&[("edges.csv", EDGES)]) {
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(&archive).unwrap();
        drop(writer);
        assert_eq!(rows_at(format!("/dev/fd/{}", reader.as_raw_fd()).as_ref()).unwrap(), ROWS);
    }
}

#[test]
fn a_path_into_an_archive_leads_to_its_file_and_its_siblings() {
    let inner = tar(&[("g/trees.e", EDGES), ("g/trees.v", b"ash"), ("trees.properties", b"")]);
    with_path(&zip(&[("inner.tar", &inner)]), "inner.tar/g/trees.e", |path| {
        assert_eq!(Some(path_on_disk(path)), path.ancestors().nth(3));
        let names = ["trees.properties", "trees.v"].map(PathBuf::from);
        assert_eq!(files_beside(path, &names), [path.with_extension("v")]);
    });
}
