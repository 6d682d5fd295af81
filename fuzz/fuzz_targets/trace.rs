#![no_main]

use pregion_net_traces::{MAX_MBPS, load_columns};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = pregion_fuzz::file(bytes);
    for columns in [&[][..], &["at:ms", "rate:kbit/s", "link=a"].map(String::from)] {
        if let Ok(trace) = load_columns(file.path(), columns) {
            assert!(trace.mean_mbps() > 0.0 && trace.mean_mbps() < 2.0 * MAX_MBPS);
            assert!(trace.sampled_mbps(4).iter().all(|rate| rate.is_finite()));
            assert!(trace.period().as_secs() <= 100_000_000);
        }
    }
});
