//! `report.json`. Programs read it, so a field that has been released stays.

use std::io::{self, Write};

use pregion_engine::{LinkUse, StepTime};
use serde_json::{Value, json};

use super::{Finished, Quality};

const VERSION: u32 = 1;

pub(crate) fn write(out: &mut dyn Write, run: &Finished) -> io::Result<()> {
    let Finished { job, outcome, times, .. } = run;
    let report = json!({
        "format": "pregion-report",
        "version": VERSION,
        "pregion": env!("CARGO_PKG_VERSION"),
        "algorithm": job.algorithm,
        "graph": { "vertices": run.vertices().iter().sum::<u64>(), "edges": run.edges, "notes": run.notes },
        "job": run.venue.cluster_job.map(|id| id.to_string()),
        "recoveries": outcome.recoveries,
        "supersteps": outcome.supersteps,
        "iterations": outcome.iterations,
        "ending": outcome.ending,
        "time": {
            "load_s": times.load.as_secs_f64(),
            "setup_s": times.setup.as_secs_f64(),
            "compute_s": outcome.compute_time.as_secs_f64(),
            "total_s": times.total.as_secs_f64(),
        },
        "result": run.peeled,
        "privacy": run.privacy(),
        "accuracy": accuracy(&run.quality),
        "wan": {
            "payload_bytes": run.wan_total(|link| link.payload_bytes),
            "wire_bytes": run.wan_total(|link| link.wire_bytes),
            "setup_bytes": run.wan_total(|link| link.setup_bytes),
            "cost_usd": run.cost_usd(),
            "links": outcome.links.iter().map(|used| link(run, used)).collect::<Vec<_>>(),
        },
        "settings": settings(run)?,
        "regions": regions(run),
    });
    serde_json::to_writer_pretty(&mut *out, &report)?;
    writeln!(out)
}

fn accuracy(quality: &Quality) -> Value {
    match quality {
        Quality::Compared(accuracy) => json!(accuracy),
        Quality::Unmeasured => {
            json!({ "precision": null, "are": null, "are_skipped": null, "rmse": null })
        }
        Quality::Tested { rmse, exact_rmse, rows, cold_rows } => json!({
            "precision": null,
            "are": null,
            "are_skipped": null,
            "rmse": rmse,
            "exact_rmse": exact_rmse,
            "test_rows": rows,
            "cold_rows": cold_rows,
        }),
    }
}

fn link(run: &Finished, link: &LinkUse) -> Value {
    let regions = &run.job.regions;
    json!({
        "from": regions[link.from].name,
        "to": regions[link.to].name,
        "downward": regions.is_downward(link.from, link.to),
        "payload_bytes": link.payload_bytes,
        "wire_bytes": link.wire_bytes,
        "setup_bytes": link.setup_bytes,
        "cost_usd": run.link_cost_usd(link),
        "noise_scale": link.noise_scale,
    })
}

fn settings(run: &Finished) -> serde_json::Result<Value> {
    let mut settings = run.venue.settings.clone();
    settings["pipeline"] = json!(run.job.pipeline.name);
    settings["algorithm"] = serde_json::from_str(&run.job.settings)?;
    settings["regions_toml"] = json!(run.topology.source().text);
    settings["pipeline_toml"] = json!(run.job.pipeline.text);
    Ok(settings)
}

fn regions(run: &Finished) -> Vec<Value> {
    let regions = run.job.regions.iter().zip(run.vertices()).zip(&run.outcome.timelines);
    let describe = |((region, vertices), timeline): (
        (&pregion_dc_config::Region, u64),
        &Vec<StepTime>,
    )| {
        json!({
            "name": region.name,
            "level": region.level,
            "vertices": vertices,
            "compute_s": timeline.iter().map(|step| step.compute.as_secs_f64()).collect::<Vec<_>>(),
            "waiting_s": timeline.iter().map(|step| step.waiting.as_secs_f64()).collect::<Vec<_>>(),
        })
    };
    regions.map(describe).collect()
}
