//! A worker's metrics follow Prometheus's conventions from its start.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::cluster::{Cluster, LENIENT, spare_port};
use crate::support::wait_until;

fn scrape(address: &str) -> String {
    let (mut server, mut page) = (TcpStream::connect(address).unwrap(), String::new());
    server.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
    server.read_to_string(&mut page).unwrap();
    page
}

#[test]
fn every_metric_has_help_and_every_counter_starts_at_zero() {
    let (mut cluster, address) = (Cluster::new(), format!("127.0.0.1:{}", spare_port()));
    cluster.set_site("top", &format!("metrics = '{address}'\n{LENIENT}"), "total_epsilon = 7");
    cluster.start_all();
    wait_until(|| scrape(&address).contains("pregion_sent_bytes_total{peer=\"low\"} 0"));
    let first = scrape(&address);
    for (name, kind) in
        first.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split_once(' '))
    {
        assert!(first.contains(&format!("# HELP {name} ")), "{name}");
        assert!(name.ends_with("_total") == (kind == "counter") || name == "pregion_epsilon_total");
    }
    for sample in [
        "pregion_epsilon_budget{data=\"main\"} 7",
        "pregion_epsilon_total{data=\"main\"} 7",
        "pregion_refused_callers_total 0",
        "pregion_superstep 0",
    ] {
        assert!(first.lines().any(|line| line == sample), "{first}");
    }

    cluster.collect("pagerank --iterations 2 --checkpoint-every 1");
    wait_until(|| !cluster.events("top", "finished").is_empty());
    let later = scrape(&address);
    for (series, _) in
        later.lines().filter_map(|line| line.strip_prefix("pregion_")?.rsplit_once(' '))
    {
        assert!(first.contains(series), "{series} was missing at the start");
    }
}
