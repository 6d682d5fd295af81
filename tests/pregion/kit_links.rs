//! What a cluster's kits keep of their topology's links.

use pregion::Topology;

use crate::support::cluster::Cluster;
use crate::support::command::Sandbox;

const TOPOLOGY: &str = r#"
region = [{ name = "a", usd_per_gb = 0.02 }, { name = "b" }, { name = "c" }]
link = [
  { from = "a", to = "b", mbps = 80, delay_ms = 100.25, loss = 0.001, usd_per_gb = 0.5 },
  { from = "b", to = "a", trace = "t.csv", delay_ms = 30 },
  { from = "c", to = "a", median_mbps = 40 },
]
default_link = {}
"#;

fn load(sandbox: &Sandbox, name: &str) -> Topology {
    Topology::load(sandbox.path(name).to_str().unwrap()).unwrap()
}

/// Each link's mean rate in kbit/s, its delay, its loss and its price.
fn links(topology: &Topology) -> Vec<(Option<f64>, std::time::Duration, f64, f64)> {
    let describe = |(from, to)| {
        let (link, conditions) = (topology.link(from, to), &topology.link(from, to).conditions);
        let rate = conditions.trace.as_ref().map(|trace| (trace.mean_mbps() * 1e3).round());
        (rate, conditions.delay, conditions.loss, link.usd_per_gb)
    };
    topology.regions().pairs().map(describe).collect()
}

#[test]
fn every_kit_keeps_the_links_and_needs_no_trace_file() {
    let sandbox = Sandbox::new().with("three.toml", TOPOLOGY).with("t.csv", "0,10\n1,30\n");
    let addresses = "--address a=a.test:1 --address b=b.test:1 --address c=c.test:1";
    sandbox.succeeds(&format!("cluster init --regions three.toml --out c {addresses}"));
    let expected = links(&load(&sandbox, "three.toml"));
    std::fs::remove_file(sandbox.path("t.csv")).unwrap();
    for kit in ["master", "regions/a", "regions/b", "regions/c"] {
        assert_eq!(links(&load(&sandbox, &format!("c/{kit}/cluster.toml"))), expected);
    }
}

#[test]
fn the_largest_topology_gives_a_kit_that_opens() {
    let region = |at| format!("{{ name = '{at:a>40}', address = 'h.test:{}' }},", at + 1);
    let link = "median_mbps = 1234567.1, delay_ms = 1234.5678912, loss = 1.2345678912345678e-5";
    let regions = String::from_iter((0..64).map(region));
    let sandbox = Sandbox::new()
        .with("many.toml", format!("region = [{regions}]\ndefault_link = {{ {link} }}"));
    sandbox.succeeds("cluster init --regions many.toml --out c");
    let kept = links(&load(&sandbox, "c/master/cluster.toml"));
    assert!(kept.len() == 64 * 63 && kept.iter().all(|link| link.0.is_some()));
}

/// Replay would drop half of all datagrams, and its round trips would take four seconds.
#[test]
fn a_cluster_measures_its_real_links_and_keeps_their_prices() {
    let mut cluster = Cluster::new();
    let links_toml = "\n[default_link]\nmbps = 0.01\ndelay_ms = 2000\nloss = 0.5\n\
        [[link]]\nfrom = 'low'\nto = 'top'\nusd_per_gb = 0.25\n";
    for kit in ["master", "regions/low", "regions/mid", "regions/top"] {
        let name = format!("c/{kit}/cluster.toml");
        let toml = cluster.sandbox.read(&name) + links_toml;
        std::fs::write(cluster.sandbox.path(&name), toml).unwrap();
    }
    cluster.start_all();
    let sandbox = &cluster.sandbox;
    // As an earlier recording of another cluster would leave the folder.
    let earlier = "# Measured by `pregion trace record`.\n[[link]]\ntrace = \"x--y.csv\"\n";
    std::fs::create_dir(sandbox.path("t")).unwrap();
    for name in ["t/x--y.csv", "t/my--own.csv"] {
        std::fs::write(sandbox.path(name), "seconds,mbps\n0,1\n").unwrap();
    }
    std::fs::write(sandbox.path("t/regions.toml"), earlier).unwrap();

    sandbox.succeeds("trace record --kit c/master --listen 127.0.0.1:0 --seconds 1 --out t");
    let recorded = links(&load(sandbox, "t/regions.toml"));
    assert_eq!(Vec::from_iter(recorded.iter().map(|link| link.3)), [0.0, 0.25, 0.0, 0.0, 0.0, 0.0]);
    assert!(recorded.iter().all(|link| link.0 > Some(20.0) && link.1.as_millis() < 2000));
    assert!(sandbox.path("t/my--own.csv").exists() && !sandbox.path("t/x--y.csv").exists());
}
