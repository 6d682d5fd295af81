//! Parquet's types, archives and iperf3's reports give the values that their own tools show.
//!
//! The Parquet fixtures were written by pyarrow, so that the reader meets another writer.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::command::Sandbox;

const EDGES: &str = "1 2\n2 3\n";

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn with_fixture(name: &str) -> Sandbox {
    Sandbox::new().with(name, fixture(name))
}

/// The length and the mean rate that `trace show` prints, and the lines below them.
fn shown(sandbox: &Sandbox, arguments: &str) -> (String, f64, String) {
    let printed = sandbox.succeeds(&format!("trace show {arguments}"));
    let mut lines = printed.lines().skip(1);
    let words = Vec::from_iter(lines.next().unwrap().split_whitespace());
    let [.., length, unit, _, _, _, mean, _] = words[..] else { panic!("{printed}") };
    (format!("{length} {unit}"), mean.parse().unwrap(), lines.collect())
}

#[test]
#[cfg(feature = "parquet")]
fn a_parquet_page_that_fails_its_checksum_is_refused() {
    let mut bytes = fixture("checksummed.parquet");
    Sandbox::new().with("g", &bytes).succeeds("run wcc --graph g --in-process");
    let id = bytes.windows(8).position(|value| value == 72_i64.to_le_bytes()).unwrap();
    bytes[id] ^= 1;
    Sandbox::new().with("g", bytes).refuses("run wcc --graph g --in-process", "its checksum");
}

/// Each vertex that SSSP finds from the column `start`, with its distance.
#[cfg(feature = "parquet")]
fn distances(target: &str, weight: &str) -> Vec<(String, f64)> {
    let sandbox = with_fixture("decimals.parquet");
    let input = format!("--graph decimals.parquet --columns start,{target},{weight}");
    sandbox.run(&format!("sssp {input} --source s --pipeline exact --in-process --raw-ids"));
    let scores = sandbox.read("out/scores.csv");
    let ids = scores.lines().skip(1).map(|line| line.split(',').next().unwrap().to_owned());
    let mut found = Vec::from_iter(ids.zip(sandbox.scores(0)));
    found.sort_by(|a, b| a.1.total_cmp(&b.1));
    found
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_decimals_and_half_floats_are_plain_numbers() {
    let expected = [("s", 0.0), ("500", 0.5), ("12.5", 3.25), ("-0.05", 2048.0)];
    for target in ["narrow", "long", "wide", "widest"] {
        assert_eq!(distances(target, "half"), expected.map(|(id, far)| (id.to_owned(), far)));
    }
}

#[test]
#[cfg(feature = "parquet")]
fn a_parquet_decimal_is_the_same_id_in_every_width() {
    let sandbox = with_fixture("decimals.parquet");
    for columns in ["narrow,long", "wide,widest"] {
        let report =
            sandbox.run(&format!("wcc --graph decimals.parquet --columns {columns} --in-process"));
        assert_eq!(report["graph"]["vertices"], 3, "{columns}");
    }
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_times_keep_their_own_unit() {
    let sandbox = with_fixture("times.parquet")
        .with("spark.parquet", fixture("times-int96.parquet"))
        .with("plain.csv", "0,8\n1.5,16\n3,24\n")
        .with("days.csv", "0,8\n86400,16\n172800,24\n");
    let expected = shown(&sandbox, "plain.csv");
    for time in ["micros:s", "micros", "millis", "nanos:ms", "clock32", "clock64", "elapsed:ns"] {
        assert_eq!(shown(&sandbox, &format!("times.parquet --columns {time},mbps")), expected);
    }
    assert_eq!(shown(&sandbox, "spark.parquet"), expected);
    assert_eq!(shown(&sandbox, "times.parquet --columns day,mbps"), shown(&sandbox, "days.csv"));
}

#[test]
fn times_of_day_are_not_sorted_across_midnight() {
    let sandbox = Sandbox::new().with("t.csv", "at,mbps\n23:59:59,8\n00:00:00,4\n");
    sandbox.refuses("trace show t.csv --columns at,mbps", "line 3: times of day must rise");
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// A frame of one raw block, with a window of `2^window_log` bytes, as in RFC 8878.
fn zstd(text: &str, window_log: u8) -> Vec<u8> {
    let frame_header = [0x28, 0xb5, 0x2f, 0xfd, 0, (window_log - 10) << 3];
    let last_block_header = ((text.len() as u32) << 3 | 1).to_le_bytes();
    [&frame_header, &last_block_header[..3], text.as_bytes()].concat()
}

#[test]
fn long_windows_and_zero_padding_are_read() {
    let zeros = |count| vec![0; count];
    let skippable_frame = vec![0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 9];
    for archive in [
        zstd(EDGES, 31),
        [gzip(EDGES), zeros(1)].concat(),
        [gzip("1 2\n"), zeros(300_000), gzip(""), gzip("2 3\n"), zeros(512)].concat(),
        [zstd("1 2\n", 10), skippable_frame, zstd("2 3\n", 31), zeros(512)].concat(),
    ] {
        let report = Sandbox::new().with("g", archive).run("pagerank --graph g --in-process");
        assert_eq!(report["graph"]["edges"], 2);
    }
}

#[test]
fn an_archive_that_cannot_be_read_has_its_cause_named() {
    let mut bad_checksum = gzip(EDGES);
    *bad_checksum.iter_mut().nth_back(5).unwrap() ^= 1;
    let with_dictionary = [&[0x28, 0xb5, 0x2f, 0xfd, 1, 0, 7], &zstd(EDGES, 10)[6..]].concat();
    for (archive, cause) in [
        ([gzip(EDGES), b"3 4\n".to_vec()].concat(), "other data follows the end of the gzip"),
        ([zstd(EDGES, 10), b"\0\x003 4\n".to_vec()].concat(), "follows the end of the zstd"),
        ([gzip(EDGES), gzip(EDGES)[..12].to_vec()].concat(), "cut short"),
        ([zstd(EDGES, 10), zstd(EDGES, 10)[..12].to_vec()].concat(), "cut short"),
        (bad_checksum, "the gzip archive is damaged"),
        (zstd(EDGES, 32), "window is past the limit"),
        (with_dictionary, "zstd dictionary"),
    ] {
        Sandbox::new().with("g", archive).refuses("run wcc --graph g --in-process", cause);
    }
}

/// A client's report of two seconds in which it sent 50 Mbit/s.
fn iperf(protocol: &str) -> Value {
    let interval = json!({ "sum": { "seconds": 1, "bits_per_second": 50e6, "sender": true } });
    json!({
        "start": { "connecting_to": {}, "test_start": { "protocol": protocol } },
        "intervals": [interval, interval],
        "end": { "sum": { "bits_per_second": 50e6, "lost_percent": 80 } },
    })
}

fn with_report(report: &Value) -> Sandbox {
    Sandbox::new().with("i.json", report.to_string())
}

#[test]
fn a_udp_test_gives_the_rate_that_arrived() {
    let mean = |report: &Value| shown(&with_report(report), "i.json").1;
    let mut report = iperf("UDP");
    assert_eq!(mean(&report), 10.0);
    report["end"]["sum_received"] = json!({ "bits_per_second": 9e6 });
    assert_eq!(mean(&report), 9.0);
    let received = json!([{ "sum": { "seconds": 1, "bits_per_second": 8e6, "lost_percent": 84 } }]);
    report["server_output_json"] = json!({ "intervals": received });
    assert_eq!(mean(&report), 8.0);

    let mut receiver = iperf("UDP");
    receiver["intervals"] = received;
    assert_eq!(mean(&receiver), 8.0);
    assert_eq!(mean(&iperf("TCP")), 50.0);

    let mut unnamed = iperf("");
    unnamed["intervals"][0]["sum"]["packets"] = json!(4300);
    assert_eq!(mean(&unnamed), 10.0);
}

#[test]
fn a_udp_sender_that_was_not_told_what_arrived_is_refused() {
    let mut reports = [iperf("UDP"), iperf("UDP"), iperf("UDP")];
    let [server, interrupted, told_nothing] = &mut reports;
    server["start"]["connecting_to"].take();
    interrupted["error"] = json!("interrupt");
    told_nothing["end"]["sum_received"] = json!({ "bits_per_second": 0 });
    for report in &reports {
        with_report(report).refuses("trace show i.json", "use the receiver's output");
    }
}

#[test]
fn a_second_direction_and_an_error_are_noted() {
    let mut report = iperf("TCP");
    assert_eq!(shown(&with_report(&report), "i.json").2, "");
    report["error"] = json!("the server has terminated");
    report["intervals"][0]["sum_bidir_reverse"] = json!({ "seconds": 1, "bits_per_second": 1 });
    let topology = "region = [{ name = 'a' }, { name = 'b' }]\ndefault_link.trace = 'i.json'";
    let sandbox = with_report(&report).with("two.toml", topology).with("g", EDGES);
    let run = sandbox.command("run wcc --graph g --regions two.toml --in-process").output();
    for said in [shown(&sandbox, "i.json").2, String::from_utf8(run.unwrap().stderr).unwrap()] {
        for note in ["`the server has terminated`", "from client to server of a --bidir test"] {
            assert_eq!(said.matches(note).count(), 1, "{said}");
        }
    }
}
