//! Bombs are refused after a bounded amount of work, and honest files are not.

use super::*;

const MIB: u64 = 1 << 20;

/// How many bytes come out before the end or the error.
fn unpack(bytes: &[u8]) -> (u64, Option<String>) {
    with_path(bytes, "", |path| {
        let mut reader = match TextStream::open(path, None) {
            Ok(stream) => stream.into_reader().take(u64::MAX),
            Err(error) => return (0, Some(error.to_string())),
        };
        let error = std::io::copy(&mut reader, &mut std::io::sink()).err();
        (u64::MAX - reader.limit(), error.map(|error| error.to_string()))
    })
}

#[track_caller]
fn assert_stopped_within(bytes: &[u8], most: u64) {
    let (unpacked, error) = unpack(bytes);
    assert!(
        error.as_ref().is_some_and(|error| error.contains("expands past the limit")),
        "{error:?}"
    );
    assert!(unpacked <= most, "{unpacked}");
}

/// 4 MiB of one byte, which Deflate packs about 1,000 to 1.
fn repeats() -> Vec<u8> {
    vec![b'1'; 4 << 20]
}

#[test]
fn a_compressed_bomb_is_stopped() {
    for member in [fixture("repeats.csv.xz"), zstd(&repeats())] {
        assert_stopped_within(&member.repeat(1000), 128 * MIB);
    }
    assert_stopped_within(&gzip(&gzip(&repeats()).repeat(1000)), 128 * MIB);
}

#[test]
fn a_bomb_in_an_archive_yields_nothing() {
    let repeats = repeats();
    let names = Vec::from_iter((0..48).map(|part| format!("part-{part}")));
    let parts = Vec::from_iter(names.iter().map(|name| (name.as_str(), &repeats[..])));
    assert_stopped_within(&zip(&parts), 0);

    let mut header = tar::Header::new_gnu();
    header.set_path("edges.csv").unwrap();
    header.set_size(4000 * MIB);
    header.set_cksum();
    assert_stopped_within(&[gzip(header.as_bytes()), gzip(&repeats).repeat(1000)].concat(), 0);
}

#[test]
fn a_member_is_held_to_the_size_that_it_declares() {
    let mut archive = zip(&[("edges.csv", &repeats())]);
    let index = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[index + 24..][..4].copy_from_slice(&100_u32.to_le_bytes());
    assert_refused(&archive, "", "damaged");
}

#[test]
fn a_very_compressible_file_is_read() {
    assert_eq!(unpack(&gzip(&repeats()).repeat(50)), (200 * MIB, None));
    assert_eq!(unpack(&fixture("repeats.csv.xz").repeat(15)), (60 * MIB, None));
    let row = |number| format!("{number},{},{}\n", number + 1, "the same remark ".repeat(12));
    let rows = String::from_iter((0..400_000).map(row));
    for packed in [zstd(rows.as_bytes()), zip(&[("edges.csv", rows.as_bytes())])] {
        assert_eq!(unpack(&packed), (rows.len() as u64, None));
    }
}

#[test]
fn layers_members_names_and_dictionaries_have_limits() {
    let four_layers = gzip(&tar(&[("a.zip", &zip(&[("edges.csv.zst", &zstd(EDGES))]))]));
    assert_eq!(rows(&four_layers, ""), ROWS);
    assert_refused(&gzip(&four_layers), "", "limit of 4 layers");

    let empty_member = &tar(&[("part", b"")])[..512];
    assert_refused(&empty_member.repeat(100_001), "", "limit of 100000 members");
    assert_refused(&zip(&[(&"a".repeat(1025), EDGES)]), "", "limit of 1024 bytes");
    assert_refused(&fixture("wide.csv.xz"), "", "limit of 256 MiB");
}
