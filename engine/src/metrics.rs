//! Every metric that a worker exposes: its name, its meaning, and the one way to set it.

use ::metrics::{Counter, counter, describe_counter, describe_gauge, gauge};

const CONNECTED: &str = "pregion_connected";
const EPSILON_BUDGET: &str = "pregion_epsilon_budget";
/// Prometheus keeps `_total` for counters, but dashboards already use this name for the gauge.
const EPSILON_BUDGET_ALIAS: &str = "pregion_epsilon_total";
const EPSILON_SPENT: &str = "pregion_epsilon_spent";
const JOB_EVENTS: &str = "pregion_job_events_total";
const SENT_BYTES: &str = "pregion_sent_bytes_total";
const SUPERSTEP: &str = "pregion_superstep";

/// Every value of `event` in the job log.
const EVENTS: &[&str] = &[
    "budget_reset",
    "checkpoint",
    "collected",
    "computed",
    "debited",
    "failed",
    "finished",
    "interrupted",
    "key_expired",
    "offered",
    "probed",
    "refused",
    "running",
];

/// Describes the metrics, and starts the counters at 0: Prometheus's `rate` and `increase` miss the
/// first event of a counter that appears only with it.
pub(crate) fn register() {
    describe_gauge!(CONNECTED, "1 while there is a connection to the peer, and 0 otherwise.");
    describe_gauge!(EPSILON_BUDGET, "The most epsilon that all jobs may spend on the data set.");
    describe_gauge!(EPSILON_BUDGET_ALIAS, "An older name for pregion_epsilon_budget.");
    describe_gauge!(EPSILON_SPENT, "The epsilon that the ledger has debited to the data set.");
    describe_gauge!(SUPERSTEP, "The supersteps finished in the current or latest job.");
    describe_counter!(JOB_EVENTS, "Events in the job log since the worker started.");
    describe_counter!(SENT_BYTES, "Bytes sent to the peer in QUIC datagrams.");

    EVENTS.iter().for_each(|event| job_events(event).increment(0));
    pregion_transport::register_metrics();
    gauge!(SUPERSTEP).increment(0);
}

fn job_events(event: &str) -> Counter {
    counter!(JOB_EVENTS, "event" => event.to_owned())
}

pub(crate) fn count_job_event(event: &str) {
    job_events(event).increment(1);
}

pub(crate) fn set_superstep(finished: u32) {
    gauge!(SUPERSTEP).set(finished);
}

pub(crate) fn set_budget(data: &str, spent: f64, budget: f64) {
    let label = [("data", data.to_owned())];
    gauge!(EPSILON_SPENT, &label).set(spent);
    gauge!(EPSILON_BUDGET, &label).set(budget);
    gauge!(EPSILON_BUDGET_ALIAS, &label).set(budget);
}

pub(crate) fn set_peer(peer: &str, is_connected: bool, sent_bytes: u64) {
    let label = [("peer", peer.to_owned())];
    gauge!(CONNECTED, &label).set(u8::from(is_connected));
    counter!(SENT_BYTES, &label).absolute(sent_bytes);
}
