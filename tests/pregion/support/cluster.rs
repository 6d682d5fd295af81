//! Three regions' workers on loopback, set up with the `cluster` commands.

use std::collections::BTreeMap;
use std::fs::File;
use std::net::UdpSocket;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};

use serde_json::Value;

use super::command::Sandbox;
use super::wait_until;

pub const REGIONS: [&str; 3] = ["low", "mid", "top"];
const TOPOLOGY: &str = r#"region = [{ name = "low", level = 1 }, { name = "mid", level = 2 }, { name = "top", level = 3 }]"#;
/// What a rehearsal allows.
pub const LENIENT: &str =
    "pipelines = ['private', 'exact']\nallow_noise_seed = true\nmax_epsilon = 20";

/// One that takes long enough to be interrupted.
pub const LONG_JOB: &str = "pagerank --iterations 600 --checkpoint-every 20";

pub struct Cluster {
    pub sandbox: Sandbox,
    workers: BTreeMap<&'static str, Child>,
}

/// From below the range that the system hands out, so that no other test takes it meanwhile.
pub fn spare_port() -> u16 {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let next =
        || 10_000 + (std::process::id() % 100) as u16 * 200 + TAKEN.fetch_add(1, Ordering::Relaxed);
    std::iter::repeat_with(next).find(|&port| UdpSocket::bind(("127.0.0.1", port)).is_ok()).unwrap()
}

impl Cluster {
    pub fn new() -> Self {
        Self::within(Sandbox::new(), "")
    }

    /// Each region has a lenient policy, and a shard of the graph `g.txt`.
    pub fn within(sandbox: Sandbox, init_flags: &str) -> Self {
        Self::of_topology(sandbox, TOPOLOGY, init_flags)
    }

    /// `topology` must name the three [`REGIONS`].
    pub fn of_topology(sandbox: Sandbox, topology: &str, init_flags: &str) -> Self {
        let sandbox = sandbox.with("regions.toml", topology);
        let hosts = REGIONS.iter().zip(["127.0.0.1", "localhost", "127.0.0.1"]);
        let addresses: String = hosts
            .map(|(region, host)| format!(" --address {region}={host}:{}", spare_port()))
            .collect();
        sandbox.succeeds(&format!(
            "cluster init --regions regions.toml --out c {addresses} {init_flags}"
        ));
        sandbox.succeeds("generate social --vertices 400 --edges 3000 --out g.txt");
        let cluster = Self::of_kits(sandbox);
        cluster.partition("--graph g.txt");
        REGIONS.iter().for_each(|region| cluster.set_site(region, LENIENT, ""));
        cluster
    }

    /// With the kits that are in the folder `c`.
    pub fn of_kits(sandbox: Sandbox) -> Self {
        Self { sandbox, workers: BTreeMap::new() }
    }

    pub fn partition(&self, flags: &str) {
        self.sandbox
            .succeeds(&format!("cluster partition --regions regions.toml --out shards {flags}"));
    }

    /// Writes a site file from the lines of its `policy` and those of its `data` set.
    pub fn set_site(&self, region: &str, policy: &str, data: &str) {
        let cluster = self.sandbox.read("c/master/cluster.toml");
        let addresses = Vec::from_iter(cluster.lines().filter(|line| line.starts_with("address")));
        let address = addresses[REGIONS.iter().position(|other| *other == region).unwrap()];
        let port = address.trim_end_matches('"').rsplit_once(':').unwrap().1;
        let unless_given = |key: &str, value: &str, lines: &str| {
            if lines.contains(key) { String::new() } else { format!("{value}\n") }
        };
        let site = [
            format!("region = '{region}'\nlisten = '127.0.0.1:{port}'\n{policy}\n"),
            unless_given("metrics", "metrics = 'off'", policy) + "[data.main]\n",
            unless_given("total_epsilon", "total_epsilon = 100", data),
            unless_given("graph", &format!("shard = '../../../shards/{region}.shard'"), data)
                + data,
        ];
        std::fs::write(self.sandbox.path(&format!("c/regions/{region}/site.toml")), site.concat())
            .unwrap();
    }

    /// Kills the region's worker first, if it runs.
    pub fn start(&mut self, region: &'static str) {
        self.start_with(region, |_| {});
    }

    pub fn start_with(&mut self, region: &'static str, adjust: impl FnOnce(&mut Command)) {
        self.kill(region);
        let output = File::create(self.sandbox.path(&format!("{region}.out"))).unwrap();
        let mut command = self
            .sandbox
            .command(&format!("cluster worker --kit c/regions/{region} --log-format json"));
        adjust(&mut command);
        self.workers.insert(region, command.stderr(output).spawn().unwrap());
        wait_until(|| self.output(region).contains('\n'));
        assert!(self.output(region).contains("listening"), "{}", self.output(region));
    }

    pub fn start_all(&mut self) {
        REGIONS.into_iter().for_each(|region| self.start(region));
    }

    pub fn kill(&mut self, region: &str) {
        if let Some(mut worker) = self.workers.remove(region) {
            worker.kill().and_then(|()| worker.wait()).unwrap();
        }
    }

    pub fn output(&self, region: &str) -> String {
        self.sandbox.read(&format!("{region}.out"))
    }

    /// The arguments that run a job, with its report in `out`.
    pub fn master(job: &str) -> String {
        format!("cluster master {job} --kit c/master --listen 127.0.0.1:0 --out out")
    }

    pub fn spawn_master(&self, job: &str) -> Child {
        let mut command = self.sandbox.command(&Self::master(job));
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    /// Leaves a job that has been paid for, has checkpoints, and has no master.
    pub fn abandon(&self, job: &str) {
        let mut master = self.spawn_master(job);
        wait_until(|| REGIONS.iter().all(|region| self.events(region, "checkpoint").len() > 2));
        master.kill().and_then(|()| master.wait()).unwrap();
    }

    pub fn check(kit: &str) -> String {
        format!("cluster check --kit c/{kit} --listen 127.0.0.1:0")
    }

    pub fn state(region: &str, name: &str) -> String {
        format!("c/regions/{region}/state/{name}")
    }

    /// The lines of a region's log that tell of this event.
    pub fn events(&self, region: &str, event: &str) -> Vec<Value> {
        let log = std::fs::read_to_string(self.sandbox.path(&Self::state(region, "jobs.log")))
            .unwrap_or_default();
        let lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        lines.filter(|line| event.is_empty() || line["event"] == event).collect()
    }

    /// The scores of `pregion run` with these arguments.
    pub fn scores_of_run(&self, arguments: &str) -> String {
        self.sandbox
            .succeeds(&format!("run {arguments} --regions regions.toml --in-process --out local"));
        self.sandbox.read("local/scores.csv")
    }

    #[track_caller]
    pub fn collect(&self, job: &str) -> String {
        self.sandbox.succeeds(&Self::master(&format!("{job} --collect")));
        self.sandbox.read("out/scores.csv")
    }

    #[track_caller]
    pub fn assert_like_run(&self, job: &str) {
        assert!(self.collect(job) == self.scores_of_run(&format!("{job} --graph g.txt")), "{job}");
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        REGIONS.iter().for_each(|region| self.kill(region));
    }
}
