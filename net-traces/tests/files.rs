//! Wide tables, any way of saving a trace, and real recordings.
#![allow(clippy::unwrap_used)]

use std::path::{Path, PathBuf};

use pregion_net_traces::{Trace, load_columns};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const LOG: &str = "at,ms,link,bitrate,sent_mbps
2024-05-31T12:00:02Z,2000,a,4e6,5
2024-05-31 12:00:00,0,a,8e6,9
2024-05-31T14:00:00+02:00,0,b,2e6,3
";

fn load(path: &Path, columns: &str) -> Result<Trace, String> {
    let columns = Vec::from_iter(columns.split_terminator(',').map(String::from));
    load_columns(path, &columns).map_err(|error| error.to_string())
}

fn load_text(text: &str, columns: &str) -> Result<Trace, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    load(file.path(), columns)
}

#[track_caller]
fn assert_close(trace: &Trace, seconds: f64, mean_mbps: f64) {
    let found = (trace.period().as_secs_f64(), trace.mean_mbps());
    assert!((found.0 - seconds).abs() < 1e-3 && (found.1 - mean_mbps).abs() < 1e-3, "{found:?}");
}

#[test]
fn a_wide_table_is_read_by_naming_its_columns() {
    for (columns, seconds, rates) in [
        ("at,bitrate:bit/s,link=a", 4, &[8.0, 8.0, 4.0, 4.0][..]),
        ("link=a,MS:ms,5", 4, &[9.0, 9.0, 5.0, 5.0]),
        ("bitrate:B/s,link=b", 1, &[16.0]),
        ("sent_mbps", 3, &[5.0, 9.0, 3.0]),
    ] {
        let trace = load_text(LOG, columns).unwrap();
        assert_eq!(
            (trace.period().as_secs(), &trace.sampled_mbps(rates.len())[..]),
            (seconds, rates)
        );
    }
    assert_eq!(load_text(LOG, "at,sent_mbps,link=a").unwrap().origin(), "CSV, 2 of 3 rows");
    assert_eq!(load_text("0,8\n#N/A,4\n", "").unwrap().origin(), "CSV, less 1 comment row(s)");
}

#[test]
fn nothing_about_a_wide_table_is_guessed() {
    for (columns, message) in [
        ("", "--columns TIME,RATE"),
        ("at,bitrate,link=a", "as in `bitrate:bit/s`"),
        ("at,bitrate:bps", "unknown unit `bps`"),
        ("at,sent_mbps", "COLUMN=VALUE"),
        ("at,sent_mbps,link=c", "none of its 3 rows"),
        ("ms,sent_mbps,link=a", "line 2: the time 2000 has no unit"),
        ("at,speed", "no column"),
        ("link,sent_mbps", "line 2"),
        ("link=a", "name the columns"),
    ] {
        let error = load_text(LOG, columns).unwrap_err();
        assert!(error.contains(message), "{columns}: {error}");
    }
    assert!(load_text("seconds,MBps\n0,1\n", "").unwrap_err().contains("unit"));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(64) })]

    #[test]
    fn every_format_carries_the_same_bytes(
        packets in prop::collection::vec(1..5_usize, 2..20),
        end in "\n|\r\n|\r",
        delimiter in "[,;\t ]",
    ) {
        let (mut csv, mut stamps, mut sums) = (String::new(), String::new(), Vec::new());
        for (at, &count) in packets.iter().enumerate() {
            csv += &format!("0.{at:03}{delimiter}{}{end}", 12 * count);
            stamps += &format!("{}{end}", at + 1).repeat(count);
            sums.push(format!(r#"{{"sum": {{"seconds": 0.001, "bits_per_second": {}e6}}}}"#, 12 * count));
        }
        for text in [csv, stamps, format!("{{{end}\"intervals\": [{}]}}", sums.join(","))] {
            let rates = load_text(&text, "").unwrap().sampled_mbps(packets.len());
            for (rate, &count) in rates.iter().zip(&packets) {
                prop_assert!((rate - 12.0 * count as f64).abs() < 1e-6, "{}", text);
            }
        }
    }
}

/// The figures are from Python's `csv` and `json` modules.
#[test]
#[ignore = "needs PREGION_DATA"]
fn recordings_have_their_rows_and_rates() {
    let folder = PathBuf::from(std::env::var_os("PREGION_DATA").expect("set PREGION_DATA"));
    let wan = |name, columns| load(&folder.join("wan").join(name), columns).unwrap();
    assert_close(&wan("iperf3-mumbai-oregon.json", ""), 37.4534, 45.0093);
    assert_close(
        &wan("mahimahi_ATT-LTE-driving-2016.up", ""),
        120.002,
        19_101.0 * 12.0 / 120_002.0,
    );

    let (wanify, doit) = ("wanify_dynamic.csv", "doit_intercloud_2022-02.csv");
    assert_close(&wan(wanify, "received_mbps"), 14_832.0, 58.0692);
    assert_close(&wan(wanify, "received_mbps,src=us-west-1,dst=ap-southeast-2"), 341.0, 59.2463);
    let rounds = wan(wanify, "sample:s,received_mbps,src=us-west-1,dst=ap-southeast-2");
    assert_eq!((rounds.origin(), rounds.period().as_secs()), ("CSV, 341 of 14832 rows", 600));
    assert_close(&wan(doit, "bitrate_Bps:bit/s"), 2138.0, 301.821);
    let link = wan(doit, "timestamp,bitrate_Bps:bit/s,from_region=us-west4,to_region=us-west3");
    assert_eq!((link.origin(), link.period().as_secs()), ("CSV, 3 of 2138 rows", 426_604));
}
