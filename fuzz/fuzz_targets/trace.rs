//! A bandwidth trace in any format, and the TOML settings files.
//!
//! The first byte picks the reader.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use pregion::App;
use pregion_dc_config::{Place, SiteConfig, Topology};
use pregion_engine::Pipeline;
use pregion_fuzz::samples::JOBS;
use pregion_fuzz::{HEAP_FOR_TEXT, pick, set_up};
use pregion_net_traces::{MAX_MBPS, Shaper, Trace, load_columns};
use tempfile::TempDir;

/// Settings may name a trace, and this one is beside them.
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("link.csv"), "at,rate\n0,10\n1,20\n").unwrap();
    folder
});
static APP: LazyLock<App> = LazyLock::new(App::default);

libfuzzer_sys::fuzz_target!(init: set_up(HEAP_FOR_TEXT), |bytes: &[u8]| {
    let Some((&reader, text)) = bytes.split_first() else { return };
    let path = FOLDER.path().join("input");
    std::fs::write(&path, text).unwrap();
    let name = path.to_str().unwrap();
    match reader {
        b'R' | b'S' | b'W' if may_name_other_folders(text) => {}
        b'R' => read_topology(name),
        b'S' => drop(SiteConfig::load(&path)),
        b'W' => drop(pregion::fuzzing::read_sweep(&APP, name)),
        // The digit picks the job.
        b'0'..=b'9' => run_pipeline(name, reader - b'0'),
        b'c' => read_trace(&path, &["at:ms", "rate:kbit/s", "link=a"]),
        _ => read_trace(&path, &[]),
    }
});

/// The fuzzer is to open no files but its own. Escapes and other encodings could hide a path.
fn may_name_other_folders(text: &[u8]) -> bool {
    let Ok(text) = str::from_utf8(text) else { return true };
    ["\"/", "'/", "\n/", "\r/", "..", "\\", "\0"].iter().any(|sign| text.contains(sign))
}

fn read_trace(path: &Path, columns: &[&str]) {
    if let Ok(trace) = load_columns(path, &Vec::from_iter(columns.iter().map(|&c| c.to_owned()))) {
        check(&trace);
    }
}

fn check(trace: &Trace) {
    assert!(trace.mean_mbps() > 0.0 && trace.mean_mbps() < 2.0 * MAX_MBPS);
    assert!(trace.sampled_mbps(4).iter().all(|rate| rate.is_finite()));
    assert!(trace.period().as_secs() <= 100_000_000);
    let start = Duration::from_millis(1500);
    assert!(trace.finish(start, 1200) >= start - Duration::from_millis(1));
}

fn read_topology(path: &str) {
    let Ok(topology) = Topology::load(path) else { return };
    let places = topology.places();
    for region in topology.regions().ids() {
        assert!(places.held_by(region).all(|name| places.holder(&Place::new(name)) == Ok(region)));
    }
    places.notes(&["Germany", "日本"].map(Place::new));
    for (from, to) in topology.regions().pairs() {
        let conditions = &topology.link(from, to).conditions;
        conditions.trace.iter().for_each(check);
        Shaper::new(conditions.clone(), 0).arrival(Duration::from_secs(1), 1200);
    }
}

fn run_pipeline(path: &str, job: u8) {
    let Ok(pipeline) = Pipeline::source(path) else { return };
    // HITS, SALSA, PageRank, ALS and shortest paths.
    let sound = &JOBS[*pick(&[0, 3, 5, 10, 13], job)];
    let mut job = sound.job.clone();
    job.pipeline = pipeline;
    let simulation = pregion_engine::Simulation::new(&job, sound.shards.clone(), &sound.catalog);
    drop(simulation.and_then(|mut simulation| simulation.run()));
}
