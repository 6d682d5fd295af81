//! Setting a cluster up, checking it, and watching it.

use std::io::{Read, Write};
use std::net::{TcpStream, UdpSocket};

use pregion_engine::Site;

use crate::support::cluster::{Cluster, LENIENT, spare_port};
use crate::support::command::Sandbox;
use crate::support::wait_until;

#[test]
fn init_refuses_what_would_not_work_or_would_lose_keys() {
    let sandbox = Sandbox::new()
        .with("two.toml", "region = [{ name = 'a', address = 'a.test:1' }, { name = 'b' }]");
    let init = |flags: &str| format!("cluster init --regions two.toml --out c {flags}");
    sandbox.refuses(&init(""), "b has no address");
    sandbox.refuses(&init("--address b=a.test:1"), "a and b both have the address");
    sandbox.refuses(&init("--address c=c.test:1"), "unknown region `c`");
    for address in ["b.test", "0.0.0.0:7400", "2001:db8::1:7400", "b.test:0", "b\":1"] {
        sandbox.refuses(&init(&format!("--address b={address}")), "is not an address");
    }
    sandbox.succeeds(&init("--address b=[2001:db8::1]:7400"));
    sandbox.refuses(&init("--address b=b.test:1"), "is not empty");
    sandbox.refuses("cluster master pagerank --kit c/regions/a", "this needs the master's");
    sandbox.refuses("cluster worker --kit c/master", "not a region's kit");
    sandbox.refuses("cluster worker", "not a kit");

    #[cfg(unix)]
    for kit in ["authority", "master", "regions/a"] {
        use std::os::unix::fs::PermissionsExt;
        let key = sandbox.path(&format!("c/{kit}/key.pem"));
        assert_eq!(key.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        std::fs::set_permissions(key, PermissionsExt::from_mode(0o640)).unwrap();
        sandbox.refuses(&format!("cluster request --kit c/{kit}"), "chmod 600");
    }
}

#[test]
fn a_site_file_is_read_strictly() {
    let cluster = Cluster::new();
    for (policy, data, cause) in [
        ("max_epsilon = -1", "", "line 3: ε must be from 0"),
        ("max_epsilon = nan", "", "ε must be from 0"),
        ("allow_noise_sed = true", "", "unknown field"),
        ("pipelines = ['privat']", "", "no such file or preset"),
        ("metrics = 'on'", "", "line 3"),
        ("", "# total_epsilon", "needs `total_epsilon`"),
        ("", "graph = 'g.txt'", "`graph` and `placement`"),
        ("", "undirected = true", "go only with `graph`"),
        ("", "share_ids = true", "goes only with `private_edges`"),
        ("max_probe_gb_per_day = -1", "", "must be 0 or more"),
    ] {
        cluster.set_site("top", policy, data);
        cluster.sandbox.refuses("cluster worker --kit c/regions/top", cause);
    }
}

#[test]
fn check_leads_from_a_kit_with_no_key_to_a_working_cluster() {
    let mut cluster = Cluster::within(Sandbox::new(), "--own-key top");
    assert!(!cluster.sandbox.path("c/regions/top/key.pem").exists());
    cluster.sandbox.fails(&Cluster::check("regions/top"), "run `pregion cluster request`");
    cluster.sandbox.succeeds("cluster request --kit c/regions/top");
    let sign = |flags: &str| {
        format!(
            "cluster sign c/regions/top/request.pem --out c/regions/top/certificate.pem {flags}"
        )
    };
    cluster.sandbox.refuses(&sign("--authority c/master --master"), "not the authority's folder");
    cluster.sandbox.succeeds(&sign("--authority c/authority --region mid"));
    cluster.sandbox.refuses(
        "cluster worker --kit c/regions/top",
        "is for mid at level 2, and the kit is for top",
    );
    cluster.sandbox.succeeds(&sign("--authority c/authority --region top --days 3"));
    cluster.start_all();
    cluster.sandbox.fails(
        &Cluster::check("master"),
        "FAILED the certificate lasts 2 more day(s) fix run `pregion cluster request`",
    );
    cluster.sandbox.succeeds(&sign("--authority c/authority --region top"));
    cluster.start("top");
    assert_eq!(cluster.sandbox.succeeds(&Cluster::check("master")).matches("reaches").count(), 9);
    assert!(
        cluster.sandbox.succeeds(&Cluster::check("regions/top")).contains("the worker answers")
    );
    cluster.assert_like_run("pagerank --noise-seed 1");
    cluster.sandbox.fails("cluster worker --kit c/regions/top", "another worker is using it");

    cluster.kill("mid");
    let site = cluster.sandbox.read("c/regions/mid/site.toml");
    let _squatter = UdpSocket::bind(site.split('\'').nth(3).unwrap()).unwrap();
    std::fs::copy(
        cluster.sandbox.path("shards/low.shard"),
        cluster.sandbox.path("shards/mid.shard"),
    )
    .unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            cluster
                .sandbox
                .fails(&Cluster::check("master"), "fix start mid's worker, open its UDP port")
        });
        assert!(
            cluster
                .sandbox
                .fails(&Cluster::check("regions/mid"), "stop what holds the port")
                .contains("cut for another region")
        );
    });
}

#[test]
fn a_worker_serves_metrics_and_logs_json() {
    let (mut cluster, address) = (Cluster::new(), format!("127.0.0.1:{}", spare_port()));
    cluster.set_site("top", &format!("metrics = '{address}'\n{LENIENT}"), "");
    cluster.start_all();
    cluster.sandbox.succeeds(&Cluster::master("pagerank --epsilon 0.25"));
    let mut page = String::new();
    wait_until(|| {
        let mut server = TcpStream::connect(&address).unwrap();
        server
            .write_all(b"GET /metrics HTTP/1.0\r\n\r\n")
            .and_then(|()| server.read_to_string(&mut page))
            .unwrap();
        page.lines().any(|line| {
            line.starts_with("pregion_sent_bytes_total{peer=\"low\"}") && !line.ends_with(" 0")
        })
    });
    for line in [
        "pregion_epsilon_spent{data=\"main\"} 0.25",
        "pregion_job_events_total{event=\"finished\"} 1",
        "pregion_superstep 20",
    ] {
        assert!(page.contains(line), "{page}");
    }
    let lines: Vec<serde_json::Value> =
        cluster.output("top").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(
        |line| line["message"] == "finished" && line["job"] == cluster.sandbox.report()["job"]
    ));
}

#[test]
fn a_ledger_of_format_1_opens() {
    let state = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/state-format-1/r1");
    assert_eq!(
        [Site::spent(state.as_ref(), "main"), Site::spent(state.as_ref(), "other")],
        [Ok(8.0), Ok(0.0)]
    );
}
